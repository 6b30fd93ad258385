/**
 * Work that runs as another role than the one that asked for it.
 *
 * Maintenance calls the functions of a table's indexes and queries, which its owner wrote. If a superuser says REINDEX,
 * those functions must neither get the superuser's privileges nor leave anything in the session that runs later with
 * them, such as a setting, a temporary table, a prepared statement or a deferred trigger. PostgreSQL calls such work a
 * security-restricted operation.
 */
import type { Task } from '../../runtime/task.ts';
import { denied } from './roles.ts';
import type { Session } from './session.ts';

const RESTRICTED_SEARCH_PATH = 'pg_catalog, pg_temp';

/** Runs work with the privileges of a role, as if it were inside a SECURITY DEFINER function of that role. */
export function* runAs<T>(session: Session, role: number, work: Task<T>): Task<T> {
  const { currentUser, hasBorrowedRole } = session;
  session.currentUser = role;
  session.hasBorrowedRole = true;
  try {
    return yield* work;
  } finally {
    session.currentUser = currentUser;
    session.hasBorrowedRole = hasBorrowedRole;
  }
}

/** Runs work on a relation as its owner, in a security-restricted operation. The work must not end the transaction. */
export function* runAsOwner<T>(session: Session, { owner }: { readonly owner: number }, work: Task<T>): Task<T> {
  const { currentUser, isRestricted, settings } = session;
  const restoreSettings = settings.preserve();
  session.currentUser = owner;
  session.isRestricted = true;
  try {
    settings.set('search_path', RESTRICTED_SEARCH_PATH, 'local');
    return yield* work;
  } finally {
    session.currentUser = currentUser;
    session.isRestricted = isRestricted;
    restoreSettings();
  }
}

/** `action` completes the sentence "cannot …". */
export function refuseIfRestricted(session: Session, action: string): void {
  if (session.isRestricted) throw denied(`cannot ${action} within security-restricted operation`);
}

/** SET ROLE and SET SESSION AUTHORIZATION would lead from a borrowed role back to the privileges of the session. */
export function refuseRoleChange(setting: string, session: Session): void {
  const isInDefiner = session.state.callStack.some(({ routine }) => routine?.definition?.securityDefiner);
  if (isInDefiner || session.hasBorrowedRole) {
    throw denied(`cannot set parameter "${setting}" within security-definer function`);
  }
  refuseIfRestricted(session, `set parameter "${setting}"`);
}
