// Random statements over a few names, so that they meet each other's objects. Many fail, which is an outcome too.

const TABLES = ['t', 'u', 'f'];
const COLUMNS = ['a', 'b', 'c', 'x'];
const VIEWS = ['v', 'w', 'y'];
/** A function may have the name of a table, and a parameter that of a column. */
const FUNCTIONS = ['f', 'g', 't'];
const TYPES = ['int', 'int', 'text', 'bigint', 'numeric', 'mood', 'positive'];
const LITERALS = [
  '1',
  '2',
  "'3'",
  '2.5',
  'null',
  'null::int',
  "'7'::text",
  "'1'::mood",
  "'(1,x)'::pair",
  "'{1,2}'::int[]",
];

export const FIRST_OBJECTS = `
  create type mood as enum ('1', '2'); create domain positive as int check (value > 0); create type pair as (a int, b text);
  create schema other; create role helper;
  create table t (a int, b text); insert into t values (1, '1'), (2, '2'), (3, null);
  create table u (a int, c int); insert into u values (1, 10), (2, 20);
  create function g(x int) returns int immutable return x + 1;`;

/** What each view and function answers, and what the defaults and constraints make of a new row. */
export const QUESTIONS = [
  ...[...VIEWS, ...TABLES].map((name) => `table ${name}`),
  ...VIEWS.map((name) => `select pg_get_viewdef('${name}')`),
  ...FUNCTIONS.flatMap((name) => [`select ${name}(1)`, `select ${name}('2'::text)`, `select ${name}(1, 2)`]),
  ...TABLES.flatMap((name) => [`insert into ${name} default values returning *`, `insert into ${name} table ${name}`]),
];

function pickerFor(random) {
  return (choices) => choices[Math.floor(random() * choices.length)];
}

/** Returns a function that gives the next change to a schema. */
export function schemaChanges(random) {
  const pick = pickerFor(random);
  const table = () => pick(TABLES);
  const column = () => pick(COLUMNS);
  const type = () => pick(TYPES);
  const view = () => pick(VIEWS);
  const routine = () => pick(FUNCTIONS);
  const cascade = () => pick(['', '', ' cascade']);
  const value = () =>
    pick([
      () => 'a',
      column,
      () => pick(LITERALS),
      () => `${routine()}(${value()})`,
      () => `('n' || ${value()})`,
      () => `(${value()} + ${pick(LITERALS)})`,
      () => `${value()}::${type()}`,
      () => `coalesce(${value()}, ${value()})`,
    ])();
  const query = () =>
    pick([
      () => `select ${value()} as a, ${value()} as b from ${table()}`,
      () => `select * from ${table()}`,
      () => `select * from ${table()} join ${pick([table, view])()} r using (a)`,
      () => `select * from (select a, ${value()} from ${table()} union all select a, null from ${table()}) q`,
      () => `with q as (select a from ${pick([table, view])()}) select ${value()}, count(*) from q group by 1`,
    ])();

  const kinds = [
    () => `create table ${table()} as select 1 as a, ${pick(LITERALS)} as ${column()}`,
    () => `alter table ${table()} add ${column()} ${type()} default ${pick(LITERALS)}`,
    () => `alter table ${table()} drop ${column()}${cascade()}`,
    () => `alter table ${table()} rename ${column()} to ${column()}`,
    () => `alter table ${table()} rename to ${table()}`,
    () => `alter table ${table()} alter ${column()} set default ${routine()}(${pick(LITERALS)})`,
    () => `alter table ${table()} alter ${column()} type ${type()} using null`,
    () => `alter table ${table()} add check (${value()} is distinct from ${pick(LITERALS)}) not valid`,
    () => `create ${pick(['unique ', ''])}index on ${table()} ((${value()}))${pick(['', ' where a > 1'])}`,
    () => `create policy p on ${table()} to helper using (${value()} is null)`,
    () => `create or replace view ${view()} as ${query()}`,
    () => `create view ${view()} as ${query()}`,
    () => `create view ${view()} as ${query()}`,
    () => `create materialized view ${view()} as ${query()}`,
    () => `alter view ${view()} rename to ${view()}`,
    () => `drop view ${view()}${cascade()}`,
    () => `create or replace function ${routine()}(x ${type()}) returns ${type()} immutable return ${pick(['x', '1'])}`,
    () =>
      `create or replace function ${routine()}(x int, y int default ${pick(LITERALS)}) returns int immutable return y`,
    () => `create or replace function ${routine()}(x int) returns int immutable language sql as 'select x / 0'`,
    () =>
      `create or replace function ${routine()}(x int) returns bigint
       begin atomic select count(*) from ${table()} where a = x; end`,
    () => `alter function ${routine()}(${type()}) ${pick([`rename to ${routine()}`, 'set schema other'])}`,
    () => `drop function ${routine()}(${type()})${cascade()}`,
    () => `create cast (${type()} as ${type()}) with inout${pick(['', ' as implicit', ' as assignment'])}`,
    () => `create cast (int as text) with inout as implicit`,
    () => `drop cast (${type()} as ${type()})`,
    () => `create operator || (function = ${routine()}, leftarg = int, rightarg = int)`,
    () => `alter type mood ${pick(["add value '3' before '1'", "rename value '1' to '4'", "rename value '4' to '1'"])}`,
    () => `alter type pair ${pick(['add attribute c int', 'drop attribute b', 'rename attribute a to x'])}`,
    () => `alter domain positive ${pick(['add check (value > 1) not valid', 'set default 5', 'drop default'])}`,
    () => `create or replace view ${view()} as select cardinality('{helper}'::regrole[]) as a`,
    () => pick(['drop owned by helper; drop role helper', 'create role helper']),
  ];
  return () => pick(kinds)();
}

