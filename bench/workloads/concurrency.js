import { tusklet } from '../contenders.js';
import { counted, measure, ONCE, onNewServer } from '../measure.js';

const CONNECTIONS = 500;

async function manyConnections(server) {
  const clients = await Promise.all(Array.from({ length: CONNECTIONS }, () => server.connect()));
  const results = await Promise.all(clients.map((client, n) => client.query('select $1::int as n', [n])));
  await Promise.all(clients.map((client) => client.end()));
  return results.map(({ rows }) => rows[0].n);
}

async function slowestAnswer(server, client, watchMs) {
  const busy = await server.connect();
  const running = busy
    .query('select count(*) from generate_series(1, 10000000) a, generate_series(1, 100000) b where a + b < 0')
    .catch(({ code }) => code);
  const isRunning = "select from pg_stat_activity where pid = $1 and state = 'active'";
  while ((await client.query(isRunning, [busy.processID])).rowCount === 0);
  let slowestMs = 0;
  for (const endMs = performance.now() + watchMs; performance.now() < endMs; ) {
    const startMs = performance.now();
    await client.query('select 1');
    slowestMs = Math.max(slowestMs, performance.now() - startMs);
  }
  await client.query('select pg_cancel_backend($1)', [busy.processID]);
  const answer = await running;
  await busy.end();
  return { name: 'slowest SELECT 1 beside a query that runs for a minute', values: [slowestMs], answer };
}

async function* repeatedUpdates(client, { residentMb }) {
  await client.query(
    'create table counter as select id, 0 as n from generate_series(1, 100) id; create unique index on counter (id)',
  );
  const update = async () => {
    for (let i = 0; i < 1000; i++) await client.query('update counter set n = n + 1');
  };
  for (let done = 100_000; done <= 1_000_000; done += 100_000) {
    const result = await measure(`100,000 updates of the same 100 rows, up to ${counted(done)}`, update, ONCE);
    if (done !== 200_000 && done !== 1_000_000) continue;
    yield result;
    if (residentMb) yield { name: `memory after those ${counted(done)}`, values: [residentMb()], unit: 'MB' };
  }
}

export async function* concurrency(contender) {
  const work = async function* (client, server) {
    yield await measure(`${CONNECTIONS} connections at once`, () => manyConnections(server), { rounds: 1 });
    // PostgreSQL gives each connection a process, so a short look is enough there.
    yield await slowestAnswer(server, client, contender === tusklet ? 60_000 : 3000);
  };
  // The backends of one round may still be leaving when the next begins.
  yield* onNewServer(contender, work, { connections: 2 * CONNECTIONS + 10 });
  yield* onNewServer(contender, repeatedUpdates);
}
