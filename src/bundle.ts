/** The entry of the one script that holds the whole server. `code-cache.ts` loads it. */
export { runCommand } from './cli/main.ts';
export { runWorker } from './server/worker-thread.ts';
export { prepareSystemRows } from './sql/engine.ts';
