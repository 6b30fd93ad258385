// The comparison is only worth something if it sees differences, so it is tried here with PostgreSQL on both sides.
import { expect, inject, test } from 'vitest';
import { describeDifferences } from '../support/differences.js';
import { compareScript } from '../support/script-runner.js';
import { freshDatabaseName, runStatement, withClient } from '../support/session.js';
import { splitScript } from '../support/sql-script.js';

const url = inject('postgresUrl');
const bothPostgres = { postgresUrl: url, tuskletUrl: url };

test('a script splits only at the semicolons between statements', () => {
  const statements = [
    `select ';', E'\\';', "a;", $x$ ; $$ $x$ /* ; /* ; */ ; */`,
    'create function f() returns int begin atomic select case when true then 1 end; select 2; end',
    'begin',
  ];
  expect(splitScript(`-- ;\n${statements.join(';\n')};`).map(({ sql }) => sql)).toEqual(statements);
  expect(splitScript("copy t from stdin;\n1\t';\n\\.\nselect 1 \\; select 2;")).toEqual([
    { sql: 'copy t from stdin', line: 1, isOrdered: false, copyData: "1\t';\n" },
    { sql: 'select 1 ; select 2', line: 4, isOrdered: false },
  ]);
});

test('only the outermost ORDER BY makes order count', () => {
  const script = 'select 1 order by 1; select rank() over (order by 1); copy (select 1 order by 1) to stdout';
  expect(splitScript(script).map(({ isOrdered }) => isOrdered)).toEqual([true, false, true]);
});

test.each([
  ['columns', 'select 1 as a', 'select 1 as b'],
  ['columns', 'select 1::int4 as a', 'select 1::int8 as a'],
  ['rows', 'select null::text', "select 'null'::text"],
  ['rows', 'values (1), (1), (2)', 'values (1), (2), (2)'],
  ['order of rows, from number 1', 'values (1), (2)', 'values (2), (1)'],
  ['COPY output', 'copy (select 1) to stdout', 'copy (select 2) to stdout'],
  ['command tags', 'reset timezone', 'set timezone to default'],
  ['notices', "do $$ begin raise notice 'a'; end $$", "do $$ begin raise warning 'a'; end $$"],
  ['error', "do $$ begin raise 'a' using hint = 'b'; end $$", "do $$ begin raise 'a'; end $$"],
  ['error', 'select 1 / 0', 'select 1 / 1'],
])('a difference in %s is seen', async (subject, first, second) => {
  const run = (sql) => withClient(url, (client) => runStatement(client, { sql }));
  expect(describeDifferences(await run(first), await run(second), true)[0]).toBe(`  ${subject}`);
});

test('a report names the statement that differs, and no other', async () => {
  const script = `create type mood as enum ('ok'); create table t (m mood); copy t from stdin;\nok\n\\.
    select 1 / (count(*) - 1) from t; table t;
    select pg_backend_pid();`;
  expect(await compareScript(script, 'a.sql', bothPostgres)).toEqual([
    expect.stringMatching(/^a.sql:5: select pg_b.*\n {2}rows/),
  ]);
});

test('roles do not outlive their script', async () => {
  const role = freshDatabaseName();
  // The second run would fail to create the role if the first had left it.
  const reports = await compareScript(
    `create role ${role}; create table t (); alter table t owner to ${role};`,
    'a.sql',
    bothPostgres,
  );
  expect(reports).toEqual([]);

  const { rowCount } = await withClient(url, (client) =>
    client.query('select from pg_roles where rolname = $1', [role]),
  );
  expect(rowCount).toBe(0);
});
