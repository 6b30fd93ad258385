import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect } from 'vitest';
import { failureOf, scenario } from './scenario.js';
import { definitionsIn, loadExistingSchema } from './schemas.js';

const PRISMA_6 = join(import.meta.dirname, 'prisma6');
const MODELS = readFileSync(join(PRISMA_6, 'models.prisma'), 'utf8');
const FIRST_MODELS = MODELS.replace(/^.*\/\/ later\n/gm, '');
/** With an engine named, Prisma downloads none. It is never run. */
const OFFLINE = { CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };

/** Makes a project for one version of Prisma, with its command line and its generated client. */
function projectOf(version, { url, folder, run }) {
  const root = join(folder, `version${version}`);
  mkdirSync(root);
  if (version === 6) {
    symlinkSync(join(PRISMA_6, 'node_modules'), join(root, 'node_modules'), 'junction');
    copyFileSync(join(PRISMA_6, 'prisma.config.js'), join(root, 'prisma.config.mjs'));
  } else {
    writeFileSync(join(root, 'prisma.config.mjs'), "export default { schema: 'schema.prisma' };");
  }
  const require = createRequire(join(root, 'application.js'));
  const command = [require.resolve('prisma/build/index.js')];
  return {
    root,
    write(models, schemas = ['public', 'shop']) {
      const header = `
        generator client {
          provider   = "prisma-client-js"
          output     = "client"
          engineType = "client"
        }
        datasource db {
          provider = "postgresql"
          schemas  = ${JSON.stringify(schemas)}
          ${version === 6 ? 'url = env("DATABASE_URL")' : ''}
        }\n`;
      writeFileSync(join(root, 'schema.prisma'), header + models);
    },
    async prisma(...args) {
      return (await run('node', [...command, ...args, '--config', join(root, 'prisma.config.mjs')], { env: OFFLINE }))
        .stdout;
    },
    connect() {
      const { PrismaPg } = require('@prisma/adapter-pg');
      const { PrismaClient } = require('./client');
      return new PrismaClient({ adapter: new PrismaPg({ connectionString: url }) });
    },
  };
}

async function useClient(db) {
  const order = {
    total: '9.50',
    day: new Date(0),
    clock: new Date(5000),
    host: '10.0.0.1',
    flags: '101',
    labels: { connectOrCreate: { where: { name: 'gift' }, create: { name: 'gift' } } },
  };
  const ann = {
    email: 'ann@x',
    role: 'editor',
    seen: new Date(1e12),
    photo: Uint8Array.of(0, 1),
    profile: { pets: ['cat'] },
  };
  await db.user.create({ data: { ...ann, orders: { create: [order, { total: 2 }] } } });
  const seen = {
    many: await db.user.createManyAndReturn({ data: [{ email: 'bob@x' }, ann], skipDuplicates: true }),
    upsert: await db.user.upsert({
      where: { email: 'ann@x' },
      create: ann,
      update: { visits: { increment: 1 }, tags: { push: 'b' } },
    }),
    found: await db.user.findMany({
      where: {
        email: { startsWith: 'ANN', mode: 'insensitive' },
        profile: { path: ['pets'], array_contains: ['cat'] },
        past: { has: 'guest' },
        orders: { some: { total: { gt: 5 } } },
      },
      include: { orders: { omit: { token: true }, include: { labels: true }, orderBy: { id: 'asc' } }, _count: true },
    }),
    totals: await db.order.groupBy({ by: 'userId', _avg: { total: true }, having: { total: { _sum: { gt: 1 } } } }),
    raw: await db.$queryRaw`select tags, visits + ${1} as next from "User" order by id`,
  };
  const { code, meta } = await failureOf(
    db.$transaction(
      async (transaction) => {
        await transaction.order.deleteMany();
        await transaction.user.create({ data: ann });
      },
      { isolationLevel: 'Serializable', maxWait: 60_000, timeout: 60_000 },
    ),
  );
  expect(code).toBe('P2002');
  Object.assign(seen, { duplicate: meta.driverAdapterError.cause, ordersKept: await db.order.count() });
  await db.user.deleteMany();
  await db.$disconnect();
  return JSON.stringify(seen, (_, value) => (typeof value === 'bigint' ? `${value}n` : value), 1);
}

scenario('Prisma 6 migrates, and the clients of 6 and 7 query', async (context) => {
  const { url, see } = context;
  const six = projectOf(6, context);
  six.write(FIRST_MODELS);
  await six.prisma('migrate', 'dev', '--name', 'first', '--skip-generate');
  six.write(MODELS);
  await six.prisma('migrate', 'dev', '--name', 'second');
  const migrations = join(six.root, 'migrations');
  const names = readdirSync(migrations)
    .filter((name) => /^\d/.test(name))
    .sort();
  see(
    'migrations',
    names.map((name) => readFileSync(join(migrations, name, 'migration.sql'), 'utf8')),
  );
  expect(await six.prisma('db', 'push', '--skip-generate')).toContain('already in sync');
  see('definitions', await definitionsIn(url));
  see('client 6', await useClient(six.connect()));

  const seven = projectOf(7, context);
  seven.write(MODELS);
  await seven.prisma('generate');
  see('client 7', await useClient(seven.connect()));
});

scenario('Prisma 6 pulls an existing schema', async (context) => {
  await loadExistingSchema(context.url);
  const six = projectOf(6, context);
  six.write('', ['public', 'billing']);
  context.see('schema', await six.prisma('db', 'pull', '--print'));
});
