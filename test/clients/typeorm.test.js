import { ArrayContains, DataSource, EntitySchema, JsonContains, QueryFailedError } from 'typeorm';
import { expect } from 'vitest';
import { failureOf, scenario } from './scenario.js';
import { definitionsIn, loadExistingSchema } from './schemas.js';

const RARER_TYPES =
  `money bytea timetz interval line lseg box path polygon circle cidr inet macaddr macaddr8 varbit tsvector
  tsquery json int4range numrange tstzrange datemultirange citext float4`.split(/\s+/);

function entitiesWith({ roles, nameLength, ...laterColumns }) {
  const user = new EntitySchema({
    name: 'user',
    columns: {
      id: { type: 'int', primary: true, generated: 'increment' },
      token: { type: 'uuid', generated: 'uuid', select: false },
      name: { type: 'varchar', length: nameLength, unique: true, collation: 'C', comment: 'To sign in' },
      role: { type: 'enum', enum: roles, default: 'guest' },
      moods: { type: 'enum', enum: ['sad', 'glad'], array: true, default: ['glad'] },
      profile: { type: 'jsonb', default: { theme: 'dark' } },
      tags: { type: 'text', array: true, default: [] },
      pairs: { type: 'hstore', hstoreType: 'object', nullable: true },
      seen: { type: 'timestamptz', precision: 3, nullable: true },
      created: { type: 'timestamp', createDate: true, select: false },
      ...laterColumns,
    },
    relations: { orders: { type: 'one-to-many', target: 'order', inverseSide: 'user', cascade: true } },
    indices: [
      { columns: ['seen', 'role'], where: 'seen IS NOT NULL' },
      { columns: ['tags'], type: 'gin' },
    ],
    checks: [{ expression: "name <> ''" }],
  });
  const order = new EntitySchema({
    name: 'order',
    schema: 'shop',
    columns: {
      id: { type: 'bigint', primary: true, generated: 'increment' },
      total: { type: 'numeric', precision: 8, scale: 2, default: 0 },
      taxed: { type: 'numeric', generatedType: 'STORED', asExpression: 'total * 1.2' },
      ...Object.fromEntries(RARER_TYPES.map((type) => [`a_${type}`, { type, nullable: true }])),
    },
    relations: {
      user: { type: 'many-to-one', target: 'user', onDelete: 'CASCADE', deferrable: 'INITIALLY DEFERRED' },
      watchers: { type: 'many-to-many', target: 'user', joinTable: true },
    },
    exclusions: [{ expression: 'USING gist (a_tstzrange WITH &&)' }],
  });
  const admin = new EntitySchema({
    name: 'big_order',
    type: 'view',
    expression: 'SELECT id FROM shop."order" WHERE total > 100',
    columns: { id: { type: 'bigint' } },
  });
  return [user, order, admin];
}

async function synchronized(url, entities) {
  const source = await new DataSource({ type: 'postgres', url, entities }).initialize();
  await source.query('create schema if not exists shop');
  await source.synchronize();
  expect((await source.driver.createSchemaBuilder().log()).upQueries).toEqual([]);
  return source;
}

async function useRows(source, see) {
  const users = source.getRepository('user');
  const orders = [{ total: 150, a_interval: '2 days', a_circle: '<(1,2),3>', a_money: '3.5' }, { total: 2 }];
  await users.save({ name: 'bob', role: 'editor', tags: ['a'], pairs: { k: 'v' }, seen: new Date(0), orders });
  await users.upsert({ name: 'ann', profile: { theme: 'light' } }, ['name']);
  await source.transaction('SERIALIZABLE', async (outer) => {
    await outer.findOne('user', { where: { name: 'ann' }, lock: { mode: 'pessimistic_write' } });
    const error = await failureOf(outer.transaction((inner) => inner.insert('user', { name: 'ann' })));
    see('duplicate', [error instanceof QueryFailedError, error.code, error.detail]);
    await outer.increment('user', { name: 'ann' }, 'visits', 2);
  });
  const where = [{ tags: ArrayContains(['a']) }, { profile: JsonContains({ theme: 'light' }) }];
  const order = { id: 'ASC', orders: { id: 'ASC' } };
  see('found', await users.findAndCount({ where, relations: { orders: true }, order, take: 10 }));
  see('view', await source.getRepository('big_order').find());
}

scenario('TypeORM', async ({ url, see }) => {
  const first = await synchronized(url, entitiesWith({ roles: ['admin', 'guest'], nameLength: 40 }));
  await first.getRepository('user').insert({ name: 'ann', role: 'admin' });
  await first.destroy();
  const visits = { type: 'int', default: 0 };
  const source = await synchronized(url, entitiesWith({ roles: ['admin', 'editor', 'guest'], nameLength: 40, visits }));
  see('definitions', await definitionsIn(url));
  await useRows(source, see);
  await source.dropDatabase();
  see('after dropping', await definitionsIn(url));
  await source.destroy();
});

scenario('TypeORM reads an existing schema', async ({ url, see }) => {
  await loadExistingSchema(url);
  const source = await new DataSource({ type: 'postgres', url }).initialize();
  const runner = source.createQueryRunner();
  await runner.query(
    'create table typeorm_metadata (type text, database text, schema text, "table" text, name text, value text)',
  );
  for (const name of ['customer', 'sample', 'event', 'billing.invoice', 'billing.line']) {
    const table = see(name, await runner.getTable(name));
    // TypeORM's queries leave these orders to the plan.
    for (const list of [table.columns, table.indices, table.uniques, table.checks, table.foreignKeys]) {
      list.sort((a, b) => a.name.localeCompare(b.name));
      for (const each of list)
        for (const names of [each.columnNames, each.referencedColumnNames, each.enum]) names?.sort();
    }
  }
  await source.destroy();
});
