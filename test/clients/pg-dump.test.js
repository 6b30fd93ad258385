// What pg_dump 18 takes from either server must be the same, and must restore into either.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject } from 'vitest';
import { postgresProgram } from '../support/postgres-programs.js';
import { freshDatabaseName, withDatabase } from '../support/session.js';
import { loadCatalogSchema } from './catalog-schema.js';
import { scenarioNeeding } from './programs.js';
import { loadExistingSchema } from './schemas.js';

const [pgDump, pgRestore, psql] = ['pg_dump', 'pg_restore', 'psql'].map((name) => postgresProgram(name, 18));
const needs = { 'pg_dump, pg_restore and psql 18': pgDump && pgRestore && psql };

/** The key is random, the versions differ, and some builds of PostgreSQL note a version in each column's options. */
const VARYING = /^(\\(un)?restrict |-- Dumped from|ALTER .* SET \(pg_attver).*\n/gm;
const steady = (dump) => dump.replace(VARYING, '').replace(/\n\n+/g, '\n');

for (const [name, load] of Object.entries({
  'every kind of object': loadCatalogSchema,
  'an application': loadExistingSchema,
})) {
  // Both servers write the same plain dump, so restoring its own is restoring the other's.
  scenarioNeeding(needs, `pg_dump of ${name}`, async ({ url, see, run }) => {
    await load(url);
    const dump = async (...args) => steady((await run(pgDump, args)).stdout);
    const plain = see('plain', await dump(url));
    see('inserts', await dump('--column-inserts', '--data-only', '--load-via-partition-root', url));
    see('clean', await dump('--schema-only', '--clean', '--if-exists', '--create', '--schema', 'public', url));
    await withDatabase(url, freshDatabaseName(), async (copy) => {
      await run(psql, ['-Xq', '-v', 'ON_ERROR_STOP=1', '--single-transaction', '-f', '-', copy], { input: plain });
      see('restored', await dump(copy));
    });
  });
}

/** PostgreSQL has the first turn. */
let archiveOfPostgres;

scenarioNeeding(needs, 'archives and parallel jobs, both ways', async ({ url, folder, see, run }) => {
  await loadCatalogSchema(url);
  const textOf = async (database) => steady((await run(pgDump, [database])).stdout);
  const restore = (server, args, input) =>
    withDatabase(server, freshDatabaseName(), async (copy) => {
      await run(pgRestore, ['--exit-on-error', '--dbname', copy, ...args], { input });
      return textOf(copy);
    });
  await run(pgDump, ['--format=custom', '--compress=0', '--file=archive', url]);
  await run(pgDump, ['--format=directory', '--jobs=3', '--file=parallel', url]);
  archiveOfPostgres ??= readFileSync(join(folder, 'archive'));
  const restored = see('into PostgreSQL', await restore(inject('postgresUrl'), ['archive']));
  expect(restored).toContain('Ann');
  see('in parallel', await restore(url, ['--jobs=3', 'parallel']));
  see('from PostgreSQL', await restore(url, ['--single-transaction'], archiveOfPostgres));
  await run(pgRestore, ['--data-only', '--disable-triggers', '--table=notes', '--dbname', url, 'archive']);
  see('rows added', await textOf(url));
});
