// Counts the built-in functions and operators that have an implementation, and writes the table in docs/compatibility.md.
// With --missing it lists the others.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

/** Beside the generated data that the build has gathered. */
const BUNDLE = 'dist/built-ins.mjs';
const PAGE = 'docs/compatibility.md';

await build({
  stdin: {
    resolveDir: 'src/sql',
    contents: `export { createCluster } from './engine.ts';
      export { Catalog } from './catalog/catalog.ts';
      export { builtinFor } from './functions/binding.ts';
      export { WINDOW_FUNCTIONS } from './executor/window-functions.ts';`,
  },
  outfile: BUNDLE,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
});
const { createCluster, Catalog, builtinFor, WINDOW_FUNCTIONS } = await import(pathToFileURL(BUNDLE));
rmSync(BUNDLE);

const { engine, contents } = createCluster();
const [database] = contents.values();
const catalog = new Catalog({ engine, database });
const isInternal = (type) => /^internal$|_handler$|trigger$/.test(catalog.type(type).name);
const routines = catalog
  .all('routine')
  .filter(({ argumentTypes, resultType }) => ![...argumentTypes, resultType].some(isInternal));
// The executor itself computes window functions and the hypothetical-set aggregates of the same names.
const isBuilt = (routine) => routine.name in WINDOW_FUNCTIONS || builtinFor({ engine, catalog }, routine) !== undefined;
const monitors = ({ name }) => /^(pg_|binary_upgrade_|lo_|lo(read|write)$)/.test(name);
const groups = {
  Operators: catalog.all('operator').map(({ routine }) => catalog.get('routine', routine)),
  'Aggregates and window functions': routines.filter(({ form }) => form !== 'function'),
  'Functions for administration (`pg_*`, large objects)': routines.filter(
    (each) => each.form === 'function' && monitors(each),
  ),
  'Other functions': routines.filter((each) => each.form === 'function' && !monitors(each)),
};

const rows = Object.entries(groups).map(
  ([name, members]) => `| ${name} | ${members.filter(isBuilt).length} | ${members.length} |`,
);
const table = ['| Signatures | Built | In PostgreSQL |', '| --- | --- | --- |', ...rows].join('\n');
writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(/\| Signatures .*(\n\|.*)*/, table));
console.log(table);
if (process.argv.includes('--missing'))
  console.log([...new Set(routines.filter((each) => !isBuilt(each)).map(({ name }) => name))].sort().join(' '));
