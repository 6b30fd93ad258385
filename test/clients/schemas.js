import { readFileSync } from 'node:fs';
import { withClient } from '../support/session.js';

const IN_USER_SCHEMA = "relnamespace::regnamespace::text !~ '^(pg_|information_schema)'";
const DEFINITIONS = `
  select concat_ws(' ', attrelid::regclass, relkind, attname, format_type(atttypid, atttypmod), attnotnull, attidentity,
      attgenerated, pg_get_expr(adbin, adrelid), col_description(attrelid, attnum))
    from pg_attribute join pg_class c on c.oid = attrelid left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
    where ${IN_USER_SCHEMA} and relkind in ('r', 'p', 'v', 'm') and attnum > 0 and not attisdropped
  union all select concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(k.oid))
    from pg_constraint k join pg_class c on c.oid = conrelid where ${IN_USER_SCHEMA}
  union all select coalesce(pg_get_indexdef(oid), pg_get_viewdef(oid))
    from pg_class where ${IN_USER_SCHEMA} and relkind in ('i', 'I', 'v', 'm')
  union all select concat(enumtypid::regtype, array_agg(enumlabel order by enumsortorder)) from pg_enum group by enumtypid
  order by 1`;

/** Resolves to a line for each column, constraint, index, view and enum that a tool has made. */
export async function definitionsIn(url) {
  const { rows } = await withClient(url, (client) => client.query({ text: DEFINITIONS, rowMode: 'array' }));
  return rows.flat();
}

export async function loadExistingSchema(url) {
  const sql = readFileSync(new URL('existing-schema.sql', import.meta.url), 'utf8');
  await withClient(url, (client) => client.query(sql));
}
