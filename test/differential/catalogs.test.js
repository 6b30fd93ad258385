import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { compareScript } from '../support/script-runner.js';
import { freshDatabaseName, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const TIMEOUT_MS = 60_000;
const read = (file) => readFileSync(new URL(`../catalogs/${file}`, import.meta.url), 'utf8');

let tusklet;
beforeAll(async () => {
  tusklet = await startTusklet();
});
afterAll(() => tusklet.close());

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
