import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { spawnTusklet } from '../support/command.js';
import { firstValue, rowsOf } from '../support/fixture.js';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';
import { contentOf, runScript, urlOf } from './content.js';

let folder;
beforeEach(() => {
  folder = scratchFolder();
});

async function withServer(options, use) {
  const server = await startTusklet(options);
  try {
    return await use(server);
  } finally {
    await server.close();
  }
}

const withFolder = (use) =>
  withServer({ dataDir: folder }, (server) => withClient(server.url, (client) => use(client, server)));
const run = (sql) => withFolder((client) => client.query(sql));
const ask = (sql) => withFolder((client) => rowsOf(client, sql));

test('every kind of object and value comes back from the log, and from a checkpoint', async () => {
  const written = await withServer({ dataDir: folder }, async ({ url }) => {
    for (const name of ['before', 'after']) await runScript(url, `format-1/${name}-checkpoint.sql`);
    return contentOf(url);
  });
  expect(Object.keys(written.postgres).length).toBeGreaterThan(15);
  expect(await withFolder((client, { url }) => client.query('checkpoint').then(() => contentOf(url)))).toEqual(written);
  expect(await withFolder((_, { url }) => contentOf(url))).toEqual(written);
});

test('only what was committed comes back, in the order of the heap', async () => {
  await withFolder(async (client, { url }) => {
    await client.query('create table t (n int primary key)');
    await withClient(url, async (slow) => {
      await slow.query('begin; insert into t select generate_series(1, 200)');
      await client.query('insert into t select generate_series(201, 400); checkpoint');
      await client.query('begin; insert into t values (-1); savepoint s; delete from t; rollback to s; commit');
      await slow.query('update t set n = 0 where n = 1; delete from t where n between 3 and 399; commit');
      await slow.query('begin; delete from t; create table never ()');
      await client.query('checkpoint');
    });
  });
  expect(await ask('table t')).toEqual([[2], [400], [-1], [0]]);
  expect(await ask("select to_regclass('never')")).toEqual([[null]]);
  await expect(run('insert into t values (400)')).rejects.toMatchObject({ code: '23505' });
});

test('rows that a statement deletes out of order take no others along', async () => {
  await run('create table t as select generate_series(1, 4) as n');
  await run(`
    merge into t using unnest(array[1, 3, 2]) as gone (n)
    on t.ctid = (select ctid from t where n = gone.n) when matched then delete`);
  await run('checkpoint');
  expect(await ask('table t')).toEqual([[4]]);
});

test('OIDs, transaction ids and sequences go on after kill -9, and temporary tables are gone', async () => {
  const probe = "select 's'::regclass::oid::int, pg_current_xact_id()::text::int, nextval('s')::int";
  const server = spawnTusklet(['--data-dir', folder]);
  const [oid, id, value] = await withClient(await server.ready, async (client) => {
    await client.query('create sequence s; create temp table scratch (n serial); insert into scratch default values');
    await client.query("begin; select nextval('s'); rollback");
    const [row] = await rowsOf(client, probe);
    await server.kill('SIGKILL');
    return row;
  });
  await withFolder(async (client) => {
    const [[sameOid, nextId, nextValue]] = await rowsOf(client, probe);
    expect([sameOid, nextId > id, nextValue]).toEqual([oid, true, value + 1]);
    expect(await firstValue(client, "select count(*)::int from pg_class where relpersistence = 't'")).toBe(0);
    await client.query('create temp table scratch (n serial)');
    expect(await firstValue(client, "select 'scratch'::regclass::oid::int")).toBeGreaterThan(oid);
  });
});

test('a value that a sequence had cached is not drawn again after kill -9', async () => {
  const server = spawnTusklet(['--data-dir', folder]);
  await withClient(await server.ready, async (client) => {
    for (const sql of ['create sequence s cache 5', "begin; select nextval('s'); rollback", "select nextval('s')"])
      await client.query(sql);
    await server.kill('SIGKILL');
  });
  expect(await ask("select nextval('s')::int")).toEqual([[6]]);
});

const folderBytes = () => readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);

test('copies of a database are stored once, and go their own ways after reopening', async () => {
  await withFolder(async (client, server) => {
    await client.query(
      'create table t as select g as id, md5(g::text) from generate_series(1, 20000) g; create unique index on t (id)',
    );
    for (let i = 0; i < 20; i++) await server.createDatabase({ template: 'postgres' });
    await client.query('checkpoint');
  });
  expect(folderBytes()).toBeLessThan(1_500_000);
  await withFolder(async (client, { url }) => {
    const copy = urlOf(url, await firstValue(client, 'select datname from pg_database order by oid desc'));
    await client.query('delete from t where id = 7; insert into t values (0)');
    const found = await withClient(copy, (other) => rowsOf(other, 'select id from t where id in (0, 7)'));
    expect(found).toEqual([[7]]);
  });
});

