/** Resolves the name of a type, with its modifiers, array bounds or `%TYPE`. */
import type { Node, TypeName } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { dataType } from '../catalog/data-types.ts';
import { qualifiedName } from '../catalog/name-resolver.ts';
import { columnPosition } from '../catalog/objects.ts';
import { typed } from '../catalog/type-properties.ts';
import { match, strings } from '../parser/nodes.ts';
import type { Typed } from '../tree/expression.ts';
import type { AnalysisEnvironment } from './analysis.ts';
import { atLocation } from './locations.ts';

/** The name as it was written, for messages. */
export function typeNameText({ names, pct_type, arrayBounds }: TypeName): string {
  return `${strings(names).join('.')}${pct_type ? '%TYPE' : ''}${arrayBounds ? '[]' : ''}`;
}

export function findTypeName(environment: AnalysisEnvironment, name: TypeName): Typed | undefined {
  const { catalog } = environment;
  const parts = strings(name.names);
  if (name.pct_type) return columnType(environment, parts, name.location);

  const found = catalog.names.findType(qualifiedName(parts, name.location));
  const type = name.arrayBounds ? found?.array : found?.oid;
  if (!found || !type) return undefined;
  if (!name.typmods) return typed(catalog, type);

  // An array takes the modifiers of its element type, but a domain over an array does not.
  const named = dataType(catalog, found.oid);
  const { parseTypmod } = (named.base ? named : (named.element ?? named)).codec;
  return atLocation(name.location, () => {
    if (!parseTypmod) {
      throw new SqlError('syntax_error', `type modifier is not allowed for type "${typeNameText(name)}"`);
    }
    return typed(catalog, type, parseTypmod(name.typmods?.map(modifierText) ?? [], environment));
  });
}

/** Returns the type that a name stands for, with its modifier and its default collation. */
export function resolveTypeName(environment: AnalysisEnvironment, name: TypeName): Typed {
  const type = findTypeName(environment, name);
  if (type) return type;
  throw new SqlError('undefined_object', `type "${typeNameText(name)}" does not exist`, { location: name.location });
}

function modifierText(node: Node): string {
  const literal = match(node, 'A_Const');
  const fields = match(node, 'ColumnRef')?.fields;
  if (literal?.ival) return String(literal.ival.ival ?? 0);
  const text = literal?.fval?.fval ?? literal?.sval?.sval ?? (fields?.length === 1 ? strings(fields)[0] : undefined);
  if (text === undefined) throw new SqlError('syntax_error', 'type modifiers must be simple constants or identifiers');
  return text;
}

function columnType({ catalog }: AnalysisEnvironment, parts: readonly string[], location: number | undefined): Typed {
  if (parts.length < 2) {
    throw new SqlError('syntax_error', `improper %TYPE reference (too few dotted names): ${parts.join('.')}`, {
      location,
    });
  }

  const relation = catalog.names.relation(qualifiedName(parts.slice(0, -1), location));
  const name = present(parts.at(-1));
  const column = relation.columns[columnPosition(relation, name)];
  if (column) return typed(catalog, column.type);
  throw new SqlError('undefined_column', `column "${name}" of relation "${relation.name}" does not exist`, {
    location,
  });
}
