// One workload, run once for each step of the disk with a fault at that step.
import { expect, test } from 'vitest';
import { rowsOf } from '../support/fixture.js';
import { sized } from '../support/long-run.js';
import { seededRandom } from '../support/random.js';
import { withServerOnDisk } from './in-process.js';
import { SimulatedDisk } from './simulated-disk.js';

const WORKLOAD = [
  "create table items (id int primary key, note text); insert into items values (1, 'one'), (2, 'two')",
  "update items set note = note || '!' where id = 1; delete from items where id = 2",
  // It takes several frames, and makes a checkpoint due.
  "insert into items select g, repeat('x', 3000) || g from generate_series(10, 199) g",
  "insert into items values (3, 'three')",
  'create database copied',
  'delete from items where id > 12',
  "alter table items add column rank int default 7; insert into items values (4, 'four', 8)",
  'checkpoint',
  'create role visitor',
  "truncate items; insert into items values (5, 'five', 9)",
];

async function contentOf(client) {
  const [[hasItems, ...rest]] = await rowsOf(
    client,
    `select to_regclass('items') is not null, array(select datname::text from pg_database order by 1),
       array(select rolname::text from pg_roles where oid >= 16384)`,
  );
  const items = hasItems ? await rowsOf(client, 'select md5(items::text) from items where id > 0 order by id') : [];
  return JSON.stringify([hasItems, items, rest]);
}

/** The content after each number of statements, and how many steps the disk takes for all. */
async function withoutFault() {
  const disk = new SimulatedDisk(seededRandom(0));
  const states = await withServerOnDisk(disk, async (client) => {
    const found = [await contentOf(client)];
    for (const sql of WORKLOAD) found.push(await client.query(sql).then(() => contentOf(client)));
    return found;
  });
  return { states, steps: disk.steps };
}

/** Runs until a statement fails. A start that fails has acknowledged nothing. */
async function runUntilFailure(disk, onFailure) {
  let acknowledged = 0;
  const run = async (client) => {
    for (const sql of WORKLOAD) {
      const error = await client.query(sql).then(
        () => undefined,
        (failure) => failure,
      );
      if (error && !(await onFailure(error, client, acknowledged))) return;
      acknowledged++;
    }
  };
  await withServerOnDisk(disk, run).catch((error) => {
    if (error.syscall === undefined) throw error;
  });
  return acknowledged;
}

test('a power cut at any step keeps every acknowledged commit, and no part of another', async () => {
  const { states, steps } = await withoutFault();
  expect(steps).toBeGreaterThan(50);
  for (let step = 0; step < steps; step += sized({ short: 4, long: 1 })) {
    const random = seededRandom(step + 1);
    const disk = new SimulatedDisk(random, { step, kind: 'crash' });
    const acknowledged = await runUntilFailure(disk, () => false);
    // The power fails again while the folder is being opened.
    const second = disk.afterPowerCut({ step: Math.floor(random() * 4), kind: 'crash' });
    await withServerOnDisk(second, contentOf).catch((error) => expect(error.message).toBe('simulated: crash'));
    const third = second.afterPowerCut();
    const found = await withServerOnDisk(third, async (client) => {
      await client.query('create table afterwards as select 1');
      return contentOf(client);
    });
    expect(states.slice(acknowledged, acknowledged + 2), `step ${step}`).toContain(found);
    const later = await withServerOnDisk(third.afterPowerCut(), (client) =>
      client.query('table afterwards').then(() => contentOf(client)),
    );
    expect(later, `step ${step}`).toBe(found);
  }
});

test('a failed step fails only its own commit, or stops all commits if it was a sync', async () => {
  const { states, steps } = await withoutFault();
  const codes = new Set();
  for (let step = 0; step < steps; step += sized({ short: 3, long: 1 })) {
    const disk = new SimulatedDisk(seededRandom(step + 1), { step, kind: step % 2 === 0 ? 'full' : 'broken' });
    let isInDoubt = false;
    const acknowledged = await runUntilFailure(disk, async (error, client, done) => {
      codes.add(error.code);
      if (error.message.startsWith('could not fsync')) isInDoubt = true;
      else expect(await contentOf(client), `step ${step}`).toBe(states[done]);
      const retried = await client
        .query(isInDoubt ? 'create table refused ()' : WORKLOAD[done])
        .catch((again) => again);
      if (isInDoubt) expect(retried.code).toBe('58030');
      return !(retried instanceof Error);
    });
    const found = await withServerOnDisk(disk.afterPowerCut(), contentOf);
    expect(states.slice(acknowledged, acknowledged + (isInDoubt ? 2 : 1)), `step ${step}`).toContain(found);
  }
  expect([...codes].sort()).toEqual(['53100', '58030']);
});
