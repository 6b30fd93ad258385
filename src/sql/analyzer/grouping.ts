/**
 * Analyzes GROUP BY, and checks that a grouped query reads only values that are the same throughout a group.
 *
 * A key is a position in the query's targets. ROLLUP, CUBE and GROUPING SETS are expanded here into plain sets of keys:
 * `GROUP BY a, ROLLUP (b, c)` has the sets (a, b, c), (a, b) and (a).
 */

import type { Node } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { match } from '../parser/nodes.ts';
import { type ColumnReference, type Expression, SYSTEM_COLUMNS } from '../tree/expression.ts';
import { ExpressionIndex } from '../tree/expression-index.ts';
import type { GroupingElement, Select } from '../tree/query.ts';
import { findNode, visitExpression, visitStatement } from '../tree/traversal.ts';
import { checkAggregateAllowed, checkWindowCallAllowed } from './clauses.ts';
import { startOf } from './locations.ts';
import type { Scope } from './scope.ts';
import { keyPosition, requireEquality, requireSortOrHash, type Targets, varyingKeys } from './sorting.ts';

const MAX_GROUPING_SETS = 4096;
const MAX_CUBE_ELEMENTS = 12;

type Grouping = NonNullable<Select['grouping']>;

export function analyzeGroupBy(scope: Scope, targets: Targets, nodes: readonly Node[], distinct: boolean): Grouping {
  const keys = new Set<number>();

  // The keys of one expression, or of a list in parentheses.
  const keysOf = (node: Node): number[] => {
    const row = match(node, 'RowExpr');
    if (row?.row_format === 'COERCE_IMPLICIT_CAST') return (row.args ?? []).flatMap(keysOf);

    const position = keyPosition(scope, targets, node, 'GROUP BY');
    refuseAggregates(scope, present(targets.values[position]));
    requireEquality(scope, targets.values, position);
    keys.add(position);
    return [position];
  };

  // Outside a grouping set, `(a, b)` is the same as `a, b`. Inside one, it is a single element.
  const elementsOf = (node: Node, isInSet: boolean): GroupingElement[] => {
    const set = match(node, 'GroupingSet');
    if (!set) return isInSet ? [keysOf(node)] : keysOf(node).map((key) => [key]);

    const { kind = 'GROUPING_SET_EMPTY', content = [], location } = set;
    if (kind === 'GROUPING_SET_CUBE' && content.length > MAX_CUBE_ELEMENTS) {
      throw new SqlError('too_many_columns', `CUBE is limited to ${MAX_CUBE_ELEMENTS} elements`, { location });
    }

    const elements = content.flatMap((inner) => elementsOf(inner, true));
    if (kind === 'GROUPING_SET_SETS') return isInSet ? elements : [{ kind: 'GROUPING SETS', elements }];
    if (kind === 'GROUPING_SET_EMPTY') return [[]];
    return [{ kind: kind === 'GROUPING_SET_CUBE' ? 'CUBE' : 'ROLLUP', elements }];
  };

  const elements = nodes.flatMap((node) => elementsOf(node, false));
  let sets = product(elements.map(setsOf)).map((set) => [...new Set(set)]);
  if (distinct) {
    const setsByKeys = new Map(sets.map((set) => [set.toSorted().join(), set]));
    sets = [...setsByKeys.values()];
  }
  return { keys: [...keys], sets: sets.length > 1 ? sets : undefined, written: { distinct, elements } };
}

/**
 * Checks that each set's keys can be sorted or hashed. PostgreSQL cannot group by hashing if an aggregate sorts its
 * input.
 */
export function checkGroupable(
  scope: Scope,
  values: readonly Expression[],
  having: Expression | undefined,
  { keys, sets = [keys] }: Grouping,
): void {
  const sorts = (node: Expression): boolean =>
    node.kind === 'aggregate' && node.query === scope.id && (node.distinct || node.orderBy.length > 0);
  const canHash = ![...values, having].some((value) => value && findNode(value, sorts));
  for (const set of sets) requireSortOrHash(scope, 'GROUP BY', varyingKeys(values, set), canHash);
}

function setsOf(element: GroupingElement): number[][] {
  if (!('kind' in element)) return [[...element]];
  const parts = element.elements.flatMap(setsOf);
  if (element.kind === 'GROUPING SETS') return parts;
  if (element.kind === 'CUBE') return product(parts.map((part) => [part, []]));

  // ROLLUP has every beginning of its list, from the whole list down to the empty one.
  const beginnings = parts.map((_, dropped) => parts.slice(0, parts.length - dropped).flat());
  return [...beginnings, []];
}

