import { spawnSync } from 'node:child_process';
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { spawnTusklet } from '../support/command.js';
import { firstValue } from '../support/fixture.js';
import { longTest, sampled } from '../support/long-run.js';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

/** On a heap this small, a statement that escapes the limit ends the process at once. */
const SMALL_HEAP = ['env', 'NODE_OPTIONS=--max-old-space-size=200'];

async function connectToCommand(flags, wrapper) {
  const client = new pg.Client(await spawnTusklet(flags, wrapper).ready);
  client.on('error', () => {});
  await client.connect();
  return client;
}

const connectWithLimit = () => connectToCommand(['--max-memory', '64MB'], SMALL_HEAP);

async function expectRoomForWrites(client) {
  const { rowCount } = await client.query('create table later as select generate_series(1, 20000)');
  expect(rowCount).toBe(20000);
}

/** A different text of 320 KB for each `n`. */
const WIDE = 'upper(repeat(md5(n::text), 10000))';
const SERIES = 'generate_series(1, 3000) n';
/** Rows that all share one wide text, and so take no room until something copies it. */
const SHARING = `(select repeat('ab ', 100000) as shared offset 0) one, generate_series(1, 1500) n`;
const LONG = `(select repeat('ab ', 5000000) as long offset 0) one`;
const repeated = (item, count) => Array(count).fill(item).join(', ');

describe.skipIf(process.platform === 'win32')('the memory limit', () => {
  const GREEDY_STATEMENTS = [
    ['a sort of narrow rows', 'select n, md5(n::text) from generate_series(1, 1000000000) n order by 2'],
    ['an insert of narrow rows', 'insert into kept select generate_series(1, 1000000000)'],
    ['an insert', `insert into kept select n, ${WIDE} from ${SERIES}`],
    ['an update', `update kept set body = ${WIDE}`],
    ['a new table', `create table copied as select ${WIDE} from ${SERIES}`],
    ['a rewritten table', `alter table kept alter body type text using ${WIDE}`],
    ['a sort', `select ${WIDE} from ${SERIES} order by 1`],
    ['a sort of concatenations', `select shared || n from ${SHARING} order by 1`],
    ['a grouping', `select count(*) from ${SHARING} group by row(shared, n)`],
    ['a window', `select string_agg(md5(n::text), '') over (order by n) from generate_series(1, 20000) n order by 1`],
    ['a held cursor', `declare held cursor with hold for select ${WIDE} from ${SERIES}`],
    ['string_agg', `select string_agg(shared, '') from ${SHARING}`],
    ['json_agg', `select json_agg(shared) from ${SHARING}`],
    ['json_object_agg', `select json_object_agg(n, shared) from ${SHARING}`],
    ['jsonb_agg', `select jsonb_agg(shared) from ${SHARING}`],
    ['the text of an array', `select array_agg(shared) from ${SHARING}`],
    ['the JSON of an array', `select to_json(array_agg(shared)) from ${SHARING}`],
    ['the text of a record', `select row(${repeated('long', 30)}) from ${LONG}`],
    ['a result row', `select ${repeated('long', 100)} from ${LONG}`],
    ['one value', `select md5(repeat('x', 400000000))`],
    ['a replacement', `select md5(replace(long, 'a', repeat('z', 80))) from ${LONG}`],
    ['a check of input', `select pg_input_is_valid('{' || repeat('ab,', 5000000) || 'c}', 'text[]')`],
    ['a pattern', `select 'a' similar to long from ${LONG}`],
    ['a template', `select to_char(1, long) from ${LONG}`],
    ['a text search', `select to_tsvector('simple', long) from ${LONG}`],
    ['a JSON path', `select jsonb_path_query(('[' || repeat('1,', 3000000) || '1]')::jsonb, '$[*]')`],
    ['a text that doubles', `do $$ declare a text := 'x'; begin loop a := a || a; perform md5(a); end loop; end $$`],
    ['an array in a loop', `do $$ declare a text[]; begin for n in 1..3000 loop a[n] := ${WIDE}; end loop; end $$`],
  ];

  test.each(sampled(GREEDY_STATEMENTS, { every: 9 }))('fails %s, and the data stays', async (_, statement) => {
    const client = await connectWithLimit();
    await client.query(`create table kept as select n, '' as body from ${SERIES}`);

    await expect(client.query(statement)).rejects.toMatchObject({ code: '53200' });

    expect(await firstValue(client, `select count(*) from kept where body = ''`)).toBe('3000');
    await expectRoomForWrites(client);
  });

  longTest('fails a COPY of wide rows', async () => {
    const client = await connectWithLimit();
    await client.query('create table copied (body text)');
    const padding = 'x'.repeat(300_000);

    const error = await new Promise((resolve) => {
      client.query({
        submit: (connection) => connection.query('copy copied from stdin'),
        handleCopyInResponse(connection) {
          for (let row = 0; row < 800; row++) connection.sendCopyFromChunk(Buffer.from(`${row}${padding}\n`));
          connection.endCopyFrom();
        },
        handleCommandComplete() {},
        handleError: resolve,
        handleReadyForQuery: () => resolve('no error'),
      });
    });

    expect(error).toMatchObject({ code: '53200' });
    await expectRoomForWrites(client);
  });

  test('lets wide rows pass that are not kept', async () => {
    const client = await connectWithLimit();
    expect(await firstValue(client, `select sum(length(${WIDE})) from generate_series(1, 1000) n`)).toBe('320000000');
  });

  const PIECEWISE_CALLS = [
    [`translate(long, 'a', 'z')`, `repeat('zb ', 2000000)`],
    [`replace(long, 'a', 'z')`, `repeat('zb ', 2000000)`],
    ['initcap(long)', `repeat('Ab ', 2000000)`],
  ];

  test.each(sampled(PIECEWISE_CALLS, { every: 3 }))(
    'leaves room for %s, which is made of many pieces',
    async (call, expected) => {
      const client = await connectWithLimit();
      const from = `(select repeat('ab ', 2000000) as long offset 0) one`;
      expect(await firstValue(client, `select ${call} = ${expected} from ${from}`)).toBe(true);
    },
  );

  longTest('does not count the memory that parsing a long statement took', async () => {
    const client = await connectToCommand(['--max-memory', '128MB']);
    expect(await firstValue(client, `select length('${'x'.repeat(30e6)}')`)).toBe(30e6);
    await expectRoomForWrites(client);
  });
});

