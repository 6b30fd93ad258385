// A server on the test's own thread, which starts quickly and can be given a simulated disk.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Writable } from 'node:stream';
import { writeDump } from '../../src/dump/index.ts';
import { Connection } from '../../src/server/connection.ts';
import { createLogger } from '../../src/server/logger.ts';
import { openDisk } from '../../src/sql/durability/data-directory.ts';
import { createCluster } from '../../src/sql/engine.ts';
import { loadParser } from '../../src/sql/parser/parse.ts';
import { withClient } from '../support/session.js';

/** Without a disk the data is only in memory. Resolves to the `url`, the `warnings` of opening, and `close()`. */
export async function startOnDisk(disk, { minimumLogBytes = 100_000 } = {}) {
  await loadParser();
  const cluster = createCluster();
  const warnings = [];
  const directory = disk && (await openDisk(disk, cluster, { minimumLogBytes, warn: (text) => warnings.push(text) }));

  const host = { cluster, passwordFrom: 'nobody', logger: createLogger('error'), connections: new Set() };
  const server = createServer({ noDelay: true }, (socket) => new Connection(socket, host));
  async function close() {
    await new Promise((resolve) => server.close(resolve));
    await directory?.close();
  }

  try {
    await directory?.start();
    await once(server.listen(0, '127.0.0.1'), 'listening');
  } catch (error) {
    await close();
    throw error;
  }
  return { url: `postgres://postgres@127.0.0.1:${server.address().port}/postgres`, warnings, close };
}

/** Calls `use` with a client and the server. */
export async function withServerOnDisk(disk, use, options) {
  const server = await startOnDisk(disk, options);
  try {
    return await withClient(server.url, (client) => use(client, server));
  } finally {
    await server.close();
  }
}

/** What `tusklet dump` writes. */
export async function dumpOf(url) {
  const pieces = [];
  const output = new Writable({
    write(piece, _encoding, done) {
      pieces.push(Buffer.from(piece));
      done();
    },
  });
  await writeDump({ connectionString: url }, output);
  return Buffer.concat(pieces).toString();
}
