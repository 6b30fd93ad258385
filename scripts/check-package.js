// Installs the package as a user would, tries the command, import, require and the types, and runs the examples on it.
// With --git it installs the last commit from a git URL, in place of a tarball.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

const TSC = resolve('node_modules/.bin/tsc');
const scratch = mkdtempSync(join(tmpdir(), 'tusklet-package-'));

async function run(cwd, program, ...args) {
  try {
    return (await promisify(execFile)(program, args, { cwd })).stdout.trim();
  } catch ({ stdout, stderr }) {
    throw new Error(`${program} ${args.join(' ')} failed in ${basename(cwd)}:\n${stdout}${stderr}`);
  }
}

async function packageSource() {
  if (process.argv.includes('--git'))
    return `git+${pathToFileURL('.').href}#${await run('.', 'git', 'rev-parse', 'HEAD')}`;
  await run('.', 'npm', 'pack', '--pack-destination', scratch);
  return join(scratch, readdirSync(scratch)[0]);
}

async function install(folder, source) {
  await run(folder, 'npm', 'pkg', 'set', `devDependencies.tusklet=${source}`);
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund');
}

const PROGRAM = `import { type Database, startServer } from 'tusklet';

async function main(): Promise<void> {
  await using server = await startServer();
  await using db: Database = await server.createDatabase({ template: server });
  await using snapshot = await db.snapshot();
  await snapshot.restore();
  // @ts-expect-error: this fails only if the types are there.
  await startServer({ port: 'one' }).catch(() => console.log(db.name));
}
main();
`;

async function checkEmptyProject(source) {
  const folder = join(scratch, 'empty');
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{}');
  await install(folder, source);
  const printUrl = ['node', '-p', 'process.env.DATABASE_URL'];
  assert.match(await run(folder, 'node_modules/.bin/tusklet', 'exec', '--', ...printUrl), /^postgres:/);
  for (const name of ['imports.mts', 'requires.cts']) writeFileSync(join(folder, name), PROGRAM);
  const flags = ['--strict', '--module', 'node16', '--target', 'es2022'];
  await run(folder, TSC, ...flags, 'imports.mts', 'requires.cts');
  for (const name of ['imports.mjs', 'requires.cjs']) assert.equal(await run(folder, 'node', name), 'tusklet_1');
  console.log('The command, import, require and their types work.');
}

const TYPED_TEST = `import { test } from 'tusklet/vitest';
import { globalSetup } from 'tusklet/vitest/setup';

export default globalSetup({ init: 'migrations', migrate: (url) => url.length });
// @ts-expect-error: this fails only if the types are there.
test('typed', ({ db }) => db.clock.advance(db.url.length > 0));
`;

async function checkExample(name, source) {
  const folder = join(scratch, name);
  const isSource = (path) => !['node_modules', 'package-lock.json', '.db'].includes(basename(path));
  cpSync(join('examples', name), folder, { recursive: true, filter: isSource });
  await install(folder, source);
  await run(folder, 'npm', 'test');
  console.log(`The tests of examples/${name} pass.`);
  return folder;
}

async function checkVitest(source) {
  const folder = await checkExample('trials', source);
  writeFileSync(join(folder, 'typed.ts'), TYPED_TEST);
  await run(folder, TSC, '--strict', '--module', 'nodenext', '--skipLibCheck', '--noEmit', 'typed.ts');
}

try {
  const source = await packageSource();
  const checks = [checkEmptyProject(source), checkExample('jest', source), checkVitest(source)];
  await Promise.allSettled(checks);
  await Promise.all(checks);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
