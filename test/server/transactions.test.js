import { expect, test } from 'vitest';
import { firstValue, rowsOf, useTusklet } from '../support/fixture.js';

const tusklet = useTusklet();

async function twoSessions() {
  const [first, second, watcher] = [await tusklet.connect(), await tusklet.connect(), await tusklet.connect()];
  await first.query(
    'create table account (id int primary key, balance int); insert into account values (1, 100), (2, 100)',
  );
  /** Sends a statement, and resolves to `{ outcome }` once it waits for a lock. */
  const blocked = async (client, sql) => {
    const outcome = client.query(sql).catch((error) => error);
    while (!(await firstValue(watcher, 'select cardinality(pg_blocking_pids($1)) > 0', [client.processID])));
    return { outcome };
  };
  return { first, second, blocked };
}

const balances = (client) => rowsOf(client, 'select balance from account order by id').then((rows) => rows.flat());

test('changes are seen only once they are committed', async () => {
  const { first, second } = await twoSessions();
  await first.query('begin; update account set balance = 0 where id = 1; create table extra ()');
  expect(await balances(second)).toEqual([100, 100]);
  await expect(second.query('select from extra')).rejects.toMatchObject({ code: '42P01' });
  await first.query('commit');
  expect(await balances(second)).toEqual([0, 100]);
  expect(await rowsOf(second, 'select from extra')).toEqual([]);
});

test.each([
  ['commit', 111],
  ['rollback', 110],
])('a writer waits for the row, and after a %s builds on what is there', async (end, balance) => {
  const { first, second, blocked } = await twoSessions();
  await first.query('begin; update account set balance = balance + 1 where id = 1');
  const { outcome } = await blocked(second, 'update account set balance = balance + 10 where id = 1');
  await first.query(end);
  expect((await outcome).rowCount).toBe(1);
  expect(await balances(first)).toEqual([balance, 100]);
});

test('a row that no longer matches after the wait is left alone', async () => {
  const { first, second, blocked } = await twoSessions();
  await first.query('begin; update account set balance = 0 where id = 1');
  const { outcome } = await blocked(second, 'delete from account where balance = 100');
  await first.query('commit');
  expect((await outcome).rowCount).toBe(1);
  expect(await balances(first)).toEqual([0]);
});

test('rolling back to a savepoint frees the waiter', async () => {
  const { first, second, blocked } = await twoSessions();
  await first.query(
    'begin; update account set balance = 5 where id = 2; savepoint s; insert into account values (3, 1)',
  );
  const { outcome } = await blocked(second, 'insert into account values (3, 2)');
  await first.query('rollback to s');
  expect((await outcome).rowCount).toBe(1);
  await first.query('commit');
  expect(await balances(first)).toEqual([100, 5, 2]);
});

test('the second writer of a key fails once the first commits', async () => {
  const { first, second, blocked } = await twoSessions();
  await first.query('begin; insert into account values (3, 1)');
  const { outcome } = await blocked(second, 'insert into account values (3, 2)');
  await first.query('commit');
  expect(await outcome).toMatchObject({ code: '23505', constraint: 'account_pkey' });
});

test('a reader waits for DDL, and then sees the new definition', async () => {
  const { first, second, blocked } = await twoSessions();
  await first.query('begin; alter table account add note text');
  const { outcome } = await blocked(second, 'select id, note from account where id = 1');
  await first.query('commit');
  expect((await outcome).rows).toEqual([{ id: 1, note: null }]);
});

test('a statement with parameters is described as it is after the wait', async () => {
  const { first, second, blocked } = await twoSessions();
  await first.query("begin; alter table account alter balance type text using balance || ' EUR'");
  const { outcome } = await blocked(second, { text: 'select balance from account where id = $1', values: [1] });
  await first.query('commit');
  expect((await outcome).rows).toEqual([{ balance: '100 EUR' }]);
});

test('a deadlock fails one of the two', async () => {
  const { first, second, blocked } = await twoSessions();
  await first.query("begin; set local deadlock_timeout = '1h'; update account set balance = 1 where id = 1");
  await second.query('begin; set local deadlock_timeout = 1; update account set balance = 2 where id = 2');
  const { outcome } = await blocked(first, 'update account set balance = 1 where id = 2');
  await expect(second.query('update account set balance = 2 where id = 1')).rejects.toMatchObject({ code: '40P01' });
  expect((await outcome).rowCount).toBe(1);
});

test('a query that waits for a child table reads the children that it began with', async () => {
  const { first, second, blocked } = await twoSessions();
  await first.query(`create table leaving () inherits (account); insert into leaving values (3, 1);
    create table joining (like account); insert into joining values (4, 10)`);
  await first.query('begin; alter table leaving no inherit account; alter table joining inherit account');
  const total = 'select sum(balance)::int from account';
  await second.query('begin');
  const { outcome } = await blocked(second, total);
  await first.query('commit');
  expect((await outcome).rows).toEqual([{ sum: 201 }]);
  expect(await firstValue(second, total)).toBe(210);
});

