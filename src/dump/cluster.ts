/** Dumps the things that PostgreSQL keeps outside a database: the properties of the database itself, and roles. */
import { BOOTSTRAP_SUPERUSER } from '../sql/catalog/objects.ts';
import { quoteIdentifier, quoteLiteral } from '../sql/catalog/quoting.ts';
import { closureOf } from './dependencies.ts';
import type { Entry } from './entries.ts';
import { type Access, accessColumns, grantStatements } from './privileges.ts';
import { anonymousBlock, applying, type Reader, splitOption, words } from './reader.ts';

interface Role {
  readonly oid: number;
  readonly name: string;
  readonly attributes: string;
  readonly comment: string | null;
  readonly settings: string[] | null;
}

interface Membership {
  readonly role: number;
  readonly member: number;
  readonly options: string;
}

/** The settings whose value is a list of names. SET must be given each name as a value of its own. */
const NAME_LISTS = ['search_path', 'temp_tablespaces', 'session_preload_libraries', 'local_preload_libraries'];

/** A placeholder for the name of the database. It is a zero byte, which no SQL text can contain. */
const DATABASE = '\0';

function setClause(setting: string): string {
  const [name, value] = splitOption(setting);
  const items = Array.from(
    value.matchAll(/"((?:[^"]|"")*)"|[^\s,]+/g),
    ([plain, quoted]) => quoted?.replaceAll('""', '"') ?? plain.toLowerCase(),
  );
  const values = NAME_LISTS.includes(name) && items.length > 0 ? items : [value];
  return `SET ${quoteIdentifier(name)} = ${values.map(quoteLiteral).join(', ')}`;
}

/** Wraps a statement so that it acts on whichever database the dump is restored in. */
function forCurrentDatabase(statement: string): string {
  if (!statement.includes(DATABASE)) return statement;
  const template = statement.replaceAll('%', '%%').replace(DATABASE, '%I');
  return anonymousBlock(`EXECUTE format(${quoteLiteral(template)}, current_database())`);
}

export async function databaseEntries(reader: Reader): Promise<Entry[]> {
  const databases = await reader.source.rows<Access & { comment: string | null; connectionLimit: number }>(`
    SELECT ${accessColumns('datdba', `acldefault('d', datdba)`, `coalesce(datacl, acldefault('d', datdba))`)},
      CASE WHEN datname NOT IN ('postgres', 'template1') THEN shobj_description(oid, 'pg_database') END AS comment,
      datconnlimit AS "connectionLimit"
    FROM pg_database WHERE datname = current_database()`);
  const settings = await reader.source.rows<{ role: number; setting: string }>(`
    SELECT setrole AS role, setting FROM pg_db_role_setting JOIN pg_database d ON d.oid = setdatabase,
      unnest(setconfig) WITH ORDINALITY s (setting, place)
    WHERE datname = current_database() ORDER BY setrole, place`);

  const properties = databases.flatMap((database) => [
    // The owner matters because it has the privileges of `pg_database_owner`, which owns the schema `public`.
    database.owner !== BOOTSTRAP_SUPERUSER && `ALTER DATABASE ${DATABASE} OWNER TO ${reader.role(database.owner)}`,
    database.comment && `COMMENT ON DATABASE ${DATABASE} IS ${quoteLiteral(database.comment)}`,
    database.connectionLimit >= 0 && `ALTER DATABASE ${DATABASE} CONNECTION LIMIT ${database.connectionLimit}`,
    ...grantStatements(reader, database, `DATABASE ${DATABASE}`),
  ]);
  const assignments = settings.map(({ role, setting }) =>
    words('ALTER', role !== 0 && `ROLE ${reader.role(role)} IN`, `DATABASE ${DATABASE}`, setClause(setting)),
  );

  return [
    { phase: 'privileges', statements: applying(properties).map(forCurrentDatabase) },
    { phase: 'settings', statements: assignments.map(forCurrentDatabase) },
  ];
}

/** A role that exists already is left as it is. Passwords are left out, since dumps get committed and passed around. */
function roleStatement({ name, attributes, comment, settings }: Role): string {
  const role = quoteIdentifier(name);
  const statements = applying([
    words(`CREATE ROLE ${role}`, attributes),
    comment && `COMMENT ON ROLE ${role} IS ${quoteLiteral(comment)}`,
    ...(settings ?? []).map((setting) => `ALTER ROLE ${role} ${setClause(setting)}`),
  ]);
  const body = statements.map((statement) => `  ${statement};\n`).join('');
  return anonymousBlock(
    `IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = ${quoteLiteral(name)}) THEN\n${body}END IF`,
  );
}

/** Dumps the roles that the other entries have named, and the roles that are tied to them by memberships. */
export async function roleEntries(reader: Reader): Promise<Entry[]> {
  const memberships = await reader.source.rows<Membership>(`
    SELECT roleid AS role, member,
      format('ADMIN %s, INHERIT %s, SET %s', bool_or(admin_option)::text, bool_or(inherit_option)::text, bool_or(set_option)::text) AS options
    FROM pg_auth_members WHERE pg_get_userbyid(member) !~ '^pg_' GROUP BY roleid, member ORDER BY roleid, member`);
  const needed = closureOf(reader.namedRoles, (oid) =>
    memberships.flatMap(({ role, member }) => (role === oid || member === oid ? [role, member] : [])),
  );

  const roles = await reader.source.rows<Role>(`
    SELECT oid, rolname AS name, shobj_description(oid, 'pg_authid') AS comment, rolconfig AS settings,
      concat_ws(' ', CASE WHEN rolsuper THEN 'SUPERUSER' END, CASE WHEN rolcanlogin THEN 'LOGIN' END,
        CASE WHEN NOT rolinherit THEN 'NOINHERIT' END, CASE WHEN rolcreaterole THEN 'CREATEROLE' END,
        CASE WHEN rolcreatedb THEN 'CREATEDB' END, CASE WHEN rolreplication THEN 'REPLICATION' END,
        CASE WHEN rolbypassrls THEN 'BYPASSRLS' END, 'CONNECTION LIMIT ' || nullif(rolconnlimit, -1)::text,
        'VALID UNTIL ' || quote_literal(rolvaliduntil)) AS attributes
    FROM pg_roles WHERE rolname !~ '^pg_' ORDER BY oid`);
  const parameters = await reader.source.rows<Access & { name: string }>(`
    SELECT quote_ident(parname) AS name, ${accessColumns(`${BOOTSTRAP_SUPERUSER}`, `acldefault('p', ${BOOTSTRAP_SUPERUSER})`, 'paracl')}
    FROM pg_parameter_acl ORDER BY parname`);

  const isKept = ([grantor, grantee]: Access['current'][number]): boolean =>
    needed.has(grantee) && (grantor === BOOTSTRAP_SUPERUSER || needed.has(grantor));
  const creations = roles.filter(({ oid }) => needed.has(oid)).map(roleStatement);
  const membershipGrants = memberships
    .filter(({ role }) => needed.has(role))
    .map(({ role, member, options }) => `GRANT ${reader.role(role)} TO ${reader.role(member)} WITH ${options}`);
  const parameterGrants = parameters.flatMap(({ name, owner, initial, current }) => {
    const access = { owner, initial: initial.filter(isKept), current: current.filter(isKept) };
    return grantStatements(reader, access, `PARAMETER ${name}`);
  });
  return [{ phase: 'roles', statements: [...creations, ...membershipGrants, ...parameterGrants] }];
}
