import { once } from 'node:events';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';
import Cursor from 'pg-cursor';
import { failureOf, scenario } from './scenario.js';

const SCHEMA = `
  create type mood as enum ('sad', 'fine');
  create table author (id int generated always as identity primary key, email text not null unique, mood mood);
  create table post (
    id bigserial primary key, author_id int not null references author on delete cascade, body jsonb, tags text[],
    at timestamptz, took interval, price numeric(8, 2), picture bytea, place point);
  alter type mood add value 'glad';
  alter table author add column visits int not null default 0`;

const fieldsOf = ({ name, code, message, detail, schema, table, constraint, position }) => ({
  name,
  code,
  message,
  detail,
  schema,
  table,
  constraint,
  position,
});

async function useValues(pool, see) {
  await pool.query('insert into author (email, mood) values ($1, $2), ($3, $4)', ['a@x', 'glad', 'b@x', null]);
  const values = [{ a: [1, null, 'é'] }, ['x', 'y,"z"', null], new Date(1e12), '1 day 2 s', 1.5, Buffer.of(0, 255)];
  const { rows, fields } = await pool.query(
    `insert into post (author_id, body, tags, at, took, price, picture, place)
     values (1, $1, $2, $3, $4, $5, $6, '(1,2)') returning *`,
    values,
  );
  see('values', rows);
  see(
    'fields',
    fields.map(({ tableID, ...field }) => field),
  );
  const upsert = `insert into author (email) values ($1)
    on conflict (email) do update set visits = author.visits + 1 returning visits`;
  await Promise.all(Array.from({ length: 20 }, () => pool.query({ name: 'visit', text: upsert, values: ['a@x'] })));
  const joined =
    'select a.*, json_agg(p.tags) from author a left join post p on author_id = a.id group by 1 order by 1';
  see('join', (await pool.query(joined)).rows);
  see('duplicate', fieldsOf(await failureOf(pool.query('insert into author (email) values ($1)', ['a@x']))));
  see('unknown column', fieldsOf(await failureOf(pool.query('select $1::int, nothing from author', [1]))));
}

async function useTransaction(client, pool, see) {
  await client.query("begin; insert into author (email) values ('c@x'); savepoint attempt");
  await failureOf(client.query("insert into author (email) values ('c@x')"));
  see('aborted', fieldsOf(await failureOf(client.query('select 1'))));
  await client.query('rollback to attempt');
  see('before commit', (await pool.query('select email from author order by 1')).rows);
  await client.query('commit');
  see('after commit', (await pool.query('select email from author order by 1')).rows);
}

async function useStreams(client, see) {
  const lines = Array.from({ length: 3000 }, (_, n) => `2,"{""n"": ${n}}","{t${n % 7}}"\n`);
  const load = client.query(copyStreams.from('copy post (author_id, body, tags) from stdin (format csv)'));
  await pipeline(Readable.from(lines), load);
  see('rows copied', load.rowCount);
  const refused = client.query(copyStreams.from('copy post (author_id) from stdin'));
  const { where, message } = await failureOf(pipeline(Readable.from(['1\n', 'one\n']), refused));
  see('bad COPY input', { where, message });
  see('COPY output', await text(client.query(copyStreams.to('copy post to stdout (format csv, header)'))));

  const cursor = client.query(new Cursor('select id, body from post where tags && $1 order by id', [['t3']]));
  see('pages', [await cursor.read(2), await cursor.read(300)]);
  await cursor.close();
}

scenario('pg', async ({ url, see }) => {
  const pool = new pg.Pool({ connectionString: url, max: 5 }).on('error', () => {});
  await pool.query(SCHEMA);
  await useValues(pool, see);
  const client = await pool.connect();
  await useTransaction(client, pool, see);
  await useStreams(client, see);

  await client.query('listen news');
  const notified = once(client, 'notification');
  await pool.query('select pg_notify($1, $2)', ['news', 'héllo']);
  const [{ channel, payload }] = await notified;
  see('notification', { channel, payload });
  client.release();
  await pool.end();
});
