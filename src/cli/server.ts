/** Starts the server of `tusklet` and `tusklet exec`, on a heap that is large enough for `--max-memory`. */
import { setFlagsFromString } from 'node:v8';
import { needsLargerStack } from '../runtime/larger-stack.ts';
import type { DatabaseAddress } from '../server/control-messages.ts';
import type { StartOptions } from '../server/options.ts';
import { mostUsableBytes } from '../sql/session/memory-guard.ts';

export interface RunningServer {
  readonly database: DatabaseAddress;
  readonly isFromCache: boolean;
  finishMigration(): Promise<void>;
  /** For a server in a thread of its own: resolves when that has ended. `close` then throws if the thread failed. */
  readonly ended?: Promise<void>;
  close(): Promise<void>;
}

/**
 * The limits of a heap and a stack are fixed once their thread runs, so a server that needs more gets a new thread.
 * The process stays the same, and with it the pid, the signals and the standard streams.
 */
async function startOnFittingThread(options: StartOptions): Promise<RunningServer> {
  const { maxMemoryMb } = options;
  if (maxMemoryMb === undefined || maxMemoryMb * 2 ** 20 <= mostUsableBytes()) {
    const { listen } = await import('../server/listener.ts');
    try {
      return await listen(options);
    } catch (error) {
      if (!needsLargerStack(error)) throw error;
    }
  }

  // A size that Node was started with would override the one that the thread asks for.
  setFlagsFromString('--max-old-space-size=0');
  const { startThread } = await import('../testing/server-thread.ts');
  return startThread(options);
}

/** Starts the server, and runs the command of `--migrate` unless the cache has its result. */
export async function startServer(options: StartOptions): Promise<RunningServer> {
  const server = await startOnFittingThread(options);
  if (options.migration === undefined || server.isFromCache) return server;

  try {
    const { runMigration } = await import('./migration.ts');
    await runMigration(options.migration, server.database.url, options);
    await server.finishMigration();
    return server;
  } catch (error) {
    await server.close();
    throw error;
  }
}
