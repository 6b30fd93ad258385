// Each test has a database of its own, so they can all run at once.
import pg from 'pg';
import { test as base } from 'tusklet/vitest';
import { findTrial, startTrial } from '../../src/trials.js';

const test = base.extend({
  async pool({ db }, use) {
    const pool = new pg.Pool({ connectionString: db.url });
    await use(pool);
    await pool.end();
  },
});

test.concurrent('an address gets one trial, also in a race', async ({ pool, expect }) => {
  const trials = await Promise.all(['ann@example.com', 'Ann@example.com'].map((email) => startTrial(pool, email)));
  expect(trials.filter(Boolean)).toHaveLength(1);
});

test.concurrent('a trial ends after 14 days', async ({ db, pool, expect }) => {
  await db.clock.freeze('2030-01-01');
  await startTrial(pool, 'ann@example.com');
  await db.clock.advance('13 days 23:59:59');
  expect(await findTrial(pool, 'ann@example.com')).toEqual({ id: 2, active: true });
  await db.clock.advance(1000);
  expect(await findTrial(pool, 'ann@example.com')).toEqual({ id: 2, active: false });
});
