/** Grants and default privileges, as the difference from what an object starts with. */
import type { Entry, Key } from './entries.ts';
import { type Reader, words } from './reader.ts';

type Privilege = readonly [grantor: number, grantee: number, name: string, isGrantable: boolean];

export interface Access {
  readonly owner: number;
  readonly initial: readonly Privilege[];
  readonly current: readonly Privilege[];
}

interface Grantable extends Access {
  readonly key: Key;
  /** The object as GRANT spells it, such as `TABLE public.item`. */
  readonly target: string;
  readonly column: string | null;
}

/** The select list for an `Access`, from SQL expressions for the owner and for the two access control lists. */
export function accessColumns(owner: string, initial: string, current: string): string {
  const listed = (list: string): string => `
    (SELECT coalesce(json_agg(json_build_array(grantor::int8, grantee::int8, privilege_type, is_grantable)), '[]') FROM aclexplode(${list}))`;
  return `${owner} AS owner, ${listed(initial)} AS initial, ${listed(current)} AS current`;
}

function without(privileges: readonly Privilege[], others: readonly Privilege[]): Privilege[] {
  const known = new Set(others.map(String));
  return privileges.filter((privilege) => !known.has(String(privilege)));
}

/** Orders privileges so that a role passes one on only after it has been granted it. */
function inGrantOrder(privileges: readonly Privilege[], owner: number): Privilege[] {
  const ordered = new Set<Privilege>();
  const place = (privilege: Privilege, path: readonly Privilege[]): void => {
    const [grantor, , name] = privilege;
    if (ordered.has(privilege) || path.includes(privilege)) return;

    const entitlesGrantor = ([, grantee, otherName, isGrantable]: Privilege): boolean =>
      grantee === grantor && otherName === name && isGrantable;
    const sources = grantor === owner ? [] : privileges.filter(entitlesGrantor);
    for (const source of sources) place(source, [...path, privilege]);
    ordered.add(privilege);
  };

  for (const privilege of privileges) place(privilege, []);
  return [...ordered];
}

/** Whether two privileges have the same grantor, grantee and grant option. */
function haveSameParties([grantor, grantee, , isGrantable]: Privilege, other: Privilege): boolean {
  const [otherGrantor, otherGrantee, , otherIsGrantable] = other;
  return grantor === otherGrantor && grantee === otherGrantee && isGrantable === otherIsGrantable;
}

/**
 * Groups adjacent privileges that one statement can name. Returns the first of each group, and the list of names.
 */
function batches(privileges: readonly Privilege[], column: string | null): [Privilege, string][] {
  const groups: { readonly first: Privilege; readonly names: string[] }[] = [];
  for (const privilege of privileges) {
    const [, , name] = privilege;
    const text = column ? `${name} (${column})` : name;
    const last = groups.at(-1);
    if (last && haveSameParties(last.first, privilege)) last.names.push(text);
    else groups.push({ first: privilege, names: [text] });
  }
  return groups.map(({ first, names }) => [first, names.join(', ')]);
}

export function grantStatements(
  reader: Reader,
  { owner, initial, current }: Access,
  target: string,
  column: string | null = null,
): string[] {
  const revokes = batches(without(initial, current), column).map(
    ([[, grantee], names]) => `REVOKE ${names} ON ${target} FROM ${reader.role(grantee)}`,
  );

  const grants = batches(inGrantOrder(without(current, initial), owner), column).flatMap(
    ([[grantor, grantee, , isGrantable], names]) => {
      const grant = words(`GRANT ${names} ON ${target} TO ${reader.role(grantee)}`, isGrantable && 'WITH GRANT OPTION');
      return grantor === owner ? grant : [`SET ROLE ${reader.role(grantor)}`, grant, 'RESET ROLE'];
    },
  );

  return [...revokes, ...grants];
}

/**
 * A query for the objects in a catalog whose privileges have changed, including built-in ones and extension members.
 */
