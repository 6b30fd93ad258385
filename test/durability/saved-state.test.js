// A server that starts from the cache decodes its contents on first use. SQL must not be able to tell.
import { join } from 'node:path';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { firstValue, rowsOf } from '../support/fixture.js';
import { scratchFolder } from '../support/scratch.js';
import { runStatement, withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';
import { contentOf, runScript } from './content.js';

const SCHEMA = `
  create extension citext;
  create type mood as enum ('sad', 'glad');
  create type pair as (a int, b text);
  create function tag_of(n int) returns text immutable return 'tag' || n % 3;
  create table item (id serial primary key, name citext unique, mood mood, part pair, doc jsonb default '{"a": 1}');
  create index on item (mood);
  create unique index on item (tag_of(id)) where id < 4;
  create index on item using gin (doc);
  create index on item using gin ((array[tag_of(id)]));
  insert into item (name, mood, part) select 'Name' || n, 'glad', (n, 'b')::pair from generate_series(1, 500) n;
  delete from item where id % 7 = 0;
  create table child (item int references item on delete cascade);
  insert into child values (1), (2);
  create table own (a numeric, b text);
  alter table own alter b set default '(1.5,x)'::own::text;
  create role reader login password 'secret';
  grant select on item to reader;
  set tusklet.clock_frozen = on;
  set tusklet.clock = '2030-01-01';`;

const CHECKS = [
  'set enable_seqscan = off',
  'select * from item where id = 8',
  "select id from item where name = 'NAME9'",
  "select count(*) from item where mood = 'glad'",
  `select count(*) from item where doc @> '{"a": 1}'`,
  "select count(*) from item where array[tag_of(id)] @> '{tag1}'",
  "select id from item where tag_of(id) = 'tag2' and id < 4",
  "insert into item (name) values ('name10')",
  "insert into item (name) values ('new') returning *",
  'insert into child values (7)',
  'insert into own default values returning *',
  'table child',
  "select relname from pg_class where relnamespace = 'public'::regnamespace",
  'select now()',
];

const CHANGES_OF_MEANING = [
  "alter type pair add attribute c int; alter type mood add value 'calm' before 'glad'",
  "create or replace function tag_of(n int) returns text immutable return 'other'",
];

/** Each is the first statement in a new copy of the database. */
const FIRST_CHANGES = [
  'select',
  'delete from item where id < 300',
  "update item set name = name || 'x', mood = 'sad' where id > 100",
  'truncate item cascade',
  'begin; truncate item cascade; rollback',
  'begin; drop table item cascade; rollback',
  'drop table item cascade',
  'drop table child; create table child (other text)',
  'drop index item_mood_idx; alter table item rename to former; create table item (like former)',
  'alter table item add extra int default 5, drop part',
  'alter table item alter id type bigint',
  ...CHANGES_OF_MEANING,
  'drop schema public cascade; create schema public',
];

async function start(options) {
  const server = await startTusklet({ logLevel: 'silent', ...options });
  onTestFinished(server.close);
  return server;
}

/** Starts a server that migrates. `startHit()` starts another from its entry. */
async function missAndHit(prepare, optionsOfHit = {}) {
  let runs = 0;
  const migrate = (url) => {
    runs++;
    return prepare(url);
  };

  const options = { cacheDir: scratchFolder(), migrate };
  const miss = await start(options);
  const startHit = async () => {
    const hit = await start({ ...options, ...optionsOfHit });
    expect(runs).toBe(1);
    return hit;
  };
  return { miss, startHit };
}

const runSchema = (url) => withClient(url, (client) => client.query(SCHEMA));

function outcomesOf(url, statements) {
  return withClient(url, async (client) => {
    const outcomes = [];
    for (const sql of statements) outcomes.push([sql, await runStatement(client, { sql })]);
    return outcomes;
  });
}

test('a hit has every kind of object, and a checkpoint of it has too', async () => {
  const dataDir = join(scratchFolder(), 'data');
  const { miss, startHit } = await missAndHit((url) => runScript(url, 'format-2/before-checkpoint.sql'), { dataDir });
  const expected = await contentOf(miss.url);

  const hit = await startHit();
  expect(await contentOf(hit.url)).toEqual(expected);
  await hit.close();

  const reopened = await start({ dataDir });
  expect(await contentOf(reopened.url)).toEqual(expected);
});

test('copies of a hit answer like copies of a miss, whatever they do first', async () => {
  const { miss, startHit } = await missAndHit(runSchema);
  const hit = await startHit();

  for (const change of FIRST_CHANGES) {
    const outcomesOn = async (server) => {
      const copy = await server.createDatabase({ template: server });
      return outcomesOf(copy.url, [change, ...CHECKS]);
    };
    expect(await outcomesOn(hit)).toEqual(await outcomesOn(miss));
  }
});

test('an index that is first used after its function and its types have changed is still the saved one', async () => {
  const { miss, startHit } = await missAndHit(runSchema);
  const statements = [...CHANGES_OF_MEANING, ...CHECKS];
  expect(await outcomesOf((await startHit()).url, statements)).toEqual(await outcomesOf(miss.url, statements));
});

test('a snapshot of a hit brings back what had not been decoded yet', async () => {
  const { miss, startHit } = await missAndHit(runSchema);
  const hit = await startHit();

  const snapshot = await hit.snapshot();
  await withClient(hit.url, (client) => client.query('drop schema public cascade'));
  await snapshot.restore();
  expect(await outcomesOf(hit.url, CHECKS)).toEqual(await outcomesOf(miss.url, CHECKS));
});

test('a hit keeps roles and passwords, and no temporary table', async () => {
  const { startHit } = await missAndHit(async (url) => {
    const client = new pg.Client(url).on('error', () => {});
    await client.connect();
    await client.query(
      `${SCHEMA} create temp table scratch (id serial primary key); insert into scratch default values`,
    );
  });
  const hit = await startHit();
  const asReader = (password) => Object.assign(new URL(hit.url), { username: 'reader', password }).href;

  await expect(withClient(asReader('wrong'), () => {})).rejects.toMatchObject({ code: '28P01' });
  await withClient(asReader('secret'), async (client) => {
    expect(await firstValue(client, 'select count(*) from item')).toBe('429');
    expect(await rowsOf(client, "select from pg_class where relname ~ 'scratch'")).toEqual([]);
  });
});
