// Each test changes a copy of the built package, and starts the command from it.
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { spawnTusklet } from '../support/command.js';
import { firstValue } from '../support/fixture.js';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';

let dist;
beforeEach(() => {
  const root = scratchFolder();
  dist = join(root, 'dist');
  // The servers of other tests may be writing caches under temporary names.
  fs.cpSync('dist', dist, { recursive: true, filter: (path) => !path.includes('.cache.') });
  fs.cpSync('package.json', join(root, 'package.json'));
  fs.symlinkSync(resolve('node_modules'), join(root, 'node_modules'), 'junction');
});

function cachePaths() {
  const names = fs.readdirSync(dist).filter((name) => name.endsWith('.cache'));
  expect(names).not.toEqual([]);
  return names.map((name) => join(dist, name));
}

/** Starts a server, asks it, and lets it end in good order. */
async function answerTo(sql) {
  const server = spawnTusklet([], [], { command: join(dist, 'cli.cjs') });
  const answer = await withClient(await server.ready, (client) => firstValue(client, sql));
  await server.kill('SIGTERM');
  return answer;
}

const zeroPages = (path) => fs.writeFileSync(path, fs.readFileSync(path).fill(0, 4096, 65_536));

function replaceByFolder(path) {
  fs.rmSync(path);
  fs.mkdirSync(path);
}

test.each([
  ['has pages of zeros', zeroPages],
  ['is cut off', (path) => fs.truncateSync(path, 100_000)],
  ['is empty', (path) => fs.truncateSync(path, 0)],
  ['cannot be read', replaceByFolder],
])('a server starts with a cache that %s', async (_, damage) => {
  for (const path of cachePaths()) damage(path);
  const names = fs.readdirSync(dist);
  expect(await answerTo('select 1')).toBe(1);
  expect(fs.readdirSync(dist)).toEqual(names);
});

test.skipIf(process.platform === 'win32')('a whole cache is kept, and a damaged one is replaced', async () => {
  const fileIds = () => cachePaths().map((path) => fs.statSync(path).ino);
  const before = fileIds();
  await answerTo('select 1');
  expect(fileIds()).toEqual(before);

  for (const path of cachePaths()) zeroPages(path);
  await answerTo('select 1');
  expect(fileIds()).not.toEqual(before);
});

test('an edited bundle of the same length runs its new code', async () => {
  const path = join(dist, 'bundle.js');
  fs.writeFileSync(path, fs.readFileSync(path, 'latin1').replaceAll('?column?', '?COLUMN?'), 'latin1');
  expect(await answerTo('select to_json(q) from (select 1) q')).toEqual({ '?COLUMN?': 1 });
});

test('no cache names the folder that it was built in', () => {
  for (const path of cachePaths()) expect(fs.readFileSync(path).includes(resolve('dist'))).toBe(false);
});
