import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { serialize } from 'pg-protocol';
import { expect, onTestFinished, test } from 'vitest';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';
import { frame, summary, Wire } from '../support/wire.js';

async function start(options) {
  const server = await startTusklet(options);
  onTestFinished(() => server.close());
  return server;
}

function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tusklet-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** The user and the database that a login gets, or its SQLSTATE. */
async function logIn({ port }, options) {
  const client = new pg.Client({ host: '127.0.0.1', port, user: 'postgres', database: 'postgres', ...options });
  try {
    await client.connect();
    return (await client.query("select current_user || '@' || current_database() as who")).rows[0].who;
  } catch (error) {
    return error.code;
  } finally {
    await client.end();
  }
}

test('with a password, every role needs one, and all refusals look alike', async () => {
  const server = await start({ user: 'owner', password: 'p@ss: é', database: 'shop' });
  await withClient(server.url, (client) =>
    client.query(
      "create user open; create user app password 'a'; create user old password 'a' valid until '2001-01-01'",
    ),
  );
  expect(await logIn(server, { user: 'owner', password: 'p@ss: é', database: 'shop' })).toBe('owner@shop');
  expect(await logIn(server, { user: 'app', password: 'a' })).toBe('app@postgres');
  for (const user of ['owner', 'open', 'old', 'nobody'])
    expect(await logIn(server, { user, password: 'a' })).toBe('28P01');
});

test('without one, only roles that have a password are asked, and with trust none', async () => {
  for (const [auth, outcome] of [
    [undefined, '28P01'],
    ['trust', 'app@postgres'],
  ]) {
    const server = await start({ auth });
    await withClient(server.url, (client) => client.query("create user app password 'right'"));
    expect(await logIn(server, { user: 'app', password: 'wrong' })).toBe(outcome);
  }
});

test('nothing runs before the password is proved', async () => {
  const { port } = await start({ password: 'secret' });
  for (const message of [serialize.query('select 1'), frame('p', 'x'.repeat(20_000))]) {
    const wire = await Wire.open(port);
    const replies = await wire.exchange(serialize.startup({ user: 'postgres' }), message);
    expect(replies.map(summary)).toEqual(['authenticationSASL', 'FATAL 08P01', 'closed']);
  }
});

test('an address beyond loopback needs a password', async () => {
  await expect(startTusklet({ host: '0.0.0.0' })).rejects.toThrow(/set a password/);
});

test('TLS and a Unix socket', async () => {
  const folder = scratchFolder();
  const [tlsCert, tlsKey] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'];
  execFileSync(
    'openssl',
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-out', tlsCert, '-keyout', tlsKey, ...subject],
    { stdio: 'ignore' },
  );
  const server = await start({ tlsCert, tlsKey, socketDir: folder, password: 'secret' });
  expect(await logIn(server, { password: 'secret', ssl: { ca: readFileSync(tlsCert) } })).toBe('postgres@postgres');
  const encrypted = new pg.Client({
    connectionString: server.url,
    password: 'secret',
    ssl: { ca: readFileSync(tlsCert) },
  });
  await encrypted.connect();
  const { rows } = await encrypted.query('select ssl, version from pg_stat_ssl where pid = pg_backend_pid()');
  await encrypted.end();
  expect(rows).toEqual([{ ssl: true, version: 'TLSv1.3' }]);
  expect(await logIn(server, { password: 'secret', host: folder })).toBe('postgres@postgres');
  await expect(startTusklet({ tlsCert, tlsKey: tlsCert })).rejects.toThrow(/matching pair/);
});

test('text is converted from and to the client’s encoding', async () => {
  const wire = await Wire.login((await start()).port);
  const received = [];
  wire.socket.on('data', (chunk) => received.push(chunk));
  await wire.exchange(serialize.query("set client_encoding = 'latin1'"));
  await wire.exchange(frame('Q', Buffer.from("select upper('é') || octet_length('é')\0", 'latin1')));
  expect(Buffer.concat(received).toString('latin1')).toContain('É2');
  expect((await wire.exchange(serialize.query('select chr(8364)'))).map(summary)).toContain('ERROR 22P05');
  wire.close();
});
