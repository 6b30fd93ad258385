import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const COMMAND = ['dist/cli.cjs', 'dump'];
const NOTES = `create table notes (body text); insert into notes values ('kept')`;
const COPIED = 'COPY public.notes (body) FROM stdin;\nkept\n\\.\n';

/** Resolves also if the command fails. */
function dump(words, variables = {}) {
  const env = { ...process.env, DATABASE_URL: undefined, PGPASSWORD: undefined, ...variables };
  return promisify(execFile)(process.execPath, [...COMMAND, ...words], { env }).catch((error) => error);
}

const failure = (pattern) => ({ code: 1, stdout: '', stderr: expect.stringMatching(pattern) });

async function serverWith(statements, options) {
  const server = await startTusklet(options);
  onTestFinished(() => server.close());
  await withClient(server.url, (client) => client.query(statements));
  return server;
}

test.each([
  [[], /needs a postgres:\/\/ URL/],
  [['postgres://a', '--data-dir', 'b'], /one URL, or --data-dir/],
  [['postgres://a', '--database', 'b'], /goes with --data-dir/],
  [['--port', '1'], /--port.*dump --help/],
])('%j is refused', async (words, advice) => {
  expect(await dump(words)).toMatchObject(failure(advice));
});

test('the server is found by DATABASE_URL, and may ask for a password', async () => {
  const { url } = await serverWith(NOTES, { password: 'p@ss word' });
  expect((await dump([], { DATABASE_URL: url })).stdout).toContain(COPIED);
  expect(await dump([url.replace(/:[^:]*@/, '@')])).toMatchObject(failure(/asks for a password/));
  expect(await dump([url.replace(/:[^:]*@/, ':wrong@')])).toMatchObject(failure(/password authentication failed/));
});

test('temporary objects are left out, and rows that a policy hides are an error', async () => {
  const { url } = await serverWith(`${NOTES}; create role guest login; grant select on notes to guest`);
  const asGuest = url.replace('//postgres', '//guest');
  await withClient(url, async (client) => {
    await client.query(`create temp table passing (id serial primary key check (id > 0)); comment on table passing is 'x';
      create temp view passing_view as table passing; create function passing_call(passing) returns int return 1`);
    const { stdout } = await dump([asGuest]);
    expect([stdout.includes(COPIED), stdout.includes('passing')]).toEqual([true, false]);
    await client.query('alter table notes enable row level security');
  });
  expect(await dump([asGuest])).toMatchObject({ code: 1, stderr: expect.stringMatching(/row-level security/) });
});

test('a table keeps the order of its columns after its parent has gained one', async () => {
  const { url } = await serverWith(`create table parent (a int not null); create table child (b int) inherits (parent);
    alter table parent add c int check (c > 0); insert into child values (1, 2, 3); create table copies as select child from child`);
  const init = scratchFolder({ 'dump.sql': (await dump([url])).stdout });
  const restored = await serverWith('', { init });
  const { rows } = await withClient(restored.url, (client) =>
    client.query('select (child).b, parent.c from copies, parent'),
  );
  expect(rows).toEqual([{ b: 2, c: 3 }]);
});

test('all tables are read from one snapshot, at the pace of the reader', { timeout: 60_000 }, async () => {
  const { url } = await serverWith(
    `create table big as select repeat('x', 1000) from generate_series(1, 30000); ${NOTES}`,
  );
  const child = spawn(process.execPath, [...COMMAND, url]);
  await once(child.stdout, 'readable');
  await withClient(url, async (client) => {
    await client.query(`insert into notes values ('late')`);
    await expect(client.query('begin; lock notes nowait')).rejects.toMatchObject({ code: '55P03' });
  });
  const text = Buffer.concat(await child.stdout.toArray()).toString();
  expect([text.match(/^x{1000}$/gm).length, text.includes(COPIED)]).toEqual([30000, true]);
});

test('a reader that goes away ends the dump with one line', async () => {
  const { url } = await serverWith(`create table big as select repeat('x', 1000) from generate_series(1, 5000)`);
  const child = spawn(process.execPath, [...COMMAND, url]);
  const [errors, exited] = [child.stderr.toArray(), once(child, 'exit')];
  await once(child.stdout, 'readable');
  child.stdout.destroy();
  expect([(await exited)[0], (await errors).join('')]).toEqual([
    1,
    expect.stringMatching(/^tusklet: cannot write the dump.*\n$/),
  ]);
});

test('a data folder is dumped without a server, and stays as it is', { timeout: 60_000 }, async () => {
  const dataDir = scratchFolder();
  expect(await dump(['--data-dir', dataDir])).toMatchObject(failure(/holds no data/));
  const statements = `${NOTES}; create extension vector; create extension ltree; create extension unaccent;
    create text search configuration plain (copy = simple);
    alter text search configuration plain alter mapping for word with unaccent, simple;
    create table items as select '[1,2]'::vector v, '[0.1]'::halfvec h, '{2:1}/3'::sparsevec s, 'a|b.*'::lquery q, '!a'::ltxtquery t;
    create index on items using hnsw ((v::vector(2)) vector_l2_ops);
    create index on notes using gin (to_tsvector('plain', body))`;
  const server = await serverWith(statements, { dataDir, user: 'app', password: 'secret' });
  const { stdout } = await dump([server.url]);
  expect(stdout).toContain('[1,2]\t[0.099975586]\t{2:1}/3\ta|b.*\t!a\n');
  expect(await dump(['--data-dir', dataDir])).toMatchObject(failure(/in use/));
  await withClient(server.url, (client) => client.query('create database other'));
  await server.close();
  const files = () => readdirSync(dataDir).map((name) => [name, readFileSync(join(dataDir, name), 'hex')]);
  const before = files();
  expect(await dump(['--data-dir', dataDir])).toMatchObject(failure(/--database, from "app", "other"/));
  expect(await dump(['--data-dir', dataDir, '--database', 'absent'])).toMatchObject(failure(/"absent" does not exist/));
  expect(await dump(['--data-dir', dataDir, '--database', 'app'])).toEqual({ stdout, stderr: '' });
  expect(files()).toEqual(before);
});
