/** Tables that are filled from a query: CREATE TABLE AS, SELECT INTO and materialized views. */

import type { CreateTableAsStmt, IntoClause, Node, RefreshMatViewStmt, SelectStmt } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { Heap } from '../../../../storage/heap.ts';
import { RecordValue, type Row } from '../../../../types/value.ts';
import { weighRow } from '../../../../types/value-weights.ts';
import { Analysis } from '../../../analyzer/analysis.ts';
import { analyzeStatement } from '../../../analyzer/statements.ts';
import { dataType } from '../../../catalog/data-types.ts';
import { qualified } from '../../../catalog/object-names.ts';
import type { Index, MaterializedView, Table } from '../../../catalog/objects.ts';
import { runTree } from '../../../executor/compiled-statement.ts';
import { RowCollector } from '../../../executor/row-sink.ts';
import { tableRules } from '../../../executor/writes/table-rules.ts';
import { TableWriter } from '../../../executor/writes/table-writer.ts';
import { strings } from '../../../parser/nodes.ts';
import { runAsOwner } from '../../../session/borrowed-roles.ts';
import { Execution } from '../../../session/execution.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { isQuery, type Query } from '../../../tree/query.ts';
import { visitStatement } from '../../../tree/traversal.ts';
import { bindExecute } from '../../execute-binding.ts';
import { keyPosition } from '../indexes/shapes.ts';
import { wrongState, wrongType } from '../objects/errors.ts';
import { checkNotInUse, openToMaintain } from '../objects/gates.ts';
import { alreadyExists, placeRelation } from '../objects/placement.ts';
import { heapOf, replaceHeap } from '../stored-rows.ts';
import { columnsOfQuery, hasWrites, lockSources, usesTemporaryRelation } from '../views.ts';
import { addTable, storageClauses } from './creation.ts';

/** Runs a query, inserts its rows straight into a heap, and returns their number. */
function* fill(execution: Execution, query: Query, heap: Heap, run = runTree): Task<number> {
  const push = (row: Row): boolean => {
    weighRow(row);
    heap.insert(row, execution.stamp);
    return false;
  };
  const { rowCount } = yield* run(execution, query, { push, *flush(): Task<void> {} });
  heap.usage.inserted += rowCount;
  return rowCount;
}

function checkMaterializable(context: CommandContext, query: Query, into: IntoClause): void {
  if (hasWrites(query)) throw postgresRefuses('materialized views must not use data-modifying statements in WITH');
  if (usesTemporaryRelation(context.catalog, query)) {
    throw postgresRefuses('materialized views must not use temporary tables or views');
  }

  visitStatement(query, {
    expression({ kind }) {
      if (kind === 'parameter') throw postgresRefuses('materialized views may not be defined using bound parameters');
    },
  });
  if (into.rel?.relpersistence === 'u') throw postgresRefuses('materialized views cannot be unlogged');
}

function* analyzeSource(
  context: CommandContext,
  node: Node,
): Task<{ readonly query: Query; readonly parameters: Row }> {
  const { session, execution } = context;
  if ('ExecuteStmt' in node) {
    const { statement, parameters } = yield* bindExecute(context, node.ExecuteStmt);
    const query = statement?.isPlannable ? statement.tree(session) : undefined;
    if (!query || !isQuery(query)) throw new SqlError('wrong_object_type', 'prepared statement is not a SELECT');
    return { query, parameters };
  }
  return {
    query: analyzeStatement(new Analysis(session, context.analysisOptions), node) as Query,
    parameters: execution.parameters,
  };
}

/**
 * Returns the command tag if it has a row count. EXPLAIN ANALYZE passes its own way to `run` the query, which is called
 * even WITH NO DATA.
 */
export function* createTableAs(
  context: CommandContext,
  statement: CreateTableAsStmt,
  run?: typeof runTree,
): Task<string | undefined> {
  const { into = {}, objtype } = statement;
  const { query, parameters } = yield* analyzeSource(context, present(statement.query));
  const materialized = objtype === 'OBJECT_MATVIEW' ? { query, populated: !into.skipData } : undefined;
  if (materialized) checkMaterializable(context, query, into);

  const place = placeRelation(context, into.rel);
  if (alreadyExists(context, place, statement.if_not_exists)) return undefined;
  const names = strings(into.colNames);
  if (names.length > query.columns.length) throw new SqlError('syntax_error', 'too many column names were specified');
  yield* lockSources(context, query);

  const parts = { columns: columnsOfQuery(query, names), ...storageClauses(context, place, into) };
  const table = addTable(context, place, parts, materialized);
  if (into.skipData && !run) return statement.query && 'ExecuteStmt' in statement.query ? 'SELECT 0' : undefined;

  const execution = new Execution(context.session, parameters, context.execution.options);
  try {
    const filling = fill(execution, query, heapOf(context, table), run);
    // A materialized view is filled as its owner, except under EXPLAIN ANALYZE, as in PostgreSQL.
    const rowCount = yield* materialized && !run ? runAsOwner(context.session, table, filling) : filling;
    return `SELECT ${rowCount}`;
  } finally {
    execution.close();
  }
}

