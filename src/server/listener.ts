/** Starts a server on the current thread: makes its cluster, fills it, and opens its sockets. */

import { readFileSync, rmSync, statSync } from 'node:fs';
import { type AddressInfo, createServer, type ListenOptions, type Server } from 'node:net';
import { join } from 'node:path';
import { lazy } from '../runtime/lazy.ts';
import { createCluster } from '../sql/engine.ts';
import { loadParser } from '../sql/parser/parse.ts';
import { terminatedByAdministrator } from '../sql/session/client.ts';
import type { Cluster } from '../sql/session/cluster.ts';
import { MemoryGuard, mostUsableBytes } from '../sql/session/memory-guard.ts';
import { Connection, type ConnectionHost } from './connection.ts';
import type { DatabaseAddress } from './control-messages.ts';
import { fillCluster, firstLogin } from './first-contents.ts';
import type { Admission } from './handshake.ts';
import { createLogger } from './logger.ts';
import { heapSizeMbFor, type StartOptions } from './options.ts';

const LOOPBACK = /^(localhost|::1|127(\.\d+){3})$/;

export interface Listener {
  readonly port: number;
  readonly cluster: Cluster;
  /** The database that the options name. */
  readonly database: DatabaseAddress;
  /** Whether the contents came from the cache, so that no migration must run. */
  readonly isFromCache: boolean;
  /** Call it when the migration has succeeded, so that the cache can keep its result. */
  finishMigration(): Promise<void>;
  /** The URL of a database. It includes the password, if there is one. */
  urlOf(database: string): string;
  close(): Promise<void>;
}

function whoNeedsPassword({ auth, password }: StartOptions): Admission['passwordFrom'] {
  if (auth === 'trust') return 'nobody';
  return password ? 'everybody' : 'holders';
}

/** Starts a server on this thread. It fails with a message that says what to do. */
export async function listen(options: StartOptions): Promise<Listener> {
  const { port = 0, host = '127.0.0.1', user = 'postgres', database = user, password, auth, socketDir } = options;
  if (!LOOPBACK.test(host) && !password && auth !== 'trust') {
    throw new Error(`others could reach ${host}: set a password, or let everyone in with --auth trust`);
  }

  const logger = createLogger(options.logLevel ?? 'warn');
  const cluster = createCluster({ user, database, password }, memoryGuard(options));
  cluster.logFault = (error) => logger.error({ err: error }, 'internal error at the end of a transaction or a session');
  const shared: ConnectionHost = {
    cluster,
    passwordFrom: whoNeedsPassword(options),
    encrypt: await encryption(options),
    logger,
    newStatementLog: options.logStatements ? (await import('./statement-log.ts')).statementLogs() : undefined,
    connections: new Set(),
  };

  await loadParser();
  const { directory, isFromCache, storeMigrated } = await fillCluster(cluster, options, logger);
  const finishMigration = lazy(async (): Promise<void> => {
    if (!storeMigrated) return;
    // The migration's connections may have ended without the server having noticed yet.
    await readPendingInput();
    storeMigrated();
  });

  const servers: Server[] = [];
  const close = lazy(async (): Promise<void> => {
    logger.info({}, 'shutting down');
    const closed = servers.map((server) => new Promise((resolve) => server.close(resolve)));
    if (shared.connections.size > 0) await readPendingInput();
    for (const connection of shared.connections) connection.terminate(terminatedByAdministrator());
    for (const { client } of cluster.sessions.values()) client.terminate(terminatedByAdministrator());
    await Promise.all(closed);
    await directory?.close();
  });

  try {
    const tcp = await open(shared, { port, host });
    const actualPort = (tcp.address() as AddressInfo).port;
    servers.push(tcp);
    if (socketDir !== undefined) servers.push(await open(shared, { path: socketPath(socketDir, actualPort) }));
    logger.info({ host, port: actualPort }, 'listening');

    const first = firstLogin(cluster, options, logger);
    const login = [first.user, ...(password ? [password] : [])].map(encodeURIComponent).join(':');
    const address = `${host.includes(':') ? `[${host}]` : host}:${actualPort}`;
    const urlOf = (name: string): string => `postgres://${login}@${address}/${encodeURIComponent(name)}`;
    const { oid, name } = first.database;
    return {
      port: actualPort,
      cluster,
      database: { oid, name, url: urlOf(name) },
      isFromCache,
      finishMigration,
      urlOf,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

/**
 * Lets the event loop deliver input that has already arrived. A client that has just sent Terminate must not be told
 * that it is being thrown out, because a pool would raise that as an error.
 */
export async function readPendingInput(): Promise<void> {
  await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

/** This server has the port, so a socket with its number is one that a killed server left behind. */
function socketPath(folder: string, port: number): string {
  const path = join(folder, `.s.PGSQL.${port}`);
  if (statSync(path, { throwIfNoEntry: false })?.isSocket()) rmSync(path);
  return path;
}

function open(shared: ConnectionHost, address: ListenOptions): Promise<Server> {
  const server = createServer({ noDelay: true }, (socket) => new Connection(socket, shared));
  return new Promise((resolve, reject) => {
    server.on('error', (error: NodeJS.ErrnoException) => {
      if (server.listening) shared.logger.error({ err: error }, 'could not accept a connection');
      else reject(Object.assign(new Error(listenProblem(error, address)), { code: error.code }));
    });
    server.listen({ ...address, backlog: 1024 }, () => resolve(server));
  });
}

function listenProblem({ code, message }: NodeJS.ErrnoException, { host, port, path }: ListenOptions): string {
  if (path !== undefined)
    return `cannot create the socket ${path} (${code ?? message}): give a folder that you can write to`;
  if (code === 'EADDRINUSE')
    return `port ${port} is in use on ${host}: stop what is using it, or choose another port (0 picks a free one)`;
  if (code === 'EACCES') return `port ${port} needs privileges: choose a port above 1023`;
  return `cannot listen on ${host} (${code ?? message}): give an address of this machine as the host`;
}

function memoryGuard({ maxMemoryMb }: StartOptions): MemoryGuard {
  if (maxMemoryMb === undefined) return new MemoryGuard();
  if (maxMemoryMb * 2 ** 20 <= mostUsableBytes()) return new MemoryGuard(maxMemoryMb * 2 ** 20);

  // The heap of a server's thread is sized for the limit, unless a flag of the whole process overrides that.
  throw new Error(
    `Node's heap is too small for ${maxMemoryMb} MB: remove --max-old-space-size, or raise it to ${heapSizeMbFor(maxMemoryMb)}`,
  );
}

async function encryption({ tlsCert, tlsKey }: StartOptions): Promise<Admission['encrypt']> {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined) throw new Error('TLS needs both --tls-cert and --tls-key');

  const { createSecureContext, TLSSocket } = await import('node:tls');
  try {
    const secureContext = createSecureContext({ cert: readFileSync(tlsCert), key: readFileSync(tlsKey) });
    return (socket) => new TLSSocket(socket, { isServer: true, secureContext, ALPNProtocols: ['postgresql'] });
  } catch (error) {
    throw new Error(
      `cannot use the TLS certificate and key (${(error as Error).message}): give a matching pair in PEM form`,
    );
  }
}
