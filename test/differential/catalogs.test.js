// Compares what the catalogs say of one schema on tusklet and on PostgreSQL, through queries, psql and pg_dump.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { compareScript } from '../support/script-runner.js';
import { freshDatabaseName, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const TIMEOUT_MS = 60_000;
const read = (file) => readFileSync(new URL(`../catalogs/${file}`, import.meta.url), 'utf8');

async function runClient(program, ...parameters) {
  const path = join(process.env.TUSKLET_TEST_CLIENTS_DIR ?? '', program);
  return promisify(execFile)(path, parameters, { maxBuffer: 2 ** 26 });
}

/** 0 if the program is not there. */
async function majorVersion(program) {
  const { stdout } = await runClient(program, '--version').catch(() => ({ stdout: '0' }));
  return Number(/\d+/.exec(stdout)[0]);
}

let tusklet;
beforeAll(async () => {
  tusklet = await startTusklet();
});
afterAll(() => tusklet.close());

/** Expects `describe(url)` to give the same text for the schema on both servers. */
async function expectSameText(describe) {
  const database = freshDatabaseName();
  const runOn = (server) =>
    withDatabase(server, database, async (url) => {
      await withClient(url, (client) => client.query(read('schema.sql')));
      return describe(url, database);
    });
  const expected = await runOn(inject('postgresUrl'));
  expect(expected).toContain('customers');
  expect(await runOn(tusklet.url)).toBe(expected);
}

test('the catalogs and the information schema describe a schema', { timeout: TIMEOUT_MS }, async () => {
  const script = read('schema.sql') + read('queries.sql');
  const reports = await compareScript(script, 'queries.sql', {
    postgresUrl: inject('postgresUrl'),
    tuskletUrl: tusklet.url,
  });
  if (reports.length > 0) expect.fail(reports.join('\n\n'));
});

test('every system relation can be read', { timeout: TIMEOUT_MS }, async () => {
  await withDatabase(tusklet.url, freshDatabaseName(), (url) =>
    withClient(url, async (client) => {
      await client.query(read('schema.sql'));
      const { rows } = await client.query('select oid::regclass::text as name from pg_class where oid < 16384');
      expect(rows.length).toBeGreaterThan(200);
      for (const { name } of rows) await client.query(`select * from ${name}`);
    }),
  );
});

const DESCRIBED = ['', 'sales.*', 'public.*'];
const LISTED = ['dt', 'di', 'dv', 'dm', 'ds', 'df', 'dT', 'dD', 'dp', 'dP', 'da', 'do', 'dO', 'dd', 'dX'];

test.skipIf((await majorVersion('psql')) === 0)("psql's backslash commands", { timeout: TIMEOUT_MS }, () =>
  expectSameText(async (url, database) => {
    const commands = [
      ...DESCRIBED.flatMap((pattern) => ['d', ...LISTED].map((command) => `\\${command} ${pattern}`)),
      ...['d+', 'df+', 'dT+', 'dD+'].flatMap((command) => [`\\${command} sales.*`, `\\${command} public.*`]),
      ...['\\dn+', '\\du postgres', '\\dx', `\\l ${database}`, '\\l template0', '\\sv sales.big_orders', '\\sf twice'],
    ];
    const { stdout, stderr } = await runClient('psql', '-X', ...commands.flatMap((command) => ['-c', command]), url);
    // The constraint of a hash partition has an OID in it.
    return (stdout + stderr).replace(/'\d+'::oid/g, 'OID');
  }),
);

/** The key is random, the versions differ, and some builds of PostgreSQL note a version in each column's options. */
const VARYING = /^(\\(un)?restrict |-- Dumped from|ALTER .* SET \(pg_attver).*\n/gm;

test.skipIf((await majorVersion('pg_dump')) < 18)('pg_dump writes the same schema', { timeout: TIMEOUT_MS }, () =>
  expectSameText(async (url) => (await runClient('pg_dump', '--schema-only', url)).stdout.replace(VARYING, '')),
);
