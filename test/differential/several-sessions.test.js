// What one session sees of another, on tusklet and on PostgreSQL.
import { serialize } from 'pg-protocol';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { rowsOf } from '../support/fixture.js';
import { freshDatabaseName, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';
import { summary, Wire } from '../support/wire.js';

let tusklet;
beforeAll(async () => {
  tusklet = await startTusklet();
});
afterAll(() => tusklet.close());

/** Runs the scenario in a new database on both servers, and resolves to the result that they agree on. */
async function compare(scenario) {
  const expected = await withDatabase(inject('postgresUrl'), freshDatabaseName(), scenario);
  expect(await withDatabase(tusklet.url, freshDatabaseName(), scenario)).toEqual(expected);
  return expected;
}

/** Calls `use` with a connection whose `say` resolves to the summaries of the replies to a query. */
function withWire(url, use) {
  return withClient(url, (client) => {
    const wire = Wire.over(client.connection.stream);
    wire.say = async (sql) => (await wire.exchange(serialize.query(sql))).map(summary);
    return use(wire);
  });
}

test.each([
  ['is idle', 'select 1', (listener) => listener.until('closed').then((replies) => replies.map(summary))],
  ['is in a transaction', 'begin', (listener) => listener.say('commit')],
])('a notification that a listener cannot encode while it %s leaves the commit whole', async (_, first, finish) => {
  const { sent } = await compare((url) =>
    withWire(url, (sender) =>
      withWire(url, (listener) =>
        withWire(url, async (other) => {
          await listener.say("set client_encoding = 'LATIN1'; listen news; create temp table scratch ()");
          await listener.say(first);
          await other.say('listen news');

          const sent = await sender.say("create table t as select 1 as i; notify news, '€'");
          const ended = await finish(listener);
          const heard = (await other.say('begin; lock t nowait; table t; commit')).sort();
          return { sent, ended, heard: heard.filter((line) => !line.startsWith('columns')) };
        }),
      ),
    ),
  );
  expect(sent).toEqual(['SELECT 1', 'NOTIFY', 'ready I']);
});

test.each([
  ['its own notification', "listen news; select pg_notify('news', chr(8364))"],
  ['a notice', "do $$ begin raise notice '%', chr(8364); end $$"],
  ['an error', "do $$ begin raise exception '%', chr(8364); end $$"],
  ['its application name', "select set_config('application_name', chr(8364), false) is null"],
])('a session that cannot encode %s commits all or nothing', (_, statement) =>
  compare(async (url) => {
    const replies = await withWire(url, async (wire) => {
      await wire.say("set client_encoding = 'LATIN1'; create table t (i int)");
      return wire.say(`insert into t values (1); ${statement}`);
    });
    return { replies, rows: await withClient(url, (client) => rowsOf(client, 'table t')) };
  }),
);

test("a role sees the activity of another only with that role's privileges or pg_read_all_stats", async () => {
  const prefix = freshDatabaseName();
  const roles = ['watched', 'stranger', 'member', 'aloof', 'monitor'].map((name) => `${prefix}_${name}`);
  const [watched, stranger, member, aloof, monitor] = roles;

  async function observe(admin, { processID }) {
    const seen = [];
    for (const role of roles) {
      await admin.query(`set role ${role}`);
      const { rows } = await admin.query(`select * from pg_stat_activity where pid = ${processID}`);
      const shown = Object.keys(rows[0]).filter((column) => rows[0][column] !== null);
      const counts = ['pg_stat_ssl', 'pg_stat_gssapi'].map(
        (view) => `(select count(*) from ${view} where pid = ${processID})`,
      );
      seen.push({ shown, query: rows[0].query, counts: await rowsOf(admin, `select ${counts}`) });
    }
    return seen;
  }

  const seen = await compare((url) =>
    withClient(url, async (admin) => {
      await admin.query(`
        create role ${watched} login password 'secret';
        create role ${stranger};
        create role ${member} in role ${watched};
        create role ${aloof} noinherit in role ${watched};
        create role ${monitor} in role pg_read_all_stats`);
      const login = Object.assign(new URL(url), { username: watched, password: 'secret' });
      try {
        return await withClient(login.href, async (client) => {
          await client.query('begin; select pg_current_xact_id()');
          return observe(admin, client);
        });
      } finally {
        await admin.query(`reset role; drop role ${roles}`);
      }
    }),
  );
  expect(seen.map(({ shown }) => shown.includes('state'))).toEqual([true, false, true, false, true]);
});
