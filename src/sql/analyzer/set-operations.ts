/**
 * Analyzes UNION, INTERSECT and EXCEPT. Types are resolved for two operands at a time, from the left, as in PostgreSQL.
 */
import type { SelectStmt } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { unwrap } from '../parser/nodes.ts';
import { columnReference, typeOf } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { newTreeId, type Query, type SetOperand, type SetOperation, type Source } from '../tree/query.ts';
import { coerceToCommonType, commonResult, commonTypeOf } from './coercion.ts';
import { requireCollation } from './collations.ts';
import { analyzeLimit } from './limits.ts';
import { startOf } from './locations.ts';
import { LOCKING_WORDS, lockModeOf } from './locking.ts';
import { analyzeQuery } from './queries.ts';
import type { Scope } from './scope.ts';
import { sourceItem } from './scope-items.ts';
import { analyzeOrderBy, requireEqualityOf, requireSortOrHash } from './sorting.ts';

/**
 * Returns references to a query's columns in `source`. Each has the location and collation of the expression behind it.
 */
function outputsOf(query: Query, source: number): Expression[] {
  return query.columns.map((column, position) => {
    const target = query.kind === 'select' ? query.targets[position] : undefined;
    const output = columnReference(column, source, position, startOf(target));
    return target?.explicitCollation ? { ...output, explicitCollation: true } : output;
  });
}

/** Gives the untyped literals in a query's select list the types that its reader wants. */
function typeUnknownOutputs(query: Query, convert: (literal: Expression, position: number) => Expression): Query {
  if (query.kind !== 'select' || !query.columns.some(({ type }) => type === TypeOid.unknown)) return query;
  const targets = query.targets.map((target, i) =>
    target.type === TypeOid.unknown && i < query.columns.length ? convert(target, i) : target,
  );
  return {
    ...query,
    targets,
    columns: query.columns.map((column, i) => ({ ...column, ...typeOf(present(targets[i])) })),
  };
}

function analyzeOperand(scope: Scope, statement: SelectStmt): Query {
  refuseLocking(statement);
  return analyzeQuery(scope.child(), statement, true);
}

function refuseLocking({ lockingClause }: SelectStmt): void {
  if (!lockingClause) return;
  const words = LOCKING_WORDS[lockModeOf(unwrap(lockingClause[0], 'LockingClause'))];
  throw new SqlError('feature_not_supported', `${words} is not allowed with UNION/INTERSECT/EXCEPT`);
}

/** Whether an operand is a set operation that brings in no names, and so can share the scope of the one around it. */
function continuesChain({ larg, withClause, sortClause, limitCount, limitOffset, lockingClause }: SelectStmt): boolean {
  return larg !== undefined && !(withClause || sortClause || limitCount || limitOffset || lockingClause);
}

/** `a UNION b UNION c …` is as deep as it is long, so the operations on the left are analyzed in a loop. */
function analyzeLeftOperand(scope: Scope, operand: SelectStmt): Query {
  const chain: SelectStmt[] = [];
  let first = operand;
  while (continuesChain(first)) {
    chain.push(first);
    first = present(first.larg);
  }

  let query = analyzeOperand(scope, first);
  for (const statement of chain.reverse()) query = combine(scope, statement, query);
  return query;
}

/**
 * Analyzes a set operation. `afterLeft` lets a recursive query learn its columns before its right side refers to them.
 */
export function analyzeSetOperation(
  scope: Scope,
  statement: SelectStmt,
  afterLeft?: (left: Query) => void,
): SetOperation {
  refuseLocking(statement);
  const leftQuery = analyzeLeftOperand(scope, present(statement.larg));
  afterLeft?.(leftQuery);

  const operation = combine(scope, statement, leftQuery);
  return {
    ...operation,
    orderBy: analyzeResultOrder(scope, operation, statement),
    limit: analyzeLimit(scope, statement),
  };
}

function operatorOf({ op }: SelectStmt): SetOperation['operator'] {
  if (op === 'SETOP_UNION') return 'union';
  return op === 'SETOP_INTERSECT' ? 'intersect' : 'except';
}

/** Analyzes the right operand of an operation, and brings both operands to common types. */
function combine(scope: Scope, statement: SelectStmt, leftQuery: Query): SetOperation {
  const { analysis, catalog } = scope;
  const operator = operatorOf(statement);
  const word = operator.toUpperCase();
  const all = statement.all === true;
  const rightQuery = analyzeOperand(scope, present(statement.rarg));

  const leftOutputs = outputsOf(leftQuery, 0);
  const rightOutputs = outputsOf(rightQuery, 0);
  if (leftOutputs.length !== rightOutputs.length) {
    throw new SqlError('syntax_error', `each ${word} query must have the same number of columns`, {
      location: startOf(rightOutputs[0]),
    });
  }

  const types = leftOutputs.map((output, i) => commonTypeOf(catalog, [output, present(rightOutputs[i])], word));
  const convert = (value: Expression, i: number): Expression =>
    coerceToCommonType(analysis, value, present(types[i]), word);
  const operand = (untyped: Query): SetOperand => {
    const source = newTreeId();
    const query = typeUnknownOutputs(untyped, convert);
    return { source, query, values: outputsOf(query, source).map(convert) };
  };
  const left = operand(leftQuery);
  const right = operand(rightQuery);

  const columns = leftQuery.columns.map(({ name }, i) => {
    const pair = [present(left.values[i]), present(right.values[i])];
    const result = commonResult(catalog, present(types[i]), pair);
    if (operator !== 'union' || !all) {
      requireCollation(catalog, pair);
      requireEqualityOf(scope, result.type, startOf(pair[0]));
    }
    return { name, ...typeOf(result) };
  });
  if (operator !== 'union' || !all) requireSortOrHash(scope, word, columns);

  return {
    kind: 'setOperation',
    ctes: [],
    columns,
    operator,
    all,
    left,
    right,
    orderBy: [],
    limit: undefined,
  };
}

function analyzeResultOrder(scope: Scope, query: SetOperation, { sortClause }: SelectStmt): SetOperation['orderBy'] {
  if (!sortClause) return [];

  const { columns } = query;
  const source: Source = { kind: 'subquery', source: newTreeId(), alias: undefined, columns, query, lateral: false };
  const item = sourceItem(scope, source, undefined);
  const targets = { names: columns.map(({ name }) => name), values: item.columns.map(({ expression }) => expression) };
  scope.items = [item];
  const orderBy = analyzeOrderBy(scope, targets, sortClause);
  scope.items = [];

  // A key that is not an output column has been added to the targets.
  if (targets.values.length === columns.length) return orderBy;
  throw new SqlError('feature_not_supported', 'invalid UNION/INTERSECT/EXCEPT ORDER BY clause', {
    detail: 'Only result column names can be used, not expressions or functions.',
    hint: 'Add the expression/function to every SELECT, or move the UNION into a FROM clause.',
    location: startOf(targets.values[columns.length]),
  });
}