/** Combines one set from each factor, in all possible ways. */
function product(factors: readonly number[][][]): number[][] {
  let sets: number[][] = [[]];
  for (const factor of factors) {
    if (sets.length * factor.length > MAX_GROUPING_SETS) {
      throw new SqlError('statement_too_complex', `too many grouping sets present (maximum ${MAX_GROUPING_SETS})`);
    }
    sets = sets.flatMap((set) => factor.map((part) => [...set, ...part]));
  }
  return sets;
}

/**
 * A key that names an output column was analyzed as part of the select list, where aggregates and windows are allowed.
 */
function refuseAggregates(scope: Scope, key: Expression): void {
  visitExpression(key, {
    expression(node) {
      if (node.kind === 'window') checkWindowCallAllowed('GROUP BY', node.location);
      if ((node.kind === 'aggregate' || node.kind === 'grouping') && node.query === scope.id) {
        checkAggregateAllowed('GROUP BY', 'aggregate functions', node.location);
      }
      return node.kind !== 'subquery';
    },
  });
}

/**
 * Refuses a column that is neither grouped nor aggregated. Returns the primary keys that it took to accept the query.
 */
export function checkGrouped(
  scope: Scope,
  targets: readonly Expression[],
  having: Expression | undefined,
  grouping: Grouping,
): number[] {
  const reliesOn = new Set<number>();
  const { analysis } = scope;
  const keys = new ExpressionIndex(grouping.keys.map((position) => present(targets[position])));
  const isKey = (node: Expression): boolean => keys.positionOf(node) >= 0;
  const keysOfEverySet = grouping.keys
    .filter((key) => grouping.sets?.every((set) => set.includes(key)) ?? true)
    .map((position) => present(targets[position]));

  // Checks one node, and returns whether its arguments must be checked too.
  const check = (node: Expression, inSubquery: boolean, inDirectArguments: boolean): boolean => {
    if (node.kind === 'aggregate' && node.query === scope.id) {
      for (const direct of node.arguments.slice(0, node.directCount ?? 0)) {
        visitExpression(direct, { expression: (inner) => check(inner, inSubquery, true) });
      }
      return false;
    }

    if (node.kind === 'grouping' && node.query === scope.id) {
      const stray = node.arguments.find((argument) => !isKey(argument));
      if (!stray) return false;
      const message = 'arguments to GROUPING must be grouping expressions of the associated query level';
      throw new SqlError('grouping_error', message, { location: startOf(stray) });
    }

    // In a subquery, only a plain column can stand for a key.
    if ((!inSubquery || node.kind === 'column') && isKey(node)) return false;
    if (node.kind === 'subquery' && !inSubquery) {
      for (const argument of node.arguments) {
        visitExpression(argument, { expression: (inner) => check(inner, false, inDirectArguments) });
      }
      visitStatement(node.query, { expression: (inner) => check(inner, true, inDirectArguments) });
      return false;
    }

    if (node.kind !== 'column' || analysis.sources.get(node.source)?.scope !== scope) return true;
    const primaryKey = groupedPrimaryKey(scope, node, keysOfEverySet);
    if (primaryKey === undefined) throw ungroupedError(scope, node, inSubquery, inDirectArguments);
    reliesOn.add(primaryKey);
    return false;
  };

  for (const expression of [...targets, having]) {
    visitExpression(expression, { expression: (node) => check(node, false, false) });
  }
  return [...reliesOn];
}

/** Grouping by a table's primary key fixes all its columns. */
function groupedPrimaryKey(
  { analysis, catalog }: Scope,
  column: ColumnReference,
  keys: readonly Expression[],
): number | undefined {
  const source = analysis.sources.get(column.source)?.source;
  if (source?.kind !== 'relation') return undefined;

  const isGrouped = (position: number): boolean =>
    keys.some((key) => key.kind === 'column' && key.source === column.source && key.position === position);
  return catalog
    .constraintsOf(source.relation)
    .find(({ form, columns, deferrable }) => form === 'primaryKey' && !deferrable && columns.every(isGrouped))?.oid;
}

function ungroupedError(
  scope: Scope,
  column: ColumnReference,
  inSubquery: boolean,
  inDirectArguments: boolean,
): SqlError {
  const source = scope.analysis.sources.get(column.source)?.source;
  const table = scope.allItems.find((item) => item.source === source)?.name ?? 'unnamed_subquery';
  const systemName = Object.entries(SYSTEM_COLUMNS).find(([, position]) => position === column.position)?.[0];
  const name = `"${table}.${source?.columns[column.position]?.name ?? systemName ?? '*'}"`;

  const { location } = column;
  if (inSubquery) {
    return new SqlError('grouping_error', `subquery uses ungrouped column ${name} from outer query`, { location });
  }

  const message = `column ${name} must appear in the GROUP BY clause or be used in an aggregate function`;
  const detail = inDirectArguments
    ? 'Direct arguments of an ordered-set aggregate must use only grouped columns.'
    : undefined;
  return new SqlError('grouping_error', message, { detail, location });
}
