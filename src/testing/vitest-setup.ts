/**
 * `tusklet/vitest/setup`: one server for the whole run, migrated once. It is apart from `tusklet/vitest` because
 * Vitest's `test` cannot be imported in a global set-up file.
 */
import type { TestProject } from 'vitest/node';
import type { ServerOptions } from '../server/options.ts';
import { openRelay } from './relay.ts';
import { startMigrated } from './server-thread.ts';

declare module 'vitest' {
  interface ProvidedContext {
    tusklet: { readonly port: number; readonly key: string; readonly template: number };
  }
}

/** The tests get copies of the database that `init` and `migrate` have prepared. */
export interface SetupOptions extends ServerOptions {}

type Teardown = () => Promise<void>;

async function provideServer(project: TestProject, options: SetupOptions): Promise<Teardown> {
  const { caller, database, close } = await startMigrated(options);
  try {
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
 * With `cacheDir`, that server is migrated again only if an input has changed.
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
