import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { ServerOptions } from './server/options.ts';

export type { ServerOptions };

export interface Server {
  /** Connects as the superuser to its database. */
  readonly url: string;
  readonly port: number;
  /** Ends all connections and stops the server. Its data is gone. */
  close(): Promise<void>;
}

/**
 * Starts a server with its data in memory. It runs in a worker thread, so it goes on answering while the caller blocks
 * or fakes its timers.
 *
 * @example
 * const server = await startServer();
 * const pool = new pg.Pool({ connectionString: server.url });
 * await pool.query('select 1');
 * await pool.end();
 * await server.close();
 */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  // The caller's Node flags, such as a test runner's loaders, are not for the server.
  const worker = new Worker(new URL('./worker.js', import.meta.url), {
    workerData: options,
    execArgv: [],
  });
  const exited = new Promise<void>((resolve) => worker.once('exit', () => resolve()));
  const [address] = (await once(worker, 'message')) as [Pick<Server, 'url' | 'port'>];
  return {
    ...address,
    close() {
      worker.postMessage('close');
      return exited;
    },
  };
}
