import { spawnSync } from 'node:child_process';
import pg from 'pg';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { firstValue, rowsOf, useTusklet } from '../support/fixture.js';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const tusklet = useTusklet();
const SCHEMA = `create table author (id serial primary key, name text unique);
  create table book (id int generated always as identity (cache 10), author int references author, doc jsonb);
  create index on book using gin (doc);
  insert into author (name) values ('Ann'); insert into book (author, doc) values (1, '{"a": 1}')`;

async function seeded() {
  const db = await tusklet.server.createDatabase();
  const client = await tusklet.connect(db.name);
  await client.query(SCHEMA);
  return { db, client };
}

const names = async (client) => (await rowsOf(client, 'select name from author order by id')).flat();

async function untilActive(observer, { processID }) {
  const state = () => firstValue(observer, 'select state from pg_stat_activity where pid = $1', [processID]);
  while ((await state()) !== 'active');
}

afterEach(() => vi.useRealTimers());

describe('createDatabase', () => {
  test('copies a template that has connections, without their temporary tables', async () => {
    const { db, client } = await seeded();
    await client.query(`alter database ${db.name} set timezone = 'Asia/Tokyo'; create temp table scratch (n int)`);
    await client.query('begin; select * from author');
    const [first, second] = await Promise.all(
      [db, db.name].map((template) => tusklet.server.createDatabase({ template })),
    );
    const copy = await tusklet.connect(first.name);
    await copy.query(`insert into author (name) values ('Bo')`);
    expect(await names(copy)).toEqual(['Ann', 'Bo']);
    expect(await names(await tusklet.connect(second.name))).toEqual(['Ann']);
    expect(await names(client)).toEqual(['Ann']);
    expect(await firstValue(copy, 'show timezone')).toBe('Asia/Tokyo');
    expect(await rowsOf(copy, `select 1 from pg_class where relname = 'scratch'`)).toEqual([]);
    expect(await rowsOf(client, 'select * from scratch')).toEqual([]);
  });

  test('waits for a transaction that has written to the template', async () => {
    const { db, client } = await seeded();
    await client.query(`begin; insert into author (name) values ('Bo')`);
    const copying = tusklet.server.createDatabase({ template: db });
    await db.clock.reset();
    await client.query('commit');
    expect(await names(await tusklet.connect((await copying).name))).toEqual(['Ann', 'Bo']);
  });

  test('drop ends connections, and may be repeated', async () => {
    const { db, client } = await seeded();
    const told = new Promise((resolve) => client.once('error', resolve));
    await Promise.all([db.drop(), db[Symbol.asyncDispose]()]);
    await db.drop();
    expect((await told).code).toBe('57P01');
    await expect(tusklet.connect(db.name)).rejects.toMatchObject({ code: '3D000' });
    await expect(db.snapshot()).rejects.toThrow('has been dropped');
  });

  test('a pool that has just ended hears nothing of the drop', async () => {
    const errors = [];
    for (let round = 0; round < 50; round++) {
      const db = await tusklet.server.createDatabase();
      const pool = new pg.Pool({ connectionString: db.url }).on('error', (error) => errors.push(error));
      await Promise.all([pool.query('select 1'), pool.query('select 2')]);
      await pool.end();
      await db.drop();
    }
    expect(errors).toEqual([]);
  });

  test('names what is wrong', async () => {
    const { createDatabase } = tusklet.server;
    await expect(createDatabase({ template: 'nope' })).rejects.toMatchObject({ code: '3D000' });
    await expect(createDatabase({ template: {} })).rejects.toThrow('the template must be');
    await expect(createDatabase({ templat: 'x' })).rejects.toThrow('unknown option "templat"');
    await expect(startTusklet({ datadir: 'x' })).rejects.toThrow('unknown option "datadir"');
    await expect(startTusklet({ port: '5432' })).rejects.toThrow('"port" must be a number');
  });
});

