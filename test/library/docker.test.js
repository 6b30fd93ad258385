import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { rowsOf } from '../support/fixture.js';
import { scratchFolder } from '../support/scratch.js';
import { withClient } from '../support/session.js';

const ENTRY = 'docker/entrypoint.sh';

/** The image's layout, in a scratch folder. */
function environmentIn(folder, variables) {
  symlinkSync(resolve('dist/cli.cjs'), join(folder, 'tusklet'));
  const folders = { TUSKLET_DATA_DIR: join(folder, 'data'), TUSKLET_INIT_DIR: join(folder, 'init') };
  return { PATH: `${folder}${delimiter}${process.env.PATH}`, PGPORT: '0', ...folders, ...variables };
}

test("the entry point follows PostgreSQL's variables, and runs the scripts once", async () => {
  const folder = scratchFolder({ secret: 'it is\n', 'init/a.sql': 'create table start (n serial)' });
  const variables = { POSTGRES_USER: 'ann', POSTGRES_DB: 'shop', POSTGRES_PASSWORD_FILE: join(folder, 'secret') };
  const env = environmentIn(folder, variables);
  for (const count of [1, 2]) {
    const child = spawn(ENTRY, ['--host', '127.0.0.1'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => child.kill());
    const [, port] = /ann@127.0.0.1:(\d+)\/shop/.exec((await once(child.stdout, 'data'))[0]);
    const health = () => spawnSync('docker/pg_isready', ['-U', 'ann', '-p', port]).status;
    const insert = (password) =>
      withClient(`postgres://ann:${password}@127.0.0.1:${port}/shop`, (client) =>
        rowsOf(client, 'insert into start default values returning n'),
      );
    expect(health()).toBe(0);
    await expect(insert('wrong')).rejects.toMatchObject({ code: '28P01' });
    expect(await insert('it%20is')).toEqual([[count]]);
    child.kill('SIGTERM');
    expect(await once(child, 'exit')).toEqual([0, null]);
    expect(health()).toBe(2);
  }
});

test.each([
  [{}, {}, /set POSTGRES_PASSWORD/],
  [{}, { POSTGRES_HOST_AUTH_METHOD: 'ldap' }, /ldap is not supported/],
  [{ 'init/users.sh': '' }, { POSTGRES_HOST_AUTH_METHOD: 'trust' }, /cannot run .*users.sh/],
])('the entry point refuses %j with %j', (files, variables, message) => {
  const result = spawnSync(ENTRY, [], { env: environmentIn(scratchFolder(files), variables), encoding: 'utf8' });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});
