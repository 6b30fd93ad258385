// Statements that are long or wide, but not deep, as ORMs generate them. The tests compare their answers with
// PostgreSQL's, and the benchmark times them.

export const listOf = (count, item, separator = ', ') =>
  Array.from({ length: count }, (_, i) => item(i)).join(separator);

const valuesOf = (count, value) => Array.from({ length: count }, (_, i) => value(i));
const columns = (count, prefix = '') => listOf(count, (i) => `${prefix}c${i}`);
const arms = (count, arm) => listOf(count, arm, ' ');
const anyOf = (count, condition) => listOf(count, condition, ' or ');
const allOf = (count, condition) => listOf(count, condition, ' and ');
const unionAll = (count, branch) => listOf(count, branch, ' union all ');
const digest = (query) => `select count(*), md5(string_agg(q::text, ',' order by q::text)) from (${query}) q`;

const NARROW_TABLES = `
  create table item (id int primary key, kind int, name varchar(40), price numeric(10, 2), unique (kind, id));
  insert into item select g, nullif(g % 7, 6), 'n' || g, g / 4.0 from generate_series(1, 1000) g;
  create table entry (id serial primary key, amount int, label varchar(40) default 'none', doc jsonb, day date)`;
const wideTable = (width) => `
  create table wide (${listOf(width, (i) => `c${i} ${i % 50 === 1 ? 'text' : 'smallint'}`)});
  insert into wide select ${listOf(width, (i) => `nullif((g + ${i}) % 5, 4)`)} from generate_series(1, 20) g`;

/** The script that makes the tables which the statements use. The wide one has `width` columns. */
export function tablesFor(statements, width = 1600) {
  const usesWideTable = statements.some((statement) => /\bwide\b/.test(statement));
  return usesWideTable ? `${NARROW_TABLES}; ${wideTable(width)}` : NARROW_TABLES;
}

/** The count and the rows that each statement gives. For a text of several statements they are those of the last. */
export async function answersTo(client, statements) {
  const answers = [];
  for (const statement of statements) {
    const [text, values] = [statement].flat();
    const results = await client.query({ text, values, rowMode: 'array' });
    const { rowCount, rows } = [results].flat().at(-1);
    answers.push({ rowCount, rows });
  }
  return answers;
}

const ITEMS = digest('table item');
const ENTRIES = digest('table entry');

