import { existsSync } from 'node:fs';

const ENTRY = new URL('../../dist/index.js', import.meta.url);

/** Starts the built server on a free port. Resolves to its `url`, `port` and `close()`. */
export async function startTusklet(options = {}) {
  if (!existsSync(ENTRY)) throw new Error('dist/index.js is missing: run "npm run build" first.');
  const { startServer } = await import(/* @vite-ignore */ ENTRY.href);
  return startServer({ port: 0, ...options });
}
