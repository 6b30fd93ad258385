/** Turns the syntax of an index into its *shape*: its method, keys and predicate, without a name or a table. */

import type { IndexElem, Node } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import { MAX_NAME_BYTES, truncateName } from '../../../../types/text.ts';
import { findColumnName } from '../../../analyzer/column-names.ts';
import { checkCollatable } from '../../../analyzer/expressions.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { matchingPositions } from '../../../catalog/inheritance.ts';
import { qualifiedName } from '../../../catalog/name-resolver.ts';
import {
  columnPosition,
  type Index,
  type IndexKey,
  type OperatorClass,
  type Options,
  type Table,
} from '../../../catalog/objects.ts';
import { baseType, isCollatable } from '../../../catalog/type-properties.ts';
import { extensionIndexMethod } from '../../../functions/loaded-extensions.ts';
import { strings } from '../../../parser/nodes.ts';
import { columnReference } from '../../../tree/builders.ts';
import { type Expression, isSystemColumn, OWN_TABLE, WHOLE_ROW } from '../../../tree/expression.ts';
import { sameExpression } from '../../../tree/traversal.ts';
import { badDefinition, badParameter } from '../objects/errors.ts';
import { analyzeOver, conditionOver, copiedExpression, isImmutable, ownPositions } from '../objects/expressions.ts';
import { notify, type SchemaContext } from '../objects/gates.ts';
import { withOptions } from '../objects/options.ts';
import { checkAccessMethod, requireAbility, resolveOperatorClass } from './operator-classes.ts';

const MAX_INDEX_COLUMNS = 32;

export interface IndexShape
  extends Pick<Index, 'method' | 'keys' | 'included' | 'predicate' | 'unique' | 'nullsDistinct' | 'options'> {
  /** The names of the index's own columns: first the keys, and then the INCLUDE columns. */
  readonly columnNames: readonly string[];
}

interface IndexSyntax {
  readonly method: string;
  readonly keys: readonly IndexElem[];
  readonly included: readonly IndexElem[];
  readonly where: Node | undefined;
  readonly options: readonly Node[] | undefined;
  readonly unique: boolean;
  readonly nullsDistinct: boolean;
  /** The kind of constraint that the index is made for, if any. */
  readonly purpose?: 'primaryKey' | 'unique' | 'exclusion' | undefined;
  /** Whether the constraint is WITHOUT OVERLAPS. */
  readonly temporal?: boolean | undefined;
}

const systemColumnError = (): SqlError => postgresRefuses('index creation on system columns is not supported');

function namedColumn(table: Table, name: string, { purpose }: IndexSyntax): Expression & { readonly position: number } {
  const position = columnPosition(table, name);
  const column = table.columns[position];
  if (column) return columnReference(column, OWN_TABLE, position);
  if (isSystemColumn(name)) throw systemColumnError();
  throw new SqlError('undefined_column', `column "${name}" ${purpose ? 'named in key ' : ''}does not exist`);
}

/** Splits a key into its value and its collation, which a COLLATE clause around or after it decides. */
export function collatedKey(
  catalog: Catalog,
  value: Expression,
  names: readonly Node[] | undefined,
  place: string,
): { readonly expression: Expression; readonly collation: number } {
  const collation = names ? catalog.names.collation(qualifiedName(strings(names))).oid : value.collation;
  if (names) checkCollatable({ catalog }, value.type, undefined);
  if (collation <= 0 && isCollatable(catalog, value.type)) {
    const message = `could not determine which collation to use for ${place} expression`;
    const hint = 'Use the COLLATE clause to set the collation explicitly.';
    throw new SqlError('indeterminate_collation', message, { hint });
  }

  let expression = value;
  while (expression.kind === 'collate') expression = expression.arguments[0];
  return { expression, collation };
}

