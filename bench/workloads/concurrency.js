import { execFileSync } from 'node:child_process';
import { connect, measure } from '../measure.js';

const WATCH_MS = 3000;
const CONNECTIONS = 500;

async function manyConnections(url, count) {
  const clients = await Promise.all(Array.from({ length: count }, () => connect(url)));
  const results = await Promise.all(clients.map((client, n) => client.query('select $1::int as n', [n])));
  await Promise.all(clients.map((client) => client.end()));
  return results.every(({ rows }, n) => rows[0].n === n);
}

async function slowestAnswer(url, client) {
  const busy = await connect(url);
  const running = busy
    .query('select count(*) from generate_series(1, 100000) a, generate_series(1, 100000) b where a + b < 0')
    .catch(({ code }) => code);
  const isRunning = "select from pg_stat_activity where pid = $1 and state = 'active'";
  while ((await client.query(isRunning, [busy.processID])).rowCount === 0);
  let slowestMs = 0;
  for (const endMs = performance.now() + WATCH_MS; performance.now() < endMs; ) {
    const startMs = performance.now();
    await client.query('select 1');
    slowestMs = Math.max(slowestMs, performance.now() - startMs);
  }
  await client.query('select pg_cancel_backend($1)', [busy.processID]);
  const answer = await running;
  await busy.end();
  return { name: 'slowest SELECT 1 beside a query of minutes', timesMs: [slowestMs], answer };
}

export async function* concurrency(url, { processId }) {
  const client = await connect(url);
  // PostgreSQL allows 100 connections unless it is set up for more.
  yield await measure('80 connections at once', () => manyConnections(url, 80));
  if (processId)
    console.log(
      `(${CONNECTIONS} connections at once: ${(await manyConnections(url, CONNECTIONS)) ? 'all' : 'not all'} answered)`,
    );
  yield await slowestAnswer(url, client);
  await client.query(
    'create table counter as select id, 0 as n from generate_series(1, 100) id; create unique index on counter (id)',
  );
  const update = async () => {
    for (let i = 0; i < 1000; i++) await client.query('update counter set n = n + 1');
  };
  for (let round = 1; round <= 10; round++) {
    const result = await measure(
      `updates of the same 100 rows, up to ${(round * 100_000).toLocaleString('en')}`,
      update,
      { rounds: 1, warmUps: 0 },
    );
    if (round !== 2 && round !== 10) continue;
    const residentKb = processId && execFileSync('ps', ['-o', 'rss=', '-p', `${processId}`], { encoding: 'utf8' });
    yield { ...result, remark: residentKb && `${Math.round(residentKb / 1024)} MB resident` };
  }
  await client.end();
}
