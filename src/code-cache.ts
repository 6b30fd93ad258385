/**
 * Loads the bundle with V8's bytecode for it, which spares a new server the parsing and compiling of what it runs.
 * Bytecode fits only one version of V8 with one set of flags, so each gets a file beside the bundle: from the build, or
 * else from the first servers that end. A folder that cannot be written to costs only time.
 */
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { cachedDataVersionTag } from 'node:v8';
import { Script } from 'node:vm';

type Bundle = typeof import('./bundle.ts');

/** A cache holds the functions that had run. Until it is this large beside the source, a later server may know more. */
const ENOUGH = 0.8;

function keep(script: Script, path: string, knownBytes: number): void {
  const bytes = script.createCachedData();
  if (bytes.length <= knownBytes) return;
  const unfinished = `${path}.${Math.random()}`;
  try {
    // V8 trusts what it is given, so a file must be whole before it gets its name.
    fs.writeFileSync(unfinished, bytes, { flush: true });
    fs.renameSync(unfinished, path);
  } catch {
    if (fs.existsSync(unfinished)) fs.rmSync(unfinished);
  }
}

export function loadBundle(moduleUrl: string): Bundle {
  const require = createRequire(moduleUrl);
  const filename = fileURLToPath(moduleUrl).replace(/[^\\/]+$/, 'bundle.js');
  const cachePath = `${filename}.${cachedDataVersionTag()}.cache`;
  const source = fs.readFileSync(filename, 'latin1');
  const cachedData = fs.existsSync(cachePath) ? fs.readFileSync(cachePath) : undefined;
  const script = new Script(source, { filename, cachedData });
  const knownBytes = script.cachedDataRejected ? 0 : (cachedData?.length ?? 0);
  if (knownBytes < source.length * ENOUGH) process.once('exit', () => keep(script, cachePath, knownBytes));
  const module = { exports: {} as Bundle };
  script.runInThisContext()(module, require, moduleUrl);
  return module.exports;
}
