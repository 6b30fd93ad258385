// Restores what `tusklet dump` writes, and compares the result with a PostgreSQL database that ran the same script.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, inject, onTestFinished, test } from 'vitest';
import { rowsOf } from '../support/fixture.js';
import { postgresProgram } from '../support/postgres-programs.js';
import { scratchFolder } from '../support/scratch.js';
import { freshDatabaseName, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const [psql, pgDump] = ['psql', 'pg_dump'].map((name) => postgresProgram(name, 18));
/** The key is random, and some builds of PostgreSQL note a version in each column's options. */
const VARYING = /(?<=^\\(?:un)?restrict |pg_attver=)\w+/gm;

/** Roles belong to the server, which other tests share. */
const prefix = `${freshDatabaseName()}_`;

const load = (url) =>
  withClient(url, async (client) => {
    for (const file of ['schema.sql', 'dump.sql'])
      await client.query(readFileSync(`test/catalogs/${file}`, 'utf8').replaceAll('dumped_', prefix));
  });

const run = async (program, ...words) => (await promisify(execFile)(program, words, { maxBuffer: 2 ** 26 })).stdout;

const OUTSIDE_THE_SCHEMA = [
  `select rolname, rolcanlogin, rolinherit, rolconnlimit, rolvaliduntil, rolconfig, shobj_description(oid, 'pg_authid')
    from pg_roles where starts_with(rolname, '${prefix}') and rolname !~ 'unrelated' order by 1`,
  `select roleid::regrole::text, member::regrole::text, admin_option, inherit_option, set_option
    from pg_auth_members where starts_with(pg_get_userbyid(roleid), '${prefix}') order by 1, 2`,
  `select datdba::regrole, datacl, shobj_description(d.oid, 'pg_database'), setrole::regrole, setconfig
    from pg_database d join pg_db_role_setting on setdatabase = d.oid where datname = current_database() order by setrole`,
  'select schemaname, sequencename, last_value from pg_sequences order by 1, 2',
  `select oid, md5(lo_get(oid)), lomacl, obj_description(oid, 'pg_largeobject') from pg_largeobject_metadata order by 1`,
  `select nextval('sales.tickets'), is_even(7), countdown(3), (select count(*) from early)`,
];

/** A row's hash partition can differ between two databases, so partitions are read through their tables. */
async function contentsOf(url) {
  return withClient(url, async (client) => {
    const contents = {};
    const tables = `select oid::regclass from pg_class where oid >= 16384 and relkind in ('r', 'p', 'm') and not relispartition`;
    for (const [name] of await rowsOf(client, tables))
      contents[name] = (await rowsOf(client, `select t::text from ${name} t`)).sort();
    for (const query of OUTSIDE_THE_SCHEMA) contents[query] = await rowsOf(client, query);
    return contents;
  });
}

/** Where pg_dump breaks a cycle depends on OIDs, so its sections are sorted. */
async function describe(url) {
  const sections = (await run(pgDump, '--schema-only', url)).replace(VARYING, '').split('\n-- Name: ');
  return { schema: sections.sort().join('\n'), contents: await contentsOf(url) };
}

async function describeOnPostgres(fill) {
  try {
    return await withDatabase(inject('postgresUrl'), freshDatabaseName(), async (url) => {
      await fill(url);
      return describe(url);
    });
  } finally {
    await withClient(inject('postgresUrl'), async (client) => {
      const roles = await rowsOf(client, `select oid::regrole from pg_roles where starts_with(rolname, '${prefix}')`);
      if (roles.length > 0) await client.query(`drop role ${roles}`);
    });
  }
}

async function started(options) {
  const server = await startTusklet(options);
  onTestFinished(() => server.close());
  return server;
}

async function dumpedFile() {
  const { url } = await started({ database: 'original' });
  await load(url);
  const text = await run(process.execPath, 'dist/cli.cjs', 'dump', url);
  expect(text).not.toContain('unrelated');
  return { url, file: join(scratchFolder({ 'dump.sql': text }), 'dump.sql') };
}

test.skipIf(!psql || !pgDump)(
  'PostgreSQL restores a dump with the same schema and data',
  { timeout: 120_000 },
  async () => {
    const { file } = await dumpedFile();
    const expected = await describeOnPostgres(load);
    const restored = await describeOnPostgres((url) =>
      run(psql, '-X', '--set=ON_ERROR_STOP=on', '--single-transaction', '--file', file, url),
    );
    expect(expected.contents.outer_count).toEqual([['(3)']]);
    expect(restored.schema).toBe(expected.schema);
    expect(restored.contents).toEqual(expected.contents);
  },
);

test('--init restores a dump with the same schema and data', { timeout: 120_000 }, async () => {
  const { url, file } = await dumpedFile();
  const restored = (await started({ init: file, database: 'restored' })).url;
  // The order of the statements follows that of creation, and a cycle is broken where it is met first.
  const statementsOf = async (each) =>
    new Set(
      (await run(process.execPath, 'dist/cli.cjs', 'dump', each))
        .split(/;\n+/)
        .filter((text) => !/AS ''$|^CREATE VIEW|FROM stdin$|\\\./.test(text)),
    );
  expect(await statementsOf(restored)).toEqual(await statementsOf(url));
  expect(await contentsOf(restored)).toEqual(await contentsOf(url));
});