/** Rewrites SELECT … INTO as the CREATE TABLE AS that means the same. */
export function asCreateTableAs(select: SelectStmt): CreateTableAsStmt {
  // The clause belongs to the leftmost SELECT, so the set operations above that one are copied too.
  const query = { SelectStmt: { ...select } };
  let leftmost = query.SelectStmt;
  while (leftmost.larg) {
    leftmost.larg = { ...leftmost.larg };
    leftmost = leftmost.larg;
  }

  const into = leftmost.intoClause;
  leftmost.intoClause = undefined;
  return { query, into };
}

function identifiesRows({ unique, invalid, predicate, keys }: Index): boolean {
  return unique && !invalid && !predicate && !keys.map(keyPosition).includes(-1);
}

function checkConcurrentRefresh(
  { catalog }: CommandContext,
  view: MaterializedView,
  skipsData: boolean | undefined,
): void {
  if (!view.populated) throw postgresRefuses('CONCURRENTLY cannot be used when the materialized view is not populated');
  if (skipsData) throw new SqlError('syntax_error', 'CONCURRENTLY and WITH NO DATA options cannot be used together');
  if (catalog.indexesOf(view.oid).some(identifiesRows)) return;
  throw wrongState(`cannot refresh materialized view "${qualified(catalog, view)}" concurrently`, {
    hint: 'Create a unique index with no WHERE clause on one or more columns of the materialized view.',
  });
}

/** Refreshes a view by changing only the rows that differ, so that other sessions can go on reading it. */
function* refreshInPlace({ session, catalog, execution }: CommandContext, view: Table, query: Query): Task<void> {
  const { codec, fields = [] } = dataType(catalog, view.rowType);
  const textOf = (row: Row): string => codec.format(new RecordValue(fields, row), session);
  const result = new RowCollector();
  yield* runTree(execution, query, result);
  if (!catalog.indexesOf(view.oid).some(identifiesRows)) {
    throw postgresRefuses(`could not find suitable unique index on materialized view "${view.name}"`);
  }

  // New rows are keyed by their text. A row with a null equals no other row, so it is its own key.
  const unmatched = new Map<string | Row, Row>();
  for (const row of result.rows) {
    const key = row.includes(null) ? row : textOf(row);
    if (unmatched.has(key)) {
      const message = `new data for materialized view "${view.name}" contains duplicate rows without any null columns`;
      throw new SqlError('cardinality_violation', message, { detail: `Row: ${key}` });
    }
    unmatched.set(key, row);
  }

  // Old rows that are also new stay. The other old rows are deleted, and the remaining new rows inserted.
  const writer = new TableWriter(tableRules(session, view), execution);
  for (const [rowId, row] of [...writer.heap.versions(execution.snapshot)]) {
    const stays = unmatched.delete(textOf(row));
    if (!stays) yield* writer.delete(rowId, false);
  }
  for (const row of unmatched.values()) {
    const stored = writer.insert(row);
    if (typeof stored !== 'number') yield* stored;
  }
}

export function* refreshMaterializedView(
  context: CommandContext,
  { relation, concurrent, skipData }: RefreshMatViewStmt,
): Task<void> {
  const { session, catalog, execution } = context;
  const view = yield* openToMaintain(context, relation, concurrent ? 'Exclusive' : 'AccessExclusive');
  if (view.kind !== 'table') throw wrongType(`"${view.name}" is not a table or materialized view`);
  if (view.form !== 'materializedView') throw postgresRefuses(`"${view.name}" is not a materialized view`);
  if (concurrent) checkConcurrentRefresh(context, view, skipData);
  checkNotInUse(context, view, 'REFRESH MATERIALIZED VIEW');

  const { query } = view;
  if (concurrent) return yield* runAsOwner(session, view, refreshInPlace(context, view, query));
  const heap = new Heap(execution.space);
  if (!skipData) yield* runAsOwner(session, view, fill(execution, query, heap));
  catalog.put({ ...catalog.get('table', view.oid), form: 'materializedView', query, populated: !skipData });
  yield* replaceHeap(context, view.oid, heap);
}
