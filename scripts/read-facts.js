// Reads the facts of PostgreSQL's built-in objects (OIDs, names, signatures) from a running server into
// src/sql/catalog/generated/. It takes no descriptions and no function bodies.
// usage: npm run facts -- postgres://postgres@127.0.0.1:5432/postgres
import { writeFileSync } from 'node:fs';
import pg from 'pg';

const BUILT_IN = 'oid < 16384';
const oids = (column) => `array(select unnest(${column})::int)`;

const TABLES = {
  types: `select t.oid, typname, typnamespace, typtype, typcategory, typispreferred, typlen, typbyval, typdelim, typelem,
      typarray, typrelid, typbasetype, typtypmod, typcollation, typalign, typstorage, typinput::oid, typoutput::oid,
      typreceive::oid, typsend::oid, typmodin::oid, typmodout::oid, typanalyze::oid, typsubscript::oid,
      coalesce(r.rngsubtype, 0), coalesce(r.rngmultitypid, m.rngtypid, 0)
    from pg_type t left join pg_range r on r.rngtypid = t.oid left join pg_range m on m.rngmultitypid = t.oid
    where t.${BUILT_IN} order by 1`,
  functions: `select oid, proname, pronamespace, prokind, proisstrict::int, proretset::int, provolatile, proparallel,
      proleakproof::int, prolang, procost, prorows, ${oids('proargtypes')}, prorettype, provariadic, proargnames,
      proallargtypes::int[], proargmodes::text[],
      case when pronargdefaults > 0 then array(
        select pg_get_function_arg_default(oid, n) from generate_series(1, 30) n
        where pg_get_function_arg_default(oid, n) is not null) end
    from pg_proc where ${BUILT_IN} order by 1`,
  aggregates: 'select aggfnoid::oid, aggkind, aggnumdirectargs, aggsortop from pg_aggregate order by 1',
  operators: `select oid, oprname, oprleft, oprright, oprresult, oprcode::oid, oprcom, oprnegate, oprcanhash::int,
      oprcanmerge::int
    from pg_operator where ${BUILT_IN} order by 1`,
  casts: 'select oid, castsource, casttarget, castfunc, castcontext, castmethod from pg_cast order by 1',
  'operator-classes': `select c.oid, opcname, amname, opcfamily, opcintype, opcdefault, opckeytype
    from pg_opclass c join pg_am a on a.oid = opcmethod order by 1`,
  'operator-families': `select f.oid, opfname, amname,
      coalesce((select json_agg(array[amopopr::int, amopstrategy] order by amopopr) from pg_amop
        where amopfamily = f.oid and amoppurpose = 's'), '[]')
    from pg_opfamily f join pg_am a on a.oid = opfmethod order by 1`,
  settings: `select name, vartype, context, boot_val, unit, min_val, max_val, enumvals, category,
      array_to_string(pg_settings_get_flags(name), ' ')
    from pg_settings order by lower(name) collate "C"`,
  keywords: 'select word, catcode, barelabel::int from pg_get_keywords() order by 1',
  relations: `select c.oid, relname, relnamespace, relkind, reltype, relisshared::int,
      (select json_agg(json_build_array(attname, atttypid::int, attnotnull::int, attcollation::int) order by attnum)
        from pg_attribute where attrelid = c.oid and attnum > 0)
    from pg_class c where c.${BUILT_IN} and relkind in ('r', 'v') order by 1`,
  schemas: "select oid, nspname from pg_namespace where nspname !~ '^pg_(toast_)?temp' order by 1",
};

