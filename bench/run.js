// Gives the same work to each server in turn, checks that their answers agree, and prints the ratios.
// usage: npm run bench [-- workload… --scale 10 --without-pglite --publish]
import { deepStrictEqual } from 'node:assert';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { pglite, postgres, tusklet } from './contenders.js';
import { headingLine, lineOf, publish } from './report.js';
import { analytics, memory } from './workloads/analytics.js';
import { cachedStart } from './workloads/cached-start.js';
import { changedCopies } from './workloads/changed-copies.js';
import { concurrency } from './workloads/concurrency.js';
import { copies } from './workloads/copies.js';
import { durability } from './workloads/durability.js';
import { flatStatements } from './workloads/flat-statements.js';
import { jsonb, largeDocuments } from './workloads/jsonb.js';
import { pgbench } from './workloads/pgbench.js';
import { routines } from './workloads/routines.js';
import { firstUse, schema } from './workloads/schema.js';
import { start } from './workloads/start.js';
import { testSuite } from './workloads/test-suite.js';

/**
 * Each is an async generator that is given a contender and a factor for its sizes. It yields results with a `name`,
 * the `values` of its rounds (less is better), and maybe their `unit`, an `answer`, and the `target` for the ratio.
 */
const ON_ONE_CONNECTION = { start, copies, 'first-use': firstUse, jsonb, analytics, routines };
const WORKLOADS = {
  'test-suite': testSuite,
  ...ON_ONE_CONNECTION,
  'cached-start': cachedStart,
  pgbench,
  memory,
  schema,
  'large-documents': largeDocuments,
  'flat-statements': flatStatements,
  concurrency,
  durability,
  'changed-copies': changedCopies,
};

async function collect(workload, contender, scale) {
  const results = new Map();
  for await (const result of workload(contender, scale)) results.set(result.name, result);
  return results;
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { scale: { type: 'string' }, publish: { type: 'boolean' }, 'without-pglite': { type: 'boolean' } },
});
const scale = Number(flags.scale ?? 1);
const unknown = positionals.find((name) => !(name in WORKLOADS));
if (unknown) throw new Error(`There is no workload "${unknown}". Choose from ${Object.keys(WORKLOADS).join(', ')}.`);
if (!Number.isInteger(scale) || scale < 1) throw new Error('--scale takes a whole number.');
if (flags.publish && process.argv.length > 3) throw new Error('--publish is for a whole run, with no other argument.');

const machine = `${cpus().length} cores of an ${cpus()[0].model.trim()}, with Node ${process.versions.node}`;
console.log(`${machine}\n\n${headingLine()}`);
const rows = [];
for (const name of positionals.length > 0 ? positionals : Object.keys(WORKLOADS)) {
  const own = await collect(WORKLOADS[name], tusklet, scale);
  const peer = await collect(WORKLOADS[name], postgres, scale);
  const hasThird = name in ON_ONE_CONNECTION && !flags['without-pglite'];
  const third = hasThird ? await collect(WORKLOADS[name], pglite, scale) : new Map();
  for (const [work, result] of own) {
    const row = { own: result, postgres: peer.get(work), pglite: third.get(work) };
    for (const other of [row.postgres, row.pglite]) {
      if (other) deepStrictEqual(result.answer, other.answer, `the answers to "${work}" differ`);
    }
    rows.push(row);
    console.log(lineOf(row));
  }
}
if (flags.publish) publish(rows, machine);
