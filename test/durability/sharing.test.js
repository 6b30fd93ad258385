// What the running server shares takes its room once, in the folder and in the memory of the next start.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { spawnTusklet } from '../support/command.js';
import { rowsOf } from '../support/fixture.js';
import { longTest, sampled } from '../support/long-run.js';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';
import { urlOf } from './content.js';

const MB = 2 ** 20;
let folder;
beforeEach(() => {
  folder = scratchFolder();
});

const folderBytes = () => readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
const runIn = (url, database, sql) => withClient(urlOf(url, database), (client) => client.query(sql));

/** Kills the server afterwards. With this limit it refuses to open a folder that needs 130 MB. */
async function withSmallServer(use) {
  const server = spawnTusklet(['--data-dir', folder, '--max-memory', '64MB']);
  const result = await use(await server.ready);
  await server.kill('SIGKILL');
  return result;
}

const ask = (database, sql) =>
  withSmallServer((url) => withClient(urlOf(url, database), (client) => rowsOf(client, sql)));

const CHANGES = {
  'one row': "update t set note = 'changed' where id = 1",
  'a row in many chunks': "update t set note = 'changed' where id % 1000 = 1",
  'a row and the schema': "update t set note = 'changed' where id = 1; create view v as table t",
};

const CHANGE_NAMES = sampled(Object.keys(CHANGES), { every: 3 });

test.for(CHANGE_NAMES)('copies that have changed %s are stored once, with their indexes', async (name) => {
  await withSmallServer(async (url) => {
    await runIn(
      url,
      'postgres',
      'create table t as select g as id, md5(g::text) as note from generate_series(1, 60000) g',
    );
    await runIn(url, 'postgres', 'alter table t add primary key (id); create unique index on t ((-id), upper(note))');
    for (let copy = 0; copy < 60; copy++) {
      await runIn(url, 'template1', `create database copy${copy} template postgres`);
      await runIn(url, `copy${copy}`, CHANGES[name]);
    }
    await runIn(url, 'postgres', 'checkpoint');
  });

  expect(folderBytes()).toBeLessThan(7 * MB);
  expect(await ask('copy59', 'select note from t where id = 1')).toEqual([['changed']]);
  expect(await ask('postgres', "select count(*)::int from t where note = 'changed'")).toEqual([[0]]);
});

const LARGE_TEXT = "(select string_agg(md5(g::text), '') from generate_series(1, 3000) g)";
const SHARED_VALUES = {
  text: LARGE_TEXT,
  bytea: `(select convert_to(${LARGE_TEXT}, 'utf8'))`,
  jsonb: `(select jsonb_build_object('key', ${LARGE_TEXT}))`,
  'an array': '(select array_agg(g) from generate_series(1, 30000) g)',
  'a text inside different arrays': `array[n::text, ${LARGE_TEXT}]`,
};

const VALUE_NAMES = sampled(Object.keys(SHARED_VALUES), { every: 5 });

test.for(VALUE_NAMES)('%s that many rows hold is stored once', async (name) => {
  const sql = `create table t as select ${SHARED_VALUES[name]} as v from generate_series(1, 3000) n`;
  await withSmallServer((url) => runIn(url, 'postgres', sql));

  const question = 'select count(*)::int, (select length(v::text) > 90000 from t offset 2999) from t';
  expect(await ask('postgres', question)).toEqual([[3000, true]]);
  await withSmallServer((url) => runIn(url, 'postgres', 'checkpoint'));
  expect(folderBytes()).toBeLessThan(2 * MB);
  expect(await ask('postgres', question)).toEqual([[3000, true]]);
});

longTest('tables that were filled from one another share their texts again', async () => {
  await withSmallServer(async (url) => {
    await runIn(
      url,
      'postgres',
      'create table t as select repeat(md5(g::text), 100) as note from generate_series(1, 4000) g',
    );
    for (let copy = 0; copy < 15; copy++) await runIn(url, 'postgres', `create table t${copy} as table t`);
  });

  expect(folderBytes()).toBeLessThan(100 * MB);
  expect(await ask('postgres', 'select count(distinct note)::int from t14')).toEqual([[4000]]);
});

test('restoring a snapshot logs only what differs', async () => {
  const server = await startTusklet({ dataDir: folder });
  await runIn(
    server.url,
    'postgres',
    'create table t as select g as id, md5(g::text) from generate_series(1, 30000) g',
  );
  await runIn(server.url, 'postgres', 'create unique index on t ((id + 1))');
  const snapshot = await server.snapshot();
  for (let round = 1; round <= 10; round++) {
    await runIn(server.url, 'postgres', `delete from t where id = ${round}; insert into t values (-${round})`);
    await snapshot.restore();
  }
  await server.close();

  expect(folderBytes()).toBeLessThan(2 * MB);
  expect(await ask('postgres', 'select count(*)::int, min(id) from t')).toEqual([[30000, 1]]);
  await expect(ask('postgres', 'insert into t values (10)')).rejects.toMatchObject({ code: '23505' });
});

longTest.for([
  ['the limit', [], ['--max-memory', '64MB']],
  ['the heap', ['--max-old-space-size=100'], []],
])('a folder that is too large for %s is refused with the flag that helps', async ([, nodeFlags, flags]) => {
  const server = await startTusklet({ dataDir: folder });
  await runIn(
    server.url,
    'postgres',
    'create table t as select repeat(md5(g::text), 200) from generate_series(1, 25000) g',
  );
  await server.close();

  const words = [...nodeFlags, 'dist/cli.cjs', '--port', '0', '--data-dir', folder, ...flags];
  const { status, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8', timeout: 60_000 });
  expect(stderr).toMatch(/does not fit in the \d+ MB of memory .* larger --max-memory/);
  expect(status).toBe(1);
});