describe.skipIf(process.platform === 'win32')("a limit beyond Node's heap", () => {
  const BEYOND_SMALL_HEAP = `create table wide as select ${WIDE} from generate_series(1, 1000) n`;

  test('holds for the command, which still ends on a signal', async () => {
    const server = spawnTusklet(['--max-memory', '12GB'], SMALL_HEAP);
    const client = new pg.Client(await server.ready);
    await client.connect();

    expect((await client.query(BEYOND_SMALL_HEAP)).rowCount).toBe(1000);
    await client.end();
    expect(await server.kill('SIGTERM')).toEqual([0, null]);
  });

  longTest('holds for exec', () => {
    const script = `const client = new (require('pg').Client)();
      client.connect().then(() => client.query(process.argv[1])).then(({ rowCount }) => process.exit(rowCount / 100))`;
    const words = ['exec', '--max-memory', '12GB', '--', process.execPath, '-e', script, BEYOND_SMALL_HEAP];

    expect(spawnSync(process.execPath, ['--max-old-space-size=200', 'dist/cli.cjs', ...words]).status).toBe(10);
  });

  test('is accepted by the library', async () => {
    const server = await startTusklet({ maxMemoryMb: 12 * 1024 });
    onTestFinished(() => server.close());

    expect(await withClient(server.url, (client) => firstValue(client, 'select 1'))).toBe(1);
  });
});
