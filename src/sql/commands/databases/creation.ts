/** CREATE, ALTER and DROP DATABASE. A new database is a copy-on-write copy of its template. */

import type { AlterDatabaseStmt, CreatedbStmt, DefElem, DropdbStmt } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Collation } from '../../../types/data-type.ts';
import { findEncoding, UTF8 } from '../../../types/encoding.ts';
import type { DatabaseDefinition } from '../../catalog/shared-objects.ts';
import { optionBoolean, optionsByName, optionText } from '../../parser/nodes.ts';
import { terminatedByAdministrator } from '../../session/client.ts';
import type { Database } from '../../session/cluster.ts';
import { checkOwnerOf } from '../../session/privilege-checks.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext } from '../../statements/ports.ts';
import type { Commands } from '../command.ts';
import { awaitNoOtherSessions, checkCanCreateDatabase, ownDatabase } from '../security/databases.ts';
import { forgetStoredSettings } from '../security/stored-settings.ts';

const ATTRIBUTES = ['is_template', 'allow_connections', 'connection_limit'];
const LOCALE_OPTIONS = ['locale', 'lc_collate', 'lc_ctype', 'locale_provider', 'icu_locale', 'builtin_locale'];
const CREATE_OPTIONS = [...ATTRIBUTES, ...LOCALE_OPTIONS, 'template', 'owner', 'encoding', 'tablespace', 'strategy'];

type Options = Map<string, DefElem>;

function checkedOptions(options: Options, known: readonly string[]): Options {
  for (const [name, { location }] of options) {
    if (['icu_rules', 'oid', 'collation_version'].includes(name)) {
      throw notSupported(`the database option ${name}`, location);
    }
    if (!known.includes(name)) throw new SqlError('syntax_error', `option "${name}" not recognized`, { location });
  }
  return options;
}

function textOf(options: Options, name: string): string | undefined {
  const option = options.get(name);
  return option && optionText(option);
}

function withAttributes(database: DatabaseDefinition, options: Options): DatabaseDefinition {
  const flag = (name: string): boolean | undefined => {
    const option = options.get(name);
    return option?.arg ? optionBoolean(option) : undefined;
  };

  const connectionLimit = Number(textOf(options, 'connection_limit') ?? database.connectionLimit);
  if (!(connectionLimit >= -1)) {
    throw new SqlError('invalid_parameter_value', `invalid connection limit: ${connectionLimit}`);
  }

  const isTemplate = flag('is_template') ?? database.isTemplate;
  return {
    ...database,
    isTemplate,
    allowsConnections: flag('allow_connections') ?? database.allowsConnections,
    connectionLimit,
  };
}

function collationFor(session: Session, options: Options, template: DatabaseDefinition): Collation {
  const provider = textOf(options, 'locale_provider')?.toLowerCase() ?? template.collation.provider;
  if (provider !== 'libc' && provider !== 'icu' && provider !== 'builtin') {
    throw new SqlError('invalid_object_definition', `unrecognized locale provider: ${provider}`);
  }

  const named = textOf(options, provider === 'libc' ? 'lc_collate' : `${provider}_locale`) ?? textOf(options, 'locale');
  const locale = named === undefined || provider !== 'libc' ? named : session.engine.collations.named(named)[0]?.locale;
  if (named !== undefined && locale === undefined) {
    throw new SqlError('wrong_object_type', `invalid LC_COLLATE locale name: "${named}"`, {
      hint: 'If the locale name is specific to ICU, use ICU_LOCALE.',
    });
  }

  const collation = { ...template.collation, provider, locale: locale ?? template.collation.locale } as const;
  if (provider === template.collation.provider && collation.locale === template.collation.locale) {
    return template.collation;
  }
  if (template.name === 'template0') return collation;

  const message = `new collation (${collation.locale}) is incompatible with the collation of the template database (${template.collation.locale})`;
  throw new SqlError('invalid_parameter_value', message, {
    hint: 'Use the same collation as in the template database, or use template0 as template.',
  });
}

function checkStorageOptions(options: Options): void {
  const encoding = textOf(options, 'encoding');
  const tablespace = textOf(options, 'tablespace');
  const strategy = textOf(options, 'strategy');

  if (encoding !== undefined && encoding !== String(UTF8.id) && findEncoding(encoding)?.id !== UTF8.id) {
    if (!findEncoding(encoding)) throw new SqlError('undefined_object', `${encoding} is not a valid encoding name`);
    throw notSupported(`the database encoding ${encoding}`);
  }

  if (tablespace !== undefined && tablespace !== 'pg_default') {
    throw new SqlError('undefined_object', `tablespace "${tablespace}" does not exist`);
  }
  if (strategy !== undefined && !/^(wal_log|file_copy)$/i.test(strategy)) {
    throw new SqlError('invalid_parameter_value', `invalid create database strategy "${strategy}"`, {
      hint: 'Valid strategies are "wal_log" and "file_copy".',
    });
  }
}

