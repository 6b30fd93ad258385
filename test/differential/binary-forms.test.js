// Compares the bytes of binary values and of fast-path calls with PostgreSQL's.
import { serialize } from 'pg-protocol';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { freshDatabaseName, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';
import { frame, Wire } from '../support/wire.js';

const SCHEMA = `create type mood as enum ('déçu'); create type pair as (n int, t text, a int2[]);
  create domain positive as int check (value > 0); create type span as range (subtype = text);
  create extension hstore; create extension citext`;

const VALUES = {
  ...{ bool: ['t'], int2: ['-32768'], int4: ['-5'], int8: ['-9223372036854775808', '7'], oid: ['4294967295'] },
  ...{ float4: ['1.1', 'NaN', '-0'], float8: ['1e-310', '-Infinity'], money: ['-12.34'] },
  numeric: ['0.000', '-12345.678900', '1e40', '1e-20', 'NaN', 'Infinity', '-Infinity'],
  ...{
    text: ['', 'né'],
    'varchar(3)': ['né'],
    'char(4)': ['né'],
    name: ['né'],
    '"char"': ['x', ''],
    bytea: ['\\x00ff'],
  },
  ...{ 'bit(3)': ['101'], varbit: ['', '101010101'], uuid: ['a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'] },
  ...{ date: ['0044-03-15 BC', 'infinity'], time: ['24:00'], timetz: ['01:02:03.5-05:30'] },
  ...{ timestamp: ['294276-12-31 23:59:59.999999', '-infinity'], timestamptz: ['1969-07-20 20:17:40+00'] },
  interval: ['-1 year 2 days -3.5 seconds', 'infinity'],
  ...{ json: ['{"é":  1}'], jsonb: ['{"é": [1.50, null]}'], jsonpath: ['strict $."é"[*] ? (@ > 1)'] },
  ...{
    inet: ['10.1.2.3/8', '::1'],
    cidr: ['10.0.0.0/8'],
    macaddr: ['08:00:2b:01:02:03'],
    macaddr8: ['08:00:2b:01:02:03'],
  },
  ...{ point: ['(1,2)'], line: ['{1,2,3}'], lseg: ['(1,2),(3,4)'], box: ['(1,2),(3,4)'], circle: ['(1,2),3'] },
  ...{ path: ['[(1,2),(3,4)]'], polygon: ['(0,0),(1,1),(2,0)'] },
  ...{ tsvector: ['né:1A,3 b'], tsquery: ['né:*AB <2> !b | c'] },
  ...{ int4range: ['empty', '[1,)'], numrange: ['(1.5,2]'], tstzrange: ['(,"2020-01-01 00:00+00")'] },
  ...{ int8multirange: ['{}', '{[1,3),[5,9)}'], datemultirange: ['{[2020-01-01,infinity]}'] },
  ...{ xid: ['7'], xid8: ['7'], cid: ['7'], tid: ['(1,2)'], pg_lsn: ['1/2A'], pg_snapshot: ['10:20:12,15'] },
  ...{ regclass: ['pg_class'], regtype: ['int4'], regproc: ['now'], regconfig: ['simple'], refcursor: ['né'] },
  ...{ int2vector: ['1 2'], oidvector: ['1 2'], void: [''], aclitem: ['postgres=r/postgres'] },
  ...{ 'int4[]': ['{}', '[0:1][2:2]={{1},{NULL}}'], 'text[]': ['{né,""}'], 'box[]': ['{(1,2),(3,4);NULL}'] },
  ...{
    mood: ['déçu'],
    pair: ['(1,né,{2})', '(,,)'],
    positive: ['1'],
    span: ['[a,é)'],
    hstore: ['a=>c,b=>NULL'],
    citext: ['Né'],
  },
};

let tusklet;
beforeAll(async () => {
  tusklet = await startTusklet();
});
afterAll(() => tusklet.close());

function show({ type, body }) {
  if (type === 'E') return /\0C(\w+)\0M([^\0]*)/.exec(body).slice(1).join(' ');
  return `${type} ${body.toString('latin1')}`;
}

async function expectSame(play) {
  const on = (server) =>
    withDatabase(server, freshDatabaseName(), (url) =>
      withClient(url, async (client) => {
        await client.query(SCHEMA);
        return play(Wire.over(client.connection.stream));
      }),
    );
  expect(await on(tusklet.url)).toEqual(await on(inject('postgresUrl')));
}

async function select(wire, expression, values, binary) {
  const replies = await wire.exchangeBytes(
    ...[serialize.parse({ text: `select ${expression}` }), serialize.bind({ values, binary })],
    ...[serialize.execute(), serialize.sync()],
  );
  return replies.find(({ type }) => type === 'D' || type === 'E');
}

test.each(['UTF8', 'LATIN1'])('every type is sent and received alike in %s', (encoding) =>
  expectSame(async (wire) => {
    const results = [];
    for (const [type, texts] of Object.entries(VALUES)) {
      for (const text of texts) {
        await wire.exchange(serialize.query('set client_encoding = UTF8'));
        await wire.exchange(serialize.query(`select set_config('my.v', $$${text}$$, false)`));
        await wire.exchange(serialize.query(`set client_encoding = ${encoding}`));
        const sent = await select(wire, `current_setting('my.v')::${type}`, [], true);
        results.push(`${type} ${text}: ${show(sent)}`);
        if (sent.type === 'E') continue;
        const bytes = sent.body.subarray(6);
        for (const received of [bytes, bytes.subarray(0, -1), Buffer.concat([bytes, Buffer.from([1])])]) {
          const outcome = show(await select(wire, `$1::${type}`, [received], false));
          results.push(
            `${type} ${received.toString('hex')}: ${received === bytes ? outcome : outcome.replace(/^(\w{5}) .*/s, '$1')}`,
          );
        }
      }
    }
    return results;
  }),
);

const int16 = (value) => [value >> 8, value & 255];
const int32 = (value) => [...int16((value >> 16) & 0xffff), ...int16(value & 0xffff)];

function call(oid, formats, values, resultFormat) {
  const fields = values.flatMap((value) => (value === null ? [int32(-1)] : [int32(value.length), value]));
  const counted = [int16(formats.length), ...formats.map(int16), int16(values.length)];
  return frame('F', int32(oid), ...counted, ...fields, int16(resultFormat));
}

const [INT4_PLUS, INT4_DIVIDE, UPPER, COUNT, SERIES, SET_CONFIG] = [177, 154, 871, 2147, 1067, 2078];

test('fast-path calls', () =>
  expectSame(async (wire) => {
    const messages = [
      ...[call(INT4_PLUS, [], ['1', '2'], 0), call(INT4_PLUS, [1], [int32(1), int32(2)], 1)],
      ...[call(INT4_PLUS, [0, 1], ['1', null], 1), call(UPPER, [], ['abc'], 0), call(INT4_PLUS, [], ['1'], 0)],
      ...[
        call(INT4_PLUS, [0, 0, 0], ['1', '2'], 0),
        call(INT4_PLUS, [2], ['1', '2'], 0),
        call(INT4_PLUS, [], ['1', '2'], 2),
      ],
      ...[
        call(INT4_PLUS, [], ['x', '2'], 0),
        call(1, [], [], 0),
        call(COUNT, [], ['1'], 0),
        call(SERIES, [], ['1', '2'], 0),
      ],
      ...[call(SET_CONFIG, [], ['application_name', 'fast', 'f'], 0), frame('F', [0])],
      ...[
        serialize.query('begin'),
        call(INT4_PLUS, [], ['1', '2'], 1),
        call(INT4_DIVIDE, [], ['1', '0'], 0),
        call(UPPER, [], ['a'], 0),
      ],
    ];
    const replies = [];
    for (const message of messages) replies.push((await wire.exchangeBytes(message)).map(show));
    return replies;
  }));
