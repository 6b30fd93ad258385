/** Reads the command line of `tusklet` and `tusklet exec`, and checks its options. */
import { parseArgs } from 'node:util';
import { LOG_LEVELS, type StartOptions } from '../server/options.ts';

export const USAGE = `Usage: tusklet [options]
       tusklet exec [options] -- <command> [arguments]
       tusklet dump [url | --data-dir <path>]

Starts a PostgreSQL 18 compatible server. With exec, it runs for as long as the
command does, which finds it by DATABASE_URL and the PG* variables.
dump writes a database as SQL; see tusklet dump --help.

Options:
  --data-dir <path>     Keep the data in this folder (default: in memory only)
  --init <path>         Run a SQL file, or a folder of them, on a new database
  --migrate <command>   Then run this shell command, which gets DATABASE_URL
  --cache-dir <path>    Keep the state after --init and --migrate in this folder,
                        and start from it while their inputs stay the same
  --cache-input <path>  A file or folder that --migrate reads; may be repeated
  --port <number>       Port to listen on; 0 picks a free one (default: 5432; exec: 0)
  --host <address>      Address to listen on (default: 127.0.0.1)
  --socket-dir <path>   Also listen on a Unix socket in this folder
  --user <name>         The superuser (default: $POSTGRES_USER, or postgres)
  --password <text>     Its password (default: $POSTGRES_PASSWORD, or none)
  --database <name>     A database to create (default: $POSTGRES_DB, or the user's name)
  --auth trust          Never ask for a password
  --tls-cert <path>     Certificate for clients that ask for TLS
  --tls-key <path>      Its private key
  --max-memory <size>   Fail statements beyond this, such as 512MB or 2GB
  --log-statements      Show each statement with its time and its error
  --log-level <level>   ${LOG_LEVELS.join(', ')} (default: warn)
  --help                Show this text
  --version             Show the version`;

export type Invocation =
  | { readonly kind: 'help' | 'version' }
  | { readonly kind: 'dump'; readonly args: string[] }
  | { readonly kind: 'serve'; readonly options: StartOptions }
  | { readonly kind: 'exec'; readonly options: StartOptions; readonly program: string; readonly args: string[] };

const TEXT = { type: 'string' } as const;
const FLAG = { type: 'boolean' } as const;
const FLAGS = {
  port: TEXT,
  host: TEXT,
  'socket-dir': TEXT,
  user: TEXT,
  password: TEXT,
  database: TEXT,
  auth: TEXT,
  'tls-cert': TEXT,
  'tls-key': TEXT,
  'max-memory': TEXT,
  'log-level': TEXT,
  'data-dir': TEXT,
  'log-statements': FLAG,
  init: { type: 'string', multiple: true },
  migrate: TEXT,
  'cache-dir': TEXT,
  'cache-input': { type: 'string', multiple: true },
  help: { type: 'boolean', short: 'h' },
  version: FLAG,
} as const;

type Flags = ReturnType<typeof parseArgs<{ options: typeof FLAGS }>>['values'];

function readFlags(args: string[]): Flags {
  try {
    return parseArgs({ args, options: FLAGS }).values;
  } catch (error) {
    throw new Error(`${(error as Error).message.split(/\.\s|\n/)[0]}; see tusklet --help`);
  }
}

function megabytes(size: string): number {
  const [, count, unit] = /^(\d+)(MB|GB)$/i.exec(size) ?? [];
  const sizeMb = Number(count) * (unit?.toUpperCase() === 'GB' ? 1024 : 1);
  if (!(sizeMb >= 64)) throw new Error('--max-memory must be a size of at least 64MB, such as 512MB or 2GB');
  return sizeMb;
}

function serverOptions(flags: Flags, defaultPort: string): StartOptions {
  const { port = defaultPort, host, auth, init, 'max-memory': maxMemory } = flags;

  const logLevel = LOG_LEVELS.find((level) => level === (flags['log-level'] ?? 'warn'));
  if (!logLevel) throw new Error(`--log-level must be one of ${LOG_LEVELS.join(', ')}`);
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65535) throw new Error('--port must be a number from 0 to 65535');
  if (auth !== undefined && auth !== 'trust') throw new Error('--auth can only be trust');
  const empty = Object.entries(flags).find(([, value]) => [value].flat().includes(''));
  if (empty) throw new Error(`--${empty[0]} needs a value; see tusklet --help`);
  if (flags['cache-input'] && !flags['cache-dir']) throw new Error('--cache-input needs --cache-dir');

  return {
    port: Number(port),
    host,
    auth,
    init,
    migration: flags.migrate,
    cacheDir: flags['cache-dir'],
    cacheInput: flags['cache-input'],
    logLevel,
    logStatements: flags['log-statements'],
    user: flags.user ?? (process.env.POSTGRES_USER || undefined),
    password: flags.password ?? (process.env.POSTGRES_PASSWORD || undefined),
    database: flags.database ?? (process.env.POSTGRES_DB || undefined),
    dataDir: flags['data-dir'],
    socketDir: flags['socket-dir'],
    tlsCert: flags['tls-cert'],
    tlsKey: flags['tls-key'],
    maxMemoryMb: maxMemory === undefined ? undefined : megabytes(maxMemory),
  };
}

/** The command starts after `--`, or at the first word that is not an option's: npm and PowerShell can swallow `--`. */
function splitAtCommand(args: string[]): [own: string[], command: string[]] {
  const { tokens } = parseArgs({ args, options: FLAGS, strict: false, tokens: true });
  const { index = args.length, kind } = tokens.find((token) => token.kind !== 'option') ?? {};
  return [args.slice(0, index), args.slice(kind === 'option-terminator' ? index + 1 : index)];
}

export function readArguments(words: string[]): Invocation {
  if (words[0] === 'dump') return { kind: 'dump', args: words.slice(1) };

  const isExec = words[0] === 'exec';
  const [own, command] = isExec ? splitAtCommand(words.slice(1)) : [words, []];
  const flags = readFlags(own);
  if (flags.help) return { kind: 'help' };
  if (flags.version) return { kind: 'version' };
  if (!isExec) return { kind: 'serve', options: serverOptions(flags, '5432') };

  const [program, ...args] = command;
  if (!program) throw new Error('exec needs a command, as in: tusklet exec -- npm test');
  return { kind: 'exec', options: serverOptions(flags, '0'), program, args };
}
