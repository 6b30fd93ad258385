/**
 * The files of a cache folder. An *entry* is a signature, a checksum and a saved state, and is named after its key.
 *
 * An entry is written under a name of its own and then renamed, so a reader finds a whole one or none, and of several
 * writers the last wins. Nothing is synced: an entry that a power cut has torn fails its checksum.
 */
import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';

const SIGNATURE = Buffer.from('tusklet cache entry\n');
const CHECKSUM_BYTES = 32;
const HEADER_BYTES = SIGNATURE.length + CHECKSUM_BYTES;
const OWN_NAME = /^tusklet-[0-9a-f]{64}\.entry(\.[0-9a-f-]{36}\.tmp)?$/;

const HOUR_MS = 3_600_000;
const KEPT_ENTRIES = 32;
const KEPT_BYTES = 2 ** 30;
const KEPT_UNUSED_MS = 14 * 24 * HOUR_MS;
/** An unfinished file of this age was left by a writer that was killed. */
const KEPT_UNFINISHED_MS = HOUR_MS;

interface OwnFile {
  readonly path: string;
  readonly sizeBytes: number;
  readonly unusedMs: number;
}

/** The checksum also covers the key, so an entry is damaged under any other name. */
function checksumOf(key: string, state: Buffer): Buffer {
  return createHash('sha256').update(key).update(state).digest();
}

function startsWithSignature(path: string): boolean {
  const file = fs.openSync(path, 'r');
  try {
    const start = Buffer.alloc(SIGNATURE.length);
    fs.readSync(file, start);
    return start.equals(SIGNATURE);
  } finally {
    fs.closeSync(file);
  }
}

/** Runs a step whose failure does no harm, as when the folder is read-only or another server has removed the file. */
function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

export class EntryFiles {
  /** Makes the folder if it is missing. Entries hold data and password verifiers, so only their owner may read them. */
  constructor(private readonly folder: string) {
    try {
      fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      const problem = code === 'EEXIST' || code === 'ENOTDIR' ? 'it is not a folder' : message;
      throw new Error(`cannot use ${folder} as the cache folder: ${problem}`, { cause });
    }
  }

  pathOf(key: string): string {
    return join(this.folder, `tusklet-${key}.entry`);
  }

  /** Returns undefined if the entry is missing, unreadable or damaged, or if its state is larger than `limitBytes`. */
  read(key: string, limitBytes: number): Buffer | undefined {
    const path = this.pathOf(key);
    const status = attempt(() => fs.statSync(path));
    if (!status?.isFile() || status.size > HEADER_BYTES + limitBytes) return undefined;

    const entry = attempt(() => fs.readFileSync(path));
    if (!entry) return undefined;
    const state = entry.subarray(HEADER_BYTES);
    const header = Buffer.concat([SIGNATURE, checksumOf(key, state)]);
    if (!header.equals(entry.subarray(0, HEADER_BYTES))) return undefined;

    // Pruning takes the time of the last change for that of the last use.
    const now = new Date();
    attempt(() => fs.utimesSync(path, now, now));
    return state;
  }

  write(key: string, state: Buffer): void {
    const path = this.pathOf(key);
    const unfinished = `${path}.${randomUUID()}.tmp`;
    try {
      fs.writeFileSync(unfinished, Buffer.concat([SIGNATURE, checksumOf(key, state)]), { flag: 'wx', mode: 0o600 });
      fs.appendFileSync(unfinished, state, { mode: 0o600 });
      fs.renameSync(unfinished, path);
    } finally {
      attempt(() => fs.unlinkSync(unfinished));
    }
  }

  /** Removes the entries that were used longest ago, but never that of `keptKey`. */
  prune(keptKey: string): void {
    const names = attempt(() => fs.readdirSync(this.folder)) ?? [];
    const files = names.flatMap((name) => attempt(() => this.ownFile(name)) ?? []);

    let entryCount = 0;
    let totalBytes = 0;
    for (const { path, sizeBytes, unusedMs } of files.sort((a, b) => a.unusedMs - b.unusedMs)) {
      if (path.endsWith('.tmp')) {
        if (unusedMs > KEPT_UNFINISHED_MS) attempt(() => fs.unlinkSync(path));
        continue;
      }

      entryCount++;
      totalBytes += sizeBytes;
      const isSurplus = entryCount > KEPT_ENTRIES || totalBytes > KEPT_BYTES || unusedMs > KEPT_UNUSED_MS;
      if (isSurplus && path !== this.pathOf(keptKey)) attempt(() => fs.unlinkSync(path));
    }
  }

  /** Returns undefined unless both the name and the first bytes show that the cache has written the file. */
  private ownFile(name: string): OwnFile | undefined {
    if (!OWN_NAME.test(name)) return undefined;

    const path = join(this.folder, name);
    const status = fs.lstatSync(path);
    if (!status.isFile() || !startsWithSignature(path)) return undefined;
    return { path, sizeBytes: status.size, unusedMs: Date.now() - status.mtimeMs };
  }
}
