import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';

const NODE = process.execPath;
const exec = (words, env) =>
  spawnSync(NODE, ['dist/cli.cjs', 'exec', ...words], { encoding: 'utf8', env: { ...process.env, ...env } });

/** A program that runs its queries through the PG* variables, and prints the last one's rows. */
const querying = (...queries) => [
  ...[NODE, '-e'],
  `const client = new (require('pg').Client)();
  client.connect().then(async () => {
    let result;
    for (const query of ${JSON.stringify(queries)}) result = await client.query(query).catch(() => ({}));
    console.log(JSON.stringify([result.rows, process.env.DATABASE_URL, process.env.PGSERVICE]));
    await client.end();
  })`,
];

test('the command finds the server by its variables', () => {
  const flags = ['--user', 'a b', '--password', 'p@ss/', '--database', 'd/b', '--'];
  const { stdout, status } = exec([...flags, ...querying('select user, current_database() db')], { PGSERVICE: 'x' });
  expect([status, ...JSON.parse(stdout)]).toEqual([
    ...[0, [{ user: 'a b', db: 'd/b' }]],
    ...[expect.stringMatching(/^postgres:\/\/a%20b:p%40ss%2F@127.0.0.1:\d+\/d%2Fb$/), null],
  ]);
});

test.each([
  [[NODE, '-e', 'process.exit(7)', '--', '--port'], 7, /^$/],
  [['--', NODE, '-e', 'process.kill(process.pid, "SIGKILL")'], 137, /^$/],
  [['--', 'no-such-command'], 127, /^tusklet: cannot run no-such-command: command not found\n$/],
  [['--', './LICENSE'], 126, /permission denied/],
  [['--'], 1, /exec needs a command/],
  [['--init', 'missing.sql', '--', NODE, '-e', 'process.exit(7)'], 1, /cannot read missing.sql/],
])('exit code %#', (words, status, stderr) => {
  expect(exec(words)).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(stderr) });
});

test.each(['SIGINT', 'SIGTERM'])('%s reaches the command, which can still use the server', async (signal) => {
  const script = `const pool = new (require('pg').Pool)();
    process.on('${signal}', () => pool.query('select 9 n').then(({ rows }) => process.exit(rows[0].n)));
    process.stdin.resume();
    console.log('ready')`;
  const child = spawn(NODE, ['dist/cli.cjs', 'exec', '--', NODE, '-e', script]);
  await once(child.stdout, 'data');
  child.kill(signal);
  expect(await once(child, 'exit')).toEqual([9, null]);
});

test('--log-statements has each statement with its time and its error, and no secret', () => {
  const secrets = [
    `create role a password 'hunter2' login`,
    `alter role a password $x$hunter2$x$`,
    { text: `select 'hunter2' as password, $1::int`, values: [1] },
    `alter role a password hunter2`,
    `alter role a password"hunter2"`,
    `alter role a password "hunter2" valid until 'infinity'`,
    `alter role a password 'it' 'hunter2`,
    `do $$ begin execute format('alter role a pass' || 'word %L', 'hunter2'); end $$`,
    `select 'password=hunter2'::int`,
    `select 'postgres://a:hunter2@db/x' -- hunter2`,
    { text: 'select $1::int as password', values: ['hunter2'] },
  ];
  const queries = ['select 1', { text: 'select $1::text', values: ['hunter2'] }, 'select * from nope', ...secrets];
  const { stderr } = exec(['--log-statements', ...querying(...queries)]);
  const entries = stderr
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(entries).toHaveLength(queries.length);
  expect(entries.slice(0, 6)).toMatchObject([
    { statement: 'select 1', database: 'postgres', durationMs: expect.any(Number) },
    { statement: 'select $1::text' },
    { statement: 'select * from nope', error: { code: '42P01', message: 'relation "nope" does not exist' } },
    { statement: `create role a password '***' login` },
    { statement: `alter role a password '***'` },
    { statement: `select '***' as password, $1::int` },
  ]);
  expect(stderr).not.toContain('hunter2');
});
