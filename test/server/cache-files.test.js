// The key of the cache, and the files in its folder.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { EntryFiles } from '../../src/server/cache/entry-files.ts';
import { cacheKey, describeBuild } from '../../src/server/cache/key.ts';
import { scratchFolder } from '../support/scratch.js';

describe('the key', () => {
  const FILES = { 'init/1.sql': 'select 1', 'init/2.sql': 'select 2', 'app/a/1.py': 'one', 'app/cache/entry': '' };

  function keyOf({ files, options, build = ['1.0'], prepare }) {
    const folder = scratchFolder({ ...FILES, ...files });
    prepare?.(folder);
    const paths = { init: join(folder, 'init'), cacheInput: join(folder, 'app') };
    return cacheKey(build, join(folder, 'app/cache'), { ...paths, migration: 'migrate', ...options });
  }

  const renaming = (from, to) => (folder) => fs.renameSync(join(folder, from), join(folder, to));
  const linking = (name, target) => (folder) => fs.symlinkSync(target, join(folder, name));

  test.for([
    ['a changed script', { files: { 'init/2.sql': 'select 3' } }],
    ['another order of scripts', { prepare: renaming('init/1.sql', 'init/3.sql') }],
    ['a changed input', { files: { 'app/a/1.py': 'two' } }],
    ['a new empty input', { files: { 'app/a/2.py': '' } }],
    ['a renamed input', { prepare: renaming('app/a', 'app/b') }],
    ['a link to another folder', { prepare: linking('app/more', '../init') }],
    ['the migration', { options: { migration: 'migrate --all' } }],
    ['the user', { options: { user: 'ann' } }],
    ['the password', { options: { password: 'secret' } }],
    ['the database', { options: { database: 'shop' } }],
    ['the build', { build: ['1.1'] }],
  ])('changes with %s', ([, change]) => {
    expect(keyOf(change)).not.toBe(keyOf({}));
  });

  test.for([
    ['another checkout', {}],
    ['options that leave the contents alone', { options: { port: 1, maxMemoryMb: 64, auth: 'trust' } }],
    ['a file that --init does not run', { files: { 'init/README.md': 'text' } }],
    ["Python's bytecode", { files: { 'app/a/__pycache__/1.pyc': 'code' } }],
    ['entries of the cache inside an input', { files: { 'app/cache/other': 'state' } }],
    ['a broken link', { prepare: linking('app/.#lock', 'nowhere') }],
    ['a link in a circle', { prepare: linking('app/a/up', '..') }],
  ])('stays the same with %s', ([, change]) => {
    expect(keyOf(change)).toBe(keyOf({}));
  });

  test('a build is its version, its code and its generated data', () => {
    const files = { 'package.json': '{"version": "1.0"}', 'dist/bundle.js': 'code', 'dist/generated/a.json': '[]' };
    const changes = [
      {},
      { 'package.json': '{"version": "1.1"}' },
      { 'dist/bundle.js': '' },
      { 'dist/generated/a.json': '' },
    ];
    const builds = changes.map((change) => describeBuild(join(scratchFolder({ ...files, ...change }), 'dist')).join());
    expect(new Set(builds).size).toBe(changes.length);
  });
});

describe('entries', () => {
  const STATE = Buffer.from('a saved state');
  const keyNumbered = (number) => number.toString(16).padStart(64, '0');
  const KEY = keyNumbered(0);

  function setAge(path, hours) {
    const time = new Date(Date.now() - hours * 3_600_000);
    fs.lutimesSync(path, time, time);
  }

  test('any changed, missing or added byte makes a miss', () => {
    const files = new EntryFiles(scratchFolder());
    files.write(KEY, STATE);
    expect(files.read(KEY, 1000)).toEqual(STATE);

    const whole = fs.readFileSync(files.pathOf(KEY));
    const cut = Array.from(whole, (_, length) => whole.subarray(0, length));
    const flipped = Array.from(whole, (byte, position) => whole.with(position, byte ^ 1));
    for (const damaged of [...cut, ...flipped, Buffer.concat([whole, Buffer.from('\n')])]) {
      fs.writeFileSync(files.pathOf(KEY), damaged);
      expect(files.read(KEY, 1000)).toBeUndefined();
    }
  });

  test('an entry that is too large, or under the name of another, is a miss', () => {
    const files = new EntryFiles(scratchFolder());
    files.write(KEY, STATE);
    expect(files.read(KEY, STATE.length - 1)).toBeUndefined();

    fs.renameSync(files.pathOf(KEY), files.pathOf(keyNumbered(1)));
    expect(files.read(keyNumbered(1), 1000)).toBeUndefined();
  });

  test('pruning keeps the 32 entries that were used last', () => {
    const files = new EntryFiles(scratchFolder());
    const keys = Array.from({ length: 35 }, (_, number) => keyNumbered(number));
    for (const [number, key] of keys.entries()) {
      files.write(key, STATE);
      setAge(files.pathOf(key), number + 1);
    }

    files.read(keys[34], 1000);
    files.prune(KEY);
    expect(keys.filter((key) => !fs.existsSync(files.pathOf(key)))).toEqual(keys.slice(31, 34));
  });

  test('pruning removes old entries and abandoned files, and nothing that the cache did not write', () => {
    const folder = scratchFolder({ 'notes.txt': 'mine' });
    const files = new EntryFiles(folder);
    const old = files.pathOf(keyNumbered(1));
    const lookAlike = files.pathOf(keyNumbered(2));
    const link = files.pathOf(keyNumbered(3));
    const abandoned = `${old}.${randomUUID()}.tmp`;
    const inProgress = `${old}.${randomUUID()}.tmp`;
    const backup = `${old}.backup`;

    files.write(keyNumbered(1), STATE);
    for (const path of [abandoned, inProgress, backup]) fs.copyFileSync(old, path);
    fs.writeFileSync(lookAlike, 'a file of somebody else');
    fs.symlinkSync(backup, link);

    const foreign = [join(folder, 'notes.txt'), lookAlike, link, backup];
    for (const path of [old, abandoned, ...foreign]) setAge(path, 15 * 24);
    files.prune(KEY);

    const left = fs.readdirSync(folder).map((name) => join(folder, name));
    expect(left.sort()).toEqual([inProgress, ...foreign].sort());
  });
});
