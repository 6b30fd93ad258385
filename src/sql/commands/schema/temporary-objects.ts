/** The end of temporary objects: with their session, and by DISCARD. */
import { ObjectBusy } from '../../../storage/versioned-objects.ts';
import { SqlError } from '../../../types/sql-error.ts';
import { runWithoutWaiting, type Task } from '../../../types/task.ts';
import type { Session } from '../../session/session.ts';
import type { SchemaContext } from './access.ts';
import { dropObjects } from './deletion.ts';

export function* dropTemporaryObjects(context: SchemaContext): Task<void> {
  const { catalog } = context;
  const schema = catalog.names.findSchema('pg_temp');
  if (!schema) return;
  yield* dropObjects(context, [{ oid: schema.oid }], 'quiet');
  catalog.put(schema);
}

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
      // Another session has one of them in use. They stay, out of everyone's search path.
      if (!(error instanceof SqlError || error instanceof ObjectBusy)) throw error;
    } finally {
      block.abandon();
    }
  });
}
