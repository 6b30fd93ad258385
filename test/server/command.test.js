import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const { bin, version } = JSON.parse(readFileSync('package.json', 'utf8'));
const run = (...flags) => spawnSync(process.execPath, [bin.tusklet, ...flags], { encoding: 'utf8' });

test('--help and --version', () => {
  expect(run('--help').stdout).toContain('--port');
  expect(run('--version').stdout).toBe(`${version}\n`);
});

test.each([
  [['--prot', '1'], /--prot.*--help/],
  [['--port', '99999'], /--port must be a number/],
  [['--port'], /--port.*--help/],
  [['--log-level', 'loud'], /one of debug, info/],
])('%j gives one line', (flags, advice) => {
  const { status, stderr } = run(...flags);
  expect([status, stderr.trimEnd().split('\n')]).toEqual([1, [expect.stringMatching(advice)]]);
});

test('a taken port is named, for the command and for the library', async () => {
  const server = await startTusklet();
  const { status, stderr } = run('--port', `${server.port}`);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^tusklet: port \d+ is in use.*another port.*\n$/)]);
  await expect(startTusklet({ port: server.port })).rejects.toThrow(/is in use/);
  await server.close();
});

test.each(['SIGINT', 'SIGTERM'])('%s tells open connections and exits with 0', async (signal) => {
  const child = spawn(process.execPath, [bin.tusklet, '--port', '0', '--log-level', 'info']);
  const logged = child.stderr.toArray();
  const [url] = /postgres:\S+/.exec((await once(child.stdout, 'data'))[0]);
  const exited = once(child, 'exit');
  await withClient(url, async (client) => {
    const told = once(client, 'error');
    child.kill(signal);
    expect((await told)[0].code).toBe('57P01');
  });
  expect((await exited)[0]).toBe(0);
  const lines = (await logged).join('').trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual(['listening', 'shutting down']);
});

test('the library answers while its caller blocks', async () => {
  const server = await startTusklet();
  const script = `const c = new (require('pg').Client)(process.argv[1]);
    c.connect().then(() => c.query('select 6 * 7 n')).then(({ rows }) => console.log(rows[0].n)).then(() => c.end())`;
  expect(spawnSync(process.execPath, ['-e', script, server.url], { encoding: 'utf8' }).stdout).toContain('42');
  await server.close();
  await expect(withClient(server.url, () => {})).rejects.toMatchObject({ code: 'ECONNREFUSED' });
});
