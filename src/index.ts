import type { ServerOptions } from './server/options.ts';
import { accessTo, databaseAt } from './testing/handles.ts';
import type { Clock, Database, DatabaseOptions, Server, Snapshot } from './testing/interfaces.ts';
import { checkOptionNames, startMigrated } from './testing/server-thread.ts';

export type { Clock, Database, DatabaseOptions, Server, ServerOptions, Snapshot };

/**
 * Starts a server. It runs in a worker thread, so it goes on answering while the caller blocks or fakes its timers.
 *
 * @example
 * const server = await startServer();
 * const pool = new pg.Pool({ connectionString: server.url });
 * await pool.query('select 1');
 * await pool.end();
 * await server.close();
 */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const { caller, port, database, close } = await startMigrated(options);
  const oids = new WeakMap<object, number>();
  const server: Server = {
    ...accessTo(caller, database),
    port,
    async createDatabase(given = {}) {
      checkOptionNames(given, ['template']);
      const { template = 'template1' } = given;
      const source = typeof template === 'string' ? template : oids.get(template);
      if (source === undefined)
        throw new TypeError('the template must be this server, a database that it has created, or a name');
      const address = await caller.call('createDatabase', source);
      const created = databaseAt(caller, address);
      oids.set(created, address.oid);
      return created;
    },
    close,
    [Symbol.asyncDispose]: close,
  };
  oids.set(server, database.oid);
  return server;
}