export const FIRST_ROWS = `
  create function shifted(n int) returns int immutable language plpgsql as 'begin return n + 1; end';
  create table item (id int primary key, score int, note text, tags jsonb);
  create unique index on item (shifted(id), (score % 2)) where score > 0; create index on item (score);
  create index on item using gin (tags);
  insert into item select g, g % 7, repeat(md5((g % 50)::text), g % 9), jsonb_build_array(g % 11)
    from generate_series(1, 700) g;`;

/** All rows in the order of the heap, and what each index finds. */
export const ROW_QUESTIONS = [
  'select md5(string_agg(item::text, chr(10))) from item',
  'select array_agg(id) from (select id from item where id > 0 order by id) q',
  'select array_agg(id order by id) from item where score = 3',
  'select array_agg(id order by id) from item where shifted(id) between 100 and 400 and score > 0',
  "select array_agg(id order by id) from item where tags @> '[4]'",
  'select array_agg(id order by id) from item where length(note) = 64',
];

/** Returns a function that gives the next change to the rows of `FIRST_ROWS`. */
export function rowChanges(random) {
  const pick = pickerFor(random);
  const id = () => Math.floor(random() * 900);
  const someRows = () => {
    const first = id();
    return pick([`id = ${first}`, `id between ${first} and ${first + pick([20, 300])}`, `id % 97 = ${first % 97}`]);
  };
  const write = () =>
    pick([
      () => `update item set score = score - 1, tags = '[4]' where ${someRows()}`,
      () => `update item set id = id + 1000 where ${someRows()}`,
      () => `delete from item where ${someRows()}`,
      () =>
        `insert into item select id + ${id()}, score, note, tags from item where ${someRows()} on conflict do nothing`,
      () => `insert into item values (${id()}, 3, 'new', '[4]')`,
    ])();
  const change = () =>
    pick([
      () => `alter table item add extra${id() % 3} text default 'a filler that is long enough to be shared'`,
      () => `alter table item drop extra${id() % 3}`,
      () => 'create index if not exists by_length on item (length(note))',
      () => 'drop index by_length',
      () => 'reindex table item',
      () => 'create temp table kept on commit drop as table item; truncate item; insert into item table kept',
    ])();

  return () =>
    pick([
      write,
      write,
      write,
      change,
      () => `${write()}; ${change()}; ${write()}`,
      () => `begin; ${write()}; savepoint s; ${change()}; ${write()}; rollback to s; ${write()}; commit`,
    ])();
}
