import fc from 'fast-check';
import { serialize } from 'pg-protocol';
import { expect, test } from 'vitest';
import { firstValue, useTusklet } from '../support/fixture.js';
import { frame, summary, Wire } from '../support/wire.js';

const tusklet = useTusklet();
const login = (parameters) => Wire.login(tusklet.server.port, { database: tusklet.database, ...parameters });

test('the greeting reports version 18 and the startup settings', async () => {
  const wire = await login({ application_name: 'probe', options: '-c DateStyle=German --search-path=a,b' });
  expect(wire.greeting.map(summary)).toEqual(
    expect.arrayContaining([
      'authenticationOk',
      'server_version=18.0',
      'application_name=probe',
      'DateStyle=German, DMY',
      'search_path=a,b',
      'backendKeyData',
    ]),
  );
  wire.close();
});

test.each([
  [{ database: 'absent' }, 'FATAL 3D000'],
  [{ user: 'nobody' }, 'FATAL 28000'],
  [{ no_such_setting: '1' }, 'FATAL 42704'],
])('a login with %j is refused', async (parameters, error) => {
  expect((await login(parameters)).greeting.map(summary)).toEqual([error, 'closed']);
});

test.each([
  ['an unknown type', frame('?')],
  ['a length below four', Buffer.from([81, 0, 0, 0, 1])],
  ['a length above the limit', Buffer.from([81, 127, 255, 255, 255])],
])('a message with %s ends the connection', async (_, bytes) => {
  expect((await (await login()).exchange(bytes)).map(summary)).toEqual(['FATAL 08P01', 'closed']);
});

test.each(['select count(*) from generate_series(1, 1e12::bigint)', 'select pg_sleep(600)'])(
  'cancel ends %s, while others go on',
  async (sql) => {
    const wire = await login();
    const { processID, secretKey } = wire.greeting.find(({ name }) => name === 'backendKeyData');
    wire.send(serialize.query(sql));
    await wire.until('rowDescription');
    expect(await firstValue(await tusklet.connect(), 'select 1')).toBe(1);
    for (const key of [secretKey ^ 1, secretKey]) {
      const canceller = await Wire.open(tusklet.server.port);
      await canceller.exchange(serialize.cancel(processID, key));
    }
    expect((await wire.until('readyForQuery')).map(summary)).toEqual(['ERROR 57014', 'ready I']);
    expect((await wire.exchange(serialize.query('select 2'))).map(summary)).toContain('row ["2"]');
    wire.close();
  },
);

test('statement_timeout ends a statement that never waits', async () => {
  const client = await tusklet.connect();
  await client.query('set statement_timeout = 20');
  const endless = 'with recursive n as (select 1 union all select 1 from n) select count(*) from n';
  await expect(client.query(endless)).rejects.toMatchObject({ code: '57014' });
});

test.each([
  ['a query', `select nextval('visits'), md5(body) from documents`],
  ['an update', `update documents set digest = md5(body) || nextval('visits')`],
  [
    'a loop',
    `do $$ declare d record; begin for d in table documents loop d.digest := md5(d.body) || nextval('visits'); end loop; end $$`,
  ],
])('statement_timeout ends %s with slow rows after few of them', async (_, statement) => {
  const client = await tusklet.connect();
  await client.query(`create sequence visits;
    create table documents as select body, '' as digest from repeat('x', 20000000) body, generate_series(1, 120)`);

  await client.query('set statement_timeout = 20');
  await expect(client.query(statement)).rejects.toMatchObject({ code: '57014' });
  await client.query('reset statement_timeout');

  expect(await firstValue(client, `select nextval('visits')::int`)).toBeLessThan(20);
});

test('a function that catches its time-out goes on', async () => {
  const client = await tusklet.connect();
  await client.query(`create function catch_timeout() returns int language plpgsql as $$
    begin
      loop
        perform md5(repeat(random()::text, 1000000));
      end loop;
    exception when query_canceled then
      return length(repeat(left(random()::text, 1), 5000000));
    end $$`);

  await client.query('set statement_timeout = 500');
  expect(await firstValue(client, 'select catch_timeout()')).toBe(5000000);
});

test('a dropped connection rolls back and frees its locks', async () => {
  const client = await tusklet.connect();
  await client.query('create table t (id int primary key)');
  const wire = await login();
  await wire.exchange(serialize.query('begin; insert into t values (1)'));
  wire.close();
  await client.query('insert into t values (1)');
  expect(await firstValue(client, 'select count(*)::int from t')).toBe(1);
});

test('nesting that is too deep is refused, and the parser recovers', async () => {
  const client = await tusklet.connect();
  for (let round = 0; round < 15; round++) {
    await expect(client.query(`select ${'1+'.repeat(50_000)}${round}`)).rejects.toMatchObject({ code: '54001' });
  }
  expect(await firstValue(client, 'select 1 + 2')).toBe(3);
});

test('a routine can catch a value that is too large for the engine', async () => {
  const client = await tusklet.connect();
  await client.query(`create function too_large() returns text language plpgsql as $$ begin
    return (select row(s, s, s, s, s, s)::text from repeat('y', 100000000) s);
    exception when program_limit_exceeded then return sqlstate; end $$`);
  expect(await firstValue(client, 'select too_large()')).toBe('54000');
});

test('a setting whose meaning is not built is refused', async () => {
  const client = await tusklet.connect();
  for (const name of ['exit_on_error', 'transform_null_equals']) {
    await client.query(`set ${name} = off`);
    await expect(client.query(`set ${name} = on`)).rejects.toMatchObject({ code: '0A000' });
  }
});

test('damaged messages never harm the server or committed data', async () => {
  const client = await tusklet.connect();
  await client.query('create table kept as select 42 as answer');
  const valid = Buffer.concat([
    serialize.parse({ text: 'select $1::int + 1, $2::jsonb', name: 's' }),
    serialize.bind({ statement: 's', values: [Buffer.from([0, 0, 0, 1]), '{"a": [1]}'] }),
    serialize.describe({ type: 'P' }),
    serialize.execute(),
    serialize.sync(),
  ]);
  const damage = fc.array(fc.tuple(fc.nat(valid.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const survives = fc.asyncProperty(damage, async (changes) => {
    const bytes = Buffer.from(valid);
    for (const [position, value] of changes) bytes[position] = value;
    const wire = await login();
    wire.socket.end(bytes);
    expect((await wire.until('closed')).map(summary).join()).not.toContain('XX000');
  });
  await fc.assert(survives, { seed: 1, numRuns: 300 });
  expect(await firstValue(client, 'select answer from kept')).toBe(42);
});
