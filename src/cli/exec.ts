/** `tusklet exec`: runs a command beside a server. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import type { StartOptions } from '../server/options.ts';
import { environmentFor, passSignalsTo } from './children.ts';
import type { RunningServer } from './server.ts';

// The exit codes of a shell. For a command that a signal has killed, the signal's number is added to `KILLED`.
const CANNOT_RUN = 126;
const NOT_FOUND = 127;
const KILLED = 128;

/** On Windows, `npm` and its like are batch files, which only the shell can start. */
function start(program: string, args: readonly string[], env: NodeJS.ProcessEnv): ChildProcess {
  if (process.platform !== 'win32') return spawn(program, args, { env, stdio: 'inherit' });
  const quoted = (word: string): string => (/^[\w./\\:=-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`);
  return spawn([program, ...args].map(quoted).join(' '), { env, stdio: 'inherit', shell: true });
}

/**
 * Runs the command and returns its exit code. No signal ends the server, since the command may need it to clean up.
 */
export async function runBeside(
  server: RunningServer,
  options: StartOptions,
  program: string,
  args: readonly string[],
): Promise<number> {
  try {
    const child = start(program, args, environmentFor(server.database.url, options));
    passSignalsTo(child);

    const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
    return code ?? KILLED + constants.signals[signal];
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = { ENOENT: 'command not found', EACCES: 'permission denied' }[code ?? ''] ?? message;
    console.error(`tusklet: cannot run ${program}: ${cause}`);
    return code === 'ENOENT' ? NOT_FOUND : CANNOT_RUN;
  } finally {
    await server.close();
  }
}
