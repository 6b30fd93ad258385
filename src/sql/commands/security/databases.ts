/** Who may create and change databases, and their RENAME, OWNER TO and COMMENT. */

import { postgresRefuses, present, SqlError } from '../../../runtime/sql-error.ts';
import { sleep, type Task } from '../../../runtime/task.ts';
import { afterChangeOfOwner } from '../../catalog/privileges.ts';
import type { DatabaseDefinition } from '../../catalog/shared-objects.ts';
import { unwrap } from '../../parser/nodes.ts';
import { isOwned } from '../../session/access-lists.ts';
import { checkOwnerOf } from '../../session/privilege-checks.ts';
import { checkCanBecome, denied, hasAttribute } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import type { ObjectHandler } from '../schema/objects/object-handler.ts';

/** How long a command waits for other connections to close. */
const PATIENCE_MS = 5000;
const POLL_MS = 2;

export function databaseNamed({ cluster, transaction }: Session, name: string): DatabaseDefinition {
  const database = cluster.databaseNamed(name, transaction);
  if (!database) throw new SqlError('invalid_catalog_name', `database "${name}" does not exist`);
  return database;
}

export function ownDatabase(session: Session, name: string): DatabaseDefinition {
  const database = databaseNamed(session, name);
  checkOwnerOf(session, database, `database ${name}`);
  return database;
}

export function putDatabase({ cluster, transaction }: Session, database: DatabaseDefinition): void {
  cluster.databases.write(database.oid, database, present(transaction));
}

function checkCreatesDatabases(session: Session, action: string): void {
  if (!hasAttribute(session, 'createsDatabases')) throw denied(`permission denied to ${action} database`);
}

export function checkCanCreateDatabase(session: Session, owner: number, template: DatabaseDefinition): void {
  checkCreatesDatabases(session, 'create');
  checkCanBecome(session, owner);
  if (!template.isTemplate && !isOwned(template, session)) {
    throw denied(`permission denied to copy database "${template.name}"`);
  }
}

export const databaseHandler: ObjectHandler<DatabaseDefinition> = {
  checksOwnership: true,
  find: ({ session }, name) => ownDatabase(session, unwrap(name, 'String').sval ?? ''),
  *rename({ session }, database, name) {
    const refuseDuplicate = (): void => {
      if (session.cluster.databaseNamed(name, session.transaction)) {
        throw new SqlError('duplicate_database', `database "${name}" already exists`);
      }
    };

    checkCreatesDatabases(session, 'rename');
    refuseDuplicate();
    if (database.oid === session.database.oid) throw postgresRefuses('current database cannot be renamed');

    yield* awaitNoOtherSessions(session, database);
    refuseDuplicate();
    putDatabase(session, { ...databaseNamed(session, database.name), name });
  },
  setOwner({ session }, database, owner) {
    if (owner === database.owner) return;
    checkCreatesDatabases(session, 'change owner of');
    putDatabase(session, afterChangeOfOwner({ ...database, owner }, database.owner));
  },
  setComment: ({ session }, database, comment) => putDatabase(session, { ...database, comment }),
};

/** Waits until no other session is connected to a database, or fails after `PATIENCE_MS`. */
export function* awaitNoOtherSessions(
  session: Session,
  { oid, name }: DatabaseDefinition,
  role = 'database',
): Task<void> {
  const others = (): number => session.cluster.sessionsOn(oid).filter((other) => other !== session).length;
  const deadlineMs = performance.now() + PATIENCE_MS;
  while (others() > 0) {
    if (performance.now() > deadlineMs) {
      const detail =
        others() === 1
          ? 'There is 1 other session using the database.'
          : `There are ${others()} other sessions using the database.`;
      throw new SqlError('object_in_use', `${role} "${name}" is being accessed by other users`, { detail });
    }
    yield* sleep(POLL_MS);
  }
}
