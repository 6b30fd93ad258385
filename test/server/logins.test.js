import { expect, onTestFinished, test } from 'vitest';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

/** Runs a script as the superuser, and gives the URL for any role and database. */
async function serverAfter(...statements) {
  const server = await startTusklet();
  onTestFinished(() => server.close());
  await withClient(server.url, async (client) => {
    for (const statement of statements) await client.query(statement);
  });
  return (user, database = 'postgres') => `postgres://${user}@127.0.0.1:${server.port}/${database}`;
}

const firstRow = (url, text) =>
  withClient(url, async (client) => [await client.query({ text, rowMode: 'array' })].flat().at(-1).rows[0]);

test('a login starts with the most specific of the stored settings, and RESET returns to it', async () => {
  const urlOf = await serverAfter(
    'create user app',
    `alter role all set app.a = 'all'; alter role all set app.b = 'all';
     alter database postgres set app.b = 'database'; alter database postgres set app.c = 'database';
     alter role app set app.c = 'role'; alter role app set app.d = 'role';
     alter role app in database postgres set app.d = 'both';
     alter role app set log_statement = 'ddl'; alter role app set timezone = 'Asia/Tokyo'`,
  );
  const names = ['app.a', 'app.b', 'app.c', 'app.d', 'log_statement', 'timezone'];
  const shown = names.map((name) => `current_setting('${name}')`);
  expect(await firstRow(urlOf('app'), `set app.d = 'x'; reset all; select ${shown}`)).toEqual([
    ...['all', 'database', 'role', 'both'],
    ...['ddl', 'UTC'],
  ]);
});

test('a login needs CONNECT and a free connection, and cannot become another user', async () => {
  const urlOf = await serverAfter(
    'create user app connection limit 1',
    'create database closed',
    'revoke connect on database closed from public',
  );
  await expect(firstRow(urlOf('app', 'closed'), 'select 1')).rejects.toThrow('permission denied for database "closed"');
  await withClient(urlOf('app'), async (client) => {
    await expect(firstRow(urlOf('app'), 'select 1')).rejects.toThrow('too many connections for role "app"');
    for (const statement of ['set session authorization postgres', 'set role postgres', 'create database mine'])
      await expect(client.query(statement)).rejects.toMatchObject({ code: '42501' });
  });
});

test('a prepared statement follows what another session grants and revokes', async () => {
  const urlOf = await serverAfter(
    'create user app; create role readers role app; create table t (); grant select on t to readers',
  );
  await withClient(urlOf('app'), async (client) => {
    const read = () => client.query({ name: 'read', text: 'select from t' });
    await read();
    await firstRow(urlOf('postgres'), 'revoke readers from app');
    await expect(read()).rejects.toThrow('permission denied for table t');
    await firstRow(urlOf('postgres'), 'grant select on t to public');
    expect((await read()).rowCount).toBe(0);
  });
});

test('copies of a database that share plans keep their own owners', async () => {
  const urlOf = await serverAfter(
    'create user app; create table t (); grant select on t to pg_database_owner',
    'create database mine template postgres owner app',
  );
  expect(await firstRow(urlOf('app', 'mine'), 'select count(*) from t')).toEqual(['0']);
  await expect(firstRow(urlOf('app'), 'select count(*) from t')).rejects.toThrow('permission denied for table t');
  await expect(firstRow(urlOf('postgres'), 'drop role app')).rejects.toMatchObject({
    detail: 'owner of database mine',
  });
});
