/** `--migrate`: runs a shell command against a server that has just started. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { StartOptions } from '../server/options.ts';
import { environmentFor, passSignalsTo } from './children.ts';

const STANDARD_ERROR = 2;

/**
 * Throws unless the command succeeds. It gets no input and prints to standard error, so that the command of `exec` has
 * the same input and output whether the migration runs or not.
 */
export async function runMigration(command: string, url: string, options: StartOptions): Promise<void> {
  const env = environmentFor(url, options);
  const child = spawn(command, { env, shell: true, stdio: ['ignore', STANDARD_ERROR, STANDARD_ERROR] });

  // A command that handles a signal may stop halfway and still exit with 0.
  let interruption: NodeJS.Signals | undefined;
  const stopPassingSignals = passSignalsTo(child, (signal) => {
    interruption = signal;
  });

  const [code, killer] = await once(child, 'exit').finally(stopPassingSignals);
  const signal = interruption ?? killer;
  if (signal) throw new Error(`the command of --migrate was stopped by ${signal}`);
  if (code !== 0) throw new Error(`the command of --migrate failed with exit code ${code}`);
}
