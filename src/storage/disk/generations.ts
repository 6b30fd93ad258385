/**
 * The checkpoints and logs of a data directory. Checkpoint N holds the state before log N, so the data is the newest
 * checkpoint and then its log and all later ones.
 *
 * A file gets its name only when it is synced, log N gets its name before checkpoint N, and a log is synced before the
 * next one begins. So a crash can tear nothing but the end of the last log.
 *
 *     checkpoint-00000003  log-00000003  log-00000004  checkpoint-00000004.tmp
 *
 * Here a crash interrupted checkpoint 4. Opening reads checkpoint 3 and both logs, and removes the unfinished file.
 */
import { present } from '../../runtime/sql-error.ts';
import { type Disk, type DiskFile, damaged, UnreadableFile } from './disk.ts';
import { FILE_HEADER_BYTES, FORMAT_VERSION, type Frame, FrameReader, seal, writeHeader } from './frames.ts';
import { type FrameSink, Log } from './log.ts';

type Kind = 'checkpoint' | 'log';

const OWN_NAME = /^(checkpoint|log)-(\d{8,})(\.tmp)?$/;
/** The names of files that a folder may hold and still count as empty. */
const HARMLESS_NAME = /^(\..*|lock|lost\+found|Thumbs\.db|desktop\.ini)$/;

const nameOf = (kind: Kind, generation: number): string => `${kind}-${String(generation).padStart(8, '0')}`;

/** The highest generation among the finished files of a kind, or 0 if there is none. */
function newestGeneration(names: readonly string[], kind: Kind): number {
  let newest = 0;
  for (const name of names) {
    const [, fileKind, generation, unfinished] = OWN_NAME.exec(name) ?? [];
    if (fileKind === kind && !unfinished) newest = Math.max(newest, Number(generation));
  }
  return newest;
}

/** The frames of a record are read one at a time, so a large record is never in memory as a whole. */
interface StoredRecord {
  readonly path: string;
  readonly format: number;
  readonly frames: Iterable<Frame>;
}

/** The frames of the record at `start`, which must be whole. */
function* framesFrom(reader: FrameReader, start: number): Iterable<Frame> {
  for (let offset = start; ; ) {
    const frame = reader.frameAt(offset);
    if (!frame) throw damaged(reader.path, `the data at byte ${offset} is cut off or has a wrong checksum`);
    yield frame;
    if (frame.endsRecord) return;
    offset = frame.end;
  }
}

export class Generations {
  checkpointBytes = 0;
  /** The format of the newest checkpoint, or 0 while none has been read or written. */
  checkpointFormat = 0;
  /** The total size of the logs since the checkpoint, without the current log. */
  private earlierLogBytes = 0;
  private checkpointGeneration: number;
  private logGeneration: number;
  private lastLog: { readonly salt: number; readonly end: number } | undefined = undefined;
  private current: Log | undefined = undefined;

  /** Lists the folder and changes nothing. Throws `UnreadableFile` if the folder is not tusklet's or lacks a file. */
  constructor(private readonly disk: Disk) {
    const names = disk.list();
    this.checkpointGeneration = newestGeneration(names, 'checkpoint');
    this.logGeneration = Math.max(newestGeneration(names, 'log'), this.checkpointGeneration);
    if (this.isNew) {
      this.checkUnused(names);
      return;
    }

    for (let generation = this.checkpointGeneration; generation <= this.logGeneration; generation++) {
      const name = nameOf('log', generation);
      if (!names.includes(name)) throw damaged(disk.pathOf(name), 'the file is missing');
    }
  }

  get isNew(): boolean {
    return this.checkpointGeneration === 0;
  }

  get log(): Log {
    return present(this.current, 'log');
  }

  get logPath(): string {
    return this.disk.pathOf(nameOf('log', this.logGeneration));
  }

  /** The size of all logs since the last checkpoint. */
  get logBytes(): number {
    return this.earlierLogBytes + this.log.sizeBytes;
  }

  /** Yields the checkpoint, and then each whole record of the logs. */
  *read(): Iterable<StoredRecord> {
    yield* this.readFile('checkpoint', this.checkpointGeneration, (reader) => this.readCheckpoint(reader));
    for (let generation = this.checkpointGeneration; generation <= this.logGeneration; generation++) {
      yield* this.readFile('log', generation, (reader) => this.readLog(reader));
    }
  }

  /** Reopens the last log after `read`. It drops a torn end, and the files of an unfinished checkpoint. */
  resume(): void {
    const { salt, end } = present(this.lastLog, 'log');
    this.current = this.opening(nameOf('log', this.logGeneration), 'r+', (file) => {
      file.truncate(end);
      file.sync();
      this.disk.syncNames();
      return new Log(file, salt, end);
    });
    this.removeOutdated();
  }

