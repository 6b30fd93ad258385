// Mixes DDL with statements and catalog queries that repeat, and compares with PostgreSQL: no cache may change an answer.
// A longer run: TUSKLET_TEST_STEPS=100000 TUSKLET_TEST_SEED=2 npx vitest run changing-schemas
import { isDeepStrictEqual } from 'node:util';
import { expect, inject, test } from 'vitest';
import { ChangingSchema } from '../support/changing-schema.js';
import { freshDatabaseName, runStatement, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const STEPS = Number(process.env.TUSKLET_TEST_STEPS ?? 3000);
const SEED = Number(process.env.TUSKLET_TEST_SEED ?? 1);
/** The schema starts anew this often, before random changes have made most statements fail. */
const STEPS_PER_ROUND = 150;
const SHOWN_STEPS = 40;

function withTwoSessions(serverUrl, use) {
  return withDatabase(serverUrl, freshDatabaseName(), (url) =>
    withClient(url, (first) => withClient(url, (second) => use([first, second]))),
  );
}

async function answer(client, sql) {
  const { columns, rows, error } = await runStatement(client, { sql });
  return { columns, rows: rows.map((row) => JSON.stringify(row)).sort(), error: error?.code };
}

async function compare(own, peer) {
  const schema = new ChangingSchema(SEED);
  const changes = [];
  let successes = 0;

  for (let number = 0; number < STEPS; number++) {
    const steps = number % STEPS_PER_ROUND === 0 ? schema.restart() : [schema.next()];
    for (const { session, sql, isChange } of steps) {
      const [tusklet, postgres] = await Promise.all([answer(own[session], sql), answer(peer[session], sql)]);
      if (!isDeepStrictEqual(tusklet, postgres)) {
        return { difference: { number, session, sql, tusklet, postgres, after: changes.slice(-SHOWN_STEPS) } };
      }
      if (postgres.error) continue;
      successes++;
      if (isChange) changes.push(`${session}: ${sql}`);
    }
  }
  return { successes };
}

test('statements that repeat between DDL give the answers of PostgreSQL', {
  timeout: 120_000 + STEPS * 50,
}, async () => {
  const server = await startTusklet();
  const comparison = withTwoSessions(server.url, (own) =>
    withTwoSessions(inject('postgresUrl'), (peer) => compare(own, peer)),
  );
  const { difference, successes } = await comparison.finally(() => server.close());
  expect(difference).toBeUndefined();
  expect(successes).toBeGreaterThan(STEPS / 2);
});
