/** `tusklet exec`: runs a command beside a server. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import type { ServerOptions } from '../server/options.ts';
import type { RunningServer } from './server.ts';

const SIGNALS = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP'] as const;

// The exit codes of a shell. For a command that a signal has killed, the signal's number is added to `KILLED`.
const CANNOT_RUN = 126;
const NOT_FOUND = 127;
const KILLED = 128;

function environmentFor({ database: { url } }: RunningServer, { tlsCert }: ServerOptions): NodeJS.ProcessEnv {
  const { hostname, port, username, password, pathname } = new URL(url);
  // The variables named here would take a client to another server, or make it insist on a feature that tusklet lacks.
  const { PGHOSTADDR, PGSERVICE, PGREQUIRESSL, PGREQUIREAUTH, PGCHANNELBINDING, PGSSLNEGOTIATION, ...kept } =
    process.env;
  return {
    ...kept,
    DATABASE_URL: url,
    PGHOST: hostname.replace(/[[\]]/g, ''),
    PGPORT: port,
    PGUSER: decodeURIComponent(username),
    PGPASSWORD: password === '' ? undefined : decodeURIComponent(password),
    PGDATABASE: decodeURIComponent(pathname.slice(1)),
    ...(tlsCert === undefined && { PGSSLMODE: 'disable' }),
  };
}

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
  options: ServerOptions,
  program: string,
  args: readonly string[],
): Promise<number> {
  try {
    const child = start(program, args, environmentFor(server, options));
    for (const signal of SIGNALS) {
      // A terminal sends its keys' signals to the command itself, and many take a second one as "skip the clean-up".
      const comesFromTerminal = (signal === 'SIGINT' || signal === 'SIGQUIT') && isatty(0);
      process.on(signal, () => {
        if (!comesFromTerminal) child.kill(signal);
      });
    }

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
