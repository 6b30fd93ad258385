/**
 * One file of the write-ahead log. A record is written at once, so that a full disk fails its commit while that can
 * still be rolled back. The sync follows in the background, and serves all records that were written before it.
 *
 * Once a sync has failed, nobody knows what the file holds, and the log takes no more records.
 *
 *     | synced records | written records | zeros |
 *     0                syncedBytes       sizeBytes  fileBytes
 */
import type { DiskFile } from './disk.ts';
import { seal } from './frames.ts';

/** Syncing is quicker when the file's size stays the same, so it grows by zeros ahead of the records. */
const GROWTH_BYTES = 2 ** 20;
/** How long a record that nobody waits for stays unsynced. */
const SYNC_DELAY_MS = 200;

/** Takes the frames of a record, each with room for its header. The frame's memory is free again afterwards. */
export type FrameSink = (frame: Buffer, endsRecord: boolean) => void;

interface Waiter {
  readonly offset: number;
  readonly resume: () => void;
}

export class Log {
  failure: Error | undefined = undefined;
  private syncedBytes: number;
  private fileBytes: number;
  private waiters: Waiter[] = [];
  private syncing: Promise<void> | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;

  /** The file must end at `sizeBytes`, and be synced. */
  constructor(
    private readonly file: DiskFile,
    private readonly salt: number,
    public sizeBytes: number,
  ) {
    this.syncedBytes = sizeBytes;
    this.fileBytes = sizeBytes;
  }

  /** Adds the record that `write` makes. If that throws, the log is as it was. */
  append(write: (sink: FrameSink) => void): void {
    const start = this.sizeBytes;
    try {
      write(this.addFrame);
    } catch (error) {
      if (!this.failure) this.cutBack(start);
      throw error;
    }
    if (this.sizeBytes > start) this.timer ??= setTimeout(this.syncLateRecords, SYNC_DELAY_MS).unref();
  }

  isSynced(offset: number): boolean {
    return offset <= this.syncedBytes;
  }

  /** Calls `resume` later, when the log is synced up to `offset` or has failed. */
  whenSynced(offset: number, resume: () => void): void {
    this.waiters.push({ offset, resume });
    this.syncing ??= this.syncForWaiters();
  }

  syncNow(): void {
    if (this.failure) throw this.failure;
    if (this.isSynced(this.sizeBytes)) return;
    try {
      this.file.sync();
    } catch (error) {
      this.failure = error as Error;
      throw error;
    }
    this.syncedBytes = this.sizeBytes;
  }

  /** Closes the file without a final sync, so records that are not synced yet may be lost. */
  async close(): Promise<void> {
    clearTimeout(this.timer);
    await this.syncing;
    if (!this.failure && this.fileBytes > this.sizeBytes) this.cutBack(this.sizeBytes);
    this.file.close();
  }

  private readonly addFrame: FrameSink = (frame, endsRecord) => {
    if (this.failure) throw this.failure;
    const end = this.sizeBytes + frame.length;
    seal(frame, endsRecord, this.salt, this.sizeBytes, this.syncedBytes);
    this.file.write(frame, this.sizeBytes);
    this.sizeBytes = end;
    if (endsRecord && end > this.fileBytes) this.grow();
  };

  private grow(): void {
    this.fileBytes = this.sizeBytes + GROWTH_BYTES;
    try {
      this.file.write(Buffer.alloc(GROWTH_BYTES), this.sizeBytes);
    } catch {
      // The record itself is written. If the disk is really full, a later record will fail.
    }
  }

  private cutBack(sizeBytes: number): void {
    this.sizeBytes = sizeBytes;
    this.fileBytes = sizeBytes;
    try {
      this.file.truncate(sizeBytes);
      this.file.sync();
    } catch (error) {
      this.failure = error as Error;
    }
  }

  private readonly syncLateRecords = (): void => {
    this.timer = undefined;
    this.whenSynced(this.sizeBytes, () => undefined);
  };

  private async syncForWaiters(): Promise<void> {
    while (this.waiters.length > 0) {
      // The commits of all connections that have sent something in this turn share the sync.
      await new Promise(setImmediate);
      const target = this.sizeBytes;
      try {
        if (!this.failure && !this.isSynced(target)) await this.file.syncInBackground();
        if (!this.failure) this.syncedBytes = Math.max(this.syncedBytes, target);
      } catch (error) {
        this.failure = error as Error;
      }
      const waiters = this.waiters;
      this.waiters = [];
      for (const waiter of waiters) {
        if (this.failure || this.isSynced(waiter.offset)) waiter.resume();
        else this.waiters.push(waiter);
      }
    }
    this.syncing = undefined;
  }
}
