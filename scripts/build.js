// Bundles src/ into dist/. A bundle starts faster than hundreds of modules.
import { execSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';

const SERVER = resolve('src/server/listener.ts');

/** V8 reads a JSON string faster than the same data as an object literal. */
const jsonAsString = {
  name: 'json-as-string',
  setup(builder) {
    builder.onLoad({ filter: /generated.*\.json$/ }, ({ path }) => {
      const compact = JSON.stringify(JSON.parse(readFileSync(path, 'utf8')));
      return { contents: `export default JSON.parse(${JSON.stringify(compact)});`, loader: 'js' };
    });
  },
};

/**
 * esbuild makes a chunk for each set of lazy modules that share code, and every chunk slows the start. If each lazy
 * module imports the whole server, the server stays one chunk.
 */
const serverInOneChunk = {
  name: 'server-in-one-chunk',
  setup(builder) {
    const lazyModules = new Set();
    builder.onResolve({ filter: /^\..*\.ts$/ }, ({ kind, path, resolveDir }) => {
      if (kind === 'dynamic-import') lazyModules.add(resolve(resolveDir, path));
    });
    builder.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      if (!lazyModules.has(path) || path === SERVER) return undefined;
      return { contents: `import ${JSON.stringify(SERVER)};${readFileSync(path, 'utf8')}`, loader: 'ts' };
    });
  },
};

rmSync('dist', { recursive: true, force: true });
const common = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  packages: 'external',
  logLevel: 'warning',
};
await Promise.all([
  build({
    ...common,
    entryPoints: ['src/cli.ts', 'src/worker.ts'],
    format: 'esm',
    splitting: true,
    minifyWhitespace: true,
    lineLimit: 200,
    plugins: [jsonAsString, serverInOneChunk],
  }),
  // The library's side is small, and holds none of the server: that runs from worker.js.
  build({
    ...common,
    entryPoints: {
      index: 'src/index.ts',
      vitest: 'src/testing/vitest.ts',
      'vitest-setup': 'src/testing/vitest-setup.ts',
    },
    format: 'esm',
  }),
  build({
    ...common,
    entryPoints: ['src/index.ts'],
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    define: { 'import.meta.url': 'moduleUrl' },
    banner: { js: "'use strict';\nconst moduleUrl = require('node:url').pathToFileURL(__filename).href;" },
  }),
]);
chmodSync('dist/cli.js', 0o755);

if (process.argv.includes('--types')) {
  execSync('tsc -p tsconfig.types.json', { stdio: 'inherit' });
  // TypeScript takes a declaration for a module of the kind that the nearest package.json names.
  cpSync('dist/types', 'dist/commonjs-types', { recursive: true });
  writeFileSync('dist/commonjs-types/package.json', '{ "type": "commonjs" }\n');
}
