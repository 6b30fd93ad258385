/** Makes a cluster durable. `docs/storage.md` describes the files and what they guarantee. */

import { mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { NEEDS_LARGER_STACK } from '../../runtime/larger-stack.ts';
import { asSqlError } from '../../runtime/runtime-limits.ts';
import { runWithoutWaiting } from '../../runtime/task.ts';
import { type Disk, diskAt, syncFolder, UnreadableFile } from '../../storage/disk/disk.ts';
import { FolderLock } from '../../storage/disk/folder-lock.ts';
import { FORMAT_VERSION } from '../../storage/disk/frames.ts';
import { Generations } from '../../storage/disk/generations.ts';
import { dropTemporarySchemas } from '../commands/schema/temporary-objects.ts';
import { loadParser } from '../parser/parse.ts';
import type { Cluster } from '../session/cluster.ts';
import { DiskJournal, type JournalOptions } from './disk-journal.ts';
import { addNewExtensionMembers } from './extension-members.ts';
import { buildIndexes } from './index-building.ts';
import { OfflineSession, offlineSessions } from './offline-session.ts';
import { OpeningMemory, TooLittleMemory } from './opening-memory.ts';
import { Replay } from './replay.ts';

const MINIMUM_LOG_BYTES = 16 * 2 ** 20;

export interface DataDirectory {
  /** Whether it held no data. If it did, the cluster now has that data in place of what it was set up with. */
  readonly isNew: boolean;
  /** Nothing is written before this. It stores all that the cluster holds by now, and from then on each commit. */
  start(): Promise<void>;
  /** Call it when no session is left. */
  close(): Promise<void>;
}

function tooDeepToMigrate(path: string): Error {
  const message = `${path} has a definition that is too deep to read here: start tusklet on its folder once to migrate it`;
  return Object.assign(new UnreadableFile(message), { code: NEEDS_LARGER_STACK });
}

async function replayAll(files: Generations, cluster: Cluster, memory: OpeningMemory): Promise<void> {
  const replay = new Replay(cluster, offlineSessions(cluster), memory);
  for (const { path, format, frames } of files.read()) {
    replay.startRecord(format);
    for (const { offset, content } of frames) {
      try {
        await replay.applyFrame(content);
      } catch (cause) {
        if (cause instanceof TooLittleMemory) throw cause;
        if (format === 1 && asSqlError(cause)?.is('statement_too_complex')) throw tooDeepToMigrate(path);
        const problem = `the record at byte ${offset} cannot be applied (${(cause as Error).message})`;
        throw new UnreadableFile(`${path}: ${problem}. Nothing was changed`, { cause });
      }
    }
  }
}

export async function openDisk(disk: Disk, cluster: Cluster, options: JournalOptions): Promise<DataDirectory> {
  const files = new Generations(disk);
  const { isNew } = files;
  const journal = new DiskJournal(cluster, files, offlineSessions(cluster), options);

  // Each is made when its turn comes, so that what it derives from its catalog is soon freed.
  function* sessions(): Iterable<OfflineSession> {
    for (const database of cluster.contents.values()) yield new OfflineSession(cluster, database);
  }

  await loadParser();
  let hasAllIndexes = true;
  if (!isNew) {
    const memory = new OpeningMemory(disk.pathOf(''), cluster.memory.limitBytes);
    await replayAll(files, cluster, memory);
    hasAllIndexes = buildIndexes(sessions(), { hasStoredKeys: files.checkpointFormat > 1, memory, warn: options.warn });
  }

  async function start(): Promise<void> {
    if (!isNew) files.resume();

    // This is also the migration: no commit is logged until a checkpoint of the current format is in place.
    if (files.checkpointFormat < FORMAT_VERSION || !hasAllIndexes) await journal.writeCheckpoint();
    cluster.journal = journal;

    for (const session of sessions()) {
      // These belong to the sessions that were open when the server was killed.
      runWithoutWaiting(dropTemporarySchemas(session));
      addNewExtensionMembers(session, options.warn);
    }
  }

  async function close(): Promise<void> {
    if (cluster.journal) await journal.close();
    await files.close();
  }

  return { isNew, start, close };
}

function makeFolder(folder: string): void {
  const first = mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (first === undefined) return;
  for (let made = folder; made.length >= first.length; made = dirname(made)) syncFolder(dirname(made));
}

async function explaining<T>(folder: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    const { syscall, code, message } = cause as NodeJS.ErrnoException;
    if (syscall === undefined) throw cause;
    const problem = code === 'EEXIST' || code === 'ENOTDIR' ? 'it is not a folder' : message;
    throw new Error(`cannot use ${folder} as the data directory: ${problem}`, { cause });
  }
}

/** It fails, with a message that names the file and the cause, before anything is changed. */
export function openDataDirectory(
  path: string,
  cluster: Cluster,
  logger: { warn(details: object, message: string): void },
): Promise<DataDirectory> {
  const folder = resolve(path);
  const lock = new FolderLock(folder);
  const options = { minimumLogBytes: MINIMUM_LOG_BYTES, warn: (message: string) => logger.warn({}, message) };
  return explaining(folder, async () => {
    try {
      makeFolder(folder);
      await lock.acquire();
      const { isNew, start, close } = await openDisk(diskAt(folder), cluster, options);
      return {
        isNew,
        start: () => explaining(folder, () => lock.announce().then(start)),
        close: () => close().finally(() => lock.close()),
      };
    } catch (error) {
      lock.close();
      throw error;
    }
  });
}
