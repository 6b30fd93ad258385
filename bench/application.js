// The SQL of an imaginary application, as its ORM would write it. A statement is a text, or a text and its parameters.
// Models differ in their columns and tests in their statements, so that few texts come twice.

/** Each model has three of these columns. `value` gives a value as text, which serves as literal and as parameter. */
const FIELDS = [
  { name: 'quantity', type: 'integer not null default 0 check (quantity >= 0)', value: (seed) => `${seed % 90}` },
  { name: 'price', type: 'numeric(12, 2)', value: (seed) => `${seed % 500}.25` },
  { name: 'notes', type: "text not null default ''", value: (seed) => `note ${seed}` },
  { name: 'due_on', type: 'date', value: (seed) => `2024-03-${10 + (seed % 20)}` },
  { name: 'settings', type: 'jsonb', value: (seed) => `{"level": ${seed % 7}}` },
  { name: 'seen_at', type: 'timestamptz', value: (seed) => `2024-05-01 10:${10 + (seed % 50)}:00+00` },
  { name: 'tags', type: 'varchar(20)[]', value: (seed) => `{red,tag${seed % 9}}` },
];

/** Models come in families of five. Each refers to the first of its family, and the first refers to itself. */
export function modelOf(number) {
  const step = 1 + (number % 6);
  return {
    table: `model_${number}`,
    owner: `model_${number - (number % 5)}`,
    fields: [0, 1, 2].map((position) => FIELDS[(number + position * step) % FIELDS.length]),
  };
}

export function creationOf({ table, owner, fields }) {
  const columns = fields.map(({ name, type }) => `${name} ${type}`).join(', ');
  return [
    `create table ${table} (id bigserial primary key, owner_id bigint, title varchar(100) not null unique, ${columns})`,
    `alter table ${table} add constraint ${table}_owner foreign key (owner_id) references ${owner}
     deferrable initially deferred`,
    `create index ${table}_by_owner on ${table} (owner_id)`,
  ];
}

/** Inserts rows with explicit keys, as fixtures do. Their owner is the row with the key 1000. */
export function fixturesOf({ table, fields }, seed) {
  const rows = [0, 1, 2].map((row) => {
    const literals = fields.map(({ value }) => `'${value(seed + row)}'`);
    return `(${1000 + row}, 1000, 'fixture ${row}', ${literals.join(', ')})`;
  });
  return `insert into ${table} values ${rows.join(', ')}`;
}

/** The reads and writes of tests. `bind` turns a value into a literal or a placeholder. */
const ACTIONS = [
  ({ table, field }, bind) => `select id, title, ${field} from ${table} where id = ${bind(1001)} limit 2`,
  ({ table, field, value }, bind) => `select 1 from ${table} where ${field} = ${bind(value)} limit 1`,
  ({ table, field, value }, bind) => `update ${table} set ${field} = ${bind(value)} where id = ${bind(1002)}`,
  ({ table, field }, bind) => `select count(${field}) from ${table} where title like ${bind('fix%')}`,
  ({ table, owner, field }, bind) =>
    `select item.${field}, owner.title from ${table} item join ${owner} owner on owner.id = item.owner_id
     where item.id in (${bind(1000)}, ${bind(1002)}) order by item.id`,
  ({ table, field, value }, bind) =>
    `insert into ${table} (title, ${field}) values (${bind('another')}, ${bind(value)}) returning title`,
  ({ table, owner, field }, bind) =>
    `select owner.title, count(distinct item.${field}) from ${owner} owner
     left join ${table} item on item.owner_id = owner.id
     group by owner.id having count(*) >= ${bind(1)} order by owner.title`,
  ({ table, field, value }, bind) =>
    `select title, case when ${field} < ${bind(value)} then 'below' else 'other' end from ${table} order by title desc`,
  ({ table, owner, field }, bind) =>
    `select title from ${owner} owner where title <> ${bind('hidden')} and not exists
     (select from ${table} item where item.owner_id = owner.id and item.${field} is not null) order by title`,
  ({ table }, bind) => `delete from ${table} where id = ${bind(1002)}`,
  ({ table, field }) => `select title, ${field} from ${table} order by ${field} nulls first, title limit 20`,
];

