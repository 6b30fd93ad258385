// Both servers sync each commit, to the same disk.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tusklet } from '../contenders.js';
import { answerTo, counted, measure, onNewServer } from '../measure.js';
import { rate, runPgbench } from './pgbench.js';

export async function* inFolder(work) {
  const dataDir = mkdtempSync(join(tmpdir(), 'tusklet-bench-'));
  try {
    yield* work({ dataDir });
  } finally {
    rmSync(dataDir, { recursive: true, force: true });
  }
}

async function* commits(_, { url }) {
  runPgbench(url, '-i', '-s', '8');
  yield rate('durable pgbench read-write, 1 client', undefined, url);
  yield rate('durable pgbench read-write, 8 clients', 1, url, '-c', '8');
}

async function* reopening(count, options) {
  const withServer = async (text) => {
    const server = await tusklet.start(options);
    const client = await server.connect();
    await answerTo(client, text).finally(() => client.end());
    await server.close();
  };
  await withServer('create table item (id int primary key, name text, amount numeric, at timestamptz)');
  await withServer(`insert into item select n, 'item ' || n, n / 100.0, now() from generate_series(1, ${count}) n`);
  const reopen = () => withServer(`select 1 / count(*) from item where id = ${count}`);
  yield await measure(`reopening ${counted(count)} rows with a key`, reopen, { rounds: 3, warmUps: 0 });
}

export async function* durability(contender, scale) {
  yield* inFolder((options) => onNewServer(contender, commits, options));
  if (contender !== tusklet) return;
  for (const count of [250_000, 500_000, 1_000_000]) yield* inFolder((options) => reopening(count * scale, options));
}
