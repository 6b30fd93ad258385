// Runs the scripts of the differential tests on a data folder. Their data must survive the log and a checkpoint.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { diskAt } from '../../src/storage/disk/disk.ts';
import { sized } from '../support/long-run.js';
import { scratchFolder } from '../support/scratch.js';
import { runStatement, withClient } from '../support/session.js';
import { splitScript } from '../support/sql-script.js';
import { dumpOf, withServerOnDisk } from './in-process.js';

const scripts = new URL('../differential/', import.meta.url);
const files = readdirSync(scripts, { recursive: true }).filter((file) => file.endsWith('.sql'));
const textOf = (file) => readFileSync(new URL(file, scripts), 'utf8');
const NO_CHECKPOINTS = { minimumLogBytes: 2 ** 30 };

async function runScript(client, file) {
  await client.query('set synchronous_commit = off');
  for (const statement of splitScript(textOf(file))) {
    const { error } = await runStatement(client, statement);
    expect(error?.message ?? '', statement.sql).not.toMatch(/^a definition /);
  }
}

/** Between them, these scripts leave many kinds of object. */
const VARIED_FILES = ['schema/types.sql', 'writes/triggers.sql'];

/** A script that only asks questions leaves nothing to compare. */
const mayWrite = (file) => /\b(?:create|into|grant|alter|comment|lo_\w+)\b/i.test(textOf(file));

test.for(sized({ short: VARIED_FILES, long: files.filter(mayWrite).sort() }))('%s', async (file) => {
  const disk = diskAt(scratchFolder());
  const open = (use) => withServerOnDisk(disk, use, NO_CHECKPOINTS);

  const written = await open(async (_, { url }) => {
    await withClient(url, (client) => runScript(client, file));
    return dumpOf(url);
  });

  const fromLog = await open(async (client, { url, warnings }) => {
    expect(warnings).toEqual([]);
    await client.query('checkpoint');
    return dumpOf(url);
  });
  expect(fromLog).toBe(written);
  expect(await open((_, { url }) => dumpOf(url))).toBe(written);
});
