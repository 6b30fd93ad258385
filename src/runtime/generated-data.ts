import { readFileSync } from 'node:fs';

/**
 * Reads a JSON file from the folder `generated` beside a module. The build gathers these files in one such folder beside
 * the bundle, so their names must differ.
 */
export function generatedData<T>(moduleUrl: string, name: string): T {
  return JSON.parse(readFileSync(new URL(`generated/${name}.json`, moduleUrl), 'utf8'));
}
