/** Removes temporary objects: at commit, by DISCARD, and when their session ends. */

import { postgresRefuses, SqlError } from '../../../runtime/sql-error.ts';
import { runWithoutWaiting, type Task } from '../../../runtime/task.ts';
import { ObjectBusy } from '../../../storage/versioned-objects.ts';
import { Key } from '../../catalog/object-keys.ts';
import type { Table } from '../../catalog/objects.ts';
import type { Session } from '../../session/session.ts';
import { dropObjects } from './objects/deletion.ts';
import type { SchemaContext } from './objects/gates.ts';
import { heapOf, inStep } from './stored-rows.ts';
import { outsideReference } from './truncate.ts';

/** Empties the session's temporary schema, by dropping it with all its members and putting it back. */
export function* dropTemporaryObjects(context: SchemaContext): Task<void> {
  const { catalog } = context;
  const schema = catalog.names.findSchema('pg_temp');
  if (!schema) return;
  yield* dropObjects(context, [{ oid: schema.oid }], 'quiet');
  catalog.put(schema);
}

/** Drops all temporary schemas of a database that was copied, restored or reopened, since no session owns them. */
export function* dropTemporarySchemas(session: Session): Task<void> {
  const { catalog, block } = session;
  const schemas = catalog.all('schema').filter(({ name }) => name.startsWith('pg_temp_'));
  if (schemas.length === 0) return;
  block.ensureStarted();
  const addresses = schemas.map(({ oid }) => ({ oid }));
  yield* dropObjects({ session, catalog }, addresses, 'quiet');
  yield* block.commitImplicit();
}

/** Arranges for the session's temporary schema to be dropped when the session ends. */
export function cleanUpWithSession(session: Session): void {
  const { catalog, block } = session;
  session.atClose(() => {
    const schema = catalog.names.findSchema('pg_temp');
    if (!schema) return;
    block.ensureStarted();
    try {
      runWithoutWaiting(dropObjects({ session, catalog }, [{ oid: schema.oid }], 'quiet'));
      runWithoutWaiting(block.commitImplicit());
    } catch (error) {
      // Another session is using one of the objects. They all stay, outside everyone's search path.
      if (!(error instanceof SqlError || error instanceof ObjectBusy)) throw error;
    } finally {
      block.abandon();
    }
  });
}

function* deleteAllRows(context: SchemaContext, tables: readonly Table[]): Task<void> {
  const reference = outsideReference(context, new Set(tables.map(({ oid }) => oid)));
  if (reference) {
    throw postgresRefuses('unsupported ON COMMIT and foreign key combination', {
      detail: `Table "${reference.from.name}" references "${reference.to.name}", but they do not have the same ON COMMIT setting.`,
    });
  }

  // The rows are deleted one by one. A new heap would change the catalog, and so discard all plans at each commit.
  for (const heap of tables.map((table) => heapOf(context, table)).filter(({ rowCount }) => rowCount > 0)) {
    yield* inStep(context, function* (execution) {
      for (const [rowId] of [...heap.versions(execution.snapshot)]) heap.delete(rowId, execution.stamp);
    });
  }
}

function* applyOnCommit(context: SchemaContext): Task<void> {
  const { catalog } = context;
  const schema = catalog.names.findSchema('pg_temp');
  const tables = schema ? catalog.withKey(Key.membersOf(schema.oid)).filter((member) => member.kind === 'table') : [];

  const emptied = tables.filter(({ onCommit }) => onCommit === 'deleteRows');
  yield* deleteAllRows(context, emptied);

  const dropped = tables.filter(({ onCommit }) => onCommit === 'drop').map(({ oid }) => ({ oid }));
  if (dropped.length > 0) yield* dropObjects(context, dropped, 'quiet');
}

/** From now on, the session's commits carry out ON COMMIT. */
export function watchCommits(session: Session): void {
  session.block.atEveryCommit ??= () => applyOnCommit({ session, catalog: session.catalog });
}
