// Replaces the scripts in dist/ with ones that can be measured: they have source maps, are not minified, and use no
// code cache. The entries and their formats are those of ../build.js.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const COMMON = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  packages: 'external',
  sourcemap: 'external',
  sourcesContent: false,
  logLevel: 'warning',
};
const COMMON_JS = { ...COMMON, format: 'cjs', define: { 'import.meta.url': 'moduleUrl' } };

/** Bytecode from a cache has no counters. A server writes no cache when V8 gives it no bytecode. */
const LAUNCHER_BANNER = `'use strict';
const moduleUrl = require('node:url').pathToFileURL(__filename).href;
require('node:vm').Script.prototype.createCachedData = () => Buffer.alloc(0);`;

export async function buildForCoverage() {
  await Promise.all([
    build({
      ...COMMON_JS,
      entryPoints: ['src/bundle.ts'],
      supported: { 'dynamic-import': false },
      banner: { js: "(function (module, require, moduleUrl) {'use strict';" },
      footer: { js: '})' },
    }),
    build({
      ...COMMON_JS,
      entryPoints: ['src/cli.ts', 'src/worker.ts', 'src/index.ts'],
      outExtension: { '.js': '.cjs' },
      banner: { js: LAUNCHER_BANNER },
    }),
    build({
      ...COMMON,
      entryPoints: {
        index: 'src/index.ts',
        vitest: 'src/testing/vitest.ts',
        'vitest-setup': 'src/testing/vitest-setup.ts',
      },
      format: 'esm',
    }),
  ]);

  // The bundle is read as Latin-1.
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync('dist/bundle.js', readFileSync('dist/bundle.js', 'utf8').replace(/[\u0080-\uffff]/g, escaped));

  for (const name of readdirSync('dist')) {
    if (name.endsWith('.cache')) rmSync(`dist/${name}`);
  }
}
