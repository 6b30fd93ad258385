import { expect, test } from 'vitest';
import { firstValue, rowsOf, useTusklet } from '../support/fixture.js';

const tusklet = useTusklet();

test.each([
  ['create schema home', 'create table home.t ()', 'drop schema home'],
  ["create type mood as enum ('ok')", 'create table t (m mood)', 'drop type mood'],
  ["create table t (); create type mood as enum ('ok')", 'alter table t add m mood', 'drop type mood'],
])('no reference to nothing is committed: %s', async (setUp, use, drop) => {
  const [first, second] = [await tusklet.connect(), await tusklet.connect()];
  await first.query(setUp);
  await first.query(`begin; ${use}`);
  await second.query(`begin; ${drop}`);
  await first.query('commit');
  await expect(second.query('commit')).rejects.toMatchObject({ code: '2BP01' });
});

test('a table cannot be committed into a schema that has gone', async () => {
  const [first, second] = [await tusklet.connect(), await tusklet.connect()];
  await first.query('create schema home');
  await first.query('begin; create table home.t ()');
  await second.query('drop schema home');
  await expect(first.query('commit')).rejects.toMatchObject({ code: '42704' });
  expect(await firstValue(first, "select count(*)::int from pg_class where relname = 't'")).toBe(0);
});

test('a temporary child table is private to its session, and goes with it', async () => {
  const [first, second] = [await tusklet.connect(), await tusklet.connect()];
  await first.query('create table parent (a int); insert into parent values (1)');
  await first.query('create temp table child () inherits (parent); insert into child values (2)');
  expect(await rowsOf(second, 'table parent')).toEqual([[1]]);
  await expect(second.query(`table pg_temp_${first.processID}.child`)).rejects.toMatchObject({ code: '0A000' });
  await second.query('truncate parent');
  expect(await rowsOf(first, 'table parent')).toEqual([[2]]);
  await first.end();
  while (await firstValue(second, 'select count(*) > 0 from pg_stat_activity where pid = $1', [first.processID]));
  expect(await rowsOf(second, "select from pg_class where relname = 'child'")).toEqual([]);
});
