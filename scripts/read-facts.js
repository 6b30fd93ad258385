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
  settings: `select name, vartype, context, boot_val, unit, min_val, max_val, enumvals, category
    from pg_settings order by lower(name) collate "C"`,
  keywords: 'select word, catcode, barelabel::int from pg_get_keywords() order by 1',
  relations: `select c.oid, relname, relnamespace, relkind, reltype, relisshared::int,
      (select json_agg(json_build_array(attname, atttypid::int, attnotnull::int, attcollation::int) order by attnum)
        from pg_attribute where attrelid = c.oid and attnum > 0)
    from pg_class c where c.${BUILT_IN} and relkind in ('r', 'v') order by 1`,
  schemas: "select oid, nspname from pg_namespace where nspname !~ '^pg_(toast_)?temp' order by 1",
};

const client = new pg.Client({ connectionString: process.argv[2] });
await client.connect();
for (const [name, text] of Object.entries(TABLES)) {
  const { rows } = await client.query({ text, rowMode: 'array' });
  const lines = rows.map((row) => JSON.stringify(row.slice(0, row.findLastIndex((value) => value !== null) + 1)));
  writeFileSync(`src/sql/catalog/generated/${name}.json`, `[\n${lines.join(',\n')}\n]\n`);
}
await client.end();
