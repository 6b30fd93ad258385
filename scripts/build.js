// Bundles src/ into dist/. A bundle starts faster than hundreds of modules.
import { execSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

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

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: ['src/cli.ts', 'src/index.ts', 'src/worker.ts'],
  outdir: 'dist',
  bundle: true,
  splitting: true,
  minifyWhitespace: true,
  lineLimit: 200,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  plugins: [jsonAsString],
  logLevel: 'warning',
});
chmodSync('dist/cli.js', 0o755);
if (process.argv.includes('--types')) execSync('tsc -p tsconfig.types.json', { stdio: 'inherit' });
