import pg from 'pg';
import { afterAll, afterEach, beforeAll, beforeEach } from 'vitest';
import { freshDatabaseName, withClient } from './session.js';
import { startTusklet } from './tusklet.js';

/** One server for the file, and for each test an empty database. `connect()` opens a client that is closed afterwards. */
export function useTusklet() {
  let clients = [];
  const fixture = {
    async connect(database = fixture.database) {
      const client = new pg.Client({ host: '127.0.0.1', port: fixture.server.port, user: 'postgres', database });
      client.on('error', () => {});
      clients.push(client);
      await client.connect();
      return client;
    },
  };
  beforeAll(async () => {
    fixture.server = await startTusklet();
  });
  beforeEach(async () => {
    fixture.database = freshDatabaseName();
    await withClient(fixture.server.url, (client) => client.query(`create database ${fixture.database}`));
  });
  afterEach(async () => {
    await Promise.all(clients.map((client) => client.end()));
    clients = [];
  });
  afterAll(() => fixture.server.close());
  return fixture;
}

export async function rowsOf(client, text, values) {
  return (await client.query({ text, values, rowMode: 'array' })).rows;
}

export async function firstValue(client, text, values) {
  return (await rowsOf(client, text, values))[0][0];
}
