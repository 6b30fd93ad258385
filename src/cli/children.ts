/** What the command of `exec` and that of `--migrate` both get: the server's address, and the signals. */
import type { ChildProcess } from 'node:child_process';
import { isatty } from 'node:tty';
import type { StartOptions } from '../server/options.ts';

const SIGNALS = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP'] as const;

export function environmentFor(url: string, { tlsCert }: StartOptions): NodeJS.ProcessEnv {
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

/** Until the returned function is called, signals go to the child and to `onSignal`, and do not end this process. */
export function passSignalsTo(child: ChildProcess, onSignal?: (signal: NodeJS.Signals) => void): () => void {
  const pass = (signal: NodeJS.Signals): void => {
    onSignal?.(signal);

    // A terminal sends its keys' signals to the command itself, and many take a second one as "skip the clean-up".
    const comesFromTerminal = (signal === 'SIGINT' || signal === 'SIGQUIT') && isatty(0);
    if (!comesFromTerminal) child.kill(signal);
  };

  for (const signal of SIGNALS) process.on(signal, pass);
  return () => {
    for (const signal of SIGNALS) process.off(signal, pass);
  };
}
