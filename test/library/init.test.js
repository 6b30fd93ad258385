import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { rowsOf } from '../support/fixture.js';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

async function loaded(files, query, database = 'postgres') {
  const server = await startTusklet({ init: pathToFileURL(scratchFolder(files)) });
  try {
    const url = server.url.replace(/postgres$/, encodeURIComponent(database));
    return (await withClient(url, (client) => rowsOf(client, query))).flat();
  } finally {
    await server.close();
  }
}

const utf16 = (text) => Buffer.from(text, 'utf16le');
const latin1 = (text) => Buffer.from(text, 'latin1');

test('statements end where psql ends them', async () => {
  const script = String.raw`create table t (n serial, "a;""b" text); -- it's; a comment
    /* nested /* ; ' */ ; */ insert into t values (default, 'x;''y'), (default, e'\';\\'), (default, '\');;
    insert into t values (default, $a$ $$; $b$
\. $a$);
    create or replace function f(n int) returns text begin atomic
      select 1 as end; select case when n > 0 then 'plus' end;
    end; begin; insert into t values (default, f(1)); end;
    create table a$b$ (atomic int); copy t to stdout;
    copy t ("a;""b") from stdin; copy t ("a;""b") from stdin (format csv);
one; '
\\.
\.
"two
lines"
\.
    insert into t values (default, 'last')`;
  expect(await loaded({ 'a.sql': script }, 'select "a;""b" from t order by n')).toEqual([
    ...["x;'y", "';\\", '\\', ' $$; $b$\n\\. ', 'plus'],
    ...["one; '", '\\.', 'two\nlines', 'last'],
  ]);
});

test('a folder runs in name order, each file as it was saved and in a session of its own', async () => {
  const script = `-- café\ninsert into t values ('é\n€');\ncopy t from stdin;\nü\n\\.\n`;
  const forms = [
    `\ufeff${script}`,
    `${script}\ufeff`,
    script.replaceAll('\n', '\r\n'),
    script.replaceAll('\n', '\r'),
    utf16(`\ufeffset client_encoding = 'WIN1252';\n${script}`.replaceAll('\n', '\r\n')),
    utf16(`\ufeff${script}`).swap16(),
    utf16(script),
    gzipSync(utf16(`\ufeff${script}`)),
    latin1(`-- é\nset client_encoding = 'WIN1252';\n${script.replace('€', '\x80')}`),
  ];
  const files = {
    ...Object.fromEntries(forms.map((form, i) => [`1-${i}.sql${i === 7 ? '.gz' : ''}`, form])),
    '0.sql': `create table t (v text); set search_path = ''`,
    '2.SQL': `--\ninsert into t values ('kept\r\n')`,
    '3.sql': '',
    ...{ 'README.md': 'no SQL', '._0.sql': '\0' },
  };
  expect(await loaded(files, 'select v from t')).toEqual([...forms.flatMap(() => ['é\n€', 'ü']), 'kept\r\n']);
});

test("a dump's backslash commands, and data that spans many reads", async () => {
  const rows = Array.from({ length: 30_000 }, (_, i) => `${i}\tzażółć\r\n`).join('');
  const script = String.raw`\restrict k1
create database "it's new";
\unrestrict k1
\encoding SQL_ASCII
\connect -reuse-previous=on "dbname='it\'s new'"
\set ON_ERROR_STOP on
create table t (n int, v text);
insert into t values (0, '${'é'.repeat(200_000)}');
copy t from stdin;
`.replaceAll('\n', '\r\n');
  const files = { 'dump.sql.gz': gzipSync(`${script}${rows}\\.\r\n\\c postgres\r\ncreate table t ();`) };
  expect(await loaded(files, 'select count(*)::int, sum(length(v))::int from t', "it's new")).toEqual([
    30_001, 380_000,
  ]);
});

test.each([
  ['select 1;\n\n-- é\nselect é,\n  nope from (select 1 é) t;', /a\.sql:5: column "nope" does not exist/],
  ['create table t (n int);\ncopy t from stdin;\n1\nx\n\\.\n', /a\.sql:4: invalid input syntax.*\nCONTEXT: COPY t/],
  ['create table t (n int);\ncopy t from stdin;\n1\n', /a\.sql:2: .*cut short/],
  ['select 1;\nbegin;\ncreate table t ();', /a\.sql:2: the transaction .* never committed/],
  ["select 1;\nselect 'open;\nselect 2;\n", /a\.sql:2: unterminated quoted string at or near "'open;…"$/],
  ['select 1;\n/* open\nselect 2;', /a\.sql:2: unterminated \/\* comment/],
  [latin1("select 1;\nselect 'é';"), /a\.sql:2: invalid byte sequence.*\nHINT: .*SET client_encoding/],
  ['select\u00a01;', /a\.sql:1: syntax error.*\nHINT: .*U\+00A0/],
  ['\\restrict a\n\\connect template1', /a\.sql:2: backslash commands are restricted/],
  ['\\! ls', /a\.sql:1: psql's command \\! is not supported/],
  ['\n\\c nope', /a\.sql:2: database "nope" does not exist/],
  ['PGDMP\x01\x10', /a\.sql: this is an archive of pg_dump/],
  [gzipSync('select 1;'.repeat(99)).subarray(0, 30), /a\.sql: the gzip data is damaged/],
])('a failure names its place: %#', async (content, message) => {
  await expect(startTusklet({ init: join(scratchFolder({ 'a.sql': content }), 'a.sql') })).rejects.toThrow(message);
});

test('a path that gives no script is an error', async () => {
  await expect(startTusklet({ init: ['missing.sql'] })).rejects.toThrow('cannot read missing.sql: there is no such');
  await expect(startTusklet({ init: scratchFolder({ 'a/b.sql': '' }) })).rejects.toThrow('has no .sql or .sql.gz file');
});

test('scripts run on a new data directory only, and a failure leaves it new', async () => {
  const folder = scratchFolder({
    'good.sql': 'create table t (n serial); insert into t default values',
    'bad.sql': 'nope',
  });
  const [dataDir, good, bad] = ['data', 'good.sql', 'bad.sql'].map((name) => join(folder, name));
  await expect(startTusklet({ dataDir, init: [good, bad] })).rejects.toThrow('bad.sql:1: syntax error');
  for (const options of [{ user: 'ann' }, {}]) {
    const server = await startTusklet({ dataDir, init: good, ...options });
    expect(await withClient(server.url, (client) => rowsOf(client, 'select user, n from t'))).toEqual([['ann', 1]]);
    await server.close();
  }
});