describe('snapshots', () => {
  test('put back rows, indexes, schema and sequences, again and again', async () => {
    const { db, client } = await seeded();
    const snapshot = await db.snapshot();
    const find = { name: 'find', text: `select id from book where doc @> '{"a": 1}' order by id`, rowMode: 'array' };
    const add = { name: 'add', text: 'insert into author (name) values ($1) returning id', values: ['Bo'] };
    for (let round = 0; round < 3; round++) {
      expect((await client.query(add)).rows).toEqual([{ id: 2 }]);
      await client.query(`insert into book (author, doc) values (2, '{"a": 1}')`);
      expect((await client.query(find)).rows).toEqual([[1], [round === 0 ? 2 : 11]]);
      if (round === 1) await client.query('alter table author add born date; create temp table t (); drop table book');
      await snapshot.restore();
      expect((await client.query(find)).rows).toEqual([[1]]);
      expect((await client.query('select * from author')).rows).toEqual([{ id: 1, name: 'Ann' }]);
      await expect(client.query('insert into book (author) overriding user value values (2)')).rejects.toMatchObject({
        code: '23503',
      });
      await snapshot.restore();
    }
  });

  test('several can be restored in any order, and disposing of one restores it', async () => {
    const { db, client } = await seeded();
    const early = await db.snapshot();
    await client.query(`update author set name = 'Bo'`);
    const late = await db.snapshot();
    await early.restore();
    expect(await names(client)).toEqual(['Ann']);
    await late[Symbol.asyncDispose]();
    expect(await names(client)).toEqual(['Bo']);
    await expect(late.restore()).rejects.toThrow('disposed of');
  });

  test('sessions keep their settings, channels and advisory locks', async () => {
    const { db, client } = await seeded();
    const snapshot = await db.snapshot();
    await client.query(`set timezone = 'Asia/Tokyo'; listen news; select pg_advisory_lock(7)`);
    await snapshot.restore();
    expect(await rowsOf(client, `select current_setting('timezone'), pg_listening_channels()`)).toEqual([
      ['Asia/Tokyo', 'news'],
    ]);
    expect(await firstValue(await tusklet.connect(db.name), 'select pg_try_advisory_lock(7)')).toBe(false);
  });

  test.each([
    ['select 1', '40001', 'rollback'],
    ['commit', '40001'],
    ['rollback to one', '40001', 'rollback'],
    ['rollback'],
  ])('an open transaction is lost, and then %s', async (next, code, end) => {
    const { db, client } = await seeded();
    const snapshot = await db.snapshot();
    await client.query(`begin; insert into author (name) values ('Bo'); savepoint one`);
    await snapshot.restore();
    expect((await client.query(next).catch((error) => error)).code).toBe(code);
    if (end) await client.query(end);
    expect(await names(client)).toEqual(['Ann']);
  });

  test('a running statement is cancelled', async () => {
    const { db, client } = await seeded();
    const snapshot = await db.snapshot();
    const running = client.query(`delete from book; select pg_sleep(600)`).catch((error) => error);
    await untilActive(await tusklet.connect(), client);
    await snapshot.restore();
    expect(await running).toMatchObject({ code: '57014', message: 'canceling statement due to snapshot restore' });
    expect(await firstValue(client, 'select count(*)::int from book')).toBe(1);
  });

  test('one that needs a dropped role is refused', async () => {
    const { db, client } = await seeded();
    await client.query('create role reader; grant select on author to reader, public');
    const snapshot = await db.snapshot();
    await client.query('create role writer');
    await snapshot.restore();
    await client.query('drop owned by reader; drop role reader');
    await expect(snapshot.restore()).rejects.toThrow('"author" needs a role that has been dropped');
  });
});

