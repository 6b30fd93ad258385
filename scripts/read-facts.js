// Reads the facts of PostgreSQL's built-in objects (OIDs, names, signatures) from a running server into
// src/sql/catalog/generated/. It takes no descriptions and no function bodies.
// The OIDs from 12000 on, such as those of information_schema, differ between builds of PostgreSQL. Data directories
// can refer to them, so check the diff for changed OIDs.
// usage: npm run facts -- postgres://postgres@127.0.0.1:5432/postgres
import { writeFileSync } from 'node:fs';
import pg from 'pg';

const BUILT_IN = 'oid < 16384';

/**
 * For each file, the SQL expression of each field, and the rest of the query from FROM on. A field that is described
 * in the same way holds a list of rows. src/sql/catalog/facts.ts declares the same fields with their types.
 */
const TABLES = {
  types: {
    fields: {
      oid: 't.oid',
      name: 'typname',
      schema: 'typnamespace',
      form: 'typtype',
      category: 'typcategory',
      preferred: 'typispreferred',
      length: 'typlen',
      byValue: 'typbyval',
      delimiter: 'typdelim',
      element: 'typelem',
      array: 'typarray',
      relation: 'typrelid',
      base: 'typbasetype',
      typmod: 'typtypmod',
      collation: 'typcollation',
      alignment: 'typalign',
      storage: 'typstorage',
      input: 'typinput::oid',
      output: 'typoutput::oid',
      receive: 'typreceive::oid',
      send: 'typsend::oid',
      typmodInput: 'typmodin::oid',
      typmodOutput: 'typmodout::oid',
      analyze: 'typanalyze::oid',
      subscript: 'typsubscript::oid',
      subtype: 'coalesce(r.rngsubtype, 0)',
      rangeOrMultirange: 'coalesce(r.rngmultitypid, m.rngtypid, 0)',
    },
    from: `pg_type t
      left join pg_range r on r.rngtypid = t.oid
      left join pg_range m on m.rngmultitypid = t.oid
      where t.${BUILT_IN} order by t.oid`,
  },
  functions: {
    fields: {
      oid: 'oid',
      name: 'proname',
      schema: 'pronamespace',
      form: 'prokind',
      strict: 'proisstrict',
      returnsSet: 'proretset',
      volatility: 'provolatile',
      parallel: 'proparallel',
      leakproof: 'proleakproof',
      language: 'prolang',
      cost: 'procost',
      rows: 'prorows',
      argumentTypes: 'array(select unnest(proargtypes)::int)',
      resultType: 'prorettype',
      variadicType: 'provariadic',
      names: 'proargnames',
      allTypes: 'proallargtypes::int[]',
      modes: 'proargmodes::text[]',
      defaults: `case when pronargdefaults > 0 then array(
        select pg_get_function_arg_default(oid, n) from generate_series(1, 30) n
        where pg_get_function_arg_default(oid, n) is not null) end`,
    },
    from: `pg_proc where ${BUILT_IN} order by oid`,
  },
  aggregates: {
    fields: {
      oid: 'aggfnoid::oid',
      form: 'aggkind',
      directCount: 'aggnumdirectargs',
      sortOperator: 'aggsortop',
    },
    from: 'pg_aggregate order by aggfnoid::oid',
  },
  operators: {
    fields: {
      oid: 'oid',
      name: 'oprname',
      left: 'oprleft',
      right: 'oprright',
      result: 'oprresult',
      routine: 'oprcode::oid',
      commutator: 'oprcom',
      negator: 'oprnegate',
      canHash: 'oprcanhash',
      canMerge: 'oprcanmerge',
    },
    from: `pg_operator where ${BUILT_IN} order by oid`,
  },
  estimators: {
    fields: {
      restrict: 'oprrest::oid',
      join: 'oprjoin::oid',
      operators: 'array_agg(oid::int order by oid)',
    },
    from: `pg_operator where ${BUILT_IN} group by 1, 2 order by 1, 2`,
  },
  casts: {
    fields: {
      oid: 'oid',
      source: 'castsource',
      target: 'casttarget',
      routine: 'castfunc',
      context: 'castcontext',
      method: 'castmethod',
    },
    from: 'pg_cast order by oid',
  },
  'operator-classes': {
    fields: {
      oid: 'c.oid',
      name: 'opcname',
      method: 'amname',
      family: 'opcfamily',
      inputType: 'opcintype',
      isDefault: 'opcdefault',
      keyType: 'opckeytype',
    },
    from: 'pg_opclass c join pg_am a on a.oid = opcmethod order by c.oid',
  },
  'operator-families': {
    fields: {
      oid: 'f.oid',
      name: 'opfname',
      method: 'amname',
      members: {
        fields: {
          operator: 'amopopr::int',
          strategy: 'amopstrategy',
        },
        from: "pg_amop where amopfamily = f.oid and amoppurpose = 's' order by amopopr",
      },
    },
    from: 'pg_opfamily f join pg_am a on a.oid = opfmethod order by f.oid',
  },
  settings: {
    fields: {
      name: 'name',
      type: 'vartype',
      context: 'context',
      initial: 'boot_val',
      unit: 'unit',
      minimum: 'min_val',
      maximum: 'max_val',
      choices: 'enumvals',
      category: 'category',
      flags: "array_to_string(pg_settings_get_flags(name), ' ')",
    },
    from: 'pg_settings order by lower(name) collate "C"',
  },
  keywords: {
    fields: {
      word: 'word',
      category: 'catcode',
      isBareLabel: 'barelabel',
    },
    from: 'pg_get_keywords() order by word',
  },
  relations: {
    fields: {
      oid: 'c.oid',
      name: 'relname',
      schema: 'relnamespace',
      form: 'relkind',
      rowType: 'reltype',
      shared: 'relisshared',
      columns: {
        fields: {
          name: 'attname',
          type: 'atttypid::int',
          notNull: 'attnotnull',
          collation: 'attcollation::int',
        },
        from: 'pg_attribute where attrelid = c.oid and attnum > 0 order by attnum',
      },
    },
    from: `pg_class c where c.${BUILT_IN} and relkind in ('r', 'v') order by c.oid`,
  },
  schemas: {
    fields: {
      oid: 'oid',
      name: 'nspname',
    },
    from: "pg_namespace where nspname !~ '^pg_(toast_)?temp' order by oid",
  },
  restrictions: {
    fields: {
      oid: 'oid',
      role: '(select max(grantee) from aclexplode(acl) where grantee <> 10)',
    },
    from: `(
        select oid, proacl from pg_proc where proacl is not null
        union all
        select oid, relacl from pg_class where relkind in ('r', 'v') and not has_table_privilege('public', oid, 'select')
      ) as objects (oid, acl)
      where ${BUILT_IN} order by oid`,
  },
};

