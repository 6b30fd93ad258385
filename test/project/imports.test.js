import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const MAY_IMPORT = {
  cli: ['dump', 'testing', 'server', 'sql', 'runtime'],
  testing: ['server', 'runtime'],
  dump: ['server', 'sql', 'runtime'],
  server: ['sql', 'types', 'runtime'],
  sql: ['jsonb', 'storage', 'text-search', 'regex', 'types', 'runtime'],
  jsonb: ['regex', 'types', 'runtime'],
  storage: ['types', 'runtime'],
  'text-search': ['types', 'runtime'],
  regex: ['types', 'runtime'],
  types: ['runtime'],
  runtime: [],
};

/** Each may import those before it. Imports of types count too. */
const SQL_LAYERS = [
  'parser',
  'tree',
  'catalog',
  'typing',
  'session',
  'authorization',
  'functions',
  'sorting',
  'indexes',
  'analyzer',
  'planner',
  'executor',
  'statements',
  'routines',
  'plpgsql',
  'large-objects',
  'extensions',
  'system',
  'explain',
  'commands',
  'durability',
  'object-kinds',
  'engine.ts',
];

/** These files list the state that later folders keep in the engine, a session or a catalog. They may import any type. */
const LISTINGS = [
  'sql/catalog/derived-values.ts',
  'sql/session/derived-values.ts',
  'sql/session/engine.ts',
  'sql/session/state.ts',
];

function sourceOf(path) {
  const source = readFileSync(`src/${path}`, 'utf8');
  return LISTINGS.includes(path) ? source.replace(/^import type [^;]*;/gm, '') : source;
}

/** Pairs of paths from `src`, each as a list of its parts. */
const imports = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) => {
    const path = file.replaceAll('\\', '/');
    const targets = [...sourceOf(path).matchAll(/(?:from |import\()'(\.[^']+)'/g)];
    return targets.map(([, target]) => [path.split('/'), posix.join(posix.dirname(path), target).split('/')]);
  });

const shown = (pairs) => pairs.map(([from, to]) => `${from.join('/')} imports ${to.join('/')}`);

test.each(Object.keys(MAY_IMPORT))('%s imports only the layers beneath it', (layer) => {
  const own = imports.filter(([from]) => from[0] === layer);
  expect(own).not.toHaveLength(0);
  expect(shown(own.filter(([, to]) => ![layer, ...MAY_IMPORT[layer]].includes(to[0])))).toEqual([]);
});

test('the folders of sql are in order', () => {
  expect(readdirSync('src/sql').sort()).toEqual(SQL_LAYERS.toSorted());
  const within = imports.filter(([from, to]) => from[0] === 'sql' && to[0] === 'sql');
  expect(shown(within.filter(([from, to]) => SQL_LAYERS.indexOf(to[1]) > SQL_LAYERS.indexOf(from[1])))).toEqual([]);
});

test('no folders side by side import each other in a circle', () => {
  const edges = imports.flatMap((pair) => {
    const depth = pair[0].findIndex((part, i) => part !== pair[1][i]) + 1;
    const [from, to] = pair.map((path) => path.slice(0, depth).join('/'));
    return pair.every((path) => path.length > depth) ? [{ from, to, pair }] : [];
  });
  const reachedFrom = (start) => {
    const reached = new Set([start]);
    for (const folder of reached) for (const { from, to } of edges) if (from === folder) reached.add(to);
    return reached;
  };
  const reach = new Map([...new Set(edges.map(({ to }) => to))].map((folder) => [folder, reachedFrom(folder)]));
  expect(shown(edges.filter(({ from, to }) => reach.get(to).has(from)).map(({ pair }) => pair))).toEqual([]);
});
