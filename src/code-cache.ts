/**
 * Loads the bundle with V8's bytecode for it, which spares a new server the parsing and compiling of what it runs.
 * Bytecode fits only one version of V8 with one set of flags, so each gets a file beside the bundle: from the build, or
 * else from the first servers that end.
 *
 * V8 checks only the length of the source, and crashes on damaged bytecode. So a file starts with a checksum of the
 * bundle and the bytecode together. A file that is wrong or unreadable, or a folder that is read-only, costs only time.
 */
import { createCipheriv, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cachedDataVersionTag } from 'node:v8';
import { Script } from 'node:vm';

type Bundle = typeof import('./bundle.ts');

/** A cache holds the functions that had run. Until it is this large beside the source, a later server may know more. */
const ENOUGH = 0.8;
const CHECKSUM_BYTES = 16;

/** The bundle's name in stack traces. Bytecode holds this name and is packed, so it must not be a real path. */
const SCRIPT_NAME = 'tusklet/dist/bundle.js';

/**
 * The tag of AES-GCM under a key that is no secret. It takes a third of the time of SHA-1, and unlike `zlib.crc32` it
 * is in every Node 20.
 */
function checksum(source: Buffer, bytecode: Buffer): Buffer {
  const cipher = createCipheriv('aes-128-gcm', Buffer.alloc(16), Buffer.alloc(12));
  cipher.setAAD(source).setAAD(bytecode).final();
  return cipher.getAuthTag();
}

/** Undefined unless the file is whole and was made from this very source. */
function readBytecode(path: string, source: Buffer): Buffer | undefined {
  try {
    const file = fs.readFileSync(path);
    const bytecode = file.subarray(CHECKSUM_BYTES);
    return checksum(source, bytecode).equals(file.subarray(0, CHECKSUM_BYTES)) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

/** Servers that start meanwhile find the old file or the new one. */
function replaceFile(path: string, content: Buffer): void {
  const unfinished = `${path}.${randomUUID()}`;
  try {
    fs.writeFileSync(unfinished, content);
    fs.renameSync(unfinished, path);
  } finally {
    fs.rmSync(unfinished, { force: true });
  }
}

/** Writes the script's bytecode, if there is more of it by now than the `knownBytes` that it started with. */
function keepBytecode(path: string, script: Script, source: string, knownBytes: number): void {
  try {
    fs.accessSync(dirname(path), fs.constants.W_OK);
    const bytecode = script.createCachedData();
    if (bytecode.length <= knownBytes) return;
    replaceFile(path, Buffer.concat([checksum(Buffer.from(source, 'latin1'), bytecode), bytecode]));
  } catch {
    // The next server compiles the bundle itself.
  }
}

export function loadBundle(moduleUrl: string): Bundle {
  const bundlePath = fileURLToPath(moduleUrl).replace(/[^\\/]+$/, 'bundle.js');
  const cachePath = `${bundlePath}.${cachedDataVersionTag()}.cache`;
  const sourceBytes = fs.readFileSync(bundlePath);
  const source = sourceBytes.toString('latin1');
  const cachedData = readBytecode(cachePath, sourceBytes);
  const script = new Script(source, { filename: SCRIPT_NAME, cachedData });

  const knownBytes = script.cachedDataRejected ? 0 : (cachedData?.length ?? 0);
  if (knownBytes < source.length * ENOUGH) {
    process.once('exit', () => keepBytecode(cachePath, script, source, knownBytes));
  }

  const module = { exports: {} as Bundle };
  script.runInThisContext()(module, createRequire(moduleUrl), moduleUrl);
  return module.exports;
}