test('after a wait, a row that a called function has changed again is an error', async () => {
  const { first, second, blocked } = await twoSessions();
  await first.query(
    "create function touch() returns void language sql as 'update account set balance = 7 where id = 1'",
  );
  await first.query('begin; update account set balance = 0 where id = 1');
  const { outcome } = await blocked(
    second,
    `with changed as (update account set balance = 5 where id = 1 returning touch())
     delete from account using changed where id = 1`,
  );
  await first.query('commit');
  expect((await outcome).code).toBe('27000');
});

test('REPEATABLE READ keeps its snapshot while old versions are pruned', async () => {
  const { first, second } = await twoSessions();
  await first.query('begin isolation level repeatable read; select from account');
  for (let i = 0; i < 500; i++) await second.query('update account set balance = balance + 1');
  expect(await balances(first)).toEqual([100, 100]);
  await expect(first.query('delete from account')).rejects.toMatchObject({ code: '40001' });
});

test.each([
  ['the same rows', 'true', '40001'],
  ['their own rows', 'id = $', undefined],
])('of two SERIALIZABLE writers that read %s, the second commits only if that is safe', async (_, read, code) => {
  const { first, second } = await twoSessions();
  for (const [i, client] of [first, second].entries()) {
    await client.query(
      `begin isolation level serializable; select sum(balance) from account where ${read.replace('$', i + 1)}`,
    );
  }
  await first.query('update account set balance = -50 where id = 1');
  await second.query('update account set balance = -50 where id = 2');
  await first.query('commit');
  expect((await second.query('commit').catch((error) => error)).code).toBe(code);
});

test('an advisory lock outlasts transactions, and ends with its session', async () => {
  const { first, second, blocked } = await twoSessions();
  await first.query('begin; select pg_advisory_lock(7); rollback');
  expect(await firstValue(second, 'select pg_try_advisory_lock_shared(7)')).toBe(false);
  const { outcome } = await blocked(second, 'select pg_advisory_xact_lock(7)');
  await first.end();
  expect((await outcome).rowCount).toBe(1);
});

test('notifications arrive after the commit, once each', async () => {
  const { first, second } = await twoSessions();
  const heard = [];
  second.on('notification', ({ channel, payload }) => heard.push(`${channel} ${payload}`));
  await second.query('listen jobs');
  await first.query(
    "begin; notify jobs, 'a'; notify other; savepoint s; notify jobs, 'lost'; rollback to s; select pg_notify('jobs', x) from unnest('{a,b}'::text[]) x",
  );
  await second.query('select');
  expect(heard).toEqual([]);
  await first.query('commit');
  await second.query('select');
  expect(heard).toEqual(['jobs a', 'jobs b']);
});

test('a session that idles in a transaction for too long is ended', async () => {
  const { first, second } = await twoSessions();
  const ended = new Promise((resolve) => first.once('error', resolve));
  await first.query('set idle_in_transaction_session_timeout = 10; begin; delete from account');
  expect((await second.query('update account set balance = 1')).rowCount).toBe(2);
  expect((await ended).code).toBe('25P03');
});

test('a copy of a database and its template do not see each other’s writes', async () => {
  const template = await tusklet.connect();
  await template.query(`create table item (id serial primary key, doc jsonb); create index on item using gin (doc);
    insert into item (doc) select jsonb_build_object('n', n % 10) from generate_series(1, 1000) n`);
  await template.query(`create database ${tusklet.database}_copy template ${tusklet.database}`);
  const copy = await tusklet.connect(`${tusklet.database}_copy`);
  await template.query(`delete from item where id <= 500; insert into item (doc) values ('{"n": 3}')`);
  await copy.query(
    `update item set doc = '{"n": 3}' where id > 900; insert into item (doc) values ('{}'); create table own ()`,
  );
  const state = `select (select count(*)::int from item where doc @> '{"n": 3}'), min(id), max(id), to_regclass('own')::text from item`;
  expect(await rowsOf(template, state)).toEqual([[51, 501, 1001, null]]);
  expect(await rowsOf(copy, state)).toEqual([[190, 1, 1001, 'own']]);
});

test.each(['read committed', 'repeatable read'])('a snapshot exported under %s shows the past', async (level) => {
  const { first, second } = await twoSessions();
  await first.query(`begin isolation level ${level}`);
  const adopt = `begin isolation level repeatable read; set transaction snapshot '${await firstValue(first, 'select pg_export_snapshot()')}'`;
  await second.query('update account set balance = 0');
  await second.query('vacuum');
  await second.query(adopt);
  await first.query('commit');
  expect(await balances(second)).toEqual([100, 100]);
  await second.query('commit');
  await expect(second.query(adopt)).rejects.toMatchObject({ code: '42704' });
});
