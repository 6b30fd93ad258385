import { answerTo, counted, measure, ONCE, onNewServer, onNewServers } from '../measure.js';
import { migrate } from '../migration.js';

/** What ORMs ask of a schema: its tables, columns, constraints, indexes, foreign keys, sequences and enums. */
const INTROSPECTION = [
  `select c.relname, c.relkind, obj_description(c.oid, 'pg_class') from pg_class c
   join pg_namespace n on n.oid = c.relnamespace where n.nspname = 'public' and c.relkind in ('r', 'p', 'v') order by 1`,
  `select table_name, column_name, data_type, udt_name, column_default, is_nullable, is_identity, character_maximum_length
   from information_schema.columns where table_schema = 'public' order by table_name, ordinal_position`,
  `select c.relname, a.attname, format_type(a.atttypid, a.atttypmod), a.attnotnull, pg_get_expr(d.adbin, d.adrelid),
     col_description(c.oid, a.attnum)
   from pg_attribute a join pg_class c on c.oid = a.attrelid join pg_namespace n on n.oid = c.relnamespace
   left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
   where n.nspname = 'public' and c.relkind = 'r' and a.attnum > 0 and not a.attisdropped order by 1, a.attnum`,
  `select t.relname, k.conname, k.contype, pg_get_constraintdef(k.oid) from pg_constraint k
   join pg_class t on t.oid = k.conrelid join pg_namespace n on n.oid = t.relnamespace where n.nspname = 'public' order by 1, 2`,
  `select t.relname, i.relname, x.indisunique, a.attname, pg_get_indexdef(i.oid) from pg_index x
   join pg_class t on t.oid = x.indrelid join pg_class i on i.oid = x.indexrelid join pg_namespace n on n.oid = t.relnamespace
   join pg_attribute a on a.attrelid = t.oid and a.attnum = any (x.indkey) where n.nspname = 'public' order by 1, 2, 4`,
  `select k.table_name, k.column_name, u.table_name, u.column_name from information_schema.table_constraints c
   join information_schema.key_column_usage k using (constraint_schema, constraint_name)
   join information_schema.constraint_column_usage u using (constraint_schema, constraint_name)
   where c.constraint_type = 'FOREIGN KEY' and c.table_schema = 'public' order by 1, 2`,
  "select sequencename, start_value, increment_by from pg_sequences where schemaname = 'public' order by 1",
  'select t.typname, e.enumlabel from pg_type t join pg_enum e on e.enumtypid = t.oid order by 1, e.enumsortorder',
];

async function answersTo(client, texts) {
  const answers = [];
  for (const text of texts) answers.push(await answerTo(client, text));
  return answers;
}

/** As tests send them: no two of these have the same shape. */
function unseenStatements(tables) {
  return Array.from({ length: tables }, (_, n) => [
    `insert into t${n} (name, amount, doc) values ('first', 1.5, '{"a": 1}'), ('second', 2, '{}') returning id`,
    `update t${n} set amount = amount + 1 where name = 'first' returning amount`,
    `select a.name, count(b.id) from t${n} a left join t${(n + 1) % tables} b on b.parent = a.id group by 1 order by 1 limit 10`,
    `delete from t${n} where doc ->> 'a' is null returning name`,
  ]).flat();
}

export function firstUse(contender, scale) {
  const tables = 50 * scale;
  return onNewServers(3, contender, async function* (client) {
    const options = { ...ONCE, target: 2 };
    await client.query('select 1');
    yield await measure(`migration of ${tables} tables, on a new server`, () => migrate(client, 0, tables), options);
    yield await measure('then the introspection of that schema', () => answersTo(client, INTROSPECTION), options);
    const unseen = unseenStatements(tables);
    yield await measure(
      `then ${unseen.length} statements that it has never seen`,
      () => answersTo(client, unseen),
      ONCE,
    );
  });
}

export function schema(contender) {
  return onNewServer(contender, async function* (client) {
    const text = `select column_name from information_schema.columns where table_schema = 'public' and table_name = $1
      order by ordinal_position`;
    const readColumns = async () => {
      const names = [];
      for (let number = 0; number < 50; number++) names.push(await answerTo(client, text, [`t${number}`]));
      return names;
    };
    let filled = 0;
    for (const size of [100, 1000]) {
      await migrate(client, filled, size);
      filled = size + 50;
      yield await measure(`migration of 50 tables, beside ${counted(size)}`, () => migrate(client, size, filled), ONCE);
      yield await measure(`columns of 50 tables one by one, beside ${counted(size)}`, readColumns);
    }
  });
}
