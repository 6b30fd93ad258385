import { Kysely, Migrator, PostgresDialect, sql } from 'kysely';
import { jsonArrayFrom } from 'kysely/helpers/postgres';
import pg from 'pg';
import Cursor from 'pg-cursor';
import { failureOf, scenario } from './scenario.js';
import { definitionsIn, loadExistingSchema } from './schemas.js';

async function create({ schema }) {
  await schema.createType('species').asEnum(['cat', 'dog']).execute();
  await schema
    .createTable('person')
    .addColumn('id', 'integer', (column) => column.generatedAlwaysAsIdentity().primaryKey())
    .addColumn('name', 'varchar(40)', (column) => column.notNull().unique())
    .addColumn('details', 'jsonb')
    .addColumn('born', 'timestamptz(0)')
    .execute();
  await schema
    .createTable('pet')
    .addColumn('owner', 'integer', (column) => column.references('person.id').onDelete('cascade'))
    .addColumn('species', sql`species`)
    .addColumn('tricks', sql`text[]`)
    .addColumn('trick_count', 'integer', (column) => column.generatedAlwaysAs(sql`cardinality(tricks)`).stored())
    .addUniqueConstraint('one_of_each', ['owner', 'species'], (constraint) => constraint.nullsNotDistinct())
    .execute();
}

async function alter({ schema }) {
  await schema
    .alterTable('person')
    .alterColumn('name', (column) => column.setDataType('text'))
    .addColumn('visits', 'bigint', (column) => column.defaultTo(0))
    .execute();
  await schema.createIndex('pet_tricks').on('pet').using('gin').column('tricks').execute();
}

async function useRows(db, see) {
  const add = (to, name) =>
    to.insertInto('person').values({ name, details: { home: { city: 'Oslo' } }, born: new Date(0) });
  await add(db, 'Ann').execute();
  const upsert = add(db, 'Ann').onConflict((conflict) => conflict.column('name').doUpdateSet({ visits: 1 }));
  see('upsert', await upsert.returningAll().execute());

  const transaction = await db.startTransaction().setIsolationLevel('serializable').execute();
  await transaction
    .insertInto('pet')
    .values({ owner: 1, species: 'cat', tricks: ['sit', 'purr'] })
    .execute();
  const saved = await transaction.savepoint('attempt').execute();
  const { code, constraint } = await failureOf(add(saved, 'Ann').execute());
  see('duplicate', { code, constraint });
  await saved.rollbackToSavepoint('attempt').execute();
  await transaction.commit().execute();

  const merge = db.mergeInto('person').using('pet', 'pet.owner', 'person.id').whenMatched();
  see('merged', await merge.thenUpdateSet({ visits: 5 }).execute());
  const owners = db
    .selectFrom('person')
    .selectAll()
    .select((row) => jsonArrayFrom(row.selectFrom('pet').selectAll().whereRef('owner', '=', 'person.id')).as('pets'))
    .where((row) => row(row.ref('details', '->>').key('home').key('city'), '=', 'Oslo'));
  const streamed = [];
  for await (const owner of owners.stream(1)) streamed.push(owner);
  see('owners', streamed);
}

scenario('Kysely', async ({ url, see }) => {
  const pool = new pg.Pool({ connectionString: url }).on('error', () => {});
  const db = new Kysely({ dialect: new PostgresDialect({ pool, cursor: Cursor }) });
  const provider = { getMigrations: async () => ({ '1 create': { up: create }, '2 alter': { up: alter } }) };
  const migrator = () => new Migrator({ db, provider, migrationTableSchema: 'history' });
  see('first migration', await migrator().migrateUp());
  const racing = await Promise.all([1, 2, 3].map(() => migrator().migrateToLatest()));
  see(
    'migrated once',
    racing.flatMap(({ error, results }) => error ?? results),
  );
  see('definitions', await definitionsIn(url));
  await useRows(db, see);

  await loadExistingSchema(url);
  see('tables', await db.introspection.getTables());
  await db.destroy();
});