/** What only the system catalogs show. Each becomes a function, so that nothing is built before it is asked for. */
const DETAILS = {
  pg_am: 'select oid, amname, amhandler::oid, amtype from pg_am order by 1',
  pg_amop: 'select * from pg_amop order by 1',
  pg_amproc:
    'select oid, amprocfamily, amproclefttype, amprocrighttype, amprocnum, amproc::oid from pg_amproc order by 1',
  pg_language: `select oid, lanname, lanowner, lanispl, lanpltrusted, lanplcallfoid, laninline, lanvalidator
    from pg_language order by 1`,
  pg_range: `select rngtypid, rngsubtype, rngmultitypid, rngcollation, rngsubopc, rngcanonical::oid, rngsubdiff::oid
    from pg_range order by 1`,
  pg_aggregate: `select aggfnoid::oid, aggkind, aggnumdirectargs, aggtransfn::oid, aggfinalfn::oid, aggcombinefn::oid,
      aggserialfn::oid, aggdeserialfn::oid, aggmtransfn::oid, aggminvtransfn::oid, aggmfinalfn::oid, aggfinalextra,
      aggmfinalextra, aggfinalmodify, aggmfinalmodify, aggsortop, aggtranstype, aggtransspace, aggmtranstype,
      aggmtransspace, agginitval, aggminitval
    from pg_aggregate order by 1`,
  pg_ts_config: 'select * from pg_ts_config order by 1',
  pg_ts_dict: 'select * from pg_ts_dict order by 1',
  pg_ts_parser: `select oid, prsname, prsnamespace, prsstart::oid, prstoken::oid, prsend::oid, prsheadline::oid,
      prslextype::oid
    from pg_ts_parser order by 1`,
  pg_ts_template: 'select oid, tmplname, tmplnamespace, tmplinit::oid, tmpllexize::oid from pg_ts_template order by 1',
  restricted: `select oid, (select max(grantee) from aclexplode(acl) where grantee <> 10)
    from (select oid, proacl from pg_proc where proacl is not null
      union all select oid, relacl from pg_class
      where relkind in ('r', 'v') and not has_table_privilege('public', oid, 'select')) as objects (oid, acl)
    where ${BUILT_IN} order by 1`,
  estimators: `select oprrest::oid, oprjoin::oid, string_agg(oid::text, ' ' order by oid)
    from pg_operator where ${BUILT_IN} group by 1, 2 order by 1, 2`,
};

/** The TypeScript type of each column of the system relations. An array is declared as a list of its elements. */
const COLUMN_TYPES = `select case relnamespace when 11 then '' else 'information_schema.' end || relname,
    string_agg(attname || case when attnotnull then ': ' else '?: ' end
      || case when b.typcategory = 'A' then 'readonly ' else '' end
      || case
        when e.typname = 'bool' then 'boolean'
        when e.typname in ('int8', 'timestamptz', 'pg_lsn') then 'Int8'
        when e.typcategory = 'N' and e.typname <> 'numeric' or e.typname in ('xid', 'cid') then 'number'
        when e.typcategory in ('S', 'Z') then 'string'
        else 'Datum' end
      || case when b.typcategory = 'A' then '[]' else '' end, '; ' order by attnum)
  from pg_class c join pg_attribute on attrelid = c.oid and attnum > 0 join pg_type t on t.oid = atttypid
    join pg_type b on b.oid = coalesce(nullif(t.typbasetype, 0), t.oid)
    join pg_type e on e.oid = case b.typcategory when 'A' then b.typelem else b.oid end
  where c.${BUILT_IN} and relkind in ('r', 'v') group by 1 order by 1`;

const client = new pg.Client({ connectionString: process.argv[2] });
await client.connect();
const read = async (text) => (await client.query({ text, rowMode: 'array' })).rows;
const write = (file, text) => writeFileSync(`src/sql/catalog/generated/${file}`, text);

async function readList(text) {
  const trimmed = (await read(text)).map((row) => row.slice(0, row.findLastIndex((value) => value !== null) + 1));
  return `[\n${trimmed.map((row) => JSON.stringify(row)).join(',\n')}\n]`;
}

for (const [name, text] of Object.entries(TABLES)) write(`${name}.json`, `${await readList(text)}\n`);

let details = "import type { Row } from '../../../types/value.ts';\n";
for (const [name, text] of Object.entries(DETAILS)) {
  details += `\nexport const ${name} = (): Row[] => ${await readList(text)};\n`;
}
write('details.ts', details);

const columns = (await read(COLUMN_TYPES)).map(([name, members]) => `  '${name}': { ${members} };\n`).join('');
const imports = "import type { Datum, Int8 } from '../../../types/value.ts';";
write('system-columns.ts', `${imports}\n\nexport interface SystemColumns {\n${columns}}\n`);
await client.end();
