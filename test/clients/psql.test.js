import { join } from 'node:path';
import { postgresProgram } from '../support/postgres-programs.js';
import { withClient } from '../support/session.js';
import { loadCatalogSchema } from './catalog-schema.js';
import { pythonWith, scenarioNeeding } from './programs.js';

const IN_SCHEMAS = 'd d+ dt di dv dm ds df df+ dT dT+ dD+ dp dP dPn da do dO dd ddp dX dc dF dE det'.split(' ');
const OTHERS = [
  ...[
    'd',
    'dt',
    'df',
    'dn+',
    'du postgres',
    'dx',
    'l template0',
    'sv sales.big_orders',
    'sf twice',
    'sf+ sales.orders_of',
  ],
  ...['dl+', 'dA', 'db', 'dy', 'des', 'deu', 'dew', 'dRp', 'dRs', 'dC mood', 'dAc btree mood', 'dAf hash jsonb'],
  ...[
    'dconfig work_mem',
    'drds nobody',
    'dF+ simple',
    'dfn twice int4',
    'do ### - int4',

    'z scratch',
    'encoding',
  ],
];

const SCRIPT = String.raw`
  \copy (select * from notes order by id) to 'notes.csv' csv header
  \copy notes from 'notes.csv' (format csv, header match)
  \copy notes (body) from stdin
by hand
\.
  \lo_export 4001 picture
  \lo_unlink 4001
  \set QUIET on
  \lo_import picture 'Imported'
  select md5(lo_get(:LASTOID)), obj_description(:LASTOID, 'pg_largeobject');
  \set QUIET off
  select id, body, pairs from notes \gdesc
  select count(*) as n from notes \gset
  select format('select %s', :n) \gexec
  \set FETCH_COUNT 2
  select id, body from notes order by id, body;
  \set ON_ERROR_ROLLBACK on
  begin;
  select 'é', nothing from notes;
  insert into birds values (null);
  select 1 \; select 2;
  commit;
`;

const PIPELINE = String.raw`
  select $1::int + 1 \parse next
  \startpipeline
  \bind_named next 4 \sendpipeline
  select 1 / $1 \bind 0 \sendpipeline
  \syncpipeline
  select 'after' \bind \sendpipeline
  \endpipeline
  \close_prepared next
  \drg nobody
`;

for (const version of [15, 18]) {
  const psql = postgresProgram('psql', version);
  scenarioNeeding({ [`psql ${version}`]: psql }, `psql ${version}`, async ({ url, see, run }) => {
    await loadCatalogSchema(url);
    const commands = [...IN_SCHEMAS.flatMap((command) => [`${command} sales.*`, `${command} public.*`]), ...OTHERS];
    const input = commands.map((command) => `\\${command}\n`).join('') + SCRIPT + (version >= 18 ? PIPELINE : '');
    const { stdout, stderr } = await run(psql, ['-X', url], { input });
    // The constraint of a hash partition has an OID in it.
    see('output', stdout.replace(/'\d+'::oid/g, 'OID'));
    see('errors', stderr);
  });
}

const TYPED = [
  ...[
    'select * from ',
    'select * from sales.',
    'select * from sales.customers where ',
    'insert into li',
    'update lines set ',
  ],
  ...[
    'drop view ',
    'drop index sales.',
    'drop function t',
    'drop function twice (',
    'drop type m',
    'drop domain ',
    'drop schema s',
  ],
  ...[
    'alter table lines drop constraint ',
    'alter table animals enable trigger ',
    'alter table events detach partition ',
  ],
  ...[
    'alter type mood rename value ',
    'alter table lines alter column ',
    'create table t (a timest',
    'create extension pgcr',
  ],
  ...[
    'set work_',
    'set client_min_messages to ',
    "set timezone to 'Europe/O",
    'grant select on scratch to pg_mo',
    'cluster lines using ',
  ],
  ...[
    'drop policy ',
    'refresh materialized view ',
    'create index on lines using ',
    'drop statistics ',
    'alter extension ',
    '\\d sales.c',
  ],
];

const python = pythonWith('pty');

for (const version of [15, 18]) {
  const psql = postgresProgram('psql', version);
  scenarioNeeding(
    { Python: python, [`psql ${version}`]: psql },
    `tab completion in psql ${version}`,
    async ({ url, see, run }) => {
      await loadCatalogSchema(url);
      const args = [join(import.meta.dirname, 'python/press_tab.py'), psql, url, ...TYPED];
      see('completions', (await run(python, args)).stdout);
    },
  );
}

const pgbench = postgresProgram('pgbench', 18) ?? postgresProgram('pgbench', 15);

scenarioNeeding({ pgbench }, 'pgbench', async ({ url, see, run }) => {
  await run(pgbench, ['--initialize', '--init-steps=dtGvpf', '--partitions=2', url]);
  await run(pgbench, ['--initialize', url]);
  for (const protocol of ['simple', 'extended', 'prepared']) {
    const { stdout } = await run(pgbench, ['--client=4', '--transactions=25', '--random-seed=1', '-M', protocol, url]);
    see(protocol, stdout.match(/^(number of|scaling).*/gm));
  }
  const sums = `select (select sum(abalance) from pgbench_accounts) as accounts, (select sum(tbalance) from pgbench_tellers) as tellers,
    (select sum(bbalance) from pgbench_branches) as branches`;
  see('balances', await withClient(url, async (client) => (await client.query(sums)).rows));
});
