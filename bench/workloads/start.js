import { setTimeout as delay } from 'node:timers/promises';
import { pglite } from '../contenders.js';

async function launchAndAsk(contender) {
  if (contender === pglite) return contender.launchProcess();
  const server = await contender.start();
  const client = await server.connect();
  await client.query('select 1');
  return { ...server, close: () => client.end().then(server.close) };
}

/** PostgreSQL's time includes initdb. Its memory is spread over processes that share it, and is not measured. */
export async function* start(contender) {
  const [timesMs, sizesMb] = [[], []];
  for (let round = 0; round < 5; round++) {
    const server = await launchAndAsk(contender);
    timesMs.push(performance.now() - server.launchedAtMs);
    await delay(300);
    if (server.residentMb) sizesMb.push(server.residentMb());
    await server.close();
  }
  yield { name: 'process start to first answer', values: timesMs, target: 4 };
  if (sizesMb.length > 0) yield { name: 'memory when idle', values: sizesMb, unit: 'MB' };
}
