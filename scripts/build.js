// Bundles src/ into dist/. A bundle starts faster than hundreds of modules.
import { execFile, execSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { runInThisContext } from 'node:vm';
import { bundleScripts } from './bundle-scripts.js';

rmSync('dist', { recursive: true, force: true });
await bundleScripts();
chmodSync('dist/cli.cjs', 0o755);

for (const path of readdirSync('src', { recursive: true }).filter((each) => each.endsWith('.json'))) {
  cpSync(join('src', path), join('dist/generated', basename(path)), { force: false, errorOnExist: true });
}

// The rows that the system catalogs have for built-in objects are computed here, by the bundle itself.
const bundle = { exports: {} };
const bundleUrl = pathToFileURL('dist/bundle.js').href;
runInThisContext(readFileSync('dist/bundle.js', 'utf8'))(bundle, createRequire(bundleUrl), bundleUrl);
for (const [name, data] of bundle.exports.prepareSystemRows()) {
  writeFileSync(`dist/generated/${name}.json`, JSON.stringify(data));
}

// Each of the two ways to start a server leaves its code cache.
const run = (...words) => promisify(execFile)(process.execPath, words);
await Promise.all([
  run('dist/cli.cjs', 'exec', '--', process.execPath, 'scripts/exercise.js'),
  run('scripts/exercise.js', 'library'),
]);

if (process.argv.includes('--types')) {
  execSync('tsc -p tsconfig.types.json', { stdio: 'inherit' });
  // TypeScript takes a declaration for a module of the kind that the nearest package.json names.
  cpSync('dist/types', 'dist/commonjs-types', { recursive: true });
  writeFileSync('dist/commonjs-types/package.json', '{ "type": "commonjs" }\n');
}