function grantables(catalog: string, prefix: string, target: string, initial: string, condition: string): string {
  return `
    SELECT '${catalog} ' || oid::text AS key, ${target} AS target, NULL AS column, ${accessColumns(`${prefix}owner`, initial, `${prefix}acl`)}
    FROM ${catalog} LEFT JOIN pg_init_privs ON (classoid, objoid, objsubid) = ('${catalog}'::regclass, oid, 0)
    WHERE ${prefix}acl::text <> (${initial})::text AND ${condition} ORDER BY oid`;
}

const initially = (kind: string, owner: string): string => `coalesce(initprivs, acldefault(${kind}, ${owner}))`;

/** Schemas come first, as a grantor needs them, and columns after their tables, as REVOKE on a table covers them. */
const GRANTABLES = [
  grantables(
    'pg_namespace',
    'nsp',
    `'SCHEMA ' || quote_ident(nspname)`,
    `CASE WHEN nspname IN ('public', 'pg_catalog', 'information_schema')
      THEN acldefault('n', nspowner) || makeaclitem(0, nspowner, 'USAGE', false) ELSE acldefault('n', nspowner) END`,
    'true',
  ),
  grantables('pg_largeobject_metadata', 'lom', `'LARGE OBJECT ' || oid::text`, `acldefault('L', lomowner)`, 'true'),
  grantables('pg_type', 'typ', `'TYPE ' || oid::regtype::text`, initially(`'T'`, 'typowner'), 'true'),
  grantables('pg_proc', 'pro', `'ROUTINE ' || oid::regprocedure::text`, initially(`'f'`, 'proowner'), 'true'),
  grantables(
    'pg_class',
    'rel',
    `CASE relkind WHEN 'S' THEN 'SEQUENCE ' ELSE 'TABLE ' END || oid::regclass::text`,
    initially(`CASE relkind WHEN 'S' THEN 's' ELSE 'r' END::"char"`, 'relowner'),
    `relnamespace <> 'information_schema'::regnamespace`,
  ),
  `SELECT 'pg_class ' || oid::text AS key, 'TABLE ' || oid::regclass::text AS target, quote_ident(attname) AS column,
      ${accessColumns('relowner', 'NULL::aclitem[]', 'attacl')}
    FROM pg_attribute JOIN pg_class ON oid = attrelid WHERE attacl IS NOT NULL ORDER BY oid, attnum`,
];

export async function privilegeEntries(reader: Reader): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const query of GRANTABLES) {
    const all = await reader.source.rows<Grantable>(query);
    const rows = all.filter(({ key }) => !reader.dependencies.isTemporary(key));
    entries.push({
      phase: 'privileges',
      statements: rows.flatMap((row) => grantStatements(reader, row, row.target, row.column)),
    });
  }
  return entries;
}

export async function defaultPrivilegeEntries(reader: Reader): Promise<Entry[]> {
  const initial = `CASE WHEN defaclnamespace = 0 THEN acldefault(translate(defaclobjtype, 'S', 's')::"char", defaclrole) END`;
  const rows = await reader.source.rows<Access & { schema: string | null; target: string }>(`
    SELECT nullif(defaclnamespace, 0)::regnamespace AS schema, ${accessColumns('defaclrole', initial, 'defaclacl')},
      CASE defaclobjtype WHEN 'r' THEN 'TABLES' WHEN 'S' THEN 'SEQUENCES' WHEN 'f' THEN 'FUNCTIONS' WHEN 'T' THEN 'TYPES'
        WHEN 'n' THEN 'SCHEMAS' ELSE 'LARGE OBJECTS' END AS target
    FROM pg_default_acl ORDER BY oid`);

  const statements = rows.flatMap((row) => {
    const head = words(
      `ALTER DEFAULT PRIVILEGES FOR ROLE ${reader.role(row.owner)}`,
      row.schema && `IN SCHEMA ${row.schema}`,
    );
    return grantStatements(reader, row, row.target).map((statement) => `${head} ${statement}`);
  });
  return [{ phase: 'settings', statements }];
}