/** The name under which `objects/options.ts` lists the options of an operator class, if it has any. */
function optionSubject({ name, method }: OperatorClass): string | undefined {
  if (method === 'brin') return /bloom|minmax_multi/.exec(name)?.[0];
  if (method !== 'gist') return undefined;
  if (name === 'gist_ltree_ops') return 'alignedSignature';
  return /tsvector|trgm|hstore|ltree/.test(name) ? 'signature' : undefined;
}

function classOptions(operatorClass: OperatorClass, nodes: readonly Node[] | undefined): Options | undefined {
  if (!nodes) return undefined;
  const subject = optionSubject(operatorClass);
  if (!subject) throw badParameter(`operator class ${operatorClass.name} has no options`);
  return withOptions(subject, nodes);
}

function analyzeKey(context: SchemaContext, table: Table, element: IndexElem, syntax: IndexSyntax): IndexKey {
  const { catalog } = context;
  const { name, ordering = 'SORTBY_DEFAULT', nulls_ordering: nulls = 'SORTBY_NULLS_DEFAULT' } = element;
  const value =
    name === undefined
      ? analyzeOver(context, table, 'index expressions', element.expr)
      : namedColumn(table, name, syntax);
  if (!isImmutable(context, value)) throw badDefinition('functions in index expression must be marked IMMUTABLE');

  const key = collatedKey(catalog, value, element.collation, 'index');
  const operatorClass = resolveOperatorClass(catalog, element.opclass, value.type, syntax.method);
  if (ordering !== 'SORTBY_DEFAULT') requireAbility(syntax.method, 'ordering', 'ASC/DESC options');
  if (nulls !== 'SORTBY_NULLS_DEFAULT') requireAbility(syntax.method, 'ordering', 'NULLS FIRST/LAST options');

  const descending = ordering === 'SORTBY_DESC';
  const nullsFirst = nulls === 'SORTBY_NULLS_DEFAULT' ? descending : nulls === 'SORTBY_NULLS_FIRST';
  return {
    ...key,
    operatorClass: operatorClass.oid,
    descending,
    nullsFirst,
    options: classOptions(operatorClass, element.opclassopts),
  };
}

function includedPosition(table: Table, element: IndexElem, syntax: IndexSyntax): number {
  if (element.name === undefined) throw postgresRefuses('expressions are not supported in included columns');
  const { position } = namedColumn(table, element.name, syntax);

  const refuse = (feature: string): SqlError => badDefinition(`including column does not support ${feature}`);
  if (element.collation) throw refuse('a collation');
  if (element.opclass) throw refuse('an operator class');
  if (element.ordering && element.ordering !== 'SORTBY_DEFAULT') throw refuse('ASC/DESC options');
  if (element.nulls_ordering && element.nulls_ordering !== 'SORTBY_NULLS_DEFAULT') {
    throw refuse('NULLS FIRST/LAST options');
  }
  return position;
}

/** Names the columns of an index. A repeated name gets a number. */
function columnNamesOf(elements: readonly IndexElem[]): string[] {
  const names: string[] = [];
  for (const { name, expr } of elements) {
    const stem = name ?? findColumnName(expr) ?? 'expr';
    let candidate = stem;
    for (let n = 1; names.includes(candidate); n++) {
      candidate = truncateName(stem, MAX_NAME_BYTES - String(n).length) + n;
    }
    names.push(candidate);
  }
  return names;
}

function checkColumnsIndexable(table: Table, shape: IndexShape, { purpose }: IndexSyntax): void {
  const positions = [
    ...shape.keys.flatMap(({ expression }) => ownPositions(expression)),
    ...shape.included,
    ...ownPositions(shape.predicate),
  ];
  if (positions.some((position) => position < 0 && position !== WHOLE_ROW)) throw systemColumnError();
  if (!positions.some((position) => table.columns[position]?.generated === 'virtual')) return;

  let what = 'indexes';
  if (purpose === 'primaryKey') what = 'primary keys';
  else if (purpose) what = 'unique constraints';
  throw postgresRefuses(`${what} on virtual generated columns are not supported`);
}

