import { relations, sql } from 'drizzle-orm';
import * as p from 'drizzle-orm/pg-core';

/** drizzle-kit reads the first version of the schema when this is set. */
const isFirst = process.env.SCHEMA_VERSION === 'first';

export const shop = p.pgSchema('shop');
export const role = p.pgEnum('role', isFirst ? ['admin', 'guest'] : ['admin', 'editor', 'guest']);
export const tickets = shop.sequence('tickets', { startWith: 100, increment: 10 });

export const users = p.pgTable(
  'users',
  {
    id: p.integer().primaryKey().generatedAlwaysAsIdentity({ startWith: 10 }),
    email: (isFirst ? p.varchar({ length: 40 }) : p.text()).notNull().unique(),
    role: role().notNull().default('guest'),
    profile: p.jsonb().default({ theme: 'dark' }),
    tags: p.text().array().default(['a']),
    seen: p.timestamp({ withTimezone: true }),
    ...(isFirst ? {} : { visits: p.bigint({ mode: 'number' }).notNull().default(0) }),
  },
  (table) => [
    p.index('users_seen').on(table.seen.desc(), table.role),
    p.index('users_tags').using('gin', table.tags),
    p.check('has_address', sql`${table.email} <> ''`),
  ],
);

export const orders = shop.table('orders', {
  id: p.bigserial({ mode: 'number' }).primaryKey(),
  token: p.uuid().defaultRandom(),
  buyer: p.integer().references(() => users.id, { onDelete: 'cascade' }),
  total: p.numeric({ precision: 8, scale: 2 }),
  taxed: p.numeric().generatedAlwaysAs(sql`total * 1.2`),
  wait: p.interval(),
  day: p.date(),
  host: p.inet(),
  place: p.point(),
  weight: p.doublePrecision(),
});

export const bigOrders = shop.view('big_orders').as((query) => query.select().from(orders).where(sql`total > 100`));
export const usersRelations = relations(users, ({ many }) => ({ orders: many(orders) }));
export const ordersRelations = relations(orders, ({ one }) => ({
  user: one(users, { fields: [orders.buyer], references: [users.id] }),
}));
