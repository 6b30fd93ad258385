// Sends the same messages to tusklet and to PostgreSQL, and compares the replies.
import { serialize } from 'pg-protocol';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { freshDatabaseName, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';
import { frame, summary, Wire } from '../support/wire.js';

const { query, sync, flush, copyData, copyDone, copyFail } = serialize;
const parse = (text, name = '', types = []) => serialize.parse({ text, name, types });
const bind = (values = [], options = {}) => serialize.bind({ values, ...options });
const execute = (rows = 0, portal = '') => serialize.execute({ rows, portal });
const describe = (type, name = '') => serialize.describe({ type, name });
const run = (text, values) => [parse(text), bind(values), describe('P'), execute()];
const TABLE = query('create table t (id int primary key, name varchar(5), doc jsonb)');

/** Each scenario is a list of batches, and each batch ends with one ReadyForQuery. */
const SCENARIOS = {
  'several statements are one transaction': [
    TABLE,
    query("insert into t values (1, 'a'); select 1 / (id - 1) from t; insert into t values (2, 'b')"),
    query('select count(*) from t'),
    query('insert into t values (3); commit; insert into t values (3)'),
    query('select id from t; begin; delete from t'),
    query('rollback; ; select id from t'),
    query(' -- nothing'),
  ],
  'errors carry positions': [query("select 'é', nothing"), query('select from from'), query("select 'x'::int")],
  'a failed block takes only its end': [
    query('begin'),
    query('select 1 / 0'),
    query('select 1'),
    [parse('select 1'), sync()],
    query('commit'),
  ],
  'parameter types are inferred': [
    TABLE,
    [parse('insert into t values ($1, $2, $3) returning *'), describe('S'), sync()],
    [parse('select $1, $2 + 1.5, id from t where doc @> $3 and id = any($4) limit $5'), describe('S'), sync()],
    [parse('select $1 + $2', '', [20]), describe('S'), sync()],
    [parse('select $2::int'), sync()],
    [parse('select $1 is null'), sync()],
    [parse('select $1::int, $1::text || $1'), describe('S'), sync()],
    [parse('explain select * from t where id = $1'), describe('S'), sync()],
  ],
  'parameters of procedures, and those that stand for results': [
    query("create procedure twice(inout n int8, note text) language sql as 'select n * 2'"),
    [parse('call twice($1, $2)'), describe('S'), bind(['4', 'a']), execute(), sync()],
    [parse('select * from upper($1, $2)', '', [2278, 25]), describe('S'), bind([null, 'a']), execute(), sync()],
  ],
  'only a named statement keeps its literals as they were read': [
    [parse("select extract(epoch from timestamptz '2020-01-02')", 'kept'), sync()],
    query("set timezone = 'Asia/Tokyo'"),
    [bind([], { statement: 'kept' }), execute(), ...run("select extract(epoch from timestamptz '2020-01-02')"), sync()],
  ],
  'an error skips to Sync': [
    TABLE,
    [
      ...run('insert into t values ($1)', ['1']),
      ...run('insert into t values ($1)', ['1']),
      ...run('select 1'),
      sync(),
    ],
    [...run('select count(*) from t'), sync()],
    [...run('select $1::int', ['one']), ...run('select 2'), sync()],
  ],
  'a pipeline is a block from its second statement on': [
    TABLE,
    [...run('lock t'), sync()],
    [...run('select 1'), ...run('lock t'), ...run('do $$ begin commit; end $$'), sync()],
    [...run('create index concurrently kept on t (name)'), ...run('select 1 / 0'), sync()],
    query("select 'kept'::regclass"),
  ],
  'a row limit suspends the portal': [
    query('begin'),
    [parse('select generate_series(1, 4)'), bind([], { portal: 'p' }), execute(3, 'p'), sync()],
    [execute(1, 'p'), execute(1, 'p'), execute(1, 'p'), sync()],
    query('commit'),
    [execute(1, 'p'), sync()],
    TABLE,
    [parse('insert into t select generate_series(1, 3) returning id'), bind(), execute(2), sync()],
    query('select count(*) from t'),
  ],
  'named statements': [
    [parse('select $1::int * 2', 'double'), flush(), sync()],
    [bind(['4'], { statement: 'double' }), execute(), bind([null], { statement: 'double' }), execute(), sync()],
    [parse('select 1', 'double'), sync()],
    [bind([], { statement: 'double' }), sync()],
    [serialize.close({ type: 'S', name: 'double' }), bind(['1'], { statement: 'double' }), sync()],
    [parse('select 1; select 2'), sync()],
    [parse(''), describe('S'), bind(), execute(), sync()],
  ],
  'a prepared statement follows DDL': [
    TABLE,
    [parse('select * from t', 'all'), parse('select id from t', 'ids'), sync()],
    query('alter table t add extra int; insert into t values (1)'),
    [bind([], { statement: 'ids' }), execute(), sync()],
    [bind([], { statement: 'all' }), execute(), sync()],
    query('drop table t'),
    [bind([], { statement: 'ids' }), execute(), sync()],
  ],
  'binary values': [
    [
      parse("select $1::int4 + 1, $2::jsonb, 1.50::numeric, '{a,NULL}'::text[], '2024-02-29'::date, true"),
      bind([Buffer.from([0, 0, 0, 6]), Buffer.from('\x01{"b": 1, "a": 2}')], { binary: true }),
      describe('P'),
      execute(),
      sync(),
    ],
  ],
  'COPY in pieces, failed, and out': [
    TABLE,
    [
      query('copy t from stdin'),
      copyData(Buffer.from('1\ta\t{"k"')),
      copyData(Buffer.from(': 1}\n2\t\\N\t[]\n')),
      copyDone(),
    ],
    [query('copy t from stdin'), copyData(Buffer.from('3\tc\tnull\n')), copyFail('changed my mind')],
    [query('copy t from stdin'), copyData(Buffer.from('x\tc\tnull\n')), copyDone()],
    query('copy t to stdout'),
  ],
  'changed settings are reported': [
    query("set application_name = 'one'"),
    query("begin; set local datestyle = 'German'"),
    query('commit'),
  ],
  'malformed messages': [
    frame('Q', 'no end'),
    [frame('D', 'X\0'), sync()],
    [frame('E', '\0'), sync()],
    frame('Q', [0xff, 0xfe, 0]),
    query('select 1'),
  ],
};

let tusklet;
beforeAll(async () => {
  tusklet = await startTusklet();
});
afterAll(() => tusklet.close());

/** Logs in through pg, which knows every way to authenticate, and then takes over its socket. */
function play(serverUrl, batches) {
  return withDatabase(serverUrl, freshDatabaseName(), (url) =>
    withClient(url, async (client) => {
      const wire = Wire.over(client.connection.stream);
      const replies = [];
      for (const batch of batches) replies.push((await wire.exchange(...[batch].flat())).map(summary));
      return replies;
    }),
  );
}

test.each(Object.keys(SCENARIOS))('%s', async (name) => {
  expect(await play(tusklet.url, SCENARIOS[name])).toEqual(await play(inject('postgresUrl'), SCENARIOS[name]));
});
