import knex from 'knex';
import { failureOf, scenario } from './scenario.js';
import { definitionsIn, loadExistingSchema } from './schemas.js';

const MIGRATIONS = {
  create: {
    up: async (db) => {
      await db.schema.createSchema('shop');
      await db.schema.createTable('users', (table) => {
        table.increments();
        table.string('email', 100).notNullable().unique().comment('To sign in');
        table.enu('role', ['admin', 'guest'], { useNative: true, enumName: 'user_role' }).defaultTo('guest');
        table.enu('plan', ['free', 'paid']);
        table.jsonb('profile').defaultTo({ theme: 'dark' }).index('users_profile', { indexType: 'gin' });
        table.specificType('tags', 'text[]');
        table.string('age').defaultTo('0');
        table.timestamp('seen', { precision: 3 });
      });
      await db.schema.withSchema('shop').createTable('orders', (table) => {
        table.bigIncrements();
        table.uuid('token').defaultTo(db.fn.uuid());
        table.integer('user_id').references('id').inTable('public.users').onDelete('CASCADE').deferrable('deferred');
        table.decimal('total', 8, 2).checkPositive();
        table.binary('receipt');
        table.timestamps(true, true);
        table.unique(['user_id', 'total'], { predicate: db.whereNotNull('receipt') });
      });
    },
    down: (db) => db.raw('drop schema shop cascade; drop table users; drop type user_role'),
  },
  alter: {
    up: (db) =>
      db.schema
        .alterTable('users', (table) => {
          table.integer('age').notNullable().defaultTo(18).alter();
          table.renameColumn('seen', 'seen_at');
          table.dropChecks('users_plan_check');
        })
        .createMaterializedView('adults', (view) => view.as(db('users').select('email').where('age', '>=', 18))),
    down: (db) => db.schema.dropMaterializedView('adults'),
  },
};
const migrationSource = {
  getMigrations: async () => Object.keys(MIGRATIONS),
  getMigrationName: (name) => name,
  getMigration: async (name) => MIGRATIONS[name],
};

async function useRows(db, see) {
  const ann = {
    email: 'ann@x',
    role: 'admin',
    tags: ['a', 'b'],
    profile: { pets: [{ age: 3 }] },
    seen_at: new Date(0),
  };
  see('inserted', await db('users').insert([ann, { email: 'bob@x' }], '*'));
  see('upsert', await db('users').insert({ email: 'bob@x', age: 40 }).onConflict('email').merge().returning('*'));
  await db.transaction(async (outer) => {
    await outer('users').where({ id: 1 }).forUpdate().skipLocked();
    await outer('shop.orders').insert({ user_id: 1, total: 9.5 });
    const { code, constraint } = await failureOf(outer.transaction((inner) => inner('users').insert(ann)));
    see('duplicate', { code, constraint });
  });
  const totals = db('users').leftJoin('shop.orders', 'users.id', 'user_id').select('email').sum('total');
  see('totals', await totals.groupBy('email').orderBy('email'));
  see('by path', await db('users').whereJsonPath('profile', '$.pets[0].age', '>', 2).pluck('email'));
  see('changed JSON', await db('users').jsonSet('profile', '$.theme', '"light"', 'profile').orderBy('id'));
  await db.schema.refreshMaterializedView('adults');
  see('adults', await db('adults').orderBy('email'));
}

scenario('Knex', async ({ url, see }) => {
  const db = knex({ client: 'pg', connection: url, migrations: { migrationSource } });
  see('first migration', await db.migrate.up());
  const racing = await Promise.all([db.migrate.latest(), db.migrate.latest()]);
  see(
    'migrated once',
    racing.flatMap(([, names]) => names),
  );
  see('definitions', await definitionsIn(url));
  await useRows(db, see);
  see('rollback', await db.migrate.rollback({}, true));
  see('has a table', await db.schema.hasTable('users'));

  await loadExistingSchema(url);
  for (const table of ['customer', 'sample', 'glad_customer']) see(table, await db(table).columnInfo());
  await db.destroy();
});
