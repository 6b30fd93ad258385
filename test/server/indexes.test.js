import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowsOf, useTusklet } from '../support/fixture.js';
import { sized } from '../support/long-run.js';

const tusklet = useTusklet();

const number = fc.integer({ min: 0, max: 12 });
const word = fc.constantFrom('a', 'ab', 'abc', 'b', 'é', '');
const sqlNumber = fc.option(number.map(String), { nil: 'null::int', freq: 8 });
const scalar = fc.oneof(fc.nat(2), fc.constantFrom('x', 'y', true, null));
const key = fc.constantFrom('x', 'y', 'z');
const document = fc
  .dictionary(key, fc.oneof(scalar, fc.array(scalar, { maxLength: 2 }), fc.dictionary(key, scalar)))
  .map((value) => `'${JSON.stringify(value)}'`);
const comparison = fc.constantFrom('=', '<', '<=', '>', '>=');
const sql = (parts, ...values) => fc.tuple(...values).map((chosen) => String.raw({ raw: parts }, ...chosen));

const atom = fc.oneof(
  sql`${fc.constantFrom('a', 'b', 'a + b')} ${comparison} ${sqlNumber}`,
  sql`a in (${sqlNumber}, ${sqlNumber}, ${sqlNumber})`,
  sql`${fc.constantFrom('a', 'b')} is null`,
  sql`(a, b) ${comparison} (${number}, ${number})`,
  sql`name ${comparison} '${word}'`,
  sql`name like '${word}%'`,
  sql`${fc.constantFrom('doc', 'copy')} @> ${document}`,
  sql`doc ? '${key}'`,
  sql`doc ${fc.constantFrom('?|', '?&')} array['${key}', '${key}']`,
  sql`copy @? '$.${key} ? (@ == ${fc.nat(2)})'`,
  sql`tags ${fc.constantFrom('&&', '@>', '<@')} array[${number}, ${number}]`,
);
const condition = fc.oneof(
  atom,
  sql`${atom} and ${atom}`,
  sql`(${atom} or ${atom})`,
  sql`${atom} and ${atom} and ${atom}`,
);
const change = fc.oneof(
  sql`insert into @ select ${number} + n % 3, ${sqlNumber}, '${word}', d, d, array[${number}] from generate_series(1, 40) n, cast(${document} as jsonb) d`,
  sql`update @ set a = ${sqlNumber}, doc = ${document} where ${condition}`,
  sql`update @ set b = a, copy = doc, name = name || '${word}' where ${condition}`,
  sql`delete from @ where ${atom} and ${atom}`,
);
const query = fc.oneof(
  sql`select * from @ t where ${condition} order by t::text`,
  sql`select a, b from @ where ${condition} order by a ${fc.constantFrom('', 'desc')}, b ${fc.constantFrom('', 'desc')} limit 5`,
  sql`select min(a), max(a), max(name) from @ where ${condition}`,
);

test('a query gives the same rows with indexes as without, through writes and rollbacks', async () => {
  const client = await tusklet.connect();
  const step = fc.record({
    changes: fc.array(change, { maxLength: 3 }),
    commits: fc.boolean(),
    queries: fc.array(query, { maxLength: 6 }),
  });
  const on = (table, text) => text.replace(/ @( |$)/, ` ${table} `);
  const agrees = fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 12 }), async (steps) => {
    await client.query(`drop table if exists plain, indexed;
      create table plain (a int, b int, name text, doc jsonb, copy jsonb, tags int[]); create table indexed (like plain);
      create index on indexed (a, b desc); create index on indexed (b) where a > 5; create index on indexed ((a + b));
      create index on indexed (name); create index on indexed using gin (doc, tags); create index on indexed using gin (copy jsonb_path_ops)`);
    for (const { changes, commits, queries } of steps) {
      await client.query('begin');
      for (const text of changes) for (const table of ['plain', 'indexed']) await client.query(on(table, text));
      await client.query(commits ? 'commit' : 'rollback');
      for (const text of queries)
        expect(await rowsOf(client, on('indexed', text)), text).toEqual(await rowsOf(client, on('plain', text)));
    }
  });
  await fc.assert(agrees, { seed: 2, numRuns: sized({ short: 6, long: 40 }) });
});

test.each([
  [`doc @> '{"n": 7}'`, 'Bitmap Index Scan on by_doc'],
  [`doc ? 'rare'`, 'Bitmap Index Scan on by_doc'],
  [`doc -> 'inner' @> '[7]'`, 'Bitmap Index Scan on by_inner'],
  [`doc ->> 'n' = '7'`, 'Index Scan using by_n'],
  ['id = 7', 'Index Scan using item_pkey'],
  ['id = any(array[1, 2])', 'Bitmap Index Scan on item_pkey'],
  ['true order by id desc limit 3', 'Index Scan Backward using item_pkey'],
  ['id in (select id + 1 from item where id = 3)', 'Nested Loop'],
])('EXPLAIN shows the index for %s', async (where, node) => {
  const client = await tusklet.connect();
  await client.query(`create table item (id int primary key, doc jsonb);
    insert into item select n, jsonb_build_object('n', n, 'inner', array[n]) from generate_series(1, 2000) n;
    create index by_doc on item using gin (doc); create index by_inner on item using gin ((doc -> 'inner') jsonb_path_ops);
    create index by_n on item ((doc ->> 'n'))`);
  const plan = (await rowsOf(client, `explain select * from item where ${where}`)).join('\n');
  expect(plan).toContain(node);
  expect(plan).not.toContain('Seq Scan');
});
