// When the cache hits, what it stores, and what it does to its folder.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import pg from 'pg';
import { expect, test, vi } from 'vitest';
import { globalSetup } from '../../dist/vitest-setup.js';
import { rowsOf } from '../support/fixture.js';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const FILES = {
  'schema.sql': 'create table note (body text);',
  'migrations/1/up.sql': "insert into note values ('migrated')",
};

/** A project whose migration counts its runs. `notes()` starts a server, and resolves to the rows that it has. */
function project() {
  const folder = scratchFolder(FILES);
  const path = (name) => join(folder, name);
  const runs = vi.fn((url) =>
    withClient(url, (client) => client.query(fs.readFileSync(path('migrations/1/up.sql'), 'utf8'))),
  );
  const options = {
    init: path('schema.sql'),
    migrate: (url) => runs(url),
    cacheDir: path('cache'),
    cacheInput: path('migrations'),
    logLevel: 'silent',
  };

  async function notes(more = {}) {
    const server = await startTusklet({ ...options, ...more });
    try {
      return (await withClient(server.url, (client) => rowsOf(client, 'table note'))).flat();
    } finally {
      await server.close();
    }
  }

  const entries = () => fs.readdirSync(path('cache')).map((name) => path(`cache/${name}`));
  return { path, runs, options, notes, entries };
}

function exec(cwd, words) {
  return new Promise((done) => {
    execFile(process.execPath, [resolve('dist/cli.cjs'), 'exec', ...words], { cwd }, (error, stdout, stderr) => {
      done({ status: error?.code ?? 0, stdout, stderr });
    });
  });
}

test('a hit runs no migration, until an input changes', async () => {
  const { path, runs, notes, entries } = project();
  expect(await notes()).toEqual(['migrated']);
  expect(await notes()).toEqual(['migrated']);
  expect(runs).toHaveBeenCalledTimes(1);

  const modes = [path('cache'), ...entries()].map((each) => fs.statSync(each).mode & 0o777);
  expect(modes).toEqual([0o700, 0o600]);

  fs.writeFileSync(path('migrations/1/up.sql'), "insert into note values ('changed')");
  expect(await notes()).toEqual(['changed']);
});

test('a failed migration stores nothing', async () => {
  const { runs, notes, entries } = project();
  runs.mockRejectedValueOnce(new Error('no such migration'));
  await expect(notes()).rejects.toThrow('no such migration');
  expect(entries()).toEqual([]);
});

test('nothing is stored if an input changes during the migration', async () => {
  const { path, runs, notes, entries } = project();
  runs.mockImplementationOnce(() => fs.writeFileSync(path('migrations/2.sql'), ''));
  await notes();
  expect(entries()).toEqual([]);
});

test('nothing is stored if the migration leaves changes uncommitted', async () => {
  const { runs, notes, entries } = project();
  runs.mockImplementationOnce(async (url) => {
    const client = new pg.Client(url).on('error', () => {});
    await client.connect();
    await client.query("begin; insert into note values ('open')");
  });
  await notes();
  expect(entries()).toEqual([]);
});

test('concurrent writers leave one entry, which is replaced once it is damaged', async () => {
  const { runs, notes, entries } = project();
  await Promise.all([notes(), notes(), notes()]);
  expect(entries()).toHaveLength(1);

  runs.mockClear();
  await notes();
  expect(runs).toHaveBeenCalledTimes(0);

  fs.truncateSync(entries()[0], 1000);
  expect(await notes()).toEqual(['migrated']);
  expect(await notes()).toEqual(['migrated']);
  expect(runs).toHaveBeenCalledTimes(1);
});

test('a new data directory is filled from the cache, and one with data is migrated as it is', async () => {
  const { path, runs, notes } = project();
  await notes();
  expect(await notes({ dataDir: path('data') })).toEqual(['migrated']);
  expect(runs).toHaveBeenCalledTimes(1);

  expect(await notes({ dataDir: path('data') })).toEqual(['migrated', 'migrated']);
  expect(await notes()).toEqual(['migrated']);
});

test('watch mode migrates again only if an input has changed', async () => {
  const { path, runs, options } = project();
  let rerun;
  const stop = await globalSetup(options)({ provide() {}, onTestsRerun: (handler) => (rerun = handler) });
  try {
    await rerun();
    expect(runs).toHaveBeenCalledTimes(1);

    fs.writeFileSync(path('migrations/2.sql'), '');
    await rerun();
    expect(runs).toHaveBeenCalledTimes(2);
  } finally {
    await stop();
  }
});

test('exec --migrate says in one line whether it hit, and keeps standard output to the command', async () => {
  const folder = scratchFolder(FILES);
  const flags = ['--init', 'schema.sql', '--cache-dir', 'cache', '--cache-input', 'migrations'];
  const run = (migration) => exec(folder, [...flags, '--migrate', migration, '--', 'echo', 'tested']);

  const miss = expect.stringMatching(/^postgres\ntusklet: cache miss \(\w+\): stored\n$/);
  expect(await run('echo $PGUSER')).toEqual({ status: 0, stdout: 'tested\n', stderr: miss });

  const hit = expect.stringMatching(/^tusklet: cache hit \(\w+\): loaded\n$/);
  expect(await run('echo $PGUSER')).toEqual({ status: 0, stdout: 'tested\n', stderr: hit });

  const failure = 'tusklet: the command of --migrate failed with exit code 3\n';
  expect(await run('exit 3')).toEqual({ status: 1, stdout: '', stderr: failure });
  expect(fs.readdirSync(join(folder, 'cache'))).toHaveLength(1);
});

test('a migration that a signal interrupts has failed, even if it exits with 0', async () => {
  const folder = scratchFolder();
  const migration = "trap 'exit 0' TERM; sleep 0.2; kill $PPID; while :; do sleep 0.05; done";
  const outcome = await exec(folder, ['--cache-dir', 'cache', '--migrate', migration, '--', 'echo', 'tested']);
  expect(outcome).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(/stopped by SIGTERM/) });
  expect(fs.readdirSync(join(folder, 'cache'))).toEqual([]);
});

test.each([
  [['--cache-input', 'migrations'], /--cache-input needs --cache-dir/],
  [['--cache-dir', 'schema.sql'], /cannot use schema.sql as the cache folder: it is not a folder/],
  [['--cache-dir', 'cache', '--cache-input', 'missing'], /cannot read missing: there is no such file/],
  [['--cache-dir', 'cache', '--cache-input', 'cache'], /cache is the cache folder/],
  [['--cache-dir', 'cache', '--init', '/dev/null'], /the cache cannot use \/dev\/null/],
])('%j is refused', async (flags, message) => {
  const outcome = await exec(scratchFolder(FILES), [...flags, '--', 'echo']);
  expect(outcome).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
});

test('the library checks the options of the cache', async () => {
  await expect(startTusklet({ cacheInput: 'migrations' })).rejects.toThrow('"cacheInput" needs "cacheDir"');
  await expect(startTusklet({ migrate: 'npm run migrate' })).rejects.toThrow('"migrate" must be a function');
});
