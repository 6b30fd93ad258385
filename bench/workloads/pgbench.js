import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { connect, measure } from '../measure.js';

const SECONDS = 3;
const ROUNDS = 3;

const run = (url, ...flags) =>
  execFileSync('pgbench', [...flags, url], { encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });

/** Its times are for a thousand transactions. */
function rate(name, url, ...flags) {
  const timesMs = Array.from({ length: ROUNDS }, () => {
    const output = run(url, '-n', '-T', `${SECONDS}`, ...flags);
    if (!/number of failed transactions: 0\b/.test(output)) throw new Error(`pgbench failed:\n${output}`);
    return 1e6 / Number(/tps = ([\d.]+)/.exec(output)[1]);
  });
  return { name: `${name}, per 1,000`, timesMs };
}

export async function* pgbench(url) {
  yield await measure('pgbench -i -s 5', () => void run(url, '-i', '-s', '5'), { rounds: 1, warmUps: 0 });
  yield rate('pgbench -S, 1 client', url, '-S');
  yield rate('pgbench -S, 8 clients', url, '-S', '-c', '8');
  yield rate('pgbench -S, 8 clients, prepared', url, '-S', '-c', '8', '-M', 'prepared');
  yield rate('pgbench, 1 client', url);
  yield rate('pgbench, 8 clients', url, '-c', '8');
  const client = await connect(url);
  const { rows } =
    await client.query(`select sum(abalance) from pgbench_accounts union select sum(tbalance) from pgbench_tellers
    union select sum(bbalance) from pgbench_branches union select sum(delta) from pgbench_history`);
  deepStrictEqual(rows.length, 1, 'the balances do not add up');
  const copy = `${client.database}_copy`;
  const drop = () => client.query(`drop database if exists ${copy}`);
  const create = async () => void (await client.query(`create database ${copy} template ${client.database}`));
  yield await measure('CREATE DATABASE … TEMPLATE of that database', create, { before: drop });
  await drop();
  await client.end();
}
