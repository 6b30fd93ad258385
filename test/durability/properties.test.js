// Two servers get the same random statements. One is in memory and never stops; the other is restarted again and again.
// TUSKLET_TEST_SEEDS sets how many histories are tried.
import { cpSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { diskAt } from '../../src/storage/disk/disk.ts';
import { sized } from '../support/long-run.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';
import { runStatement, withClient } from '../support/session.js';
import { urlOf } from './content.js';
import { dumpOf, startOnDisk } from './in-process.js';
import { FIRST_OBJECTS, FIRST_ROWS, QUESTIONS, ROW_QUESTIONS, rowChanges, schemaChanges } from './random-statements.js';

const HISTORIES = Number(process.env.TUSKLET_TEST_SEEDS ?? sized({ short: 1, long: 8 }));
const SEEDS = Array.from({ length: HISTORIES }, (_, i) => i + 1);
const RESTARTS = sized({ short: 3, long: 5 });
const NO_CHECKPOINTS = { minimumLogBytes: 2 ** 30 };

/** A role that has been dropped is printed as its OID, and the two servers hand out different ones. */
const withoutOids = (text) => text?.replace(/'\{\d+\}'::regrole/g, 'a dropped role');

function outcomesOf(url, statements) {
  return withClient(url, async (client) => {
    const outcomes = [];
    for (const sql of statements) {
      const { columns, rows, tags, error } = await runStatement(client, { sql });
      outcomes.push({ sql, columns, rows: rows.map((row) => row.map(withoutOids)), tags, error: error?.code });
      if (error) await client.query('rollback');
    }
    return outcomes;
  });
}

class ServerPair {
  static async start() {
    const pair = new ServerPair();
    pair.folder = scratchFolder();
    pair.steady = await startOnDisk();
    pair.restarted = await startOnDisk(diskAt(pair.folder), NO_CHECKPOINTS);
    onTestFinished(() => Promise.all([pair.steady.close(), pair.restarted.close()]));
    return pair;
  }

  /** Returns how many of the statements succeeded. */
  async run(database, statements) {
    const expected = await outcomesOf(urlOf(this.steady.url, database), statements);
    expect(await outcomesOf(urlOf(this.restarted.url, database), statements)).toEqual(expected);
    return expected.filter(({ error }) => !error).length;
  }

  /** A copy of a running server's folder is what a kill leaves. */
  async restart(random) {
    if (random() < 0.5) await withClient(this.restarted.url, (client) => client.query('checkpoint'));
    const copy = scratchFolder();
    cpSync(this.folder, copy, { recursive: true });
    await this.restarted.close();

    this.folder = copy;
    this.restarted = await startOnDisk(diskAt(copy), NO_CHECKPOINTS);
    expect(this.restarted.warnings).toEqual([]);
  }
}

test.for(SEEDS)('random changes to a schema mean the same after a restart, with seed %i', async (seed) => {
  const random = seededRandom(seed);
  const nextChange = schemaChanges(random);
  const pair = await ServerPair.start();
  expect(await pair.run('postgres', [FIRST_OBJECTS])).toBe(1);

  let successes = 0;
  for (let round = 0; round < RESTARTS; round++) {
    successes += await pair.run('postgres', Array.from({ length: 60 }, nextChange));
    await pair.restart(random);
    expect(withoutOids(await dumpOf(pair.restarted.url))).toBe(withoutOids(await dumpOf(pair.steady.url)));
    await pair.run('postgres', QUESTIONS);
  }
  expect(successes).toBeGreaterThan(30);
});

test.for(SEEDS)('copies that change at random keep their own rows and keys, with seed %i', async (seed) => {
  const random = seededRandom(seed);
  const nextChange = rowChanges(random);
  const databases = ['postgres'];
  const someDatabase = () => databases[Math.floor(random() * databases.length)];
  const pair = await ServerPair.start();
  expect(await pair.run('postgres', [FIRST_ROWS])).toBe(1);

  let successes = 0;
  for (let round = 0; round < RESTARTS; round++) {
    for (let step = 0; step < 8; step++) {
      if (random() < 0.25) {
        const name = `copy_${round}_${step}`;
        expect(await pair.run('template1', [`create database ${name} template ${someDatabase()}`])).toBe(1);
        databases.push(name);
      }
      successes += await pair.run(someDatabase(), [nextChange(), nextChange()]);
    }

    await pair.restart(random);
    for (const database of databases) expect(await pair.run(database, ROW_QUESTIONS)).toBe(ROW_QUESTIONS.length);
  }
  expect(successes).toBeGreaterThan(30);
});