describe('the clock', () => {
  const now = (client) => firstValue(client, 'select now()::text');

  test('reaches every way to ask for the time, in one database', async () => {
    const { db, client } = await seeded();
    await db.clock.freeze(new Date('2031-02-03T04:05:06Z'));
    const ways = [
      'now()',
      'clock_timestamp()',
      'statement_timestamp()',
      'current_timestamp',
      'localtimestamp',
      `'now'`,
      'timeofday()',
      'current_date + localtime',
      'uuid_extract_timestamp(uuidv7())',
    ];
    for (const way of ways)
      expect(await firstValue(client, `select (${way})::timestamptz::text`), way).toBe('2031-02-03 04:05:06+00');
    expect(await rowsOf(client, `select age(date '2030-02-03')::text, 'tomorrow'::date::text`)).toEqual([
      ['1 year', '2031-02-04'],
    ]);
    expect(await now(await tusklet.connect())).not.toMatch(/^2031-02-03/);
    await db.clock.set('1999-01-01');
    expect(await rowsOf(client, `select 'now'::date::text, uuid_extract_timestamp(uuidv7())::date::text`)).toEqual([
      ['1999-01-01', '1999-01-01'],
    ]);
  });

  test('is set, advanced, copied, restored and reset', async () => {
    const { db, client } = await seeded();
    await db.clock.freeze('2999-01-31');
    const snapshot = await db.snapshot();
    await db.clock.advance('1 month');
    await db.clock.advance(1500.25);
    await client.query('select pg_sleep(0.002)');
    expect(await now(client)).toBe('2999-02-28 00:00:01.50025+00');
    await snapshot.restore();
    const copy = await tusklet.server.createDatabase({ template: db });
    await db.clock.reset();
    expect(await now(await tusklet.connect(copy.name))).toBe('2999-01-31 00:00:00+00');
    expect(await now(client)).not.toMatch(/^2999/);
    await db.clock.set(0);
    await client.query('select pg_sleep(0.002)');
    expect(await firstValue(client, `select now() > 'epoch' and now() < '1970-01-02'`)).toBe(true);
  });

  test('works from SQL, and another open transaction keeps its time', async () => {
    const [one, other] = [await tusklet.connect(), await tusklet.connect()];
    const results = await one.query(
      `set tusklet.clock_frozen = on; set tusklet.clock = '2030-01-01'; select now()::text`,
    );
    expect(results[2].rows).toEqual([{ now: '2030-01-01 00:00:00+00' }]);
    await other.query('begin');
    await one.query(`select set_config('tusklet.clock', $1, false)`, ['+2 days']);
    expect(await rowsOf(other, 'select now()::date::text, clock_timestamp()::date::text')).toEqual([
      ['2030-01-01', '2030-01-03'],
    ]);
    await other.query('commit');
    await other.query('discard all');
    expect(await firstValue(other, 'show tusklet.clock')).toBe('2030-01-03 00:00:00+00');
    await one.query('reset tusklet.clock');
    expect(await firstValue(other, 'show tusklet.clock_frozen')).toBe('off');
  });

  test('refuses what it cannot do', async () => {
    const { db, client } = await seeded();
    await expect(db.clock.set('soon')).rejects.toMatchObject({ code: '22007' });
    await expect(db.clock.freeze('infinity')).rejects.toMatchObject({ code: '22023' });
    await expect(db.clock.set(new Date(Number.NaN))).rejects.toThrow('valid Date');
    await expect(db.clock.advance()).rejects.toThrow('milliseconds');
    for (const text of ['set local', `alter database ${db.name} set`])
      await expect(client.query(`${text} tusklet.clock = '2030-01-01'`)).rejects.toMatchObject({ code: '55P02' });
    await client.query('create role visitor; set role visitor');
    await expect(client.query(`set tusklet.clock = '+1 day'`)).rejects.toMatchObject({ code: '42501' });
  });
});

test('a data directory keeps copies and restores', async () => {
  const dataDir = scratchFolder();
  const first = await startTusklet({ dataDir });
  const copy = await withClient(first.url, async (client) => {
    await client.query(`${SCHEMA}; create temp table scratch ()`);
    const snapshot = await first.snapshot();
    await client.query(`insert into author (name) values ('Bo')`);
    const created = await first.createDatabase({ template: first });
    await snapshot.restore();
    await client.query(`insert into author (name) values ('Cy')`);
    return created;
  });
  await first.close();
  const second = await startTusklet({ dataDir });
  expect(await withClient(second.url, names)).toEqual(['Ann', 'Cy']);
  expect(await withClient((await second.createDatabase({ template: copy.name })).url, names)).toEqual(['Ann', 'Bo']);
  await second.close();
});

test('all of it works under fake timers, and clean-up after close does nothing', async () => {
  vi.useFakeTimers();
  const server = await startTusklet();
  const db = await server.createDatabase({ template: server });
  const snapshot = await db.snapshot();
  await snapshot.restore();
  await server[Symbol.asyncDispose]();
  await Promise.all([server.close(), db.drop(), snapshot[Symbol.asyncDispose]()]);
  await expect(server.createDatabase()).rejects.toThrow('the server is closed');
});

test('a process ends by itself after close, and after a failed start', () => {
  const script = `const { startServer } = require('./dist/index.cjs');
    startServer({ init: 'missing.sql' }).catch(() => startServer()).then(async (server) => {
      await (await server.createDatabase()).snapshot();
      await server.close();
      console.log('closed');
    })`;
  expect(spawnSync(process.execPath, ['-e', script], { encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: 'closed\n',
  });
});
