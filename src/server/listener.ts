import { type AddressInfo, createServer } from 'node:net';
import { loadParser } from '../sql/parser/parse.ts';
import { terminatedByAdministrator } from '../sql/session/client.ts';
import { Cluster } from '../sql/session/cluster.ts';
import { Connection, type ConnectionHost } from './connection.ts';
import { createLogger, type LogLevel } from './logger.ts';

export interface ListenerOptions {
  readonly port: number;
  readonly host: string;
  readonly logLevel: LogLevel;
}

export interface Listener {
  readonly port: number;
  readonly url: string;
  close(): Promise<void>;
}

/** Starts a server with new, empty databases on this thread. It fails with a message that says what to do. */
export async function listen({ port, host, logLevel }: ListenerOptions): Promise<Listener> {
  const logger = createLogger(logLevel);
  const shared: ConnectionHost = { cluster: new Cluster(), logger, connections: new Set() };
  const server = createServer({ noDelay: true }, (socket) => new Connection(socket, shared));
  await loadParser();
  await new Promise<void>((resolve, reject) => {
    server.once('error', (error: NodeJS.ErrnoException) =>
      reject(Object.assign(new Error(listenProblem(error, host, port)), { code: error.code })),
    );
    server.listen({ port, host, backlog: 1024 }, resolve);
  });
  server.on('error', (error) => logger.error({ err: error }, 'could not accept a connection'));
  const actualPort = (server.address() as AddressInfo).port;
  logger.info({ host, port: actualPort }, 'listening');
  return {
    port: actualPort,
    url: `postgres://postgres@${host.includes(':') ? `[${host}]` : host}:${actualPort}/postgres`,
    close: () =>
      new Promise((resolve) => {
        logger.info({}, 'shutting down');
        server.close(() => resolve());
        for (const connection of shared.connections) connection.terminate(terminatedByAdministrator());
      }),
  };
}

function listenProblem({ code, message }: NodeJS.ErrnoException, host: string, port: number): string {
  if (code === 'EADDRINUSE')
    return `port ${port} is in use on ${host}: stop what is using it, or choose another port (0 picks a free one)`;
  if (code === 'EACCES') return `port ${port} needs privileges: choose a port above 1023`;
  return `cannot listen on ${host} (${code ?? message}): give an address of this machine as the host`;
}