/** Each has its full size, and a function from a size to its statements. A statement is a text, or a text and values. */
export const FLAT_STATEMENTS = {
  'searched CASE': [
    5000,
    (n) => [digest(`select case ${arms(n, (i) => `when id = ${n - i} then ${i}`)} end from item`)],
  ],
  'simple CASE': [
    5000,
    (n) => [digest(`select case id ${arms(n, (i) => `when ${n - i} then 'v${i}'`)} end from item`)],
  ],
  'CASE in UPDATE': [
    5000,
    (n) => [`update item set price = case ${arms(n, (i) => `when id = ${i} then price + ${i}`)} else 0 end`, ITEMS],
  ],
  'CASE with casts and parameters': [
    5000,
    (n) => [
      [
        `update item set name = (case ${arms(n, (i) => `when (item.id = $${2 * i + 1}) then $${2 * i + 2}::varchar(40)`)}
           else null end)::varchar(40) where id in (${listOf(n, (i) => `$${2 * i + 1}`)})`,
        valuesOf(2 * n, (i) => (i % 2 === 0 ? i : `p${i}`)),
      ],
      ITEMS,
    ],
  ],
  'CASE with unlike arms': [
    5000,
    (n) => {
      const tests = ['id = #', 'id + kind = #', "name = 'n#'", 'price between # and # + 1', 'id in (#, -1)'];
      const results = ["'#'", 'name', "name || '#'", 'upper(name)', 'null', '(id / #)::text', 'repeat(name, 2)'];
      const arm = (i) => `when ${tests[i % 5]} then ${results[i % 7]}`.replaceAll('#', n - i);
      return [digest(`select case ${arms(n, arm)} end from item`)];
    },
  ],
  'CASE with subqueries': [
    1000,
    (n) => [
      digest(
        `select case ${arms(n, (i) => `when id = ${i} then (select name from item where id = ${i + 1})`)} end from item`,
      ),
    ],
  ],
  'CASE as the key of a group': [
    5000,
    (n) => {
      const key = `case ${arms(n, (i) => `when id = ${i} then ${i % 9}`)} end`;
      return [`select ${key}, count(*) from item group by ${key} order by ${key}`];
    },
  ],
  ORs: [10_000, (n) => [digest(`select id from item where ${anyOf(n, (i) => `id = ${3 * i}`)}`)]],
  'ORs of parameters': [
    10_000,
    (n) => [
      [digest(`select id from item where ${anyOf(n, (i) => `name = $${i + 1}`)}`), valuesOf(n, (i) => `n${3 * i}`)],
    ],
  ],
  'ORs of ANDs': [
    10_000,
    (n) => [digest(`select id from item where ${anyOf(n, (i) => `(kind = ${i % 5} and id = ${i})`)}`)],
  ],
  'ORs and ANDs with nulls among their values': [
    200,
    (n) => [
      [
        digest(`select ${anyOf(n, (i) => `kind = $${i + 1}`)}, ${allOf(n, (i) => `kind <> $${i + 1}`)},
          ${anyOf(n, (i) => `price = ${i}.0`)}, ${allOf(n, (i) => `id <> ${2 ** 40 + i}`)} from item`),
        valuesOf(n, (i) => (i === 7 ? null : i + 3)),
      ],
    ],
  ],
  'ORs on partitions': [
    2000,
    (n) => [
      'create table part (id int) partition by range (id)',
      listOf(11, (i) => `create table part${i} partition of part for values from (${i}00) to (${i + 1}00)`, '; '),
      'insert into part select id from item',
      digest(`select id from part where ${anyOf(n, (i) => `id = ${500 + 3 * i}`)}`),
    ],
  ],
  'ORs of patterns': [5000, (n) => [digest(`select id from item where ${anyOf(n, (i) => `name like 'n${i}7%'`)}`)]],
  'ORs in a join': [
    5000,
    (n) => [
      digest(`select a.id from item a join item b on a.id = b.id + 1 and (${anyOf(n, (i) => `b.id = ${3 * i}`)})`),
    ],
  ],
  'ANDs of ranges': [5000, (n) => [digest(`select id from item where ${allOf(n, (i) => `id > ${500 - i}`)}`)]],
  'ANDs of subqueries': [
    100,
    (n) => [
      digest(
        `select id from item a where ${allOf(n, (i) => `not exists (select from item where id = a.id + ${500 + i})`)}`,
      ),
    ],
  ],
  ANDs: [10_000, (n) => [digest(`select id from item where ${allOf(n, (i) => `id <> ${3 * i}`)}`)]],
  'ANDs in a join': [
    2000,
    (n) => [
      digest(`select a.id from item a, item b where a.id = b.id and ${allOf(n, (i) => `a.id + b.kind <> ${3 * i}`)}`),
    ],
  ],
  'ANDs above a subquery': [
    5000,
    (n) => [
      digest(`select * from (select distinct id + 1 as k from item) s where ${allOf(n, (i) => `k <> ${3 * i}`)}`),
    ],
  ],
  'IN with parameters': [
    50_000,
    (n) => [[digest(`select id from item where id in (${listOf(n, (i) => `$${i + 1}`)})`), valuesOf(n, (i) => 3 * i)]],
  ],
  'IN with cast parameters': [
    50_000,
    (n) => [
      [
        digest(`select id from item where id not in (${listOf(n, (i) => `$${i + 1}::int2`)})`),
        valuesOf(n, (i) => i % 900),
      ],
    ],
  ],
  'IN with expressions': [
    5000,
    (n) => [digest(`select id from item where 900 in (${listOf(n, (i) => `id + ${3 * i}`)})`)],
  ],
  'IN with rows': [
    5000,
    (n) => [
      [
        digest(`select id from item where (kind, id) in (${listOf(n, (i) => `($${2 * i + 1}, $${2 * i + 2})`)})`),
        valuesOf(2 * n, (i) => (i % 2 === 0 ? i % 5 : i >> 1)),
      ],
    ],
  ],
  ARRAY: [
    5000,
    (n) => [`select md5(array[${listOf(n, (i) => `id + ${i}`)}]::text) from item where id < 9 order by id`],
  ],
  'ARRAY of parameters': [
    50_000,
    (n) => [[`select md5(array[${listOf(n, (i) => `lower($${i + 1})`)}]::text)`, valuesOf(n, (i) => `P${i}`)]],
  ],
  COALESCE: [5000, (n) => [digest(`select coalesce(${listOf(n, (i) => `nullif(id / ${n - i}, 0)`)}) from item`)]],
  GREATEST: [5000, (n) => [digest(`select greatest(${listOf(n, (i) => `id % ${i + 1}`)}) from item`)]],
  'a sum': [
    3000,
    (n) => {
      const sum = listOf(n, (i) => (i % 2 === 0 ? 'kind' : i), ' + ');
      return [
        digest(`select a.id from item a left join (select ${sum} as total from item where id < 9) b on total > a.id
          where total % 2 = 0`),
        `select ${sum}, count(*) from item where id < 20 group by ${sum} order by 1`,
      ];
    },
  ],
  'a concatenation of a wide row': [
    1600,
    (n) => [
      `create view joined as select ${listOf(n, (i) => `coalesce(c${i}::text, '')`, " || '|' || ")} from wide`,
      digest('table joined'),
      "select md5(pg_get_viewdef('joined')), md5(pg_get_viewdef('joined', true))",
    ],
  ],
  'VALUES with calls': [
    50_000,
    (n) => [`insert into entry (amount, label) values ${listOf(n, (i) => `(${i} + 1, lower('N${i}'))`)}`, ENTRIES],
  ],
  'VALUES with stable calls and DEFAULT': [
    20_000,
    (n) => {
      const row = (i) =>
        `(default, ${i}, ${i % 3 ? `concat('n', ${i})` : 'default'}, to_jsonb(${i}), current_date - ${i})`;
      return [
        `insert into entry values ${listOf(n, row)}`,
        digest('select id, label, doc, current_date - day from entry'),
      ];
    },
  ],
  'VALUES with parameters': [
    25_000,
    (n) => [
      [
        `insert into entry (amount, label) values ${listOf(n, (i) => `($${2 * i + 1}, $${2 * i + 2})`)} returning id`,
        valuesOf(2 * n, (i) => i),
      ],
      ENTRIES,
    ],
  ],
  'VALUES with subqueries': [
    2000,
    (n) => [
      `insert into entry (amount, label) values ${listOf(n, (i) => `(${i}, (select name from item where id = ${i}))`)}`,
      ENTRIES,
    ],
  ],
  'VALUES with ON CONFLICT': [
    20_000,
    (n) => [
      [
        `insert into item (id, name) values ${listOf(n, (i) => `($${2 * i + 1}::int8, upper($${2 * i + 2}))`)}
           on conflict (id) do update set name = excluded.name`,
        valuesOf(2 * n, (i) => (i % 2 === 0 ? i : `p${i}`)),
      ],
      ITEMS,
    ],
  ],
  'VALUES in UPDATE FROM': [
    20_000,
    (n) => [
      [
        `update item set price = v.price from (values ${listOf(n, (i) => `($${2 * i + 1}::int, $${2 * i + 2}::numeric(10, 2))`)})
           v (id, price) where item.id = v.id`,
        valuesOf(2 * n, (i) => i),
      ],
      ITEMS,
    ],
  ],
  'lateral VALUES': [
    5000,
    (n) => [digest(`select v.* from item, lateral (values ${listOf(n, (i) => `(id + ${i})`)}) v where id < 5`)],
  ],
  'UNION ALL': [2000, (n) => [digest(unionAll(n, (i) => `select ${i} as a, 'n${i}' as b`))]],
  'UNION ALL of tables': [
    2000,
    (n) => [
      digest(`select * from (${unionAll(n, (i) => `select id, name from item where id = ${i}`)}) u where id % 2 = 0`),
    ],
  ],
  'UNION ALL with parameters': [
    2000,
    (n) => [
      [
        `insert into entry (amount, label) ${unionAll(n, (i) => `select $${2 * i + 1}::int, $${2 * i + 2}::text`)}`,
        valuesOf(2 * n, (i) => i),
      ],
      ENTRIES,
    ],
  ],
  UNION: [2000, (n) => [digest(listOf(n, (i) => `select ${i % 700}${i === 900 ? '.0' : ''} as a`, ' union '))]],
  INTERSECT: [2000, (n) => [digest(listOf(n, (i) => `select generate_series(${i % 9}, 20)`, ' intersect '))]],
  EXCEPT: [2000, (n) => [digest(`select id from item except ${listOf(n, (i) => `select ${3 * i}`, ' except ')}`)]],
  'mixed set operations': [
    2000,
    (n) => {
      const operators = ['union all', 'except all', 'union', 'union all', 'except'];
      return [digest(`select 0 ${arms(n, (i) => `${operators[i % 5]} select ${(i * i) % 97}`)}`)];
    },
  ],
  'UNION ALL in a recursive query': [
    3000,
    (n) => [
      `with recursive r (a) as (${unionAll(n, (i) => `select ${i}`)} union all select a + ${n} from r where a < ${n})
       ${digest('table r')}`,
    ],
  ],
  'UNION ALL in commands': [
    3000,
    (n) => {
      const branches = unionAll(n, (i) => `select ${i} as a`);
      return [
        `create materialized view stored as ${branches}`,
        digest('table stored'),
        `create function branches() returns setof int begin atomic ${branches}; end`,
        digest('select branches()'),
        `declare backwards scroll cursor with hold for ${branches}`,
        'fetch last from backwards',
      ];
    },
  ],
  'common tables': [
    1000,
    (n) => [
      `with ${listOf(n, (i) => `t${i} as materialized (select name from item where id = ${i})`)}
       ${digest(unionAll(n, (i) => `table t${i}`))}`,
    ],
  ],
  'common tables that read each other': [
    150,
    (n) => [
      `with recursive t0 as (select id from item), ${listOf(n, (i) => `t${i + 1} as (select id + 1 as id from t${i} where id <> ${3 * i})`)}
       ${digest(`table t${n}`)}`,
    ],
  ],
  'materialized common tables that read each other': [
    500,
    (n) => [
      `with t0 as (select id from item where id < 9), ${listOf(n, (i) => `t${i + 1} as materialized (select id + 1 as id from t${i})`)}
       ${digest(`table t${n}`)}`,
    ],
  ],
  'common tables that write': [
    500,
    (n) => [`with ${listOf(n, (i) => `t${i} as (update item set price = ${i} where id = ${i})`)} select 1`, ITEMS],
  ],
  'wide DISTINCT': [1600, (n) => [digest(`select distinct ${columns(n)} from wide`)]],
  'wide DISTINCT ON': [1600, (n) => [digest(`select distinct on (${columns(n)}) c0 from wide order by ${columns(n)}`)]],
  'wide GROUP BY': [1600, (n) => [digest(`select ${columns(n)}, count(*) from wide group by ${columns(n)}`)]],
  'wide GROUP BY of expressions': [
    1600,
    (n) => {
      const keys = listOf(n, (i) => `c0 + ${i}`);
      return [`select ${keys} from wide group by ${keys} order by ${keys}`];
    },
  ],
  'wide ORDER BY': [1600, (n) => [`select * from wide order by ${columns(n, 'wide.')}`]],
  'wide aggregates': [1600, (n) => [`select ${listOf(n, (i) => `max(c${i})`)} from wide group by c0 order by c0`]],
  'wide pivot': [1600, (n) => [`select ${listOf(n, (i) => `sum(case when id = ${i} then price end)`)} from item`]],
  'wide window': [
    1600,
    (n) => [`select ${listOf(n, (i) => `max(c${i}) over (partition by c0)`)} from wide order by c0`],
  ],
  'wide set operations': [
    500,
    (n) => [
      digest(
        `select ${columns(n)} from wide union select ${columns(n)} from wide except select ${columns(n)} from wide where c0 = 1`,
      ),
    ],
  ],
  'wide join': [300, (n) => [`select count(*) from wide a join wide b using (${columns(n)})`]],
  'wide row comparison': [
    1600,
    (n) => [`select count(*) from wide a, wide b where (${columns(n, 'a.')}) < (${columns(n, 'b.')})`],
  ],
  'wide IN': [1600, (n) => [`select (${columns(n)}) in (select ${columns(n)} from wide) from wide order by 1`]],
  'wide writes': [
    1600,
    (n) => [
      [`insert into wide (${columns(n)}) values (${listOf(n, (i) => `$${i + 1}`)}) returning *`, valuesOf(n, (i) => i)],
      `update wide set ${listOf(n, (i) => `c${i} = coalesce(c${i}, '7')`)} where c2 = 2 and c3 = 3 returning ${columns(n)}`,
      `delete from wide where c${n - 1} = ${n - 1} returning old.*`,
    ],
  ],
  'statements in one query': [
    10_000,
    (n) => [listOf(n, (i) => `insert into entry (amount) values (${i})`, '; '), ENTRIES],
  ],
  'a view of UNION ALL': [
    3000,
    (n) => [
      `create view branches as ${unionAll(n, (i) => `select ${i} as a, 'n${i}'::text as b`)}`,
      digest('select * from branches where a % 2 = 0'),
      "select md5(pg_get_viewdef('branches')), md5(pg_get_viewdef('branches', true))",
    ],
  ],
  'a view of CASE and ORs': [
    5000,
    (n) => [
      `create view choices as select case ${arms(n, (i) => `when id = ${i} then ${i}`)} end
         from item where ${anyOf(n, (i) => `id = ${3 * i}`)}`,
      digest('table choices'),
      "select md5(pg_get_viewdef('choices')), md5(pg_get_viewdef('choices', true))",
    ],
  ],
  'a wide view': [
    1600,
    (n) => [
      `create view groups as select ${columns(n)} from wide group by ${columns(n)} order by ${columns(n)}`,
      digest('table groups'),
      "select md5(pg_get_viewdef('groups'))",
    ],
  ],
  'a check constraint': [
    5000,
    (n) => [`alter table item add check (${anyOf(n, (i) => `id % ${n} = ${i}`)})`, 'insert into item values (1001)'],
  ],
  'PL/pgSQL': [
    2000,
    (n) => [
      `create function pick(k int) returns int language plpgsql as $$ begin
         if ${anyOf(n, (i) => `k = ${3 * i}`)} then return case k ${arms(n, (i) => `when ${i} then k + ${i}`)} end; end if;
         return (select sum(a) from (${unionAll(n, (i) => `select k + ${i} as a`)}) u);
       end $$`,
      digest('select pick(id) from item where id < 50'),
    ],
  ],
  'PL/pgSQL branches': [
    2000,
    (n) => [
      `create function branch(k int) returns int language plpgsql as $$ declare s int := 0; begin
         ${arms(n, (i) => `s := s + ${i};`)}
         if k < 0 then return 0; ${arms(n, (i) => `elsif k = ${2 * i} then return s + ${i};`)} end if;
         case k ${arms(n, (i) => `when ${i} then return ${i};`)} else return -1; end case;
       end $$`,
      digest('select branch(id) from item where id > 990'),
    ],
  ],
  'PL/pgSQL branches in a loop': [
    5000,
    (n) => [
      `create function total() returns int language plpgsql as $$ declare s int := 0; begin
         for k in 1..600 loop
           if k < 0 then s := 0; ${arms(n, (i) => `elsif k = ${2 * i} then s := s + ${i};`)} end if;
         end loop;
         return s;
       end $$`,
      'select total()',
    ],
  ],
  'an SQL function': [
    5000,
    (n) => [
      `create function label(k int) returns text immutable return case k ${arms(n, (i) => `when ${i} then 'v${i}'`)} end`,
      digest('select label(id) from item'),
    ],
  ],
};
