// For an application that keeps one pool: a database for the file, which is put back after each test.
import pg from 'pg';
import { createDatabase } from 'tusklet/vitest';
import { afterAll, afterEach, expect, test } from 'vitest';
import { findTrial, startTrial } from '../../src/trials.js';

const db = await createDatabase();
const migrated = await db.snapshot();
const pool = new pg.Pool({ connectionString: db.url });

afterEach(() => migrated.restore());
afterAll(() => pool.end());

test.each(['ann@example.com', 'bo@example.com'])('%s is the first new customer', async (email) => {
  expect(await startTrial(pool, email)).toEqual({ id: 2 });
});

test('an old trial cannot be started again', async () => {
  expect(await startTrial(pool, 'old@example.com')).toBeUndefined();
  expect(await findTrial(pool, 'old@example.com')).toEqual({ id: 1, active: false });
});
