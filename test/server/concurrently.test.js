import { expect, test } from 'vitest';
import { firstValue, rowsOf, useTusklet } from '../support/fixture.js';

const tusklet = useTusklet();

const SCHEMA = `create table whole (a int) partition by list (a); create table t partition of whole for values in (1, 2, 3);
  create index old on t (a)`;

async function startBlocked(sql) {
  const [writer, builder, other] = [await tusklet.connect(), await tusklet.connect(), await tusklet.connect()];
  await writer.query(SCHEMA);
  await writer.query('begin; insert into whole values (1)');
  const outcome = builder.query(sql).catch((error) => error);
  while (!(await firstValue(other, 'select cardinality(pg_blocking_pids($1)) > 0', [builder.processID])));
  return { writer, builder, other, outcome };
}

const validity = (client) => rowsOf(client, "select indisvalid from pg_index where indexrelid = to_regclass('new')");

test.each([
  'create index concurrently on t (a)',
  'drop index concurrently old',
  'reindex index concurrently old',
  'reindex table concurrently t',
  'alter table whole detach partition t concurrently',
])('%s waits for a writer, and holds up no other', async (sql) => {
  const { writer, other, outcome } = await startBlocked(sql);
  await other.query('insert into t values (2)');
  await writer.query('commit');
  expect(await outcome).not.toBeInstanceOf(Error);
  expect(await rowsOf(other, 'select a from t where a in (1, 2) order by a')).toEqual([[1], [2]]);
});

test('a unique index finds the duplicates that were written meanwhile, and stays invalid', async () => {
  const { writer, other, outcome } = await startBlocked('create unique index concurrently new on t (a)');
  expect(await validity(other)).toEqual([[false]]);
  await other.query('insert into t values (1)');
  await writer.query('commit');
  expect(await outcome).toMatchObject({ code: '23505' });
  await other.query('truncate t');
  await other.query('reindex index new');
  expect(await validity(other)).toEqual([[true]]);
});

test('a cancelled build leaves an invalid index and no lock', async () => {
  const { builder, other, outcome } = await startBlocked('create index concurrently new on t (a)');
  await other.query('select pg_cancel_backend($1)', [builder.processID]);
  expect(await outcome).toMatchObject({ code: '57014' });
  expect(await validity(other)).toEqual([[false]]);
  expect(await rowsOf(other, 'select mode from pg_locks where pid = $1', [builder.processID])).toEqual([]);
});