/** Lets the extension that provides an index method check the types of the keys and the options. */
function checkForExtensionMethod(catalog: Catalog, { method, keys, options }: IndexShape): void {
  const declaration = extensionIndexMethod(catalog, method);
  if (!declaration) return;
  for (const { expression } of keys) {
    const type = catalog.type(baseType(catalog, expression.type));
    declaration.check(type.name, expression.typmod, options);
  }
}

export function analyzeIndex(context: SchemaContext, table: Table, written: IndexSyntax): IndexShape {
  if (written.method === 'rtree') notify(context, 'substituting access method "gist" for obsolete method "rtree"');
  const syntax = written.method === 'rtree' ? { ...written, method: 'gist' } : written;
  const { method, unique, nullsDistinct, where } = syntax;
  const predicate = where && conditionOver(context, table, 'index predicates', where, 'WHERE');

  const elements = [...syntax.keys, ...syntax.included];
  if (elements.length > MAX_INDEX_COLUMNS) {
    throw new SqlError('too_many_columns', `cannot use more than ${MAX_INDEX_COLUMNS} columns in an index`);
  }

  checkAccessMethod(context.catalog, method, 'INDEX');
  if (unique && !syntax.temporal) requireAbility(method, 'unique indexes');
  if (syntax.included.length > 0) requireAbility(method, 'included columns');
  if (syntax.keys.length > 1) requireAbility(method, 'multicolumn indexes');
  if (syntax.purpose === 'exclusion') requireAbility(method, 'exclusion constraints');
  if (predicate && !isImmutable(context, predicate)) {
    throw badDefinition('functions in index predicate must be marked IMMUTABLE');
  }

  const shape = {
    method,
    unique,
    nullsDistinct,
    predicate,
    options: withOptions(method, syntax.options),
    keys: syntax.keys.map((element) => analyzeKey(context, table, element, syntax)),
    included: syntax.included.map((element) => includedPosition(table, element, syntax)),
    columnNames: columnNamesOf(elements),
  };

  checkColumnsIndexable(table, shape, syntax);
  checkForExtensionMethod(context.catalog, shape);
  return shape;
}

/** The shape that an index of `from` has on `to`, a table with the same columns in possibly other positions. */
export function shapeOn(index: Index, from: Table, to: Table): IndexShape {
  const { method, unique, nullsDistinct, options } = index;
  const copy = (expression: Expression): Expression => copiedExpression(expression, from, to, `Index "${index.name}"`);
  const positions = matchingPositions(from, to);
  return {
    method,
    unique,
    nullsDistinct,
    options,
    predicate: index.predicate && copy(index.predicate),
    keys: index.keys.map((key) => ({ ...key, expression: copy(key.expression) })),
    included: index.included.map((position) => present(positions[position])),
    columnNames: index.columns.map(({ name }) => name),
  };
}

/** The position in its table of a key that is a plain column, or -1 for an expression. */
export function keyPosition({ expression }: { readonly expression: Expression }): number {
  return expression.kind === 'column' && expression.position >= 0 ? expression.position : -1;
}

/** Whether two indexes of a table hold the same entries. Their sort directions may differ. */
export function isSameShape(
  catalog: Catalog,
  a: Omit<IndexShape, 'columnNames'>,
  b: Omit<IndexShape, 'columnNames'>,
): boolean {
  const family = (key: IndexKey): number => catalog.get('operatorClass', key.operatorClass).family;
  const isSameKey = (key: IndexKey, other: IndexKey | undefined): boolean =>
    key.collation === other?.collation &&
    family(key) === family(other) &&
    sameExpression(key.expression, other.expression);
  return (
    a.method === b.method &&
    a.unique === b.unique &&
    a.nullsDistinct === b.nullsDistinct &&
    a.included.join() === b.included.join() &&
    a.keys.length === b.keys.length &&
    a.keys.every((key, i) => isSameKey(key, b.keys[i])) &&
    (a.predicate && b.predicate ? sameExpression(a.predicate, b.predicate) : a.predicate === b.predicate)
  );
}
