// Everything that a server holds, without the OIDs that differ from run to run.
import { readFileSync } from 'node:fs';
import { rowsOf } from '../support/fixture.js';
import { runStatement, withClient } from '../support/session.js';
import { splitScript } from '../support/sql-script.js';

const OWN = 'oid >= 16384';

const SHARED = [
  `select rolname, rolsuper, rolcanlogin, rolconnlimit, rolvaliduntil, rolpassword is null from pg_authid`,
  'select roleid::regrole, member::regrole, admin_option from pg_auth_members',
  `select datname, datdba::regrole, datcollate, datconnlimit, datacl, shobj_description(oid, 'pg_database') from pg_database`,
  'select (select datname from pg_database where oid = setdatabase), setrole::regrole, setconfig from pg_db_role_setting',
  'select parname, paracl from pg_parameter_acl',
];

const DEFINITIONS = [
  `select nspname, nspowner::regrole, nspacl from pg_namespace where nspname !~ 'temp'`,
  'select extname, extversion, extnamespace::regnamespace from pg_extension',
  `select oid::regclass, relkind, relpersistence, relowner::regrole, relacl, reloptions, relrowsecurity, relreplident,
     pg_get_expr(relpartbound, oid), pg_get_partkeydef(oid), pg_get_viewdef(oid), pg_get_indexdef(oid),
     obj_description(oid, 'pg_class') from pg_class where ${OWN}`,
  `select attrelid::regclass, attnum, attname, format_type(atttypid, atttypmod), attnotnull, attidentity, attgenerated,
     attcollation::regcollation, attacl, col_description(attrelid, attnum) from pg_attribute where attrelid >= 16384`,
  'select adrelid::regclass, adnum, pg_get_expr(adbin, adrelid) from pg_attrdef',
  `select conname, conrelid::regclass, convalidated, pg_get_constraintdef(oid) from pg_constraint where ${OWN}`,
  'select inhrelid::regclass, inhparent::regclass from pg_inherits',
  `select oid::regtype, typtype, typbasetype::regtype, typdefault, typnotnull from pg_type where ${OWN}`,
  'select enumtypid::regtype, enumlabel, enumsortorder from pg_enum',
  `select oid::regprocedure, proacl, case when prokind <> 'a' then pg_get_functiondef(oid) end from pg_proc
     where ${OWN} or proacl is not null`,
  'select aggfnoid::regprocedure, aggtransfn, agginitval from pg_aggregate where aggfnoid::oid >= 16384',
  `select oid::regoperator, oprcode from pg_operator where ${OWN}`,
  `select castsource::regtype, casttarget::regtype, castcontext from pg_cast where ${OWN}`,
  `select opcname from pg_opclass where ${OWN}`,
  `select collname, collprovider, colllocale, collisdeterministic from pg_collation where ${OWN}`,
  `select cfgname from pg_ts_config where ${OWN} union all select dictname from pg_ts_dict where ${OWN}`,
  'select pg_get_triggerdef(oid), tgenabled from pg_trigger where not tgisinternal',
  'select pg_get_statisticsobjdef(oid) from pg_statistic_ext',
  'select defaclrole::regrole, defaclobjtype, defaclacl from pg_default_acl',
  'select oid, lomowner::regrole, lomacl, md5(lo_get(oid)) from pg_largeobject_metadata',
  'table pg_policies',
  'table pg_sequences',
];

async function textOf(client, sql) {
  const { rows, error } = await runStatement(client, { sql });
  if (error) throw new Error(`${error.message}: ${sql}`);
  return rows.map((row) => row.join(' | '));
}

async function sortedAnswers(client, queries) {
  const answers = [];
  for (const sql of queries) answers.push((await textOf(client, sql)).sort());
  return answers;
}

async function contentOfDatabase(client) {
  const content = { definitions: await sortedAnswers(client, DEFINITIONS) };
  const readable = `select oid::regclass::text from pg_class where ${OWN} and relkind in ('r', 'v', 'm') and relispopulated`;
  for (const [name] of await rowsOf(client, readable)) content[name] = await textOf(client, `table ${name}`);
  return content;
}

export function urlOf(serverUrl, database) {
  return Object.assign(new URL(serverUrl), { pathname: database }).href;
}

export function contentOf(serverUrl) {
  return withClient(serverUrl, async (client) => {
    const content = { shared: await sortedAnswers(client, SHARED) };
    for (const [name] of await rowsOf(client, 'select datname from pg_database where datallowconn')) {
      content[name] = await withClient(urlOf(serverUrl, name), contentOfDatabase);
    }
    return content;
  });
}

/** Runs a script of this folder, and throws at its first error. */
export function runScript(url, name) {
  return withClient(url, async (client) => {
    for (const { sql } of splitScript(readFileSync(new URL(name, import.meta.url), 'utf8'))) await textOf(client, sql);
  });
}
