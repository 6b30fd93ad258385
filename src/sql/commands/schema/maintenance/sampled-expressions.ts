/**
 * The expressions that ANALYZE evaluates: those of a table's indexes and extended statistics. tusklet keeps no result.
 * It evaluates them since their errors fail the command in PostgreSQL, and their notices are seen.
 */
import type { Task } from '../../../../runtime/task.ts';
import type { Row } from '../../../../types/value.ts';
import { checkCalls } from '../../../authorization/statement-privileges.ts';
import { translateExpression } from '../../../catalog/inheritance.ts';
import { Key } from '../../../catalog/object-keys.ts';
import { columnPosition, FIRST_USER_OID, type Index, type Statistics, type Table } from '../../../catalog/objects.ts';
import { compileRowFunction } from '../../../executor/row-functions.ts';
import { runAsOwner } from '../../../session/borrowed-roles.ts';
import type { Expression } from '../../../tree/expression.ts';
import { findNode } from '../../../tree/traversal.ts';
import type { SchemaContext } from '../objects/gates.ts';
import { heapOf, inStep } from '../stored-rows.ts';

/** PostgreSQL samples this many rows at the default statistics target. */
const SAMPLE_ROWS = 30_000;

interface Evaluation {
  /** The table whose rows are read, and that the expressions are over. */
  readonly table: Table;
  readonly predicate?: Expression | undefined;
  readonly expressions: readonly Expression[];
}

/** Whether an expression of an index is worth evaluating. Built-in code is not, since each row has passed it before. */
function mayRunUserCode(expression: Expression | undefined): boolean {
  const isUserDefined = (node: Expression): boolean =>
    node.kind !== 'column' && ('routine' in node ? node.routine : node.type) >= FIRST_USER_OID;
  return expression !== undefined && findNode(expression, isUserDefined) !== undefined;
}

/** With a list of columns, ANALYZE leaves out the keys of indexes. */
function indexEvaluations(table: Table, index: Index, columns: readonly string[] | undefined): Evaluation[] {
  const { invalid, predicate, keys } = index;
  const expressions = columns ? [] : keys.map(({ expression }) => expression);
  return !invalid && [predicate, ...expressions].some(mayRunUserCode) ? [{ table, predicate, expressions }] : [];
}

/** The statistics of a parent are gathered once over its own rows, and once over those of its whole family. */
function statisticsEvaluations(
  { catalog }: SchemaContext,
  root: Table,
  { expressions, positions, target }: Statistics,
  columns: readonly string[] | undefined,
): Evaluation[] {
  const listed = columns?.map((name) => columnPosition(root, name));
  const isCovered = positions.every((position) => listed?.includes(position) ?? true);
  if (expressions.length === 0 || target === 0 || !isCovered) return [];

  const family = catalog.familyOf(root);
  const tables = family.length > 1 ? [root, ...family] : [root];
  return tables.map((table) => ({
    table,
    expressions: expressions.map((expression) => translateExpression(expression, root, table)),
  }));
}

function* evaluateOnSample(context: SchemaContext, { table, predicate, expressions }: Evaluation): Task<void> {
  const { session } = context;
  const heap = heapOf(context, table);
  if (heap.rowCount === 0) return;
  checkCalls(session, [predicate, ...expressions]);
  const matches = predicate && compileRowFunction(session, [predicate], table);
  const compute = compileRowFunction(session, expressions, table);

  yield* inStep(context, function* (execution) {
    const sample: Row[] = [];
    for (const [, row] of heap.versions(execution.snapshot)) {
      sample.push(row);
      if (sample.length === SAMPLE_ROWS) break;
    }
    for (const row of sample) {
      if (--execution.fuel < 0) yield* execution.pause();
      if (!matches || (yield* matches(row, execution))[0] === true) yield* compute(row, execution);
    }
  });
}

/** `columns` is the command's list of columns, if it has one. */
export function* evaluateSampledExpressions(
  context: SchemaContext,
  table: Table,
  columns: readonly string[] | undefined,
): Task<void> {
  const { session, catalog } = context;
  const evaluations = [
    ...catalog.indexesOf(table.oid).flatMap((index) => indexEvaluations(table, index, columns)),
    ...catalog
      .withKey<Statistics>(Key.statisticsOf(table.oid))
      .flatMap((statistics) => statisticsEvaluations(context, table, statistics, columns)),
  ];
  for (const evaluation of evaluations) yield* runAsOwner(session, table, evaluateOnSample(context, evaluation));
}
