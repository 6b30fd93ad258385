/** The entry point of the `tusklet` command. */
import { readFileSync } from 'node:fs';
import { lazy } from '../runtime/lazy.ts';
import type { StartOptions } from '../server/options.ts';
import { type Invocation, readArguments, USAGE } from './arguments.ts';
import { startServer } from './server.ts';

function fail(error: unknown): void {
  console.error(`tusklet: ${(error as Error).message}`);
  process.exitCode = 1;
}

async function serve(options: StartOptions): Promise<void> {
  const server = await startServer(options);
  const stop = lazy(() => server.close().catch(fail));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, stop);
  void server.ended?.then(stop);

  const shown = server.database.url.replace(/^(postgres:\/\/[^:@]*):[^@]*@/, '$1@');
  console.log(`tusklet is ready at ${shown}\nConnect with: psql ${shown}`);
}

async function perform(invocation: Invocation): Promise<void> {
  switch (invocation.kind) {
    case 'help':
      return console.log(USAGE);
    case 'version':
      return console.log(JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).version);
    case 'dump':
      return (await import('./dump.ts')).runDump(invocation.args);
    case 'serve':
      return serve(invocation.options);
    case 'exec': {
      const { options, program, args } = invocation;
      const { runBeside } = await import('./exec.ts');
      process.exitCode = await runBeside(await startServer(options), options, program, args);
    }
  }
}

export async function runCommand(): Promise<void> {
  try {
    await perform(readArguments(process.argv.slice(2)));
  } catch (error) {
    fail(error);
  }
}
