import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { arrayOverlaps, eq, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { migrate } from 'drizzle-orm/node-postgres/migrator';
import { expect } from 'vitest';
import * as schema from './drizzle/schema.js';
import { failureOf, scenario } from './scenario.js';
import { definitionsIn, loadExistingSchema } from './schemas.js';

function kitFor({ url, folder, run }, schemaFilter) {
  const config = {
    dialect: 'postgresql',
    schema: join(import.meta.dirname, 'drizzle/schema.js'),
    out: 'out',
    schemaFilter,
    dbCredentials: { url },
  };
  writeFileSync(join(folder, 'drizzle.config.json'), JSON.stringify(config));
  return async (command, env) => (await run('node', ['node_modules/drizzle-kit/bin.cjs', command], { env })).stdout;
}

async function useRows(db, see) {
  const { users, orders, bigOrders } = schema;
  const ann = { email: 'ann@x', role: 'editor', tags: ['x', 'y z'], seen: new Date(0) };
  const [{ id }] = see('inserted', await db.insert(users).values(ann).returning());
  const visit = { target: users.email, set: { visits: sql`${users.visits} + 1` } };
  see('upsert', await db.insert(users).values(ann).onConflictDoUpdate(visit).returning());
  await db.transaction(async (outer) => {
    await outer.insert(orders).values({ buyer: id, total: '150', wait: '36 h', day: '2024-02-29', place: [1, 2] });
    const { cause } = await failureOf(outer.transaction((inner) => inner.insert(users).values(ann)));
    see('duplicate', [cause.code, cause.constraint]);
  });
  const related = {
    where: arrayOverlaps(users.tags, ['x']),
    with: { orders: { columns: { token: false }, with: { user: true } } },
  };
  see('related', await db.query.users.findMany(related));
  const prepared = db
    .select({ taxed: bigOrders.taxed })
    .from(bigOrders)
    .where(eq(bigOrders.buyer, sql.placeholder('id')));
  see('view', await prepared.prepare('big').execute({ id }));
}

scenario('Drizzle', async (context) => {
  const { url, folder, see } = context;
  const kit = kitFor(context, ['public', 'shop']);
  await kit('generate', { SCHEMA_VERSION: 'first' });
  const db = drizzle(url, { schema });
  await migrate(db, { migrationsFolder: join(folder, 'out') });
  expect(await kit('push')).toContain('Changes applied');
  expect(await kit('push')).toContain('No changes detected');
  see('definitions', await definitionsIn(url));
  await useRows(db, see);
  await db.$client.end();
});

/**
 * drizzle-kit's queries leave the order of tables, and of a key's columns, to the plan. For an index with several
 * operator classes they pick any.
 */
function withoutOrders(source) {
  const sorted = (list) => list.split(', ').sort().join(', ');
  return source
    .split('\n')
    .map((line) => line.replace(/(?:table\.\w+, )+table\.\w+|(?<=^import \{ ).*(?= \})/g, sorted))
    .map((line) => (line.split('.op(').length > 2 ? line.replace(/\.op\("\w+"\)/g, '') : line))
    .sort();
}

scenario('drizzle-kit pull', async (context) => {
  await loadExistingSchema(context.url);
  await kitFor(context, ['public', 'billing'])('pull');
  context.see('schema', withoutOrders(readFileSync(join(context.folder, 'out/schema.ts'), 'utf8')));
});
