// Writes the scripts in dist/, for the build and for the measuring of coverage.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const COMMON = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  packages: 'external',
  logLevel: 'warning',
};
const COMMON_JS = { format: 'cjs', define: { 'import.meta.url': 'moduleUrl' } };
const MINIFIED = { minifySyntax: true, minifyWhitespace: true, lineLimit: 200 };
const WITH_SOURCE_MAPS = { sourcemap: 'external', sourcesContent: false };
const LAUNCHER_BANNER = "'use strict';\nconst moduleUrl = require('node:url').pathToFileURL(__filename).href;";

const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** `isMapped` gives source maps instead of minified code. `launcherPrelude` runs first in each CommonJS script. */
export async function bundleScripts({ isMapped = false, launcherPrelude = '' } = {}) {
  const common = { ...COMMON, ...(isMapped && WITH_SOURCE_MAPS) };
  await Promise.all([
    build({
      ...common,
      ...COMMON_JS,
      ...(!isMapped && MINIFIED),
      entryPoints: ['src/bundle.ts'],
      supported: { 'dynamic-import': false },
      banner: { js: "(function (module, require, moduleUrl) {'use strict';" },
      footer: { js: '})' },
    }),
    // CommonJS starts without Node's loader of modules.
    build({
      ...common,
      ...COMMON_JS,
      entryPoints: ['src/cli.ts', 'src/worker.ts', 'src/index.ts'],
      outExtension: { '.js': '.cjs' },
      banner: { js: LAUNCHER_BANNER + launcherPrelude },
    }),
    // The library's side is small, and holds none of the server: that runs from worker.cjs.
    build({
      ...common,
      entryPoints: {
        index: 'src/index.ts',
        vitest: 'src/testing/vitest.ts',
        'vitest-setup': 'src/testing/vitest-setup.ts',
      },
      format: 'esm',
    }),
  ]);

  // The bundle is read as Latin-1, which takes half the memory. Only regular expressions still have other characters.
  writeFileSync('dist/bundle.js', readFileSync('dist/bundle.js', 'utf8').replace(/[\u0080-\uffff]/g, escaped));
}
