/**
 * Analyzes SELECT and VALUES. The clauses are taken in PostgreSQL's order, which decides the error of a query that has
 * several, and the types that parameters get.
 *
 * The select list begins the query's *targets*. A key of ORDER BY, GROUP BY, DISTINCT or a window is a position among
 * them, and is added if it is not there: `SELECT a FROM t ORDER BY b` has the targets `a` and `b`, and one column.
 */
import type { Node, SelectStmt } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { listItems, locationOf, tagOf, unwrap, unwrapAll } from '../parser/nodes.ts';
import { typeOf } from '../tree/builders.ts';
import type { Expression, SortKey } from '../tree/expression.ts';
import { type CommonTable, newTreeId, plainSelect, type Query, type Select, type Values } from '../tree/query.ts';
import type { Clause } from './clauses.ts';
import { resolveUnknown, unify } from './coercion.ts';
import { requireCollation } from './collations.ts';
import { analyzeWith } from './common-tables.ts';
import { analyzeCondition, analyzeExpression, analyzeWhere } from './expressions.ts';
import { analyzeFrom } from './from.ts';
import { analyzeGroupBy, checkGroupable, checkGrouped } from './grouping.ts';
import { analyzeLimit } from './limits.ts';
import { startOf } from './locations.ts';
import { analyzeLocking, LOCKING_WORDS, lockModeOf } from './locking.ts';
import type { Scope } from './scope.ts';
import { sourceItem } from './scope-items.ts';
import { analyzeSetOperation } from './set-operations.ts';
import {
  analyzeOrderBy,
  keyPosition,
  requireEquality,
  requireSortOrHash,
  type Targets,
  varyingKeys,
} from './sorting.ts';
import { analyzeTargetList, expandExpressions, outputColumn } from './target-list.ts';
import { analyzeWindows } from './windows.ts';

function isSetOperation({ op = 'SETOP_NONE' }: SelectStmt): boolean {
  return op !== 'SETOP_NONE';
}

/**
 * Analyzes any query. `keepUnknowns` leaves literals in the select list untyped, for INSERT or UNION to give them a
 * type.
 */
export function analyzeQuery(scope: Scope, statement: SelectStmt, keepUnknowns = false): Query {
  if (statement.intoClause) {
    throw new SqlError('syntax_error', 'SELECT ... INTO is not allowed here', {
      location: statement.intoClause.rel?.location,
    });
  }

  const ctes = analyzeWith(scope, statement.withClause);
  if (isSetOperation(statement)) return { ...analyzeSetOperation(scope, statement), ctes: ctes() };
  return statement.valuesLists
    ? analyzeValues(scope, statement, ctes)
    : analyzeSelect(scope, statement, ctes, keepUnknowns);
}

function analyzeSelect(scope: Scope, statement: SelectStmt, ctes: () => CommonTable[], keepUnknowns: boolean): Select {
  scope.windows.push(...unwrapAll(statement.windowClause, 'WindowDef'));
  const from = analyzeFrom(scope, statement.fromClause);
  const outputs = scope.within('select list', () => analyzeTargetList(scope, statement.targetList));
  const targets: Targets = {
    names: outputs.map(({ name }) => name),
    values: outputs.map(({ expression }) => expression),
  };

  const where = analyzeWhere(scope, statement.whereClause);
  const having = statement.havingClause && analyzeCondition(scope, 'HAVING', statement.havingClause, 'HAVING');
  const orderBy = analyzeOrderBy(scope, targets, statement.sortClause);
  const groupBy =
    statement.groupClause && analyzeGroupBy(scope, targets, statement.groupClause, statement.groupDistinct === true);
  const distinct = statement.distinctClause && analyzeDistinct(scope, targets, statement.distinctClause, orderBy);
  const limit = analyzeLimit(scope, statement);
  const windows = analyzeWindows(scope, targets.values);

  const values = keepUnknowns ? targets.values : targets.values.map((value) => resolveUnknown(scope.analysis, value));
  // An aggregate or HAVING without GROUP BY makes all rows one group.
  const grouping = groupBy ?? (scope.hasAggregates || having ? { keys: [], sets: undefined } : undefined);
  const select: Select = {
    kind: 'select',
    id: scope.id,
    ctes: ctes(),
    columns: targets.names.map((name, i) => outputColumn(scope, name, present(values[i]))),
    from,
    where,
    grouping,
    having,
    windows,
    distinct,
    orderBy,
    limit,
    targets: values,
    locking: [],
  };

  const locking = statement.lockingClause && analyzeLocking(scope, select, statement.lockingClause);
  const reliesOn = grouping && checkGrouped(scope, values, having, grouping);
  if (groupBy) checkGroupable(scope, values, having, groupBy);
  return { ...select, locking: locking ?? [], reliesOn };
}

