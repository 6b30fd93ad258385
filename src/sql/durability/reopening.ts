/** What is left to do once all entries have been read. */
import type { Chunk } from '../../storage/chunk.ts';
import type { Space } from '../../storage/space.ts';
import { SqlError } from '../../types/sql-error.ts';
import { runWithoutWaiting } from '../../types/task.ts';
import { FIRST_USER_OID, type Index } from '../catalog/objects.ts';
import { quoteIdentifier } from '../catalog/quoting.ts';
import { inStep } from '../commands/schema/stored-rows.ts';
import { buildIndex } from '../executor/indexes.ts';
import { applySettingsOf } from '../session/identity.ts';
import type { Expression } from '../tree/expression.ts';
import { findNode } from '../tree/traversal.ts';
import type { OfflineSession } from './offline-session.ts';

const callsOwnRoutine = (node: Expression): boolean => node.kind === 'call' && node.routine >= FIRST_USER_OID;

/** Without a structure, neither queries nor writes use it. */
const asUnbuilt = (index: Index): Index => ({ ...index, invalid: true, structure: undefined });

/** Whether building it can run queries, which then use other indexes. */
function mayQuery({ keys, predicate }: Index): boolean {
  return [predicate, ...keys.map(({ expression }) => expression)].some(
    (part) => part && findNode(part, callsOwnRoutine),
  );
}

/** The functions of an index run as the table's owner, in what is known of the sessions that wrote its rows. */
function build(session: OfflineSession, index: Index, unbuilt: readonly Index[]): void {
  const { catalog, settings } = session;
  const table = catalog.get('table', index.table);
  const schemas = [
    catalog.get('schema', table.schema).name,
    'public',
    ...catalog.all('schema').map(({ name }) => name),
  ];
  session.inTransaction((transaction) => {
    transaction.readOnly = true;
    if (mayQuery(index)) {
      applySettingsOf(session, table.owner, 'local');
      const path = [settings.raw('search_path'), ...schemas.map(quoteIdentifier)];
      settings.set('search_path', path.filter((part) => part !== '').join(), 'local');
      session.currentUser = table.owner;
    }
    // A query must not use an index that is still empty.
    for (const other of unbuilt) catalog.put(asUnbuilt(other));
    try {
      // The rows were checked when they were written.
      const unchecked = { ...index, unique: false };
      runWithoutWaiting(inStep({ session, catalog }, (execution) => buildIndex(execution, table, unchecked)));
    } finally {
      session.currentUser = session.sessionUser;
      for (const other of unbuilt) catalog.put(other);
    }
  });
}

/**
 * Indexes are not stored. Copies that share a table's rows share its indexes too. An index whose function has come to
 * fail is marked invalid, as after a failed concurrent build, so that the data still opens.
 */
export function buildIndexes(sessions: readonly OfflineSession[], warn: (message: string) => void): void {
  const built = new Map<readonly Chunk[], Map<number, Space>>();
  for (const session of sessions) {
    const { catalog, database } = session;
    const indexes = catalog.all('index').filter(({ invalid }) => !invalid);
    const unbuilt = new Set(indexes.filter(mayQuery));
    for (const index of [...indexes.filter((each) => !unbuilt.has(each)), ...unbuilt]) {
      const others = unbuilt.delete(index) ? [...unbuilt] : [];
      const { chunks, rowCount } = database.space.heap(catalog.get('table', index.table).store);
      if (rowCount === 0) continue;
      const twins = built.get(chunks) ?? new Map<number, Space>();
      const twin = twins.get(index.store);
      try {
        if (twin) database.space.share(index.store, twin);
        else build(session, index, others);
        built.set(chunks, twins.set(index.store, database.space));
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        database.objects.restore(index.oid, asUnbuilt(index));
        warn(`index "${index.name}" of database "${session.databaseName}" is invalid until REINDEX: ${error.message}`);
      }
    }
  }
}
