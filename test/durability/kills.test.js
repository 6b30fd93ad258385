// Real processes, killed while several clients write. TUSKLET_TEST_KILL_ROUNDS sets how often.
import { setTimeout as delay } from 'node:timers/promises';
import { beforeEach, expect, test } from 'vitest';
import { spawnTusklet } from '../support/command.js';
import { rowsOf } from '../support/fixture.js';
import { sized } from '../support/long-run.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';

const ROUNDS = Number(process.env.TUSKLET_TEST_KILL_ROUNDS ?? sized({ short: 2, long: 8 }));
const WRITERS = 4;
let folder;
beforeEach(() => {
  folder = scratchFolder();
});

const SCHEMA = `
  create table if not exists accounts as select g as id, 0 as balance from generate_series(0, 9) g;
  create unique index if not exists account_ids on accounts (id);
  create table if not exists transfers (id bigserial primary key, source int, target int, amount int);`;

async function transferUntilKilled(client, random, acknowledged) {
  for (;;) {
    // In order of id, so that no two wait for each other.
    const [source, target] = [Math.floor(random() * 5), 5 + Math.floor(random() * 5)];
    const amount = Math.floor(random() * 100);
    const [, , inserted] = await client.query(`
      update accounts set balance = balance - ${amount} where id = ${source};
      update accounts set balance = balance + ${amount} where id = ${target};
      insert into transfers values (default, ${source}, ${target}, ${amount}) returning id`);
    acknowledged.push(inserted.rows[0].id);
  }
}

async function checkpointUntilKilled(client, random) {
  for (;;) await delay(random() * 60).then(() => client.query('checkpoint'));
}

async function expectWhole(client, acknowledged) {
  const lost = 'select id from unnest($1::bigint[]) id except select id from transfers';
  expect(await rowsOf(client, lost, [acknowledged])).toEqual([]);
  const unbalanced = `select id from accounts a where balance <>
    (select coalesce(sum(case a.id when source then -amount when target then amount end), 0) from transfers)`;
  expect(await rowsOf(client, unbalanced)).toEqual([]);
  expect(await rowsOf(client, 'select count(*)::int from accounts')).toEqual([[10]]);
}

test('kill -9 loses no acknowledged commit and keeps no partial one', { timeout: ROUNDS * 30_000 }, async () => {
  const random = seededRandom(ROUNDS);
  const acknowledged = [];
  for (let round = 0; round <= ROUNDS; round++) {
    const server = spawnTusklet(['--data-dir', folder]);
    const url = await server.ready;
    await withClient(url, (client) => client.query(SCHEMA).then(() => expectWhole(client, acknowledged)));
    const work = (run) => withClient(url, (client) => run(client, random, acknowledged)).catch((error) => error.code);
    const clients = Array.from({ length: WRITERS }, () => work(transferUntilKilled));
    if (round % 2 === 1) clients.push(work(checkpointUntilKilled));

    // On a busy machine the first commit can take longer than the delay.
    const earlier = acknowledged.length;
    await expect.poll(() => acknowledged.length, { interval: 5, timeout: 30_000 }).toBeGreaterThan(earlier);
    await delay(random() * 300);
    await server.kill('SIGKILL');
    // The connections are lost; no statement fails for another reason.
    for (const code of await Promise.all(clients)) expect(code ?? 'ECONNRESET').toMatch(/^E[A-Z]+$/);
  }
  expect(acknowledged.length).toBeGreaterThan(ROUNDS);
});
