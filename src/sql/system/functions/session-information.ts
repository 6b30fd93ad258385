/** The manual's "Session Information Functions" and "Configuration Settings Functions". */

import { SqlError } from '../../../runtime/sql-error.ts';
import { type Int8, SqlArray } from '../../../types/value.ts';
import { isOtherTemporarySchema } from '../../catalog/visible-names.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { catalogOf, sessionOf } from '../../functions/session-access.ts';
import { currentTimestamp } from '../../session/clock.ts';
import { SERVER_VERSION } from '../../session/setting-definitions.ts';
import { endpointAddress } from '../endpoints.ts';

const STARTED_AT: Int8 = currentTimestamp();

function currentSchemas(context: CallContext, withImplicit: boolean): string[] {
  const { catalog, searchPathNames, temporarySchemaName } = sessionOf(context);
  const { names } = catalog;
  const schemas = withImplicit ? names.searchPath().map((oid) => catalog.get('schema', oid)) : names.listedSchemas();
  const found = schemas.map(({ name }) => name);

  // The temporary schema is made on first use, but counts already if objects would be created there.
  const first = searchPathNames.find((name) => name === 'pg_temp' || found.includes(name));
  if (first !== 'pg_temp' || found.includes(temporarySchemaName)) return found;
  const startsWithImplicitCatalog = withImplicit && !searchPathNames.includes('pg_catalog');
  return found.toSpliced(startsWithImplicitCatalog ? 1 : 0, 0, temporarySchemaName);
}

function currentUser(context: CallContext): string {
  const session = sessionOf(context);
  return session.roleName(session.currentUser);
}

function setConfig(name: string | null, value: string | null, isLocal: boolean | null, context: CallContext): string {
  if (name === null) throw new SqlError('null_value_not_allowed', 'SET requires parameter name');
  sessionOf(context).settings.set(name, value ?? undefined, isLocal ? 'local' : 'session');
  return context.setting(name);
}

export function sessionInformationFunctions(): Builtin[] {
  const platform = `${process.arch}-${process.platform}`;
  return [
    scalar('version', [], 'text', () => `PostgreSQL ${SERVER_VERSION} (tusklet) on ${platform}, 64-bit`),
    scalar('current_user', [], 'name', currentUser),
    scalar('getpgusername', [], 'name', currentUser),
    scalar('session_user', [], 'name', (context) => sessionOf(context).roleName(sessionOf(context).sessionUser)),
    scalar('system_user', [], 'text', () => null),
    scalar('current_database', [], 'name', (context) => sessionOf(context).databaseName),
    scalar('current_query', [], 'text', (context) => sessionOf(context).queryText),

    scalar('current_schema', [], 'name', (context) => currentSchemas(context, false)[0] ?? null),
    scalar('current_schemas', ['bool'], 'name[]', (withImplicit, context) =>
      SqlArray.of(currentSchemas(context, withImplicit)),
    ),

    ...(['client', 'server'] as const).flatMap((side) => [
      scalar(`inet_${side}_addr`, [], 'inet', (context) => endpointAddress(sessionOf(context), side) ?? null),
      scalar(`inet_${side}_port`, [], 'int4', (context) => sessionOf(context).client.endpoints?.[side].port ?? null),
    ]),

    scalar('pg_trigger_depth', [], 'int4', (context) => sessionOf(context).state.triggeringRelations.length),
    scalar('pg_backend_pid', [], 'int4', (context) => sessionOf(context).processId),
    scalar('pg_my_temp_schema', [], 'oid', (context) => catalogOf(context).names.findSchema('pg_temp')?.oid ?? 0),
    scalar('pg_is_other_temp_schema', ['oid'], 'bool', (oid, context) =>
      isOtherTemporarySchema(sessionOf(context), oid),
    ),
    scalar('pg_postmaster_start_time', [], 'timestamptz', () => STARTED_AT),
    scalar('pg_conf_load_time', [], 'timestamptz', () => STARTED_AT),

    // Statistics are never cached or held back.
    scalar('pg_stat_clear_snapshot', [], 'void', () => ''),
    scalar('pg_stat_force_next_flush', [], 'void', () => ''),
    scalar('pg_jit_available', [], 'bool', () => false),
    scalar('pg_numa_available', [], 'bool', () => false),
    scalar('pg_current_logfile', [], 'text', () => null),

    scalar('pg_settings_get_flags', ['text'], 'text[]', (name, context) => {
      const definition = sessionOf(context).settings.findDefinition(name);
      return definition ? SqlArray.of(definition.flags?.match(/\w+/g) ?? []) : null;
    }),
    scalar('current_setting', ['text'], 'text', (name, context) => context.setting(name)),
    scalar('current_setting', ['text', 'bool'], 'text', (name, mayBeMissing, context) =>
      mayBeMissing && !sessionOf(context).settings.findDefinition(name) ? null : context.setting(name),
    ),
    scalar('set_config', ['text?', 'text?', 'bool?'], 'text', setConfig),
  ];
}
