#!/usr/bin/env node
// The parser's WebAssembly compiles in the background while the server's code loads.
import 'libpg-query';
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { LOG_LEVELS, type ServerOptions } from './server/options.ts';

const USAGE = `Usage: tusklet [options]

Starts a PostgreSQL 18 compatible server that keeps its data in memory.

Options:
  --port <number>       Port to listen on; 0 picks a free one (default: 5432)
  --host <address>      Address to listen on (default: 127.0.0.1)
  --socket-dir <path>   Also listen on a Unix socket in this folder
  --user <name>         The superuser (default: $POSTGRES_USER, or postgres)
  --password <text>     Its password (default: $POSTGRES_PASSWORD, or none)
  --database <name>     A database to create (default: $POSTGRES_DB, or the user's name)
  --auth trust          Never ask for a password
  --tls-cert <path>     Certificate for clients that ask for TLS
  --tls-key <path>      Its private key
  --max-memory <size>   Fail statements beyond this, such as 512MB or 2GB
  --log-level <level>   ${LOG_LEVELS.join(', ')} (default: warn)
  --help                Show this text
  --version             Show the version`;

const TEXT = { type: 'string' } as const;
const FLAG = { type: 'boolean' } as const;

function megabytes(size: string): number {
  const [, count, unit] = /^(\d+)(MB|GB)$/i.exec(size) ?? [];
  const sizeMb = Number(count) * (unit?.toUpperCase() === 'GB' ? 1024 : 1);
  if (!(sizeMb >= 64)) throw new Error('--max-memory must be a size of at least 64MB, such as 512MB or 2GB');
  return sizeMb;
}

function readArguments(): ServerOptions & { readonly help?: boolean; readonly version?: boolean } {
  const { values } = parseArgs({
    options: {
      ...{ port: TEXT, host: TEXT, 'socket-dir': TEXT, user: TEXT, password: TEXT, database: TEXT, auth: TEXT },
      ...{ 'tls-cert': TEXT, 'tls-key': TEXT, 'max-memory': TEXT, 'log-level': TEXT, help: FLAG, version: FLAG },
    },
  });
  const { port = '5432', auth, 'max-memory': maxMemory } = values;
  const logLevel = LOG_LEVELS.find((level) => level === (values['log-level'] ?? 'warn'));
  if (!logLevel) throw new Error(`--log-level must be one of ${LOG_LEVELS.join(', ')}`);
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65535) throw new Error('--port must be a number from 0 to 65535');
  if (auth !== undefined && auth !== 'trust') throw new Error('--auth can only be trust');
  const empty = Object.entries(values).find(([, value]) => value === '');
  if (empty) throw new Error(`--${empty[0]} needs a value; see tusklet --help`);
  return {
    ...values,
    ...{ port: Number(port), logLevel, auth },
    user: values.user ?? (process.env.POSTGRES_USER || undefined),
    password: values.password ?? (process.env.POSTGRES_PASSWORD || undefined),
    database: values.database ?? (process.env.POSTGRES_DB || undefined),
    ...{ socketDir: values['socket-dir'], tlsCert: values['tls-cert'], tlsKey: values['tls-key'] },
    maxMemoryMb: maxMemory === undefined ? undefined : megabytes(maxMemory),
  };
}

async function serve(options: ServerOptions): Promise<void> {
  const { listen } = await import('./server/listener.ts');
  const server = await listen(options);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void server.close());
  const shown = server.url.replace(/^(postgres:\/\/[^:@]*):[^@]*@/, '$1@');
  console.log(`tusklet is ready at ${shown}\nConnect with: psql ${shown}`);
}

try {
  const options = readArguments();
  if (options.help) console.log(USAGE);
  else if (options.version)
    console.log(JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).version);
  else await serve(options);
} catch (error) {
  const { message, code } = error as NodeJS.ErrnoException;
  console.error(
    `tusklet: ${code?.startsWith('ERR_PARSE_ARGS') ? `${message.split(/\.\s|\n/)[0]}; see tusklet --help` : message}`,
  );
  process.exitCode = 1;
}
