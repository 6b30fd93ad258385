/** Copying and resetting a database while sessions stay connected to it, which SQL cannot do. */
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { sleep, type Task } from '../../../runtime/task.ts';
import { objectsIn, roleUses } from '../../authorization/role-uses.ts';
import { PUBLIC } from '../../catalog/privileges.ts';
import { ALL_SHARED, type DatabaseDefinition } from '../../catalog/shared-objects.ts';
import { forgetSequenceValues } from '../../executor/sequence-values.ts';
import type { Database } from '../../session/cluster.ts';
import type { Session } from '../../session/session.ts';
import { dropTemporarySchemas } from '../schema/temporary-objects.ts';
import { loseTransaction } from '../session/transactions.ts';
import { addDatabase } from './creation.ts';

const WRITERS_PATIENCE_MS = 5000;
const CANCEL_PATIENCE_MS = 1000;
const POLL_MS = 1;

export interface DatabaseSnapshot {
  readonly content: Database;
  readonly rolesVersion: number;
}

function otherSessions(session: Session): Session[] {
  return session.cluster.sessionsOn(session.database.oid).filter((other) => other !== session);
}

function definitionOf({ cluster, database }: Session): DatabaseDefinition {
  return present(cluster.databases.get(database.oid, undefined), 'database');
}

function hasWritten({ transaction, database: { objects } }: Session): boolean {
  if (!transaction) return false;
  return transaction.assignedId !== undefined || objects.version(transaction) !== objects.version(undefined);
}

/** Waits until no other session has uncommitted changes in the database. */
function* awaitNoWriters(session: Session): Task<void> {
  const deadlineMs = performance.now() + WRITERS_PATIENCE_MS;
  for (;;) {
    const writer = otherSessions(session).find(hasWritten);
    if (!writer) return;

    if (performance.now() >= deadlineMs) {
      throw new SqlError(
        'object_in_use',
        `cannot copy database "${session.databaseName}": process ${writer.processId} has uncommitted changes in it; commit or roll back its transaction first`,
      );
    }
    yield* sleep(POLL_MS);
  }
}

/** Makes a copy of the session's database, with its owner, its privileges and its stored settings. */
export function* copyDatabase(session: Session, newName: () => string): Task<DatabaseDefinition> {
  const { cluster, database } = session;
  yield* awaitNoWriters(session);

  session.block.ensureStarted();
  const transaction = present(session.transaction);
  const copy = {
    ...definitionOf(session),
    oid: session.catalog.newOid(),
    name: newName(),
    isTemplate: false,
    allowsConnections: true,
  };

  for (const settings of cluster.roleSettings.find(ALL_SHARED, transaction)) {
    if (settings.database !== database.oid) continue;
    const oid = session.catalog.newOid();
    cluster.roleSettings.write(oid, { ...settings, oid, database: copy.oid }, transaction);
  }

  yield* addDatabase(session, copy, database);
  return copy;
}

export function* takeSnapshot(session: Session): Task<DatabaseSnapshot> {
  yield* awaitNoWriters(session);
  return { content: session.database.copyAs(definitionOf(session)), rolesVersion: session.rolesVersion };
}

/** Roles belong to the whole server, so no snapshot brings one back. */
function checkRolesExist(session: Session, { content, rolesVersion }: DatabaseSnapshot): void {
  if (rolesVersion === session.rolesVersion) return;

  const isGone = ({ role }: { readonly role: number }): boolean =>
    role !== PUBLIC && !session.cluster.roles.get(role, undefined);
  const orphan = objectsIn(session, content).find((object) => roleUses(session.catalog.kinds, object).some(isGone));
  if (!orphan) return;

  const subject = 'name' in orphan ? `"${orphan.name}"` : 'an object';
  throw new SqlError('undefined_object', `cannot restore the snapshot: ${subject} needs a role that has been dropped`);
}

/**
 * Cancels the statements of other sessions, and ends the connections that do not stop in time. A client between Execute
 * and Sync has been told of a success, so only the end of its connection can take that back.
 */
function* stopStatements(session: Session): Task<void> {
  const isActive = ({ scheduler, block, transaction }: Session): boolean =>
    transaction !== undefined && (scheduler.busy || block.state === 'implicit');

  const deadlineMs = performance.now() + CANCEL_PATIENCE_MS;
  for (;;) {
    const active = otherSessions(session).filter(isActive);
    if (active.length === 0) return;

    const isLate = performance.now() > deadlineMs;
    for (const { scheduler, client } of active) {
      if (isLate) client.terminate(new SqlError('admin_shutdown', 'terminating connection due to snapshot restore'));
      else scheduler.cancel('snapshot restore');
    }
    yield* sleep(POLL_MS);
  }
}

/** Puts a snapshot's content back. Running statements are cancelled and open transactions fail, but sessions stay. */
export function* restoreSnapshot(session: Session, snapshot: DatabaseSnapshot): Task<void> {
  checkRolesExist(session, snapshot);
  yield* stopStatements(session);

  const content = snapshot.content.copyAs(definitionOf(session));
  const storing = session.cluster.journal?.replace(content);

  for (const other of otherSessions(session)) {
    loseTransaction(other, 'snapshot restore');
    forgetSequenceValues(other);
  }

  session.database.resetTo(content);
  yield* dropTemporarySchemas(session);
  if (storing) yield* storing;
}
