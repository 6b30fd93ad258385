/**
 * Dumps the objects that are attached to others once the data is in: triggers, policies, statistics and comments.
 */
import { FIRST_USER_OID } from '../sql/catalog/objects.ts';
import { quoteLiteral } from '../sql/catalog/quoting.ts';
import type { Entry, Key } from './entries.ts';
import { applying, type CatalogRow, type OwnedRow, ownedColumns, type Reader, words } from './reader.ts';

interface Trigger extends CatalogRow {
  readonly name: string;
  readonly table: string;
  /** Null for a trigger that a partition gets from its partitioned table. */
  readonly definition: string | null;
  readonly state: string | null;
}

interface Policy extends CatalogRow {
  readonly head: string;
  readonly roles: number[];
  readonly using: string | null;
  readonly check: string | null;
}

export async function triggerEntries(reader: Reader): Promise<Entry[]> {
  const rows = await reader.objects<Trigger>(
    'pg_trigger',
    `quote_ident(tgname) AS name, tgrelid::regclass AS table,
      CASE WHEN tgparentid = 0 THEN pg_get_triggerdef(o.oid) END AS definition,
      CASE tgenabled WHEN 'D' THEN 'DISABLE' WHEN 'R' THEN 'ENABLE REPLICA' WHEN 'A' THEN 'ENABLE ALWAYS' END AS state`,
    '',
    'NOT tgisinternal',
  );
  return rows.map(({ key, name, table, definition, state }) => ({
    phase: 'rules',
    key,
    needs: reader.dependencies.needsOf(key),
    statements: applying([definition, state && `ALTER TABLE ONLY ${table} ${state} TRIGGER ${name}`]),
  }));
}

export async function policyEntries(reader: Reader): Promise<Entry[]> {
  const rows = await reader.objects<Policy>(
    'pg_policy',
    `format('CREATE POLICY %I ON %s%s FOR %s', polname, polrelid::regclass, CASE WHEN NOT polpermissive THEN ' AS RESTRICTIVE' END,
        CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' ELSE 'ALL' END) AS head,
      polroles AS roles, pg_get_expr(polqual, polrelid) AS using, pg_get_expr(polwithcheck, polrelid) AS check`,
  );
  return rows.map(({ key, head, roles, using, check }) => ({
    phase: 'rules',
    key,
    statements: [
      words(
        head,
        `TO ${roles.map((role) => reader.role(role)).join(', ')}`,
        using && `USING (${using})`,
        check && `WITH CHECK (${check})`,
      ),
    ],
  }));
}

export async function statisticsEntries(reader: Reader): Promise<Entry[]> {
  const rows = await reader.objects<OwnedRow & { definition: string; target: number | null }>(
    'pg_statistic_ext',
    `${ownedColumns('stx')}, pg_get_statisticsobjdef(o.oid) AS definition, stxstattarget AS target`,
  );
  return rows.map((row) => ({
    ...reader.definition(
      'STATISTICS',
      row,
      row.definition,
      row.target !== null && `ALTER STATISTICS ${row.name} SET STATISTICS ${row.target}`,
    ),
    phase: 'rules',
  }));
}

const COMMENT_KINDS: Readonly<Record<string, string>> = {
  'statistics object': 'STATISTICS',
  'table constraint': 'CONSTRAINT',
  aggregate: 'ROUTINE',
};

/** Comments on schemas are left out here, because they are dumped together with each schema. */
export async function commentEntries({ source, dependencies }: Reader): Promise<Entry[]> {
  const rows = await source.rows<{ key: Key; type: string; identity: string; ofDomain: string | null; text: string }>(`
    SELECT classoid::regclass::text || ' ' || objoid::text AS key, i.type, i.identity, description AS text,
      (SELECT format('%I ON DOMAIN %s', conname, contypid::regtype) FROM pg_constraint
        WHERE oid = objoid AND i.type = 'domain constraint') AS "ofDomain"
    FROM pg_description, pg_identify_object(classoid, objoid, objsubid) i
    WHERE (objoid >= ${FIRST_USER_OID} OR classoid = 'pg_largeobject'::regclass) AND classoid <> 'pg_namespace'::regclass
    ORDER BY objoid, objsubid`);

  const statements = rows
    .filter(({ key }) => !dependencies.isTemporary(key))
    .map(({ type, identity, ofDomain, text }) => {
      const kind = type.endsWith(' column') ? 'COLUMN' : (COMMENT_KINDS[type] ?? type.toUpperCase());
      const target = ofDomain ? `CONSTRAINT ${ofDomain}` : `${kind} ${identity}`;
      return `COMMENT ON ${target} IS ${quoteLiteral(text)}`;
    });
  return [{ phase: 'comments', statements }];
}
