// Sends seeded random sequences of protocol messages, most of them faulty somewhere, and compares the replies.
import fc from 'fast-check';
import { serialize } from 'pg-protocol';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { sized } from '../support/long-run.js';
import { freshDatabaseName, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';
import { summary, Wire } from '../support/wire.js';

const SEED = Number(process.env.TUSKLET_TEST_SEED ?? 1);
const SEQUENCES = Number(process.env.TUSKLET_TEST_QUERIES ?? sized({ short: 100, long: 300 }));

const text = fc.constantFrom(
  ...[
    '',
    'begin',
    'begin',
    'commit',
    'rollback',
    'savepoint s',
    'rollback to s',
    'select from',
    'select nothing',
    'select 1; select 2',
  ],
  ...['select id from t order by id', 'select 1 / (id - 2) from t', 'select $1::int', 'show work_mem'],
  ...['insert into t values (9) returning id', 'delete from t where id = 1', 'update t set id = id where id = $1'],
  ...['declare a cursor for select id from t order by id', 'fetch 2 from a', 'move a', 'close a', 'close all'],
  ...['prepare a as select 7', 'execute a', 'deallocate a', 'deallocate all', 'discard all', 'vacuum t', 'lock t'],
  ...[
    "set application_name = 'x'",
    "set local application_name = 'y'",
    'alter table t add extra int',
    'select * from t where false',
  ],
  ...['copy (select 1) to stdout', 'set transaction isolation level serializable'],
);
const name = fc.constantFrom('', '', 'a');
const values = fc.constantFrom([], [], [], ['1'], ['x']);
const target = fc.record({ type: fc.constantFrom('S', 'P'), name });
const message = (kind, options) => options.map((each) => [[kind, each]]);

const step = fc.oneof(
  text.map((sql) => [['sync'], ['query', sql]]),
  message('parse', fc.record({ text, name })),
  message('bind', fc.record({ statement: name, portal: name, values })),
  message('execute', fc.record({ portal: name, rows: fc.constantFrom(0, 0, 1, 3) })),
  message('describe', target),
  message('close', target),
  message('sync', fc.constant(undefined)),
  {
    weight: 4,
    arbitrary: fc
      .tuple(text, name, name, values, fc.constantFrom(0, 0, 1))
      .map(([text, name, portal, values, rows]) => [
        ['parse', { text, name }],
        ['bind', { statement: name, portal, values }],
        ['describe', { type: 'P', name: portal }],
        ['execute', { portal, rows }],
      ]),
  },
);

const RESET = [
  'rollback',
  'discard all',
  'drop table if exists t; create table t as select generate_series(1, 3) as id',
];
const LAST_TAG = 'UNLISTEN';

async function play(wire, messages) {
  for (const sql of RESET) await wire.exchange(serialize.query(sql));
  const ending = [serialize.sync(), ...['rollback', 'table t order by id', 'unlisten *'].map(serialize.query)];
  wire.send(...messages.map(([kind, options]) => serialize[kind](options)), ...ending);
  const replies = [];
  while (!replies.includes(LAST_TAG) && !replies.includes('closed'))
    replies.push(...(await wire.until('readyForQuery')).map(summary));
  // How many rows come before an error depends on the plan.
  return replies.join('\n').replace(/^(row .*\n)+(?=ERROR 22012)/gm, '');
}

let tusklet;
beforeAll(async () => {
  tusklet = await startTusklet();
});
afterAll(() => tusklet.close());

const withWire = (server, use) =>
  withDatabase(server, freshDatabaseName(), (url) =>
    withClient(url, (client) => use(Wire.over(client.connection.stream))),
  );

test('random sequences of messages get the same replies', { timeout: 600_000 }, () =>
  withWire(inject('postgresUrl'), (postgres) =>
    withWire(tusklet.url, (own) =>
      fc.assert(
        fc.asyncProperty(fc.array(step, { maxLength: 10 }), async (steps) => {
          const expected = await play(postgres, steps.flat());
          fc.pre(!expected.includes('XX000'));
          expect(await play(own, steps.flat())).toBe(expected);
        }),
        { seed: SEED, numRuns: SEQUENCES },
      ),
    ),
  ),
);
