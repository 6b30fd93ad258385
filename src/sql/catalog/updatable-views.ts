/** Which views pass writes on to the relation beneath them. */
import { type Expression, WHOLE_ROW } from '../tree/expression.ts';
import type { Query, RelationSource, Select } from '../tree/query.ts';
import { findNode } from '../tree/traversal.ts';
import type { Catalog } from './catalog.ts';
import { isMaterializedView, isPlainTable, type Relation } from './objects.ts';
import { type TriggerOperation, triggersOf } from './triggers.ts';

/** The query of a view that is automatically updatable, and its one source. */
export interface SimpleQuery {
  readonly select: Select;
  readonly base: RelationSource;
}

function obstacleIn(select: Select): string | undefined {
  const returns = (matches: (node: Expression) => boolean): boolean =>
    select.targets.some((target) => findNode(target, matches));
  const { grouping } = select;

  if (select.distinct) return 'containing DISTINCT';
  if (grouping && (grouping.keys.length > 0 || grouping.sets)) return 'containing GROUP BY';
  if (select.having) return 'containing HAVING';
  if (select.ctes.length > 0) return 'containing WITH';
  if (select.limit) return 'containing LIMIT or OFFSET';
  if (grouping) return 'that return aggregate functions';
  if (returns((node) => node.kind === 'window')) return 'that return window functions';
  if (returns((node) => node.kind === 'call' && node.returnsSet === true)) return 'that return set-returning functions';
  return undefined;
}

/** Returns the query with its source, or a sentence that says why it is not updatable. DELETE needs no column. */
export function asSimpleQuery(catalog: Catalog, query: Query, needsColumn: boolean): SimpleQuery | string {
  const refuse = (views: string): string => `Views ${views} are not automatically updatable.`;
  if (query.kind === 'setOperation') return refuse('containing UNION, INTERSECT, or EXCEPT');
  const obstacle = query.kind === 'select' && obstacleIn(query);
  if (obstacle) return refuse(obstacle);

  const base = query.kind === 'select' && query.from.length === 1 ? query.from[0] : undefined;
  const relation = base?.kind === 'relation' ? catalog.relation(base.relation) : undefined;
  const isWritable = !isMaterializedView(relation) && relation?.kind !== 'sequence';
  if (query.kind !== 'select' || base?.kind !== 'relation' || !isWritable) {
    return refuse('that do not select from a single table or view');
  }
  if (base.sample) return refuse('containing TABLESAMPLE');

  const simple = { select: query, base };
  const hasColumn = query.columns.some((_, position) => typeof basePosition(simple, position) === 'number');
  return needsColumn && !hasColumn ? refuse('that have no updatable columns') : simple;
}

/** The column beneath a column of the view, or the reason why there is none. */
export function basePosition({ select }: SimpleQuery, position: number): number | string {
  const target = select.targets[position];
  const refuse = (columns: string): string => `View columns that ${columns} are not updatable.`;
  if (target?.kind !== 'column') return refuse('are not columns of their base relation');
  if (target.position === WHOLE_ROW) return refuse('return whole-row references');
  return target.position < 0 ? refuse('refer to system columns') : target.position;
}

export function hasInsteadTrigger(catalog: Catalog, view: Relation, operation: TriggerOperation): boolean {
  return triggersOf(catalog, view.oid).some(
    ({ timing, operations }) => timing === 'INSTEAD OF' && operations.includes(operation),
  );
}

/** Whether a relation takes an operation. With `positions`, one of those columns must be reachable by it. */
export function takesOperation(
  catalog: Catalog,
  relation: Relation,
  operation: TriggerOperation,
  withTriggers: boolean,
  positions: readonly number[] | undefined,
  outerViews: readonly number[] = [],
): boolean {
  if (relation.kind === 'systemRelation') return !relation.isView;
  if (relation.kind !== 'view') return isPlainTable(relation);
  if (withTriggers && hasInsteadTrigger(catalog, relation, operation)) return true;

  const simple = asSimpleQuery(catalog, relation.query, false);
  if (typeof simple === 'string' || outerViews.includes(relation.oid)) return false;

  const beneath = (positions ?? [...relation.columns.keys()])
    .map((position) => basePosition(simple, position))
    .filter((position) => typeof position === 'number');
  if (beneath.length === 0 && operation !== 'DELETE') return false;

  const base = catalog.relation(simple.base.relation);
  return takesOperation(catalog, base, operation, withTriggers, beneath, [...outerViews, relation.oid]);
}
