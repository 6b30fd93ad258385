// A longer run: TUSKLET_TEST_QUERIES=100000 TUSKLET_TEST_SEED=2 npx vitest run random-queries
import { isDeepStrictEqual } from 'node:util';
import { expect, inject, test } from 'vitest';
import { sized } from '../support/long-run.js';
import { RandomQueries } from '../support/random-queries.js';
import { freshDatabaseName, runStatement, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const COUNT = Number(process.env.TUSKLET_TEST_QUERIES ?? sized({ short: 300, long: 2000 }));
const SEED = Number(process.env.TUSKLET_TEST_SEED ?? 1);
const MAX_REPORTED = 5;

const inNewDatabase = (serverUrl, use) => withDatabase(serverUrl, freshDatabaseName(), (url) => withClient(url, use));

async function answer(client, sql) {
  const { columns, rows, error } = await runStatement(client, { sql });
  return {
    columns,
    rows: rows.map((row) => JSON.stringify(row)).sort(),
    error: error && `${error.code} ${error.message}`,
  };
}

async function compare(own, peer) {
  const queries = new RandomQueries(SEED);
  const setup = queries.setup();
  await Promise.all([own.query(setup), peer.query(`${setup}; set jit = off`)]);
  const differences = [];
  let withRows = 0;
  for (let i = 0; i < COUNT && differences.length < MAX_REPORTED; i++) {
    const sql = queries.next();
    const [tusklet, postgres] = await Promise.all([answer(own, sql), answer(peer, sql)]);
    if (!isDeepStrictEqual(tusklet, postgres)) differences.push({ sql, tusklet, postgres });
    if (postgres.rows.length > 0) withRows++;
  }
  return { differences, withRows };
}

test('random queries give the answers of PostgreSQL', { timeout: 120_000 + COUNT * 50 }, async () => {
  const server = await startTusklet();
  const comparison = inNewDatabase(server.url, (own) =>
    inNewDatabase(inject('postgresUrl'), (peer) => compare(own, peer)),
  );
  const { differences, withRows } = await comparison.finally(() => server.close());
  expect(differences).toEqual([]);
  expect(withRows).toBeGreaterThan(COUNT / 2);
});
