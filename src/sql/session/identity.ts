/** Who a session is: what its login needs, SET ROLE and SET SESSION AUTHORIZATION. */
import { SqlError } from '../../runtime/sql-error.ts';
import { roleSettingsKey } from '../catalog/shared-objects.ts';
import { holdsOnDatabase } from './privilege-checks.ts';
import { denied, isMember, isSuperuser } from './roles.ts';
import type { Session } from './session.ts';

/** Checks the role that a setting names, and remembers its OID for `applyIdentity`. */
function chooseRole(session: Session, setting: string, name: string, allows: (role: number) => boolean): string {
  if (setting === 'role' && name === 'none') return name;

  const role = session.cluster.roleNamed(name, session.transaction);
  if (!role) throw new SqlError('invalid_parameter_value', `role "${name}" does not exist`);
  if (!allows(role.oid)) throw denied(`permission denied to set ${setting.replace('_', ' ')} "${name}"`);

  session.state.chosenRoles.set(name, role.oid);
  return name;
}

export function applyIdentity(_value: string, session: Session): void {
  const chosen = (setting: string): number | undefined => session.state.chosenRoles.get(session.settings.raw(setting));
  session.sessionUser = chosen('session_authorization') ?? session.loginRole.oid;
  session.currentUser = chosen('role') ?? session.sessionUser;
}

export function checkRole(name: string, session: Session): string {
  return chooseRole(session, 'role', name, (role) => isMember(session, session.sessionUser, role, 'set'));
}

export function checkSessionAuthorization(name: string, session: Session): string {
  const { oid } = session.loginRole;
  return chooseRole(session, 'session_authorization', name, (role) => role === oid || isSuperuser(session, oid));
}

export function checkLogin(session: Session): void {
  const { oid, name, superuser, connectionLimit } = session.loginRole;
  if (superuser) return;

  const count = [...session.cluster.sessions.values()].filter(({ loginRole }) => loginRole.oid === oid).length;
  if (connectionLimit >= 0 && count > connectionLimit) {
    throw new SqlError('too_many_connections', `too many connections for role "${name}"`);
  }

  if (holdsOnDatabase(session, 'c')) return;
  throw denied(`permission denied for database "${session.databaseName}"`, 'User does not have CONNECT privilege.');
}

/** Applies the settings of ALTER ROLE and ALTER DATABASE, the most specific last. An invalid value gives a warning. */
export function applySettingsOf(session: Session, roleOid: number, scope: 'stored' | 'local'): void {
  const { cluster, database, settings } = session;
  const keys = [0, roleOid].flatMap((role) => [0, database.oid].map((oid) => roleSettingsKey(oid, role)));

  for (const { values } of keys.flatMap((key) => cluster.roleSettings.find(key, undefined))) {
    for (const { name, value } of values) {
      try {
        settings.set(name, value, scope);
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        session.warn(error.message, error.code);
      }
    }
  }
}

export function applyStoredSettings(session: Session): void {
  session.settings.set('session_authorization', session.loginRole.name, 'startup');
  applySettingsOf(session, session.loginRole.oid, 'stored');
}