/** The system catalogs whose rows are copied whole, under their own column names. */
const COPIED_CATALOGS = [
  'pg_aggregate',
  'pg_am',
  'pg_amop',
  'pg_amproc',
  'pg_language',
  'pg_range',
  'pg_ts_config',
  'pg_ts_dict',
  'pg_ts_parser',
  'pg_ts_template',
];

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

async function read(text, values = []) {
  const result = await client.query({ text, values, rowMode: 'array' });
  return result.rows;
}

function write(file, text) {
  writeFileSync(`src/sql/catalog/generated/${file}`, text);
}

/** Describes a catalog in the form of `TABLES`. A reference to a function is read as its OID, not as its name. */
async function describeCatalog(name) {
  const columns = await read(
    `select attname, attname || case when atttypid = 'regproc'::regtype then '::oid' else '' end
      from pg_attribute where attrelid = $1::regclass and attnum > 0 order by attnum`,
    [name],
  );
  return { fields: Object.fromEntries(columns), from: `${name} order by 1` };
}

function selectList({ fields }) {
  const expressions = Object.values(fields).map((field) => {
    if (typeof field === 'string') return field;
    return `to_json(array(select json_build_array(${selectList(field)}) from ${field.from}))`;
  });
  return expressions.join(', ');
}

/** The names of a table's fields, in the form that src/sql/catalog/fact-table.ts reads. */
function layoutOf({ fields }) {
  const layout = { fields: Object.keys(fields) };
  for (const [name, field] of Object.entries(fields)) {
    if (typeof field !== 'string') layout.nested = { ...layout.nested, [name]: layoutOf(field) };
  }
  return layout;
}

function withoutTrailingNulls(row) {
  return row.slice(0, row.findLastIndex((value) => value !== null) + 1);
}

/** Writes each row on a line of its own, so that a diff shows which facts have changed. */
async function writeTable(name, table) {
  const rows = await read(`select ${selectList(table)} from ${table.from}`);
  const rowLines = rows.map((row) => JSON.stringify(withoutTrailingNulls(row)));
  const layoutLines = Object.entries(layoutOf(table)).map(([key, value]) => `"${key}": ${JSON.stringify(value)},\n`);
  write(`${name}.json`, `{\n${layoutLines.join('')}"rows": [\n${rowLines.join(',\n')}\n]\n}\n`);
}

async function writeColumnTypes() {
  const relations = await read(COLUMN_TYPES);
  const lines = relations.map(([name, members]) => `  '${name}': { ${members} };\n`);
  const imports = "import type { Datum, Int8 } from '../../../types/value.ts';";
  write('system-columns.ts', `${imports}\n\nexport interface SystemColumns {\n${lines.join('')}}\n`);
}

for (const [name, table] of Object.entries(TABLES)) await writeTable(name, table);
for (const name of COPIED_CATALOGS) await writeTable(name, await describeCatalog(name));
await writeColumnTypes();
await client.end();
