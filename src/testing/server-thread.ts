/** Checks the library's options, and starts a server with them in a worker thread. */
import { fileURLToPath } from 'node:url';
import { type ResourceLimits, Worker } from 'node:worker_threads';
import { LARGER_STACK_MB, needsLargerStack } from '../runtime/larger-stack.ts';
import { GREETING_ID, type Greeting } from '../server/control-messages.ts';
import { heapSizeMbFor, LOG_LEVELS, type ServerOptions, type StartOptions } from '../server/options.ts';
import { Caller } from './caller.ts';

interface ServerThread extends Greeting {
  readonly caller: Caller;
  /** Resolves when the thread has ended, for whatever reason. */
  readonly ended: Promise<void>;
  finishMigration(): Promise<void>;
  close(): Promise<void>;
}

/** The smallest heap that a thread is given. It is Node's default on a machine with enough memory. */
const LEAST_HEAP_MB = 4096;

type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isWholeIn = (least: number, most: number): Rule[1] => {
  return (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most;
};
const TEXT: Rule = ['a string that is not empty', isText];
const PATH: Rule = ['a path', isText];
const PATHS: Rule = ['a path or a list of paths', (value) => [value].flat().every(isText)];

const RULES: Readonly<Record<keyof ServerOptions, Rule>> = {
  host: TEXT,
  socketDir: TEXT,
  user: TEXT,
  password: TEXT,
  database: TEXT,
  tlsCert: TEXT,
  tlsKey: TEXT,
  dataDir: PATH,
  port: ['a number from 0 to 65535', isWholeIn(0, 65535)],
  init: PATHS,
  migrate: ['a function', (value) => typeof value === 'function' || value === null],
  cacheDir: PATH,
  cacheInput: PATHS,
  auth: ["'trust'", (value) => value === 'trust'],
  maxMemoryMb: ['a number of at least 64', isWholeIn(64, Number.MAX_SAFE_INTEGER)],
  logLevel: [`one of ${LOG_LEVELS.join(', ')}`, (value) => LOG_LEVELS.some((level) => level === value)],
  logStatements: ['true or false', (value) => typeof value === 'boolean'],
};

/** A misspelt option must not pass in silence. */
export function checkOptionNames(options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) throw new TypeError('the options must be an object');
  const stray = Object.keys(options).find((name) => !known.includes(name));
  if (stray !== undefined) throw new TypeError(`unknown option "${stray}": the options are ${known.join(', ')}`);
}

/** A URL cannot be sent to a thread, and under Jest it is not even an instance of `URL`. */
function withPaths(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withPaths);
  return typeof value === 'object' && value !== null && 'href' in value ? fileURLToPath(String(value.href)) : value;
}

function checkedOptions(options: ServerOptions): ServerOptions {
  checkOptionNames(options, Object.keys(RULES));
  const entries = Object.entries(options).map(([name, value]) => [name, withPaths(value)] as const);
  for (const [name, value] of entries) {
    const [expected, accepts] = RULES[name as keyof ServerOptions];
    if (value !== undefined && !accepts(value)) throw new TypeError(`the option "${name}" must be ${expected}`);
  }

  if (options.cacheInput !== undefined && options.cacheDir === undefined)
    throw new TypeError('the option "cacheInput" needs "cacheDir"');
  return Object.fromEntries(entries);
}

/** The heap is larger than the limit, to leave room for garbage and for what a statement makes between two checks. */
function limitsFor({ maxMemoryMb }: StartOptions): ResourceLimits {
  if (maxMemoryMb === undefined) return {};
  return { maxOldGenerationSizeMb: Math.max(heapSizeMbFor(maxMemoryMb), LEAST_HEAP_MB) };
}

/** Starts a server with the library's options, and migrates it unless the cache has the result. */
export async function startMigrated(given: ServerOptions): Promise<ServerThread> {
  const { migrate, ...options } = checkedOptions(given);
  const server = await startThread({ ...options, migration: migrate?.toString() });
  if (!migrate || server.isFromCache) return server;

  try {
    await migrate(server.database.url);
    if (options.cacheDir !== undefined) await server.finishMigration();
    return server;
  } catch (error) {
    await server.close();
    throw error;
  }
}

export async function startThread(options: StartOptions): Promise<ServerThread> {
  try {
    return await startWithLimits(options, limitsFor(options));
  } catch (error) {
    if (!needsLargerStack(error)) throw error;
    return startWithLimits(options, { ...limitsFor(options), stackSizeMb: LARGER_STACK_MB });
  }
}

async function startWithLimits(options: StartOptions, resourceLimits: ResourceLimits): Promise<ServerThread> {
  // The caller's Node flags, such as a test runner's loaders, are not for the server.
  const worker = new Worker(fileURLToPath(import.meta.url).replace(/[^\\/]+$/, 'worker.cjs'), {
    workerData: options,
    execArgv: [],
    resourceLimits,
    stdout: true,
    stderr: true,
  });
  // Node would open the process's own streams at once, which makes a pipe non-blocking for the log and for children.
  worker.stdout.on('data', (chunk) => process.stdout.write(chunk));
  worker.stderr.on('data', (chunk) => process.stderr.write(chunk));

  const caller = new Caller((request) => worker.postMessage(request));
  let failure: Error | undefined;
  worker.on('message', (reply) => caller.receive(reply));
  worker.on('error', (error) => {
    failure = error;
    caller.end(`the server has failed: ${error.message}`);
  });
  const ended = new Promise((resolve) => worker.once('exit', resolve)).then(() => caller.end('the server is closed'));

  let closed: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    caller.end('the server is closed');
    worker.postMessage('close');
    await ended;
    if (failure) throw failure;
  };

  try {
    const greeting = await caller.resultOf<Greeting>(GREETING_ID);
    const finishMigration = (): Promise<void> => caller.call('finishMigration');
    return { ...greeting, caller, ended, finishMigration, close: () => (closed ??= close()) };
  } catch (error) {
    await worker.terminate();
    throw error;
  }
}
