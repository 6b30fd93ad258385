// Runs the same work on tusklet and on real PostgreSQL in turn, checks that their answers agree, and prints the ratios.
// usage: npm run bench [-- workload…]

import { deepStrictEqual } from 'node:assert';
import { cpus } from 'node:os';
import { startPostgres } from '../test/support/postgres.js';
import { freshDatabaseName, withClient, withDatabase } from '../test/support/session.js';
import { median } from './measure.js';
import { startTuskletProcess } from './tusklet-process.js';
import { analytics } from './workloads/analytics.js';
import { concurrency } from './workloads/concurrency.js';
import { jsonb } from './workloads/jsonb.js';
import { pgbench } from './workloads/pgbench.js';
import { routines } from './workloads/routines.js';
import { schema } from './workloads/schema.js';

/** Each is an async generator that is given a database's URL and the server, and yields `{ name, timesMs, answer, remark }`. */
const WORKLOADS = { pgbench, jsonb, analytics, routines, schema, concurrency };

async function collect(workload, server) {
  return withDatabase(server.url, freshDatabaseName(), async (url) => {
    const results = [];
    for await (const result of workload(url, server)) results.push(result);
    return results;
  });
}

function line(name, own, peer, ratio, spread) {
  return `${name.padEnd(52)}${own.padStart(12)}${peer.padStart(12)}${ratio.padStart(9)}  ${spread}`;
}

function report(own, peer) {
  deepStrictEqual(own.answer, peer.answer, `the answers to "${own.name}" differ`);
  const [ownMs, peerMs] = [median(own.timesMs), median(peer.timesMs)];
  const shown = (ms) => `${ms < 100 ? ms.toPrecision(3) : ms.toFixed(0)} ms`;
  const [least, most] = [
    Math.min(...peer.timesMs) / Math.max(...own.timesMs),
    Math.max(...peer.timesMs) / Math.min(...own.timesMs),
  ];
  const spread = own.timesMs.length > 1 ? `${least.toFixed(1)} to ${most.toFixed(1)}` : '';
  console.log(line(own.name, shown(ownMs), shown(peerMs), (peerMs / ownMs).toFixed(2), own.remark ?? spread));
}

async function startUp() {
  const startMs = performance.now();
  const tusklet = await startTuskletProcess();
  await withClient(tusklet.url, (client) => client.query('select 1'));
  const elapsedMs = performance.now() - startMs;
  await tusklet.close();
  return elapsedMs;
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WORKLOADS);
const unknown = wanted.find((name) => !(name in WORKLOADS));
if (unknown) throw new Error(`There is no workload "${unknown}". Choose from ${Object.keys(WORKLOADS).join(', ')}.`);

const postgres = await startPostgres();
try {
  console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}, PostgreSQL from ${postgres.origin}\n`);
  const startsMs = [];
  for (let i = 0; i < 5; i++) startsMs.push(await startUp());
  console.log(`tusklet from process start to first answer: ${median(startsMs).toFixed(0)} ms\n`);
  console.log(line('', 'tusklet', 'PostgreSQL', 'speed', 'spread'));
  for (const name of wanted) {
    const tusklet = await startTuskletProcess();
    const own = await collect(WORKLOADS[name], tusklet).finally(tusklet.close);
    const peer = await collect(WORKLOADS[name], postgres);
    for (const [i, result] of own.entries()) report(result, peer[i]);
  }
} finally {
  await postgres.close();
}
