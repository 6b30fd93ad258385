// Two servers on one thread share no counter, cache or collation.
import { expect, test } from 'vitest';
import { withServerOnDisk } from '../durability/in-process.js';

const withServer = (use) => withServerOnDisk(undefined, use);
const firstRow = async (client, sql) => (await client.query(sql)).rows[0];

test('each engine hands out its own OIDs, transaction ids and collations', async () => {
  async function firstNumbers(client, locale) {
    await client.query(`create table item (name text collate "${locale}")`);
    return firstRow(
      client,
      `select attrelid, attcollation, pg_current_xact_id()::text as id, pg_current_wal_lsn()::text as lsn
       from pg_attribute where attrelid = 'item'::regclass and attnum = 1`,
    );
  }

  await withServer((first) =>
    withServer(async (second) => {
      expect(await firstNumbers(first, 'de-x-icu')).toEqual(await firstNumbers(second, 'sv-x-icu'));
    }),
  );
});

test('the same text and the same OIDs mean different things in each engine', async () => {
  await withServer((first) =>
    withServer(async (second) => {
      await first.query(`create type mood as enum ('low', 'high'); create table t as select 'low'::mood as m`);
      await second.query(`create type mood as enum ('high', 'low'); create table t as select 'low'::mood as m`);

      for (let round = 0; round < 3; round++) {
        expect(await firstRow(first, `select m < 'high' as less from t`)).toEqual({ less: true });
        expect(await firstRow(second, `select m < 'high' as less from t`)).toEqual({ less: false });
      }
    }),
  );
});
