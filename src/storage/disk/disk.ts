/** The files of a data directory. Tests replace this with a disk that fails and loses what was not synced. */
import fs from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

export interface DiskFile {
  sizeBytes(): number;
  /** Fills `target`. */
  read(target: Buffer, offset: number): void;
  /** After a failure, any part of the bytes may have been written. */
  write(bytes: Uint8Array, offset: number): void;
  truncate(sizeBytes: number): void;
  sync(): void;
  syncInBackground(): Promise<void>;
  close(): void;
}

export interface Disk {
  /** A file's name as messages show it. */
  pathOf(name: string): string;
  list(): string[];
  /** `w` makes an empty file. */
  open(name: string, flags: 'r' | 'r+' | 'w'): DiskFile;
  rename(from: string, to: string): void;
  remove(name: string): void;
  /** Makes renames and new names durable. */
  syncNames(): void;
}

/** A file that cannot be opened as it is. The message names the file and the cause. */
export class UnreadableFile extends Error {}

export function damaged(path: string, cause: string): UnreadableFile {
  return new UnreadableFile(`${path} is damaged: ${cause}. Nothing was changed; restore the folder from a backup`);
}

const syncData = promisify(fs.fdatasync);

function fileOf(descriptor: number): DiskFile {
  return {
    sizeBytes: () => fs.fstatSync(descriptor).size,
    read(target, offset) {
      for (let done = 0; done < target.length; ) {
        const count = fs.readSync(descriptor, target, done, target.length - done, offset + done);
        if (count === 0) throw new Error('a file became shorter while it was read');
        done += count;
      }
    },
    write(bytes, offset) {
      for (let done = 0; done < bytes.length; ) {
        done += fs.writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
      }
    },
    truncate: (sizeBytes) => fs.ftruncateSync(descriptor, sizeBytes),
    sync: () => fs.fdatasyncSync(descriptor),
    syncInBackground: () => syncData(descriptor),
    close: () => fs.closeSync(descriptor),
  };
}

export function syncFolder(folder: string): void {
  // Windows cannot sync a folder, and needs none.
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(folder, 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

export function diskAt(folder: string): Disk {
  const pathOf = (name: string): string => join(folder, name);
  return {
    pathOf,
    list: () => fs.readdirSync(folder),
    // The files hold password verifiers.
    open: (name, flags) => fileOf(fs.openSync(pathOf(name), flags, 0o600)),
    rename: (from, to) => fs.renameSync(pathOf(from), pathOf(to)),
    remove: (name) => fs.rmSync(pathOf(name), { force: true }),
    syncNames: () => syncFolder(folder),
  };
}
