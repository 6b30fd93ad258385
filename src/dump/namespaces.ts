/** Schemas, extensions, collations and the objects of text search. */
import { quoteLiteral } from '../sql/catalog/quoting.ts';
import { groupBy } from './dependencies.ts';
import type { Entry } from './entries.ts';
import { applying, block, type CatalogRow, type OwnedRow, ownedColumns, type Reader } from './reader.ts';

/** A new database has the schema `public` already, so the dump only alters or drops it. */
export async function schemaEntries(reader: Reader): Promise<Entry[]> {
  const rows = await reader.source.rows<OwnedRow & { isAsInitial: boolean; comment: string | null }>(`
    SELECT oid, 'pg_namespace ' || oid::text AS key, quote_ident(nspname) AS name, nspowner AS owner,
      nspowner = 'pg_database_owner'::regrole AS "isAsInitial", obj_description(oid, 'pg_namespace') AS comment
    FROM pg_namespace WHERE nspname !~ '^pg_' AND nspname <> 'information_schema' ORDER BY oid`);

  const entries = rows.map((row): Entry => {
    const isPublic = row.name === 'public';
    const isCommented = row.comment !== (isPublic ? 'standard public schema' : null);
    const commentText = row.comment === null ? 'NULL' : quoteLiteral(row.comment);
    const comment = isCommented && `COMMENT ON SCHEMA ${row.name} IS ${commentText}`;

    if (isPublic && row.isAsInitial) return { phase: 'definitions', key: row.key, statements: applying([comment]) };
    return reader.definition('SCHEMA', row, !isPublic && `CREATE SCHEMA ${row.name}`, comment);
  });

  if (rows.some(({ name }) => name === 'public')) return entries;
  return [...entries, { phase: 'definitions', statements: ['DROP SCHEMA IF EXISTS public'] }];
}

/** No version is named, so that PostgreSQL takes the one that it has. */
export async function extensionEntries(reader: Reader): Promise<Entry[]> {
  const rows = await reader.objects<CatalogRow & { name: string; schema: string }>(
    'pg_extension',
    'quote_ident(extname) AS name, extnamespace::regnamespace AS schema',
  );
  return rows.map(({ key, name, schema }) => ({
    phase: 'definitions',
    key,
    needs: reader.dependencies.needsOf(key),
    statements: [`CREATE EXTENSION IF NOT EXISTS ${name} WITH SCHEMA ${schema}`],
  }));
}

export async function collationEntries(reader: Reader): Promise<Entry[]> {
  const rows = await reader.objects<OwnedRow & { provider: string; locale: string; isDeterministic: boolean }>(
    'pg_collation',
    `${ownedColumns('coll')}, CASE collprovider WHEN 'i' THEN 'icu' WHEN 'b' THEN 'builtin' ELSE 'libc' END AS provider,
      coalesce(colllocale, collcollate) AS locale, collisdeterministic AS "isDeterministic"`,
  );
  return rows.map((row) => {
    const options = [
      `PROVIDER = ${row.provider}`,
      `LOCALE = ${quoteLiteral(row.locale)}`,
      !row.isDeterministic && 'DETERMINISTIC = false',
    ];
    return reader.definition('COLLATION', row, `CREATE COLLATION ${row.name} ${block(options)}`);
  });
}

export async function textSearchEntries(reader: Reader): Promise<Entry[]> {
  const dictionaries = await reader.independentObjects<OwnedRow & { template: string; options: string | null }>(
    'pg_ts_dict',
    `${ownedColumns('dict')}, tmplnamespace::regnamespace::text || '.' || quote_ident(tmplname) AS template, dictinitoption AS options`,
    'JOIN pg_ts_template t ON t.oid = dicttemplate',
  );
  const configurations = await reader.objects<OwnedRow>('pg_ts_config', ownedColumns('cfg'));
  const mappings = await reader.source.rows<{ configuration: number; clause: string }>(`
    SELECT mapcfg AS configuration,
      format('FOR %I WITH %s', alias, string_agg(mapdict::regdictionary::text, ', ' ORDER BY mapseqno)) AS clause
    FROM pg_ts_config_map JOIN ts_token_type('default') ON tokid = maptokentype
    GROUP BY mapcfg, tokid, alias ORDER BY mapcfg, tokid`);
  const mappingsOf = groupBy(mappings, ({ configuration }) => configuration);

  return [
    ...dictionaries.map((row) =>
      reader.definition(
        'TEXT SEARCH DICTIONARY',
        row,
        `CREATE TEXT SEARCH DICTIONARY ${row.name} ${block([`TEMPLATE = ${row.template}`, row.options])}`,
      ),
    ),
    ...configurations.map((row) =>
      reader.definition(
        'TEXT SEARCH CONFIGURATION',
        row,
        `CREATE TEXT SEARCH CONFIGURATION ${row.name} (PARSER = pg_catalog."default")`,
        ...mappingsOf(row.oid).map(({ clause }) => `ALTER TEXT SEARCH CONFIGURATION ${row.name} ADD MAPPING ${clause}`),
      ),
    ),
  ];
}
