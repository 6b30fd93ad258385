// In the long run each statement gets a newly started command, because the main thread has a quarter of the stack that
// the library's worker has. The small statements of the short run share one server.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { spawnTusklet } from '../support/command.js';
import { firstValue, rowsOf } from '../support/fixture.js';
import { answersTo, FLAT_STATEMENTS, listOf, tablesFor } from '../support/flat-statements.js';
import { isLongRun, longTest, sized } from '../support/long-run.js';
import { freshDatabaseName, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

/** From 100 members on, a list is compiled to data and a loop. So the short run takes those paths too. */
const SIZE_LIMIT = sized({ short: 120, long: Number.POSITIVE_INFINITY });
const TABLE_WIDTH = Math.min(1600, SIZE_LIMIT);
const BRANCH_COUNT = 3000;
const BRANCHES = listOf(BRANCH_COUNT, (i) => `select ${i} as a`, ' union all ');

function statementsOf(name) {
  const [size, make] = FLAT_STATEMENTS[name];
  return make(Math.min(size, SIZE_LIMIT));
}

let sharedServer;
beforeAll(async () => {
  if (!isLongRun) sharedServer = await startTusklet();
});
afterAll(() => sharedServer?.close());

/** Calls `use` with the URL of an empty database on tusklet. */
async function onTusklet(use) {
  if (isLongRun) return use(await spawnTusklet([]).ready);
  return withDatabase(sharedServer.url, freshDatabaseName(), use);
}

function answersAt(url, statements) {
  return withClient(url, async (client) => {
    await client.query(`set jit = off; ${tablesFor(statements, TABLE_WIDTH)}`);
    return answersTo(client, statements);
  });
}

test.each(Object.keys(FLAT_STATEMENTS))('%s gives the answers of PostgreSQL', async (name) => {
  const statements = statementsOf(name);

  const [own, expected] = await Promise.all([
    onTusklet((url) => answersAt(url, statements)),
    withDatabase(inject('postgresUrl'), freshDatabaseName(), (peerUrl) => answersAt(peerUrl, statements)),
  ]);
  expect(own).toEqual(expected);
});

test.each(['searched CASE', 'ORs of ANDs', 'UNION ALL of tables', 'mixed set operations', 'a sum', 'wide DISTINCT'])(
  'EXPLAIN ANALYZE runs %s',
  async (name) => {
    const [statement] = statementsOf(name);

    const [{ Plan: plan }] = await onTusklet((url) =>
      withClient(url, async (client) => {
        await client.query(tablesFor([statement], TABLE_WIDTH));
        return firstValue(client, `explain (analyze, verbose, format json) ${statement}`);
      }),
    );
    expect(plan['Actual Rows']).toBe(1);
  },
);

longTest('a dump restores a view of a long UNION ALL', async () => {
  const url = await spawnTusklet([]).ready;
  await withClient(url, (client) => client.query(`create view branches as ${BRANCHES}`));
  const { stdout } = await promisify(execFile)(process.execPath, ['dist/cli.cjs', 'dump', url]);

  const withoutPsqlCommands = stdout.replace(/^\\.*/gm, '');
  const count = await withDatabase(inject('postgresUrl'), freshDatabaseName(), (peerUrl) =>
    withClient(peerUrl, async (client) => {
      await client.query(withoutPsqlCommands);
      return firstValue(client, 'select count(distinct a)::int from public.branches');
    }),
  );
  expect(count).toBe(BRANCH_COUNT);
});

longTest('a long statement stays right while another session changes the schema between its stages', async () => {
  const url = await spawnTusklet([]).ready;
  const query = `select count(*)::int from (${listOf(BRANCH_COUNT, () => 'select a from swapped', ' union all ')}) u`;
  const swap = 'drop table if exists swapped; create table swapped as select 1 as a';

  await withClient(url, (reader) =>
    withClient(url, async (changer) => {
      await changer.query(swap);
      let isRunning = true;
      const answer = rowsOf(reader, query).finally(() => {
        isRunning = false;
      });

      while (isRunning) await changer.query(swap);
      expect(await answer).toEqual([[BRANCH_COUNT]]);
    }),
  );
});
