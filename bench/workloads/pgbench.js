import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { postgresProgram } from '../../test/support/postgres-programs.js';
import { measure, ONCE, onNewServer } from '../measure.js';

const PGBENCH = postgresProgram('pgbench', 18) ?? 'pgbench';
const SECONDS = 3;
const ROUNDS = 3;

export const runPgbench = (url, ...flags) =>
  execFileSync(PGBENCH, [...flags, url], { encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });

/** Its times are for a thousand transactions. */
export function rate(name, target, url, ...flags) {
  const values = Array.from({ length: ROUNDS }, () => {
    const output = runPgbench(url, '-n', '-T', `${SECONDS}`, ...flags);
    if (!/number of failed transactions: 0\b/.test(output)) throw new Error(`pgbench failed:\n${output}`);
    return 1e6 / Number(/tps = ([\d.]+)/.exec(output)[1]);
  });
  return { name: `${name}, per 1,000`, values, target };
}

export function pgbench(contender, scale) {
  return onNewServer(contender, async function* (client, { url }) {
    yield await measure(`pgbench -i -s ${5 * scale}`, () => void runPgbench(url, '-i', '-s', `${5 * scale}`), ONCE);
    yield rate('pgbench -S, 1 client', 1, url, '-S');
    yield rate('pgbench -S, 8 clients', 1.5, url, '-S', '-c', '8');
    yield rate('pgbench -S, 8 clients, prepared', 1.3, url, '-S', '-c', '8', '-M', 'prepared');
    yield rate('pgbench read-write, 1 client', 1.2, url);
    yield rate('pgbench read-write, 8 clients', 1.5, url, '-c', '8');
    const sums =
      await client.query(`select sum(abalance) from pgbench_accounts union select sum(tbalance) from pgbench_tellers
      union select sum(bbalance) from pgbench_branches union select sum(delta) from pgbench_history`);
    strictEqual(sums.rowCount, 1, 'the balances do not add up');
  });
}
