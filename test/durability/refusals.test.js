import fs from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { spawnTusklet } from '../support/command.js';
import { rowsOf } from '../support/fixture.js';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

let folder;
beforeEach(() => {
  folder = scratchFolder();
});
const [CHECKPOINT, LOG] = ['checkpoint-00000001', 'log-00000001'];
const pathOf = (name) => join(folder, name);
const contents = () => fs.readdirSync(folder).map((name) => [name, fs.readFileSync(pathOf(name), 'hex')]);

async function withFolder(use) {
  const server = await startTusklet({ dataDir: folder });
  try {
    return await withClient(server.url, use);
  } finally {
    await server.close();
  }
}

async function addRows(client) {
  await client.query('create table t (note text)');
  for (const note of ['first', 'second', 'third']) await client.query('insert into t values ($1)', [note]);
}

function edit(name, change) {
  const bytes = fs.readFileSync(pathOf(name));
  change(bytes);
  fs.writeFileSync(pathOf(name), bytes);
}

const flipAt = (text) => (bytes) => bytes.writeUInt8(bytes[bytes.indexOf(text)] ^ 1, bytes.indexOf(text));

async function expectRefusal(message) {
  const before = contents();
  await expect(startTusklet({ dataDir: folder })).rejects.toThrow(message);
  expect(contents()).toEqual(before);
}

test.each([
  [
    'a changed record',
    () => edit(LOG, flipAt('first')),
    /log-00000001 is damaged: the record at byte \d+ has a wrong checksum/,
  ],
  ['a change in the last commit', () => edit(LOG, flipAt('third')), /log-00000001 is damaged/],
  [
    'a changed checkpoint',
    () => edit(CHECKPOINT, flipAt('template1')),
    /checkpoint-00000001 is damaged: .* wrong checksum/,
  ],
  [
    'a shortened checkpoint',
    () => fs.truncateSync(pathOf(CHECKPOINT), 100),
    /checkpoint-00000001 is damaged: .* cut off/,
  ],
  ['an emptied log', () => fs.truncateSync(pathOf(LOG), 0), /log-00000001 is damaged: it does not start with/],
  ['a changed header', () => edit(LOG, (bytes) => bytes.fill(1, 16, 20)), /log-00000001 is damaged: its header/],
  ['a missing log', () => fs.rmSync(pathOf(LOG)), /log-00000001 is damaged: the file is missing/],
  ['a missing checkpoint', () => fs.rmSync(pathOf(CHECKPOINT)), /checkpoint-00000001 is damaged: the file is missing/],
  [
    'a newer format',
    () => edit(CHECKPOINT, (bytes) => bytes.writeUInt32LE(3, 8)),
    /checkpoint-00000001 has the newer format 3/,
  ],
])('%s is refused, and nothing is changed', async (_, damage, message) => {
  await withFolder(addRows);
  damage();
  await expectRefusal(message);
});

test('a torn end of the log is dropped', async () => {
  await withFolder(addRows);
  fs.truncateSync(pathOf(LOG), fs.readFileSync(pathOf(LOG)).indexOf('third') + 2);
  await withFolder((client) => client.query("insert into t values ('fourth')"));
  expect(await withFolder((client) => rowsOf(client, 'table t'))).toEqual([['first'], ['second'], ['fourth']]);
});

test("another program's folder is refused, and so is a file", async () => {
  fs.writeFileSync(pathOf('notes.txt'), 'mine');
  await expectRefusal(/notes\.txt is not a file of tusklet/);
  await expect(startTusklet({ dataDir: pathOf('notes.txt') })).rejects.toThrow(
    /notes\.txt as the data directory: it is not a folder/,
  );
  fs.writeFileSync(pathOf('PG_VERSION'), '18\n');
  await expectRefusal(/PG_VERSION shows that this is a data directory of PostgreSQL/);
});

test('a second server is refused until the first has died', async () => {
  const first = spawnTusklet(['--data-dir', folder]);
  await withClient(await first.ready, addRows);
  await expectRefusal(`is in use by another tusklet (process ${first.pid})`);
  await first.kill('SIGKILL');
  expect(await withFolder((client) => rowsOf(client, 'select count(*)::int from t'))).toEqual([[3]]);
});

test('a server in another container counts as alive while it touches the lock', async () => {
  const touch = (time) => fs.utimesSync(pathOf('lock'), time, time);
  fs.writeFileSync(pathOf('lock'), '1\nanother container\n');
  const heartbeat = setInterval(() => touch(new Date()), 20);
  await expectRefusal('is in use by another tusklet').finally(() => clearInterval(heartbeat));
  touch(new Date(Date.now() - 60_000));
  expect(await withFolder((client) => rowsOf(client, 'select 1'))).toEqual([[1]]);
});

test.skipIf(process.platform === 'win32')('a file that cannot grow fails the commit, and loses nothing', async () => {
  const server = spawnTusklet(['--data-dir', folder], ['sh', '-c', 'ulimit -f 400 && exec "$@"', 'sh']);
  await withClient(await server.ready, async (client) => {
    await addRows(client);
    await expect(client.query("insert into t values (repeat('x', 900000))")).rejects.toMatchObject({ code: '53100' });
    await client.query("delete from t where note = 'second'");
    expect(await rowsOf(client, 'table t')).toEqual([['first'], ['third']]);
  });
  await server.kill('SIGKILL');
  expect(await withFolder((client) => rowsOf(client, 'table t'))).toEqual([['first'], ['third']]);
});
