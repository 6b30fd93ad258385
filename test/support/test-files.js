import { readdirSync } from 'node:fs';
import { join, sep } from 'node:path';

/** The paths beneath a folder that have this ending, with forward slashes. */
export function filesBeneath(folder, ending) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(ending));
  return names.map((name) => join(folder, name).replaceAll(sep, '/'));
}

/** Leaves out the tests of clients, which have their own dependencies and run with `npm run test:clients`. */
export function testFiles(ending) {
  const entries = readdirSync('test', { withFileTypes: true }).filter(({ name }) => name !== 'clients');
  return entries.flatMap((entry) => {
    const path = `test/${entry.name}`;
    if (entry.isDirectory()) return filesBeneath(path, ending);
    return path.endsWith(ending) ? [path] : [];
  });
}
