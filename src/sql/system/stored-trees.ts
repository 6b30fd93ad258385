/**
 * The values of type `pg_node_tree`. PostgreSQL writes out its internal trees, which clients only hand on to
 * `pg_get_expr`. Here such a value says where in the catalog the tree is.
 */

import { type CatalogObject, partitionKeyParts } from '../catalog/objects.ts';
import type { Session } from '../session/session.ts';
import type { Expression } from '../tree/expression.ts';
import { deparseOwnExpression } from './deparse/index.ts';
import { defaultText } from './deparse/routines.ts';
import { partitionBoundText } from './deparse/tables.ts';

type Part = 'default' | 'condition' | 'expressions' | 'bound' | 'query';

export function storedTree(part: Part, oid: number, position = 0): string {
  return `{${part.toUpperCase()} :object ${oid} :position ${position}}`;
}

export const isComputed = (expression: Expression): boolean => expression.kind !== 'column';

function expressionsOf(object: CatalogObject, part: string, position: number): (Expression | undefined)[] {
  const computed = (keys: readonly { readonly expression: Expression }[] = []): Expression[] =>
    keys.map(({ expression }) => expression).filter(isComputed);
  switch (object.kind) {
    case 'table':
    case 'view':
      if (part === 'DEFAULT') return [object.columns[position]?.default];
      return part === 'EXPRESSIONS' ? computed(partitionKeyParts(object)) : [];
    case 'index':
      return part === 'CONDITION' ? [object.predicate] : computed(object.keys);
    case 'constraint':
      return object.form === 'check' ? [object.condition] : [];
    case 'trigger':
      return [object.condition];
    case 'policy':
      return [position === 0 ? object.using : object.check];
    case 'type':
      return [object.default];
    case 'statistics':
      return [...object.expressions];
    default:
      return [];
  }
}

function tableOf(object: CatalogObject): number {
  if (object.kind === 'constraint') return object.subject;
  return 'table' in object ? object.table : object.oid;
}

/** Prints the tree that a `pg_node_tree` value points to. Returns undefined if that tree is no longer there. */
export function storedTreeText(session: Session, tree: string, pretty: boolean): string | undefined {
  const { catalog } = session;
  const [, part = '', oid, position] = /^\{(\w+) :object (\d+) :position (\d+)\}$/.exec(tree) ?? [];
  const object = catalog.object(Number(oid)) ?? catalog.find('routine', Number(oid));
  if (!object) return undefined;

  if (object.kind === 'table' && part === 'BOUND') return partitionBoundText(session, object);
  if (object.kind === 'routine') return object.defaults.map((value) => defaultText(session, value)).join(', ');

  const table = catalog.findRelation(tableOf(object))?.oid;
  const texts = expressionsOf(object, part, Number(position)).flatMap((expression) =>
    expression ? deparseOwnExpression(session, expression, table, pretty) : [],
  );
  return texts.length > 0 ? texts.join(', ') : undefined;
}
