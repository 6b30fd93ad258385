/** `tusklet/vitest`: copies of the database that `tusklet/vitest/setup` has migrated, for tests in any worker. */
import { test as base, inject, type TestAPI } from 'vitest';
import type { Caller } from './caller.ts';
import { databaseAt } from './handles.ts';
import type { Database } from './interfaces.ts';
import { callerThrough, type RelayAddress } from './relay.ts';

let link: { readonly address: RelayAddress; readonly caller: Caller } | undefined;

/**
 * A copy of the migrated database that lasts until it is dropped, for a whole file or suite.
 *
 * @example
 * const db = await createDatabase();
 * process.env.DATABASE_URL = db.url;
 */
export async function createDatabase(): Promise<Database> {
  const provided = inject('tusklet');
  if (!provided) {
    throw new Error(
      "tusklet's server is not running: name a file in Vitest's `globalSetup` whose default export is globalSetup({ … }) from tusklet/vitest/setup",
    );
  }

  if (link?.address.key !== provided.key) link = { address: provided, caller: callerThrough(provided) };
  const { caller } = link;
  return databaseAt(caller, await caller.call('createDatabase', provided.template));
}

/**
 * Vitest's `test` with the fixture `db`: a copy of the migrated database, which is dropped after the test.
 *
 * @example
 * test('starts empty', async ({ db }) => {
 *   const pool = new pg.Pool({ connectionString: db.url });
 *   expect((await pool.query('select * from note')).rows).toEqual([]);
 *   await pool.end();
 * });
 */
export const test: TestAPI<{ db: Database }> = base.extend<{ db: Database }>({
  // biome-ignore lint/correctness/noEmptyPattern: Vitest reads the fixtures that this one needs from the pattern.
  async db({}, use) {
    const db = await createDatabase();
    await use(db);
    await db.drop();
  },
});
