import { existsSync, readFileSync } from 'node:fs';

/**
 * Reads a JSON file from the folder `generated` beside a module. The build gathers these files in one such folder beside
 * the bundle, so their names must differ.
 */
export function generatedData<T>(moduleUrl: string, name: string): T {
  return JSON.parse(readFileSync(new URL(`generated/${name}.json`, moduleUrl), 'utf8'));
}

/** Like `generatedData`, for a file that only the build makes. */
export function optionalGeneratedData<T>(moduleUrl: string, name: string): T | undefined {
  return existsSync(new URL(`generated/${name}.json`, moduleUrl)) ? generatedData(moduleUrl, name) : undefined;
}
