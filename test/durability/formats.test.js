// Folders that releases have written. Neither a folder nor the scripts that filled it may ever change.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importedCollations } from '../../src/sql/durability/definitions/shared-objects.ts';
import { SHARED_SETS } from '../../src/sql/durability/entries.ts';
import { ObjectKinds } from '../../src/sql/object-kinds/index.ts';
import { diskAt } from '../../src/storage/disk/disk.ts';
import { spawnTusklet } from '../support/command.js';
import { rowsOf } from '../support/fixture.js';
import { sized } from '../support/long-run.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';
import { contentOf, runScript } from './content.js';
import { withServerOnDisk } from './in-process.js';
import { SimulatedDisk } from './simulated-disk.js';

const FIXTURES = {
  'format-1': {
    beforeCheckpoint: ['format-1/before-checkpoint.sql'],
    afterCheckpoint: ['format-1/after-checkpoint.sql'],
    uses: ['format-1/use.sql'],
  },
  'format-2': {
    beforeCheckpoint: [
      'format-1/before-checkpoint.sql',
      'format-1/after-checkpoint.sql',
      'format-2/before-checkpoint.sql',
    ],
    afterCheckpoint: ['format-2/after-checkpoint.sql'],
    uses: ['format-1/use.sql', 'format-2/use.sql'],
  },
};

function copyOfFixture(name) {
  const folder = scratchFolder();
  cpSync(new URL(`${name}/folder`, import.meta.url), folder, { recursive: true });
  return folder;
}

async function withServer(options, use) {
  const server = await startTusklet(options);
  try {
    return await use(server.url);
  } finally {
    await server.close();
  }
}

async function fill(url, { beforeCheckpoint, afterCheckpoint }) {
  for (const script of beforeCheckpoint) await runScript(url, script);
  await withClient(url, (client) => client.query('checkpoint'));
  for (const script of afterCheckpoint) await runScript(url, script);
}

async function contentAroundUse(url, { uses }) {
  const before = await contentOf(url);
  for (const script of uses) await runScript(url, script);
  return { before, after: await contentOf(url) };
}

const formatsIn = (folder) =>
  readdirSync(folder)
    .filter((name) => /^(checkpoint|log)-/.test(name))
    .map((name) => readFileSync(join(folder, name)).readUInt32LE(8));

const ALL_FORMATS = Object.keys(FIXTURES);
const FORMATS = sized({ short: ALL_FORMATS.slice(-1), long: ALL_FORMATS });

test.for(FORMATS)('a folder in %s opens whole, and works', async (name) => {
  const fixture = FIXTURES[name];
  const expected = await withServer({}, (url) => fill(url, fixture).then(() => contentAroundUse(url, fixture)));

  const dataDir = copyOfFixture(name);
  expect(await withServer({ dataDir }, (url) => contentAroundUse(url, fixture))).toEqual(expected);
  expect(formatsIn(dataDir)).toEqual([2, 2]);
  expect(await withServer({ dataDir }, contentOf)).toEqual(expected.after);
});

function simulatedFixture(name, seed, fault) {
  const folder = new URL(`${name}/folder/`, import.meta.url);
  const files = readdirSync(folder).map((file) => {
    const bytes = readFileSync(new URL(file, folder));
    return [file, { bytes, synced: Buffer.from(bytes) }];
  });
  return new SimulatedDisk(seededRandom(seed), fault, new Map(files));
}

test('a power cut at any step of the migration loses nothing', async () => {
  const contentOn = (disk) => withServerOnDisk(disk, (_, { url }) => contentOf(url));
  const undisturbed = simulatedFixture('format-1', 0);
  const expected = await contentOn(undisturbed);
  expect(undisturbed.steps).toBeGreaterThan(12);

  for (let step = 0; step < undisturbed.steps; step += sized({ short: 15, long: 1 })) {
    const disk = simulatedFixture('format-1', step + 1, { step, kind: 'crash' });
    await withServerOnDisk(disk, () => {}).catch((error) => expect(error.message).toBe('simulated: crash'));
    expect(disk.hasFailed).toBe(true);
    expect(await contentOn(disk.afterPowerCut()), `step ${step}`).toEqual(expected);
  }
});

test('a unique index of format 1 whose function fails refuses new rows until it is rebuilt', async () => {
  const disk = diskAt(copyOfFixture('failing-index'));
  await withServerOnDisk(disk, async (client, { warnings }) => {
    expect(warnings).toEqual([
      expect.stringMatching(/"unique_keys" .* refuses new rows until REINDEX: division by zero/),
    ]);
    expect(await rowsOf(client, 'table keyed')).toEqual([[1]]);
  });

  await withServerOnDisk(disk, async (client) => {
    for (const sql of ['insert into keyed values (2)', 'update keyed set n = 2']) {
      const refusal = { code: '55000', detail: expect.stringContaining('"unique_keys"') };
      await expect(client.query(sql)).rejects.toMatchObject(refusal);
    }
    await client.query("create or replace function key_of(n int) returns int immutable language sql as 'select n'");
    await client.query('reindex index unique_keys; insert into keyed values (2)');
  });

  await withServerOnDisk(disk, (client) =>
    expect(client.query('insert into keyed values (1), (2)')).rejects.toMatchObject({ code: '23505' }),
  );
});

test('a definition of format 1 that is too deep for the stack is migrated all the same', async () => {
  const folder = copyOfFixture('deep-view');
  const server = spawnTusklet(['--data-dir', folder], [], { nodeFlags: ['--stack-size=200'] });
  expect(await withClient(await server.ready, (client) => rowsOf(client, 'table deep'))).toEqual([[7]]);
  await server.kill('SIGTERM');
  expect(formatsIn(folder)).toEqual([2, 2]);
});

// A change may add lines to the file, for an optional field, a variant or a word. It may not change or remove one.
test('the stored names are those of format 2', async () => {
  const lines = new Set();
  new ObjectKinds().storedShape().describe('object', lines);
  importedCollations.describe('collations', lines);
  for (const { name, changes } of SHARED_SETS) changes.describe(name, lines);

  await expect(`${[...lines].sort().join('\n')}\n`).toMatchFileSnapshot('format-2/shapes.txt');
});
