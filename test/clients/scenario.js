// A scenario uses a client as an application would. It runs on PostgreSQL and on tusklet, and must see the same on both.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, inject, test } from 'vitest';
import { freshDatabaseName, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

async function observe(serverUrl, database, play) {
  const folder = mkdtempSync(join(tmpdir(), 'tusklet-client-'));
  symlinkSync(join(import.meta.dirname, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const seen = {};
  function see(label, value) {
    if (label in seen) throw new Error(`The label "${label}" is used twice.`);
    seen[label] = value;
    return value;
  }
  try {
    await withDatabase(serverUrl, database, async (url) => {
      async function run(program, args, { input, env } = {}) {
        const options = {
          cwd: folder,
          env: { ...process.env, DATABASE_URL: url, ...env },
          maxBuffer: MAX_OUTPUT_BYTES,
        };
        const running = promisify(execFile)(program, args, options);
        running.child.stdin.on('error', () => {}).end(input);
        try {
          return await running;
        } catch (error) {
          throw new Error(`${error.message}\n${error.stdout}`);
        }
      }
      await play({ url, folder, see, run });
      // A pool's connections may still be closing. This waits for them, where a forced drop would send them an error.
      await withClient(serverUrl, (client) => client.query(`drop database ${database}`));
    });
    return seen;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * Defines a test that calls `play` once for each server, with:
 * - `url`: an empty database, which has the same name on both
 * - `folder`: an empty folder, from which this package's dependencies resolve
 * - `see(label, value)`: records a value that must be equal on both, and returns it
 * - `run(program, args, { input, env })`: runs a program in the folder with DATABASE_URL set. It resolves to
 *   `{ stdout, stderr }`, and rejects if the program fails.
 */
export function scenario(name, play, { skip = false } = {}) {
  test(name, { skip }, async () => {
    const database = freshDatabaseName();
    const expected = await observe(inject('postgresUrl'), database, play).catch((cause) => {
      throw new Error('The scenario fails on PostgreSQL itself.', { cause });
    });
    expect(Object.keys(expected)).not.toHaveLength(0);
    const tusklet = await startTusklet();
    try {
      expect(await observe(tusklet.url, database, play)).toEqual(expected);
    } finally {
      await tusklet.close();
    }
  });
}

/** Resolves to the error with which `attempt` is rejected. */
export function failureOf(attempt) {
  return Promise.resolve(attempt).then(
    () => Promise.reject(new Error('It should have failed.')),
    (error) => error,
  );
}
