/** The options that the command and the library share. */

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** A path, or a `file:` URL. */
type Path = string | URL;

export interface ServerOptions {
  /** The folder that keeps the data. It is made if it is missing. Without it, the data is in memory only. */
  readonly dataDir?: Path | undefined;
  /** SQL files, or folders of `.sql` and `.sql.gz` files, to run in the first database when that is new. */
  readonly init?: Path | readonly Path[] | undefined;
  /** Prepares the first database through its URL. It runs once, after `init`, and may block. */
  readonly migrate?: ((url: string) => unknown) | undefined;
  /** A folder that keeps the state after `init` and `migrate`. A later start with the same inputs runs neither. */
  readonly cacheDir?: Path | undefined;
  /** The files and folders that `migrate` reads. When one of them changes, the cached state is not used. */
  readonly cacheInput?: Path | readonly Path[] | undefined;
  /** By default 0, which picks a free port. */
  readonly port?: number | undefined;
  /** By default 127.0.0.1. An address beyond loopback needs `password`, or `auth: 'trust'`. */
  readonly host?: string | undefined;
  /** Also listens on a Unix socket in this folder. */
  readonly socketDir?: string | undefined;
  /** The superuser's name. By default `postgres`. */
  readonly user?: string | undefined;
  /** The superuser's password. With it, every role needs a password to log in. */
  readonly password?: string | undefined;
  /** A database to create beside `postgres`. By default it has the user's name. */
  readonly database?: string | undefined;
  /** `trust` never asks for a password. */
  readonly auth?: 'trust' | undefined;
  /** The paths of a certificate and its key in PEM form, for clients that ask for TLS. */
  readonly tlsCert?: string | undefined;
  readonly tlsKey?: string | undefined;
  /** Beyond this, statements fail with 53200. By default 70% of Node's heap limit, and it may be more than that limit. */
  readonly maxMemoryMb?: number | undefined;
  /** Logs go to standard error. By default `warn`. */
  readonly logLevel?: LogLevel | undefined;
  /** Logs each statement with its time and its error, at any `logLevel`. */
  readonly logStatements?: boolean | undefined;
}

/** The options as the server's own thread gets them. Whoever starts the server runs the migration. */
export interface StartOptions extends Omit<ServerOptions, 'migrate'> {
  /** The command of `--migrate`, or the source text of the function `migrate`. */
  readonly migration?: string | undefined;
}

/** The size of V8's heap under which `maxMemoryMb` can be used. */
export function heapSizeMbFor(maxMemoryMb: number): number {
  return Math.ceil(maxMemoryMb * 1.5) + 256;
}
