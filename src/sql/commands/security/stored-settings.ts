/** ALTER ROLE … SET and ALTER DATABASE … SET. */

import type { AlterDatabaseSetStmt, AlterRoleSetStmt, VariableSetStmt } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../runtime/sql-error.ts';
import { SQLSTATES } from '../../../runtime/sqlstates.ts';
import { ALL_SHARED, type RoleSettings, roleSettingsKey } from '../../catalog/shared-objects.ts';
import { denied, isSuperuser } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import type { SchemaContext } from '../schema/objects/gates.ts';
import { newSettingText } from '../session/settings.ts';
import { databaseNamed, ownDatabase } from './databases.ts';
import { checkManages, roleToAlter } from './roles.ts';

type Values = RoleSettings['values'];

/** Checks a value that is stored for later. A missing role or text search configuration only gives a notice. */
export function validateForLater(
  session: Session,
  name: string,
  value: string | undefined,
  scope: 'startup' | 'local',
): void {
  try {
    session.settings.validate(name, value, scope);
  } catch (error) {
    if (!(error instanceof SqlError) || !/^(role|session_authorization|default_text_search_config)$/i.test(name)) {
      throw error;
    }

    const message = /config$/i.test(name)
      ? `text search configuration "${value}" does not exist`
      : error.message.replace('permission denied', 'permission will be denied');
    const code = error.is('insufficient_privilege') ? error.code : SQLSTATES.undefined_object;
    session.notice({ severity: 'NOTICE', message, code });
  }
}

function changedValues({ session }: SchemaContext, values: Values, statement: VariableSetStmt): Values {
  const { settings } = session;
  const { kind, name = '' } = statement;
  if (kind === 'VAR_RESET_ALL') return values.filter((each) => !settings.mayChange(each.name));
  if (kind === 'VAR_SET_MULTI') throw notSupported(`storing SET ${name}`);

  const value = newSettingText(session, statement);
  validateForLater(session, name, value, 'startup');

  const at = values.findIndex((each) => each.name.toLowerCase() === name.toLowerCase());
  const entries = value === undefined ? [] : [{ name: settings.definition(name).name, value }];
  return at < 0 ? [...values, ...entries] : values.toSpliced(at, 1, ...entries);
}

function store(context: SchemaContext, database: number, role: number, statement: VariableSetStmt = {}): void {
  const { cluster, transaction } = context.session;
  const [known] = cluster.roleSettings.find(roleSettingsKey(database, role), transaction);
  const values = changedValues(context, known?.values ?? [], statement);
  const oid = known?.oid ?? context.catalog.newOid();
  cluster.roleSettings.write(
    oid,
    values.length > 0 ? { oid, database, role, values } : undefined,
    present(transaction),
  );
}

export function alterRoleSettings(context: SchemaContext, statement: AlterRoleSetStmt): void {
  const { session } = context;
  const role = statement.role && roleToAlter(context, statement.role);
  if (role && role.oid !== session.currentUser) checkManages(session, role, 'alter');

  // Without a role the statement is the same as ALTER DATABASE, and so needs the database's owner.
  const findDatabase = role ? databaseNamed : ownDatabase;
  const database = statement.database === undefined ? undefined : findDatabase(session, statement.database);

  if (!role && !database && !isSuperuser(session)) {
    throw denied(
      'permission denied to alter setting',
      'Only roles with the SUPERUSER attribute may alter settings globally.',
    );
  }
  store(context, database?.oid ?? 0, role?.oid ?? 0, statement.setstmt);
}

export function alterDatabaseSettings(context: SchemaContext, { dbname = '', setstmt }: AlterDatabaseSetStmt): void {
  store(context, ownDatabase(context.session, dbname).oid, 0, setstmt);
}

/** Removes the stored settings of a role or a database that is being dropped. */
export function forgetStoredSettings({ cluster, transaction }: Session, subject: number): void {
  for (const { oid, database, role } of cluster.roleSettings.find(ALL_SHARED, transaction)) {
    if (database === subject || role === subject) cluster.roleSettings.write(oid, undefined, present(transaction));
  }
}