function analyzeDistinct(
  scope: Scope,
  targets: Targets,
  nodes: readonly Node[],
  orderBy: readonly SortKey[],
): Select['distinct'] {
  // The parser gives a plain DISTINCT as a list with one empty node.
  const on = tagOf(present(nodes[0])) !== undefined;
  const keys = on ? nodes.map((node) => keyPosition(scope, targets, node, 'DISTINCT ON')) : [...targets.names.keys()];
  for (const key of keys) requireEquality(scope, targets.values, key);
  if (!on) requireSortOrHash(scope, 'DISTINCT', varyingKeys(targets.values, keys));

  // ORDER BY must begin with all the keys, if it has anything else.
  const firstOther = orderBy.findIndex(({ position }) => !keys.includes(position));
  if (firstOther < 0) return { keys, on };
  if (!on) {
    const location = startOf(targets.values[present(orderBy[firstOther]).position]);
    const message = 'for SELECT DISTINCT, ORDER BY expressions must appear in select list';
    throw new SqlError('invalid_column_reference', message, { location });
  }

  const leading = orderBy.slice(0, firstOther).map(({ position }) => position);
  const stray = keys.findIndex((key) => !leading.includes(key));
  if (stray < 0) return { keys, on };
  const message = 'SELECT DISTINCT ON expressions must match initial ORDER BY expressions';
  throw new SqlError('invalid_column_reference', message, { location: locationOf(nodes[stray]) });
}

export function analyzeValueRows(
  scope: Scope,
  lists: readonly Node[],
  clause: Clause,
  analyze = analyzeExpression,
): Expression[][] {
  const rows = scope.within(clause, () => lists.map((list) => expandExpressions(scope, listItems(list), analyze)));
  const uneven = rows.find((row) => row.length !== rows[0]?.length);
  if (uneven) {
    throw new SqlError('syntax_error', 'VALUES lists must all be the same length', { location: startOf(uneven[0]) });
  }
  return rows;
}

function analyzeValues(scope: Scope, statement: SelectStmt, ctes: () => CommonTable[]): Query {
  const given = analyzeValueRows(scope, statement.valuesLists ?? [], 'VALUES');
  const unified = present(given[0]).map((_, i) => {
    const column = given.map((row) => present(row[i]));
    return unify(scope.analysis, column, 'VALUES');
  });
  for (const { values } of unified) requireCollation(scope.catalog, values);

  const columns = unified.map(({ result }, i) => ({ name: `column${i + 1}`, ...typeOf(result) }));
  const rows = given.map((_, row) => unified.map(({ values }) => present(values[row])));
  const values: Values = { kind: 'values', ctes: [], columns, rows };

  if (statement.lockingClause) {
    const words = LOCKING_WORDS[lockModeOf(unwrap(statement.lockingClause[0], 'LockingClause'))];
    throw new SqlError('feature_not_supported', `${words} cannot be applied to VALUES`);
  }
  if (!statement.sortClause && !statement.limitCount && !statement.limitOffset) return { ...values, ctes: ctes() };

  // With ORDER BY or LIMIT, the list becomes the only source of a SELECT.
  const source = {
    kind: 'subquery',
    source: newTreeId(),
    alias: '*VALUES*',
    columns,
    query: values,
    lateral: false,
  } as const;
  const item = sourceItem(scope, source, source.alias);
  scope.items = [item];

  const targets = { names: columns.map(({ name }) => name), values: item.columns.map(({ expression }) => expression) };
  const orderBy = analyzeOrderBy(scope, targets, statement.sortClause);
  const limit = analyzeLimit(scope, statement);
  return { ...plainSelect([source], columns, targets.values), id: scope.id, ctes: ctes(), orderBy, limit };
}
