/**
 * The work of DDL on stored rows: checking them, rewriting them and building indexes.
 *
 * - The command holds a lock that keeps writers out, so it reads the latest rows and not its transaction's snapshot.
 * - A rewrite never changes a store in place. `ALTER COLUMN … TYPE`, for example, fills a new heap, points the table's
 *   definition at it, and builds new stores for the indexes. A rollback only has to bring back the old definitions.
 */

import { present } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { Heap } from '../../../storage/heap.ts';
import type { Row, Value } from '../../../types/value.ts';
import { checkCalls } from '../../authorization/statement-privileges.ts';
import type { ExclusionConstraint, Index, KeyConstraint, Table } from '../../catalog/objects.ts';
import { isPartitioned } from '../../catalog/relation-kinds.ts';
import { buildIndex } from '../../executor/indexes.ts';
import { compileRowFunction, evaluate } from '../../executor/row-functions.ts';
import { validateExclusion } from '../../executor/writes/exclusions.ts';
import { structureOf } from '../../indexes/methods.ts';
import { checkInlinedBodies } from '../../routines/inlining.ts';
import { runAsOwner } from '../../session/borrowed-roles.ts';
import { Execution } from '../../session/execution.ts';
import type { Expression } from '../../tree/expression.ts';
import type { SchemaContext } from './objects/gates.ts';
import { updateTable } from './objects/relation-changes.ts';

/** Runs one step of a command, which sees all that the earlier steps wrote. */
export function* inStep<T>({ session }: SchemaContext, work: (execution: Execution) => Task<T>): Task<T> {
  const transaction = present(session.transaction);
  const execution = new Execution(session, [], { snapshot: transaction.openLatestSnapshot() });
  try {
    return yield* work(execution);
  } finally {
    transaction.closeSnapshot();
  }
}

export function computeValue(context: SchemaContext, expression: Expression): Task<Value> {
  return inStep(context, (execution) => evaluate(execution, expression));
}

export function heapOf({ session }: SchemaContext, table: Table): Heap {
  return session.database.space.heap(table.store);
}

/** Registers a heap as a new store of the database, and returns the store's id. */
export function newHeap({ session }: SchemaContext, heap = new Heap(session.database.space)): number {
  const store = session.catalog.newOid();
  session.database.space.create(store, heap, present(session.transaction));
  return store;
}

/**
 * Whether `condition` is false for some row. If `input` is given, the condition is applied to its result for the row.
 */
export function* someRowFails(
  context: SchemaContext,
  table: Table,
  condition: Expression,
  input?: (row: Row) => Row,
): Task<boolean> {
  checkCalls(context.session, [condition]);
  const heap = heapOf(context, table);
  if (heap.rowCount === 0) return false;
  const test = compileRowFunction(context.session, [condition], input ? undefined : table);

  return yield* inStep(context, function* (execution) {
    for (const [, row] of heap.versions(execution.snapshot)) {
      if (--execution.fuel < 0) yield* execution.pause();
      const result = yield* test(input ? input(row) : row, execution);
      if (result[0] === false) return true;
    }
    return false;
  });
}

function* checkAndBuild(context: SchemaContext, table: Table, index: Index): Task<void> {
  const { session } = context;
  const keys = index.keys.map(({ expression }) => expression);
  for (const expression of [index.predicate, ...keys]) checkInlinedBodies(session, expression);

  // PostgreSQL prepares the predicate at once, and the keys when it meets the first row.
  if (table.form !== 'partitioned') checkCalls(session, [index.predicate]);
  if (heapOf(context, table).rowCount > 0) checkCalls(session, keys);
  yield* inStep(context, (execution) => buildIndex(execution, table, index));
}

/** Builds an index's store as the table's owner. */
export function fillIndex(context: SchemaContext, index: Index): Task<void> {
  const table = context.catalog.get('table', index.table);
  const hasExpressions = index.predicate || index.keys.some(({ expression }) => expression.kind !== 'column');
  if (hasExpressions || heapOf(context, table).rowCount > 0) {
    return runAsOwner(context.session, table, checkAndBuild(context, table, index));
  }

  // Most indexes of a migration evaluate nothing, and are spared the change of role and settings.
  return inStep(context, (execution) => buildIndex(execution, table, index));
}

/**
 * Checks the existing rows against an exclusion constraint or a key WITHOUT OVERLAPS. Other keys need no such check.
 */
export function* checkExclusion(context: SchemaContext, constraint: KeyConstraint | ExclusionConstraint): Task<void> {
  const table = context.catalog.get('table', constraint.subject);
  if (!constraint.operators || heapOf(context, table).rowCount === 0) return;
  const check = inStep(context, (execution) => validateExclusion(execution, constraint));
  yield* runAsOwner(context.session, table, check);
}

/** Builds an index anew in a new store. That makes it valid, unless it is a partitioned index that lacks parts. */
export function* rebuildIndex(context: SchemaContext, index: Index): Task<void> {
  const { session, catalog } = context;
  const invalid = index.invalid && isPartitioned(catalog, index);
  const rebuilt = {
    ...index,
    store: catalog.newOid(),
    structure: structureOf(catalog, index),
    invalid,
    awaitsReindex: undefined,
  };

  session.database.space.drop(index.store, present(session.transaction));
  catalog.put(rebuilt);
  yield* fillIndex(context, rebuilt);
}

/** Gives a table another heap. The old one stays until commit, for a rollback. The indexes are left as they are. */
export function swapHeap(
  context: SchemaContext,
  oid: number,
  heap = new Heap(context.session.database.space),
  fileNode?: number,
): Table {
  const { session, catalog } = context;
  const table = catalog.get('table', oid);
  heap.usage = heapOf(context, table).usage;
  session.database.space.drop(table.store, present(session.transaction));
  return updateTable(catalog, oid, { store: newHeap(context, heap), fileNode });
}

/**
 * Rebuilds a table's indexes. One whose concurrent build failed is left out while there are rows, as it would fail
 * again.
 */
export function* rebuildValidIndexes(context: SchemaContext, oid: number): Task<void> {
  const { catalog } = context;
  const isEmpty = heapOf(context, catalog.get('table', oid)).rowCount === 0;
  for (const index of catalog.indexesOf(oid)) {
    if (!index.invalid || isEmpty) yield* rebuildIndex(context, index);
  }
}

/** Gives a table another heap, by default an empty one, and rebuilds its indexes. */
export function* replaceHeap(context: SchemaContext, oid: number, heap?: Heap): Task<void> {
  swapHeap(context, oid, heap);
  yield* rebuildValidIndexes(context, oid);
}

/** A heap of the table's rows with some columns replaced. The expressions see the old row. */
export function* rewrittenHeap(
  context: SchemaContext,
  table: Table,
  values: ReadonlyMap<number, Expression>,
): Task<Heap> {
  checkCalls(context.session, [...values.values()]);
  const old = heapOf(context, table);
  const heap = new Heap(context.session.database.space);
  if (old.rowCount === 0) return heap;

  const positions = [...values.keys()];
  const compute = compileRowFunction(context.session, [...values.values()], table);
  return yield* inStep(context, function* (execution) {
    for (const [, row] of old.versions(execution.snapshot)) {
      if (--execution.fuel < 0) yield* execution.pause();
      const changed = [...row];
      const computed = yield* compute(row, execution);
      for (const [i, value] of computed.entries()) changed[present(positions[i])] = value;
      heap.insert(changed, execution.stamp);
    }
    return heap;
  });
}
