// Runs each random query on two databases that differ only in their indexes, and so in their plans.
// A longer run: TUSKLET_TEST_QUERIES=100000 TUSKLET_TEST_SEED=2 npx vitest run random-plans
import { expect, test } from 'vitest';
import { useTusklet } from '../support/fixture.js';
import { sized } from '../support/long-run.js';
import { RandomQueries } from '../support/random-queries.js';
import { runStatement } from '../support/session.js';

const COUNT = Number(process.env.TUSKLET_TEST_QUERIES ?? sized({ short: 200, long: 600 }));
const SEED = Number(process.env.TUSKLET_TEST_SEED ?? 1);
const tusklet = useTusklet();

async function rowsInAnyOrder(client, sql) {
  const { rows, error } = await runStatement(client, { sql });
  expect(error, sql).toBeUndefined();
  return rows.map((row) => JSON.stringify(row)).sort();
}

test.for(['next', 'nextCorrelated'])(
  'indexes change no answer to the queries of %s',
  { timeout: 120_000 + COUNT * 50 },
  async (method) => {
    const indexed = await tusklet.connect();
    await indexed.query(`create database ${tusklet.database}_plain`);
    const plain = await tusklet.connect(`${tusklet.database}_plain`);

    const queries = new RandomQueries(SEED);
    await indexed.query(queries.setup());
    await plain.query(new RandomQueries(SEED).setup({ hasIndexes: false }));

    let withRows = 0;
    for (let i = 0; i < COUNT; i++) {
      const sql = queries[method]();
      const expected = await rowsInAnyOrder(plain, sql);
      expect(await rowsInAnyOrder(indexed, sql), sql).toEqual(expected);
      if (expected.length > 0) withRows++;
    }
    expect(withRows).toBeGreaterThan(COUNT / 2);

    const { rows } = await indexed.query("select idx_scan::int from pg_stat_user_tables where relname = 'indexed'");
    expect(rows[0].idx_scan).toBeGreaterThan(COUNT / 10);
  },
);