test('a copy keeps the column and the attribute that its template has dropped', async () => {
  const copy = await withFolder(async (client, server) => {
    await client.query(`
      create type pair as (x int, y int);
      create table plain as select 1 as a, 2 as b; create table nested as select array[(3, 4)::pair] as pairs`);
    const { url } = await server.createDatabase({ template: 'postgres' });
    await client.query('alter table plain drop b; alter type pair drop attribute y');
    await client.query('checkpoint');
    return new URL(url).pathname;
  });
  const read = (client) => rowsOf(client, 'select plain::text, pairs[1]::text from plain, nested');
  expect(await withFolder((_, { url }) => withClient(urlOf(url, copy), read))).toEqual([['(1,2)', '(3,4)']]);
  expect(await withFolder(read)).toEqual([['(1)', '(3)']]);
});

test('a restored snapshot is durable', async () => {
  await withFolder(async (client, server) => {
    const database = await server.createDatabase({ template: 'postgres' });
    await withClient(database.url, async (own) => {
      await own.query("create table t (id serial primary key, note text); insert into t (note) values ('kept')");
      const snapshot = await database.snapshot();
      await own.query("delete from t; insert into t (note) values ('undone')");
      await snapshot.restore();
      await own.query("insert into t (note) values ('later')");
    });
    await client.query(`alter database "${new URL(database.url).pathname.slice(1)}" rename to restored`);
  });
  const rows = await withFolder((_, { url }) => withClient(urlOf(url, 'restored'), (own) => rowsOf(own, 'table t')));
  expect(rows).toEqual([
    [1, 'kept'],
    [2, 'later'],
  ]);
});

test('checkpoints keep the folder small while the same rows are updated', async () => {
  await withFolder(async (client) => {
    await client.query(
      "create table t as select g as id, repeat('x', 10000) || g as filler from generate_series(1, 100) g",
    );
    for (let i = 0; i < 100; i++) await client.query('update t set id = id + 1');
  });
  expect(folderBytes()).toBeLessThan(25 * 2 ** 20);
  expect(await ask('select min(id) from t')).toEqual([[101]]);
});

const KEY_FUNCTION = 'create or replace function key(n int) returns int immutable language sql as';

test.for(['', 'checkpoint'])('a unique index keeps its keys while its function fails: %s', async (ending) => {
  await run(`${KEY_FUNCTION} 'select n'; create table t as select 1 as n; create unique index on t (key(n))`);
  await run(`insert into t values (2); ${KEY_FUNCTION} 'select n / 0'`);
  await run(ending);

  await withFolder(async (client) => {
    await expect(client.query('insert into t values (1)')).rejects.toMatchObject({ code: '22012' });
    await client.query(`${KEY_FUNCTION} 'select n'`);
    for (const n of [1, 2]) {
      await expect(client.query(`insert into t values (${n})`)).rejects.toMatchObject({ code: '23505' });
    }
  });
});

test('an inverted index whose function has come to fail is not used, and its table opens', async () => {
  await run(`${KEY_FUNCTION} 'select n'; create table t as select generate_series(1, 500) as n`);
  await run(`create index keyed on t using gin ((array[key(n)])); ${KEY_FUNCTION} 'select n / 0'`);

  const search = 'select n from t where array[key(n)] @> array[501]';
  await withServer({ dataDir: folder, logLevel: 'silent' }, ({ url }) =>
    withClient(url, (client) => client.query(`${KEY_FUNCTION} 'select n'; insert into t values (501)`)),
  );
  expect(await ask(search)).toEqual([[501]]);
  await run('reindex index keyed');
  expect(await ask(search)).toEqual([[501]]);
});

test('deep definitions and values open on a small stack', async () => {
  const terms = (count, separator) => Array.from({ length: count }, (_, i) => `${i}`).join(separator);
  await run(`create view wide as select ${terms(2000, ' union all select ')}`);
  await run(`create table t (a int check (a + ${terms(300, ' + ')} > 0), query tsquery)`);
  await run(`create unique index on t ((a + ${terms(300, ' + ')})); insert into t values (1, '${terms(2000, ' | ')}')`);

  const server = spawnTusklet(['--data-dir', folder], [], { nodeFlags: ['--stack-size=120'] });
  await withClient(await server.ready, (client) => client.query('checkpoint'));
  await server.kill('SIGKILL');
  expect(await ask('select count(*)::int, (select numnode(query) from t) from wide')).toEqual([[2000, 3999]]);
  await expect(run('insert into t values (1)')).rejects.toMatchObject({ code: '23505' });
});

test('large objects come back from the log, and from a checkpoint', async () => {
  await run("select lo_from_bytea(1, 'first'), lo_from_bytea(2, 'second'), lo_put(1, 40000, 'far')");
  await run("select lo_put(1, 0, 'F'), lo_unlink(2); checkpoint");
  await run("select lo_put(1, 1, 'I')");
  const read = "select oid, encode(lo_get(oid, 0, 5) || lo_get(oid, 40000, 9), 'escape') from pg_largeobject_metadata";
  expect(await ask(read)).toEqual([[1, 'FIrstfar']]);
});