  /**
   * Starts the next log at once, and writes the checkpoint that goes before it. `write` must fix the state that it
   * describes before its first step. Others run between its steps.
   */
  async checkpoint(write: (sink: FrameSink) => Iterable<unknown>): Promise<void> {
    const generation = this.isNew ? 1 : this.logGeneration + 1;
    const name = nameOf('checkpoint', generation);
    const file = this.disk.open(`${name}.tmp`, 'w');
    let sizeBytes = FILE_HEADER_BYTES;
    let previous: Log | undefined;
    try {
      const { salt } = writeHeader(file, generation);
      const steps = write((frame, endsRecord) => {
        seal(frame, endsRecord, salt, sizeBytes, 0);
        file.write(frame, sizeBytes);
        sizeBytes += frame.length;
      });
      previous = this.startLog(generation);
      for (const _ of steps) await new Promise(setImmediate);
      await file.syncInBackground();
    } catch (error) {
      this.disk.remove(`${name}.tmp`);
      throw error;
    } finally {
      file.close();
      await previous?.close();
    }
    this.disk.rename(`${name}.tmp`, name);
    this.disk.syncNames();
    this.checkpointGeneration = generation;
    this.checkpointBytes = sizeBytes;
    this.checkpointFormat = FORMAT_VERSION;
    this.earlierLogBytes = 0;
    this.removeOutdated();
  }

  async close(): Promise<void> {
    await this.current?.close();
  }

  /** Creates the log of a generation and makes it the current one. Returns the log that it replaces. */
  private startLog(generation: number): Log | undefined {
    const previous = this.current;
    previous?.syncNow();
    const name = nameOf('log', generation);
    this.current = this.opening(`${name}.tmp`, 'w', (file) => {
      const { salt } = writeHeader(file, generation, previous?.sizeBytes);
      file.sync();
      try {
        this.disk.rename(`${name}.tmp`, name);
        this.disk.syncNames();
      } catch (error) {
        // The new log may exist now, and it says where the old one ends.
        if (previous) previous.failure = error as Error;
        throw error;
      }
      return new Log(file, salt, FILE_HEADER_BYTES);
    });
    this.logGeneration = generation;
    this.earlierLogBytes += previous?.sizeBytes ?? 0;
    return previous;
  }

  private opening(name: string, flags: 'r+' | 'w', use: (file: DiskFile) => Log): Log {
    const file = this.disk.open(name, flags);
    try {
      return use(file);
    } catch (error) {
      file.close();
      throw error;
    }
  }

  private removeOutdated(): void {
    for (const name of this.disk.list()) {
      const [, kind, generation, unfinished] = OWN_NAME.exec(name) ?? [];
      if (kind && (unfinished || Number(generation) < this.checkpointGeneration)) this.disk.remove(name);
    }
  }

  /** Without a checkpoint, the folder may hold at most the remains of a first start that was cut short. */
  private checkUnused(names: readonly string[]): void {
    const { disk } = this;
    const others = names.filter((name) => !OWN_NAME.test(name) && !HARMLESS_NAME.test(name)).sort();
    if (others.includes('PG_VERSION')) {
      throw new UnreadableFile(
        `${disk.pathOf('PG_VERSION')} shows that this is a data directory of PostgreSQL, which tusklet cannot read: ` +
          'choose an empty folder, and load the output of pg_dump with --init',
      );
    }
    if (this.logGeneration > 1 || (this.logGeneration === 1 && this.sizeOf(nameOf('log', 1)) > FILE_HEADER_BYTES)) {
      throw damaged(disk.pathOf(nameOf('checkpoint', this.logGeneration)), 'the file is missing');
    }
    if (others[0] !== undefined) {
      throw new UnreadableFile(`${disk.pathOf(others[0])} is not a file of tusklet: choose an empty folder`);
    }
  }

  private sizeOf(name: string): number {
    const file = this.disk.open(name, 'r');
    try {
      return file.sizeBytes();
    } finally {
      file.close();
    }
  }

  private *readFile(
    kind: Kind,
    generation: number,
    read: (reader: FrameReader) => Iterable<StoredRecord>,
  ): Iterable<StoredRecord> {
    const name = nameOf(kind, generation);
    const file = this.disk.open(name, 'r');
    try {
      yield* read(new FrameReader(file, this.disk.pathOf(name), generation));
    } finally {
      file.close();
    }
  }

  private *readCheckpoint(reader: FrameReader): Iterable<StoredRecord> {
    const { format } = reader.header;
    this.checkpointBytes = reader.sizeBytes;
    this.checkpointFormat = format;
    yield { path: reader.path, format, frames: framesFrom(reader, FILE_HEADER_BYTES) };
  }

  private *readLog(reader: FrameReader): Iterable<StoredRecord> {
    const { path, header } = reader;
    if (this.lastLog && this.lastLog.end !== header.previousBytes) {
      const cause = `the record at byte ${this.lastLog.end} is cut off or has a wrong checksum`;
      throw damaged(this.disk.pathOf(nameOf('log', header.generation - 1)), cause);
    }
    this.earlierLogBytes += this.lastLog?.end ?? 0;

    // A record counts only if its last frame is there. A record of several frames is therefore read twice.
    let start = FILE_HEADER_BYTES;
    let offset = FILE_HEADER_BYTES;
    for (let frame = reader.frameAt(offset); frame; frame = reader.frameAt(offset)) {
      offset = frame.end;
      if (!frame.endsRecord) continue;
      yield { path, format: header.format, frames: frame.offset === start ? [frame] : framesFrom(reader, start) };
      start = offset;
    }

    if (reader.wasSynced(offset)) throw damaged(path, `the record at byte ${offset} has a wrong checksum`);
    this.lastLog = { salt: header.salt, end: start };
  }
}
