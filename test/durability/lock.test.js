// The lock of a data directory, between this Node and those that TUSKLET_TEST_NODES lists.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { hostname } from 'node:os';
import { delimiter, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { FolderLock } from '../../src/storage/disk/folder-lock.ts';
import { spawnTusklet } from '../support/command.js';
import { rowsOf } from '../support/fixture.js';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';

const NODES = [process.execPath, ...(process.env.TUSKLET_TEST_NODES?.split(delimiter) ?? [])].map((node) => ({
  node,
  version: execFileSync(node, ['-p', 'process.versions.node'], { encoding: 'utf8' }).trim(),
}));
const PAIRS = NODES.flatMap((first) => NODES.map((second) => [first.version, second.version, first.node, second.node]));
const REFUSED = 'tusklet exited with 1';

const startOn = (node, folder) => spawnTusklet(['--data-dir', folder], [], { node, stderr: 'ignore' });

async function acquiredLock(folder) {
  const lock = new FolderLock(folder);
  onTestFinished(() => lock.close());
  await lock.acquire();
  return lock;
}

test.each(PAIRS)('a server on Node %s keeps out one on Node %s until it is killed', async (_, __, first, second) => {
  const folder = scratchFolder();
  const holder = startOn(first, folder);
  await withClient(await holder.ready, (client) => client.query('create table t as select 1 as i'));
  await expect(startOn(second, folder).ready).rejects.toThrow(REFUSED);

  await holder.kill('SIGKILL');
  const url = await startOn(second, folder).ready;
  expect(await withClient(url, (client) => rowsOf(client, 'table t'))).toEqual([[1]]);
});

test('of servers that start together, exactly one gets the folder', async () => {
  const folder = scratchFolder();
  const starts = [...NODES, ...NODES].map(({ node }) => startOn(node, folder).ready);
  const outcomes = await Promise.allSettled(starts);
  expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(1);
});

test.skipIf(process.platform === 'win32')('the lock holds through a link to the folder', async () => {
  const folder = scratchFolder();
  const link = join(scratchFolder(), 'link');
  fs.symlinkSync(folder, link);
  await acquiredLock(folder);
  await expect(acquiredLock(link)).rejects.toThrow('is in use by another tusklet');
});

test('a server gives way to one from another container that came and went while it read the folder', async () => {
  const folder = scratchFolder();
  fs.utimesSync(folder, 0, 0);
  const lock = await acquiredLock(folder);
  fs.writeFileSync(join(folder, 'lock'), '1\nanother container\n');
  fs.rmSync(join(folder, 'lock'));
  await expect(lock.announce()).rejects.toThrow('is in use by another tusklet');
});

describe.runIf(process.platform === 'linux')('against tusklet 0.1', () => {
  const realm = () => `${hostname()} ${fs.readlinkSync('/proc/self/ns/net')}`;

  /** Binds the socket that tusklet 0.1 binds for a folder. */
  const OLD_HOLDER = `
    const { dev, ino } = require('node:fs').statSync(process.argv[1], { bigint: true });
    require('node:net').createServer().listen({ path: '\\0tusklet-' + dev + '-' + ino }, () => console.log('bound'));`;

  // Before Node 20.8 that release could not bind the name.
  const pairs = PAIRS.filter(([version]) => !/^20\.[0-7]\./.test(version));

  test.each(pairs)('its socket from Node %s keeps out a server on Node %s', async (_, __, first, second) => {
    const folder = scratchFolder();
    const holder = spawn(first, ['-e', OLD_HOLDER, folder]);
    const exited = once(holder, 'exit');
    // The next test's folder may get the same inode, and with it the same socket.
    onTestFinished(() => {
      holder.kill('SIGKILL');
      return exited;
    });
    await once(holder.stdout, 'data');
    await expect(startOn(second, folder).ready).rejects.toThrow(REFUSED);
  });

  test('the file names another realm than its own, so that it watches the heartbeat', async () => {
    const folder = scratchFolder();
    const path = join(folder, 'lock');
    await (await acquiredLock(folder)).announce();
    expect(fs.readFileSync(path, 'utf8').split('\n')[1]).not.toBe(realm());

    const firstMs = fs.statSync(path).mtimeMs;
    await expect.poll(() => fs.statSync(path).mtimeMs, { timeout: 30_000 }).toBeGreaterThan(firstMs);
  });

  test('the file that it leaves when it is killed is taken over', async () => {
    const folder = scratchFolder({ lock: `1\n${realm()}\n` });
    await (await acquiredLock(folder)).announce();
    expect(Number.parseInt(fs.readFileSync(join(folder, 'lock'), 'utf8'), 10)).toBe(process.pid);
  });
});
