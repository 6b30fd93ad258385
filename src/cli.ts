#!/usr/bin/env node
// The parser's WebAssembly compiles in the background while the server's code loads.
import 'libpg-query';
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import type { ListenerOptions } from './server/listener.ts';
import { LOG_LEVELS } from './server/logger.ts';

const USAGE = `Usage: tusklet [options]

Starts a PostgreSQL 18 compatible server that keeps its data in memory.

Options:
  --port <number>      Port to listen on; 0 picks a free one (default: 5432)
  --host <address>     Address to listen on (default: 127.0.0.1)
  --log-level <level>  ${LOG_LEVELS.join(', ')} (default: warn)
  --help               Show this text
  --version            Show the version`;

function readArguments(): ListenerOptions & { readonly help: boolean; readonly version: boolean } {
  const { values } = parseArgs({
    options: {
      port: { type: 'string', default: '5432' },
      host: { type: 'string', default: '127.0.0.1' },
      'log-level': { type: 'string', default: 'warn' },
      help: { type: 'boolean', default: false },
      version: { type: 'boolean', default: false },
    },
  });
  const logLevel = LOG_LEVELS.find((level) => level === values['log-level']);
  if (!logLevel) throw new Error(`--log-level must be one of ${LOG_LEVELS.join(', ')}`);
  if (!/^\d{1,5}$/.test(values.port) || Number(values.port) > 65535)
    throw new Error('--port must be a number from 0 to 65535');
  if (values.host === '') throw new Error('--host must be an address, such as 127.0.0.1');
  return { ...values, port: Number(values.port), logLevel };
}

async function serve(options: ListenerOptions): Promise<void> {
  const { listen } = await import('./server/listener.ts');
  const server = await listen(options);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void server.close());
  console.log(`tusklet is ready at ${server.url}\nConnect with: psql ${server.url}`);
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
