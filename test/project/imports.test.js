import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const MAY_IMPORT = {
  dump: ['server', 'sql'],
  server: ['sql', 'types'],
  sql: ['jsonb', 'storage', 'types'],
  jsonb: ['types'],
  storage: ['types'],
  types: [],
};

test.each(Object.keys(MAY_IMPORT))('%s imports only the layers beneath it', (layer) => {
  const files = readdirSync(`src/${layer}`, { recursive: true }).filter((path) => path.endsWith('.ts'));
  const strays = files.flatMap((file) => {
    const path = `${layer}/${file.replaceAll('\\', '/')}`;
    const targets = [...readFileSync(`src/${path}`, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)];
    return targets
      .map(([, target]) => posix.join(posix.dirname(path), target))
      .filter((target) => ![layer, ...MAY_IMPORT[layer]].includes(target.split('/')[0]))
      .map((target) => `${path} imports ${target}`);
  });
  expect(files).not.toHaveLength(0);
  expect(strays).toEqual([]);
});
