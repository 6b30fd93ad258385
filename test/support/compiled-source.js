// Some tests import modules of src/ directly. Vitest would transform hundreds of files for them, and run every call
// between modules through a getter, which is several times slower. So those modules are compiled with esbuild before
// the tests start, and Node loads the result itself. Each test file still has one instance of each module.
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';
import { filesBeneath, testFiles } from './test-files.js';

export const COMPILED_FOLDER = '.test-build';
const SOURCE_IMPORT = /(?<=')(?:\.\.\/)+src\/[^']+\.ts(?=')/g;

/** All compiled files lie in one folder, so that each of them finds `generated/` beside itself. */
function compiledName(sourcePath) {
  return relative('src', sourcePath).replace(/\.ts$/, '').replaceAll(sep, '.');
}

/** The modules of src/ that tests import, by their compiled names. */
function importedModules() {
  const modules = {};
  for (const file of testFiles('.js')) {
    for (const [specifier] of readFileSync(file, 'utf8').matchAll(SOURCE_IMPORT)) {
      const sourcePath = resolve(dirname(file), specifier);
      modules[compiledName(sourcePath)] = sourcePath;
    }
  }
  return modules;
}

/** Vitest calls this once, before all tests. */
export async function setup() {
  rmSync(COMPILED_FOLDER, { recursive: true, force: true });
  await build({
    entryPoints: importedModules(),
    outdir: COMPILED_FOLDER,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
    sourcemap: true,
    sourcesContent: false,
    logLevel: 'warning',
  });

  for (const path of filesBeneath('src', '.json')) cpSync(path, join(COMPILED_FOLDER, 'generated', basename(path)));
}

/** A Vite plugin that leads a test's imports of src/ to the compiled files. */
export const compiledSource = {
  name: 'compiled-source',
  enforce: 'pre',
  resolveId(specifier, importer) {
    if (!importer || !/^(?:\.\.\/)+src\/.+\.ts$/.test(specifier)) return undefined;
    return resolve(COMPILED_FOLDER, `${compiledName(resolve(dirname(importer), specifier))}.js`);
  },
};
