/**
 * The key of an entry: a hash of everything that decides the state after `--init` and `--migrate`.
 *
 * Files count by their bytes, and inputs also by their names. Neither their times nor the folders above them count, so
 * a new checkout of a project has the same key.
 */
import { createHash, type Hash } from 'node:crypto';
import { closeSync, openSync, readdirSync, readFileSync, readSync, realpathSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { lazy } from '../../runtime/lazy.ts';
import { reading, scriptFiles } from '../init/files.ts';
import type { StartOptions } from '../options.ts';

const CHUNK_BYTES = 2 ** 20;

/** Tools write these by themselves. Python does so while it runs the migrations of a folder. */
const IGNORED_NAMES: ReadonlySet<string> = new Set(['__pycache__', '.git', '.DS_Store']);

const chunk = lazy(() => Buffer.allocUnsafe(CHUNK_BYTES));

function digestOfFile(path: string): string {
  const hash = createHash('sha256');
  const file = openSync(path, 'r');
  try {
    for (;;) {
      const sizeBytes = readSync(file, chunk());
      if (sizeBytes === 0) return hash.digest('hex');
      hash.update(chunk().subarray(0, sizeBytes));
    }
  } finally {
    closeSync(file);
  }
}

/** The version, the code and the generated data of the tusklet in `dist`. Installs from git can share one version. */
export function describeBuild(dist: string): readonly string[] {
  const { version } = JSON.parse(readFileSync(join(dist, '../package.json'), 'utf8'));
  const generated = readdirSync(join(dist, 'generated')).map((name) => join('generated', name));
  return [version, ...['bundle.js', ...generated.sort()].map((name) => digestOfFile(join(dist, name)))];
}

class KeyBuilder {
  private readonly hash: Hash = createHash('sha256');

  /** `closedFolders` has the real paths of the folders that are not entered. */
  constructor(private readonly closedFolders: Set<string>) {}

  /** The facts go in as JSON, so that no two lists of them give the same bytes. */
  add(...facts: unknown[]): void {
    this.hash.update(JSON.stringify(facts));
  }

  /** A script has no way to include another file, so its own bytes decide what it does. */
  addScript(path: string): void {
    if (!reading(path, (each) => statSync(each)).isFile()) throw notAFile(path);
    this.add('script', reading(path, digestOfFile));
  }

  addInput(path: string): void {
    const status = reading(path, (each) => statSync(each));
    if (status.isFile()) {
      this.add('file', basename(path), reading(path, digestOfFile));
      return;
    }

    if (!status.isDirectory()) throw notAFile(path);
    if (this.closedFolders.has(realpathSync(path)))
      throw new Error(`${path} is the cache folder, and cannot be an input`);
    this.add('folder');
    this.addFolder(path, '');
  }

  finish(): string {
    return this.hash.digest('hex');
  }

  /** Links are followed, except back into a folder that is being read. Broken links, sockets and pipes are skipped. */
  private addFolder(folder: string, prefix: string): void {
    const realPath = reading(folder, (each) => realpathSync(each));
    if (this.closedFolders.has(realPath)) return;
    this.closedFolders.add(realPath);

    const names = reading(folder, (each) => readdirSync(each)).filter((name) => !IGNORED_NAMES.has(name));
    for (const name of names.sort()) {
      const path = join(folder, name);
      const status = reading(path, (each) => statSync(each, { throwIfNoEntry: false }));
      if (status?.isDirectory()) this.addFolder(path, `${prefix}${name}/`);
      else if (status?.isFile()) this.add('member', prefix + name, reading(path, digestOfFile));
    }

    this.closedFolders.delete(realPath);
  }
}

function notAFile(path: string): Error {
  return new Error(`the cache cannot use ${path}, which can be read only once: save it as a file`);
}

/** Throws if a script or an input cannot be read. The cache's own `folder` may lie inside an input, and is left out. */
export function cacheKey(build: readonly string[], folder: string, options: StartOptions): string {
  const { init = [], cacheInput = [], migration, user = 'postgres', database = user, password } = options;
  const key = new KeyBuilder(new Set([realpathSync(folder)]));

  // Node's ICU decides the linguistic collations, and so what a migration's queries and unique indexes find equal.
  key.add('build', build, process.versions.icu);
  key.add('options', user, database, password, migration);

  for (const path of [init].flat()) {
    for (const script of scriptFiles(String(path))) key.addScript(script.path);
  }
  for (const path of [cacheInput].flat()) key.addInput(String(path));
  return key.finish();
}