const noSuchDatabase = (name: string, role = 'database'): SqlError =>
  new SqlError('invalid_catalog_name', `${role} "${name}" does not exist`);

function* create(
  { session, execution, topLevel }: CommandContext,
  { dbname: name = '', options: nodes }: CreatedbStmt,
): Task<void> {
  const { cluster } = session;
  const { transaction } = execution;
  session.block.refuseInBlock('CREATE DATABASE', topLevel);

  const options = checkedOptions(optionsByName(nodes), CREATE_OPTIONS);
  checkStorageOptions(options);

  const ownerName = textOf(options, 'owner');
  const owner = ownerName === undefined ? session.currentUser : cluster.roleNamed(ownerName, transaction)?.oid;
  if (owner === undefined) throw new SqlError('undefined_object', `role "${ownerName}" does not exist`);

  const templateName = textOf(options, 'template') ?? 'template1';
  const template = cluster.databaseNamed(templateName, transaction);
  if (!template) throw noSuchDatabase(templateName, 'template database');
  checkCanCreateDatabase(session, owner, template);
  const collation = collationFor(session, options, template);

  const refuseDuplicate = (): void => {
    if (cluster.databaseNamed(name, transaction)) {
      throw new SqlError('duplicate_database', `database "${name}" already exists`);
    }
  };
  refuseDuplicate();
  yield* awaitNoOtherSessions(session, template, 'source database');
  // Another session may have taken the name, or dropped the template, during the wait.
  refuseDuplicate();

  const source = cluster.contents.get(template.oid);
  if (!source) throw noSuchDatabase(templateName, 'template database');
  const oid = session.catalog.newOid();
  const definition = withAttributes(
    { oid, name, owner, collation, isTemplate: false, allowsConnections: true, connectionLimit: -1 },
    options,
  );
  yield* addDatabase(session, definition, source);
}

/** Commits the session's implicit transaction, with a new database that is a copy of `source`. */
export function* addDatabase(session: Session, definition: DatabaseDefinition, source: Database): Task<void> {
  const { cluster } = session;
  const { oid } = definition;
  const transaction = present(session.transaction);
  cluster.databases.write(oid, definition, transaction);
  cluster.contents.set(oid, source.copyAs(definition));
  transaction.addEffect({ rollback: () => cluster.contents.delete(oid) });
  yield* session.block.commitImplicit();
}

function* drop(
  { session, execution, topLevel }: CommandContext,
  { dbname: name = '', missing_ok, options }: DropdbStmt,
): Task<void> {
  const { cluster } = session;
  const { transaction } = execution;
  session.block.refuseInBlock('DROP DATABASE', topLevel);

  const database = cluster.databaseNamed(name, transaction);
  if (!database) {
    if (!missing_ok) throw noSuchDatabase(name);
    session.notice({ severity: 'NOTICE', message: `database "${name}" does not exist, skipping` });
    return;
  }

  checkOwnerOf(session, database, `database ${name}`);
  if (database.isTemplate) throw new SqlError('wrong_object_type', 'cannot drop a template database');
  if (database.oid === session.database.oid) {
    throw new SqlError('object_in_use', 'cannot drop the currently open database');
  }

  if (optionsByName(options).has('force')) {
    for (const other of cluster.sessionsOn(database.oid)) other.client.terminate(terminatedByAdministrator());
  }
  yield* awaitNoOtherSessions(session, database);

  forgetStoredSettings(session, database.oid);
  cluster.databases.write(database.oid, undefined, transaction);
  transaction.addEffect({ commit: () => cluster.contents.delete(database.oid) });
  yield* session.block.commitImplicit();
}

function alter(
  { session, execution: { transaction } }: CommandContext,
  { dbname: name = '', options }: AlterDatabaseStmt,
): void {
  const database = ownDatabase(session, name);
  const changed = withAttributes(database, checkedOptions(optionsByName(options), ATTRIBUTES));
  if (!changed.allowsConnections && database.oid === session.database.oid) {
    throw new SqlError('invalid_parameter_value', 'cannot disallow connections for current database');
  }
  session.cluster.databases.write(database.oid, changed, transaction);
}

export const databaseCommands = (): Commands => ({
  CreatedbStmt: { tag: 'CREATE DATABASE', run: create },
  DropdbStmt: { tag: 'DROP DATABASE', run: drop },
  AlterDatabaseStmt: { tag: 'ALTER DATABASE', run: alter },
});
