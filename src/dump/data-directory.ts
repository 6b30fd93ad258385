/** Dumps a data directory that no server has open, through a server of its own. Nothing is written to the folder. */

import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { type AddressInfo, createServer, Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { Connection, type ConnectionHost } from '../server/connection.ts';
import { firstLogin } from '../server/first-contents.ts';
import { createLogger } from '../server/logger.ts';
import { FIRST_USER_OID } from '../sql/catalog/objects.ts';
import { ALL_SHARED } from '../sql/catalog/shared-objects.ts';
import { openDataDirectory } from '../sql/durability/data-directory.ts';
import { createCluster } from '../sql/engine.ts';
import { writeDump } from './index.ts';

const HOST = '127.0.0.1';

/** No password is asked for, so only the dump's own socket is let in. */
async function dumpCluster(host: ConnectionHost, user: string, database: string, output: Writable): Promise<void> {
  const own = new Socket();
  const server = createServer({ noDelay: true }, (socket) => {
    const isOwn = socket.remoteAddress === HOST && socket.remotePort === own.localPort;
    if (isOwn) new Connection(socket, host);
    else socket.destroy();
  });
  await once(server.listen(0, HOST), 'listening');

  try {
    const { port } = server.address() as AddressInfo;
    await writeDump({ host: HOST, port, user, database, ssl: false, stream: () => own }, output);
  } finally {
    await once(server.close(), 'close');
  }
}

/** `database` may be left out if the directory has only one database to choose. */
export async function dumpDataDirectory(path: string, database: string | undefined, output: Writable): Promise<void> {
  const empty = new Error(`${path} holds no data: give the folder that tusklet was started with`);
  if (!existsSync(path)) throw empty;

  const cluster = createCluster();
  const logger = createLogger('warn');
  const directory = await openDataDirectory(path, cluster, logger);
  try {
    if (directory.isNew) throw empty;

    const first = firstLogin(cluster, {}, logger);
    const name = database ?? first.database.name;
    const others = cluster.databases
      .find(ALL_SHARED, undefined)
      .filter((each) => each.oid >= FIRST_USER_OID && each.name !== name);
    if (database === undefined && others.length > 0) {
      const names = [name, ...others.map((each) => each.name)].map((each) => JSON.stringify(each));
      throw new Error(`${path} has several databases: choose one with --database, from ${names.join(', ')}`);
    }

    const host: ConnectionHost = {
      cluster,
      logger,
      passwordFrom: 'nobody',
      encrypt: undefined,
      newStatementLog: undefined,
      connections: new Set(),
    };
    await dumpCluster(host, first.user, name, output);
  } finally {
    await directory.close();
  }
}
