/** `tusklet/vitest`: one server for the whole run, migrated once, and a copy of its database for each test. */
import { test as base, inject, type TestAPI } from 'vitest';
import type { TestProject } from 'vitest/node';
import type { ServerOptions } from '../server/options.ts';
import type { Caller } from './caller.ts';
import { databaseAt } from './handles.ts';
import type { Database } from './interfaces.ts';
import { callerThrough, openRelay, type RelayAddress } from './relay.ts';
import { startThread } from './server-thread.ts';

declare module 'vitest' {
  interface ProvidedContext {
    tusklet: { readonly port: number; readonly key: string; readonly template: number };
  }
}

export interface SetupOptions extends ServerOptions {
  /** Prepares the database that the tests get copies of. It runs once, after `init`, and may block. */
  readonly migrate?: ((url: string) => unknown) | undefined;
}

type Teardown = () => Promise<void>;

async function provideServer(project: TestProject, { migrate, ...options }: SetupOptions): Promise<Teardown> {
  const { caller, database, close } = await startThread(options);
  try {
    await migrate?.(database.url);
    const relay = await openRelay(caller);
    project.provide('tusklet', { ...relay.address, template: database.oid });
    return () => relay.close().then(close);
  } catch (error) {
    await close();
    throw error;
  }
}

/**
 * Gives the default export of a `globalSetup` file. In watch mode each run gets a new server, and so sees new migrations.
 *
 * @example
 * export default globalSetup({ init: 'migrations' });
 */
export function globalSetup(options: SetupOptions = {}): (project: TestProject) => Promise<Teardown> {
  return async (project) => {
    let teardown: Teardown | undefined = await provideServer(project, options);
    const stop = async (): Promise<void> => {
      await teardown?.();
      teardown = undefined;
    };
    project.onTestsRerun(async () => {
      await stop();
      teardown = await provideServer(project, options);
    });
    return stop;
  };
}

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
      "tusklet's server is not running: name a file in Vitest's `globalSetup` that has `export default globalSetup({ … })`",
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
