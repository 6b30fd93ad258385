/** Finds the script files that a path of `--init` stands for. */
import { readdirSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from '../logger.ts';

const SCRIPT_NAME = /\.sql(\.gz)?$/i;
/** Scripts that PostgreSQL's Docker image would run, and that tusklet skips with a warning. */
const OTHER_SCRIPT_NAME = /\.(sh|sql\.(xz|zst|bz2))$/i;

interface ScriptFile {
  readonly path: string;
  readonly sizeBytes: number;
}

export function unreadable(path: string, { code, message }: NodeJS.ErrnoException): Error {
  const cause = { ENOENT: 'there is no such file or folder', EACCES: 'permission denied' }[code ?? ''];
  return new Error(`cannot read ${path}: ${cause ?? message}`);
}

export function reading<T>(path: string, read: (path: string) => T): T {
  try {
    return read(path);
  } catch (error) {
    throw unreadable(path, error as Error);
  }
}

const statusOf = (path: string): Stats => reading(path, (each) => statSync(each));

/** A file stands for itself, whatever its name. A folder stands for its scripts in name order. */
export function scriptFiles(path: string, logger?: Logger): ScriptFile[] {
  const status = statusOf(path);
  if (!status.isDirectory()) return [{ path, sizeBytes: status.size }];

  const names = reading(path, (folder) => readdirSync(folder)).filter((name) => !name.startsWith('.'));
  for (const name of names.filter((each) => OTHER_SCRIPT_NAME.test(each)))
    logger?.warn({ file: join(path, name) }, 'skipped: only .sql and .sql.gz files are run');

  const scripts = names.filter((name) => SCRIPT_NAME.test(name)).sort();
  if (scripts.length === 0) throw new Error(`${path} has no .sql or .sql.gz file (folders inside it are not read)`);
  return scripts.map((name) => ({ path: join(path, name), sizeBytes: statusOf(join(path, name)).size }));
}
