// Each case asks one question three times: when its script has run, after reading the log, and after reading a checkpoint.
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/scratch.js';
import { runStatement, withClient } from '../support/session.js';
import { splitScript } from '../support/sql-script.js';
import { startTusklet } from '../support/tusklet.js';

const CASES = {
  'constructs that cannot name the schema of their operator': [
    `create extension citext; create table t as select 'a'::citext a, 'A'::citext b;
     create view v as select a is distinct from b as d, nullif(a, b), case a when b then 1 end, (a, 1) < (b, 2) as r,
       a::text is distinct from b::text as plain, (select count(*) from t join (select b as a from t) u using (a)) from t`,
    'table v',
    ['f', null, '1', 't', 't', '1'],
  ],
  'a trigger that compares values of an extension': [
    `create extension hstore; create table t as select 'a=>1'::hstore h, 0 as changes;
     create function counted() returns trigger language plpgsql as 'begin new.changes := 1; return new; end';
     create trigger g before update on t for each row when (old.h is distinct from new.h) execute function counted()`,
    'update t set h = h returning changes',
    ['0'],
  ],
  'overloads that were added later': [
    `create function f(a int) returns int return 1;
     create function g(anyelement) returns int language sql as 'select 1';
     create function same(anyelement, anyelement) returns int language sql as 'select 1';
     create operator === (function = same, leftarg = anyelement, rightarg = anyelement);
     create view v as select f(0), g(0), 0 === 0 as o, 'f'::regproc = 'f(int)'::regprocedure as named;
     create function f(a int, b int default 0) returns int return 2;
     create function g(int) returns int return 2;
     create operator === (function = f, leftarg = int, rightarg = int)`,
    'table v',
    ['1', '1', '1', 't'],
  ],
  'a body that infers an index on a function': [
    `create function f(int) returns int immutable return $1; create function g() returns int return 1;
     create table t (a int); create unique index on t (f(a));
     create function put() returns int begin atomic
       insert into t values (g()) on conflict (f(a)) do update set a = 1 returning a;
     end`,
    'select put()',
    ['1'],
  ],
  'a cast that was dropped': [
    `create type e as enum ('a'); create function f(e) returns int return 7; create cast (e as int) with function f;
     create view v as select 'a'::e::int; drop cast (e as int)`,
    'table v',
    ['7'],
  ],
  'a condition whose first part is a BETWEEN': [
    'create table t (a int constraint c check (a between 1 and 9 and a <> 5))',
    "select pg_get_constraintdef(oid) from pg_constraint where conname = 'c'",
    ['CHECK ((((a >= 1) AND (a <= 9)) AND (a <> 5)))'],
  ],
  'a value that input would refuse': ['create table t as select circle(point(0, 0), -1)', 'table t', ['<(0,0),-1>']],
  'an index whose function reads through a later index': [
    `create table t (a int); create table m as select 1 as k, 10 as v;
     create function same(int) returns int immutable language plpgsql as 'begin return $1; end';
     create function f(int) returns int immutable language sql as 'select v from public.m where public.same(k) = $1';
     create unique index on t (f(a)); create index on m (same(k)); insert into t values (1)`,
    'with added as (insert into t values (1) on conflict do nothing returning a) select count(*) from added',
    ['0'],
  ],
  'an index whose function depends on the settings of its database': [
    `alter database postgres set app.prefix = 'p'; set app.prefix = 'p';
     create function f(int) returns text immutable return current_setting('app.prefix') || $1;
     create table t (a int); create unique index on t (f(a)); insert into t values (1)`,
    'with added as (insert into t values (1) on conflict do nothing returning a) select count(*) from added',
    ['0'],
  ],
  'an index whose function reads a table of its own schema': [
    `create schema z; create table z.m as select 10 as v; create table public.m as select 20 as v; set search_path = z;
     create function f(int) returns int immutable language plpgsql as 'begin return (select v from m); end';
     create table t (a int); create unique index on t (f(a)); insert into t values (1)`,
    `set search_path = z;
     with added as (insert into t values (1) on conflict do nothing returning a) select count(*) from added`,
    ['0'],
  ],
  'an index whose function depends on a setting of the session': [
    `create function f(int) returns text immutable return current_setting('app.tenant', true) || $1;
     create table t (a int); create unique index on t (f(a)); set app.tenant = 'x'; insert into t values (1)`,
    `set app.tenant = 'x';
     with added as (insert into t values (1) on conflict do nothing returning a) select count(*) from added`,
    ['0'],
  ],
  'a parameter that a later column is named after': [
    `create table pets as select generate_series(1, 3) as age;
     create function pets(least_age int) returns bigint return (select count(*) from pets where age >= least_age);
     alter table pets add least_age int default 9`,
    'select pets(2)',
    ['2'],
  ],
  'a cast that was made later': [
    "create view v as select length(7::text), 7 || 'up' as drink; create cast (int as text) with inout as implicit",
    'table v',
    ['1', '7up'],
  ],
  'a cast through text that was dropped': [
    `create type e as enum ('1'); create cast (e as int) with inout; create view v as select '1'::e::int;
     drop cast (e as int)`,
    'table v',
    ['1'],
  ],
  'a role that was dropped': [
    "create role gone; create view v as select cardinality('{gone}'::regrole[]); drop role gone",
    'table v',
    ['1'],
  ],
  'a table that no longer inherits': [
    `create table t (a int); create table child () inherits (t); insert into child values (1);
     create view v as select child::t::text from child; alter table child no inherit t`,
    'table v',
    ['(1)'],
  ],
  'a constant whose type has gained and lost attributes': [
    `create type c as (a numeric, b text); create view v as select '(1.50,x)'::c::text;
     alter type c drop attribute b, add attribute d int`,
    'table v',
    ['(1.50,)'],
  ],
  'a typed null without an alias': [
    'create view v as select 1 as n union all select null',
    "select strpos(pg_get_viewdef('v'), 'int4')",
    ['0'],
  ],
};

async function answer(client, sql) {
  const { rows, error } = await runStatement(client, { sql });
  expect(error, sql).toBeUndefined();
  return rows;
}

async function answersIn(dataDir, script, question) {
  const server = await startTusklet({ dataDir });
  try {
    return await withClient(server.url, async (client) => {
      for (const { sql } of splitScript(script)) await answer(client, sql);
      return answer(client, question);
    });
  } finally {
    await server.close();
  }
}

for (const [name, [script, question, expected]] of Object.entries(CASES)) {
  test(name, async () => {
    const folder = scratchFolder();
    for (const before of [script, 'checkpoint', ''])
      expect(await answersIn(folder, before, question)).toEqual([expected]);
  });
}

test('a view that waits for its table takes the columns that it then has', async () => {
  const server = await startTusklet({ dataDir: scratchFolder() });
  onTestFinished(() => server.close());
  await withClient(server.url, async (client) => {
    await client.query('create table t as select 1 as a, 2 as b');
    await client.query('begin; alter table t drop a');
    const creating = withClient(server.url, (other) => other.query('create view v as select * from t'));
    await expect.poll(() => answer(client, 'select count(*) from pg_locks where not granted')).toEqual([['1']]);
    await client.query('commit');
    await creating;
    expect(await answer(client, 'table v')).toEqual([['2']]);
  });
});

test('the index that a routine body infers cannot be dropped from under it', async () => {
  const script = `create table t (a int primary key);
    create procedure p() begin atomic insert into t values (1) on conflict (a) do nothing; end;
    alter table t drop constraint t_pkey cascade; checkpoint`;
  expect(await answersIn(scratchFolder(), script, "select to_regproc('p')")).toEqual([[null]]);
});