/** One test: it loads fixtures, acts on them in savepoints, has the deferred constraints checked, and rolls back. */
export function testOf(model, seed, { withParameters }) {
  const { table, owner, fields } = model;

  const actions = [0, 1, 2, 3, 4, 5].map((position) => {
    const field = fields[(seed + position) % fields.length];
    const parameters = [];
    const bind = (value) => {
      if (withParameters) return `$${parameters.push(value)}`;
      return typeof value === 'number' ? value : `'${value}'`;
    };
    const action = ACTIONS[(seed + 2 * position) % ACTIONS.length];
    return [action({ table, owner, field: field.name, value: field.value(seed) }, bind), parameters];
  });

  return [
    'begin',
    ...(owner === table ? [] : [`insert into ${owner} (id, title) values (1000, 'owner ${seed}')`]),
    fixturesOf(model, seed),
    `savepoint test_${seed}`,
    ...actions.slice(0, 4),
    `savepoint block_${seed}`,
    ...actions.slice(4),
    `release savepoint block_${seed}`,
    'set constraints all immediate',
    'set constraints all deferred',
    `rollback to savepoint test_${seed}`,
    'rollback',
  ];
}

/** What an ORM asks about one table: whether it exists, and its columns, indexes and foreign keys. */
export function questionsAbout(table) {
  return [
    `select relkind from pg_class where relname = '${table}' and pg_table_is_visible(oid)`,
    `select attname, format_type(atttypid, atttypmod), attnotnull, pg_get_expr(adbin, adrelid), typcategory
     from pg_attribute join pg_type on pg_type.oid = atttypid
     left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
     where attrelid = '${table}'::regclass and attnum > 0 and not attisdropped order by attnum`,
    `select own.relname, indisprimary, pg_get_indexdef(indexrelid) from pg_index
     join pg_class own on own.oid = indexrelid join pg_class indexed on indexed.oid = indrelid
     where indexed.relname = '${table}' order by 1`,
    [
      `select conname, confrelid::regclass::text, attname, condeferred from pg_constraint
       join pg_class on pg_class.oid = conrelid join pg_attribute on attrelid = conrelid and attnum = conkey[1]
       where contype = 'f' and relname = $1 order by 1`,
      [table],
    ],
  ];
}

const SCHEMA_CHANGES = [
  (table) => `alter table ${table} add column rank integer not null default 3`,
  (table) => `alter table ${table} alter column title type text`,
  (table) => `alter table ${table} rename column title to heading`,
  (table) => `create unique index on ${table} (lower(title))`,
  (table) => `alter table ${table} drop column owner_id`,
];

/** A test of a migration: it makes a table beside `model`, changes it, looks at the result, and drops it. */
export function schemaTestOf(model, seed) {
  const table = `scratch_${seed}`;
  const scratch = { ...model, table, owner: table };
  return [
    'begin',
    ...creationOf(scratch),
    'commit',
    fixturesOf(scratch, seed),
    SCHEMA_CHANGES[seed % SCHEMA_CHANGES.length](table),
    ...questionsAbout(table),
    `select count(*) from ${model.table}`,
    `drop table if exists ${table} cascade`,
  ];
}

/** What a driver sends on each new connection: its settings, and a question about the types that it will decode. */
export const GREETING = [
  "set time zone 'UTC'",
  'set client_min_messages = warning',
  'show server_encoding',
  `select typname, typelem, rngsubtype from pg_type left join pg_range on rngtypid = pg_type.oid
   where typname in ('int4', 'numeric', 'jsonb', '_varchar', 'daterange') order by typname`,
];
