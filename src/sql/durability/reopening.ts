/** What is left to do once all entries have been read. */
import type { Chunk } from '../../storage/chunk.ts';
import type { Space } from '../../storage/space.ts';
import { SqlError } from '../../types/sql-error.ts';
import { runWithoutWaiting } from '../../types/task.ts';
import type { Index } from '../catalog/objects.ts';
import { quoteIdentifier } from '../catalog/quoting.ts';
import { inStep } from '../commands/schema/stored-rows.ts';
import { buildIndex } from '../executor/indexes.ts';
import type { OfflineSession } from './offline-session.ts';

const isComputed = ({ keys, predicate }: Index): boolean =>
  predicate !== undefined || keys.some(({ expression }) => expression.kind !== 'column');

/** The functions of an index run as the table's owner, and find what they found on their user's search path. */
function build(session: OfflineSession, index: Index): void {
  const { catalog, settings } = session;
  const table = catalog.get('table', index.table);
  const schemas = [
    'public',
    ...[catalog.get('schema', table.schema), ...catalog.all('schema')].map(({ name }) => name),
  ];
  session.inTransaction((transaction) => {
    transaction.readOnly = true;
    if (isComputed(index)) {
      settings.set('search_path', schemas.map(quoteIdentifier).join(), 'local');
      session.currentUser = table.owner;
    }
    try {
      // The rows were checked when they were written.
      const unchecked = { ...index, unique: false };
      runWithoutWaiting(inStep({ session, catalog }, (execution) => buildIndex(execution, table, unchecked)));
    } finally {
      session.currentUser = session.sessionUser;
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
    for (const index of [...indexes.filter((each) => !isComputed(each)), ...indexes.filter(isComputed)]) {
      const { chunks, rowCount } = database.space.heap(catalog.get('table', index.table).store);
      if (rowCount === 0) continue;
      const twins = built.get(chunks) ?? new Map<number, Space>();
      const twin = twins.get(index.store);
      try {
        if (twin) database.space.share(index.store, twin);
        else build(session, index);
        built.set(chunks, twins.set(index.store, database.space));
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        database.objects.restore(index.oid, { ...index, invalid: true });
        warn(`index "${index.name}" of database "${session.databaseName}" is invalid until REINDEX: ${error.message}`);
      }
    }
  }
}
