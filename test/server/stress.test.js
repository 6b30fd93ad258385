import fc from 'fast-check';
import { expect, test } from 'vitest';
import { firstValue, rowsOf, useTusklet } from '../support/fixture.js';
import { sized } from '../support/long-run.js';
import { RandomQueries } from '../support/random-queries.js';

const tusklet = useTusklet();
const workers = (count, work) =>
  Promise.all(Array.from({ length: count }, async (_, number) => work(await tusklet.connect(), number)));

test.each(['read committed', 'repeatable read', 'serializable'])(
  'transfers keep their total under %s',
  async (level) => {
    const setup = await tusklet.connect();
    await setup.query(
      'create table account as select id, 100 as balance from generate_series(0, 5) id; create unique index on account (id)',
    );
    await workers(6, async (client, number) => {
      await client.query('set deadlock_timeout = 5');
      for (const [from, to, amount, keeps] of fc.sample(fc.tuple(fc.nat(5), fc.nat(5), fc.nat(50), fc.boolean()), {
        seed: number,
        numRuns: 60,
      })) {
        try {
          await client.query(`begin isolation level ${level}`);
          await client.query(`update account set balance = balance - ${amount} where id = ${from}`);
          await client.query('update account set balance = balance + $1 where id = $2', [amount, to]);
          await client.query(keeps ? 'commit' : 'rollback');
        } catch (error) {
          expect(level === 'read committed' ? ['40P01'] : ['40P01', '40001']).toContain(error.code);
          await client.query('rollback');
        }
        expect(await firstValue(client, 'select sum(balance)::int from account')).toBe(600);
      }
    });
    expect(await firstValue(setup, 'select count(*)::int from account where balance <> 100')).toBeGreaterThan(0);
  },
);

const JOBS = sized({ short: 2000, long: 10_000 });

test(`20 workers with SKIP LOCKED take each of ${JOBS} jobs exactly once`, async () => {
  const setup = await tusklet.connect();
  await setup.query(`create table job (id int primary key); insert into job select generate_series(1, ${JOBS})`);
  const taken = await workers(20, async (client) => {
    const ids = [];
    for (;;) {
      await client.query('begin');
      const batch = (await rowsOf(client, 'select id from job order by id limit 3 for update skip locked')).flat();
      await client.query('delete from job where id = any($1)', [batch]);
      await client.query('commit');
      if (batch.length === 0) return ids;
      ids.push(...batch);
    }
  });
  expect(taken.flat().sort((a, b) => a - b)).toEqual(Array.from({ length: JOBS }, (_, i) => i + 1));
  expect(taken.filter((ids) => ids.length > 0).length).toBeGreaterThan(10);
});

test('a reader that stalls holds nobody up, and its rows are not computed ahead', async () => {
  const [reader, other] = [await tusklet.connect(), await tusklet.connect()];
  await other.query('create sequence computed');
  reader.connection.stream.pause();
  const reading = reader
    .query("select nextval('computed'), repeat('x', 1000) from generate_series(1, 100000000)")
    .catch(({ code }) => code);
  let [before, computed] = [0, 1];
  while (computed !== before || computed === 1)
    [before, computed] = [computed, await firstValue(other, 'select last_value::int from computed')];
  expect(computed).toBeLessThan(100_000);
  await other.query('select pg_cancel_backend($1)', [reader.processID]);
  reader.connection.stream.resume();
  expect(await reading).toBe('57014');
});

test('damaged SQL gives an error of its own kind, never an internal one', async () => {
  const client = await tusklet.connect();
  const queries = new RandomQueries(5);
  await client.query(`${queries.setup()}; set statement_timeout = 1000`);
  const internal = [];
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(),
    fc.constantFrom(
      'swap',
      'swap',
      'drop',
      'null',
      '*',
      'count(*)',
      "'x'",
      'row(1, 2)',
      'generate_series(1, 2)',
      'rank() over ()',
    ),
  );
  const numRuns = sized({ short: 400, long: 3000 });
  for (const edits of fc.sample(fc.array(edit, { minLength: 1, maxLength: 2 }), { seed: 6, numRuns })) {
    const words = queries.next().split(/(\w+\.\w+|\b\d+\b)/);
    const operand = (number) => 1 + 2 * (number % Math.max(1, words.length >> 1));
    for (const [at, other, change] of edits)
      words[operand(at)] = change === 'swap' ? words[operand(other)] : change === 'drop' ? '' : change;
    const error = await client.query(words.join('')).catch((thrown) => thrown);
    if (error instanceof Error && (error.code ?? 'XX000') === 'XX000')
      internal.push(`${error.message}: ${words.join('')}`);
  }
  expect(internal).toEqual([]);
});
