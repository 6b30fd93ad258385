/**
 * The checkpoints and logs of a data directory. Checkpoint N holds the state before log N, so the data is the newest
 * checkpoint and then its log and all later ones.
 *
 * A file gets its name only when it is synced, log N gets its name before checkpoint N, and a log is synced before the
 * next one begins. So a crash can tear nothing but the end of the last log.
 */
import { present } from '../../types/sql-error.ts';
import { type Disk, type DiskFile, damaged, UnreadableFile } from './disk.ts';
import { FILE_HEADER_BYTES, FrameReader, seal, writeHeader } from './frames.ts';
import { type FrameSink, Log } from './log.ts';

type Kind = 'checkpoint' | 'log';

const OWN_NAME = /^(checkpoint|log)-(\d{8,})(\.tmp)?$/;
/** What a folder may hold and still count as empty. */
const HARMLESS_NAME = /^(\..*|lock|lost\+found|Thumbs\.db|desktop\.ini)$/;

const nameOf = (kind: Kind, generation: number): string => `${kind}-${String(generation).padStart(8, '0')}`;

/** Frames that belong together, and where they are. */
interface StoredPart {
  readonly path: string;
  readonly offset: number;
  readonly contents: readonly Buffer[];
}

export class Generations {
  checkpointBytes = 0;
  /** Of the logs after the checkpoint but before the current one. */
  private earlierLogBytes = 0;
  private checkpointGeneration: number;
  private logGeneration: number;
  private lastLog: { readonly salt: number; readonly end: number } | undefined = undefined;
  private current: Log | undefined = undefined;

  /** Only reads. It throws `UnreadableFile` if the folder is not tusklet's or lacks a file. */
  constructor(private readonly disk: Disk) {
    const names = disk.list();
    const newest = (kind: Kind): number =>
      Math.max(
        0,
        ...names.map((name) => OWN_NAME.exec(name)).map((m) => (m?.[1] === kind && !m[3] ? Number(m[2]) : 0)),
      );
    this.checkpointGeneration = newest('checkpoint');
    this.logGeneration = Math.max(newest('log'), this.checkpointGeneration);
    if (this.isNew) this.checkUnused(names);
    for (let generation = this.checkpointGeneration; !this.isNew && generation <= this.logGeneration; generation++) {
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

  /** Since the last checkpoint. */
  get logBytes(): number {
    return this.earlierLogBytes + this.log.sizeBytes;
  }

  /** The checkpoint frame by frame, and then each whole record of the logs. */
  *read(): Iterable<StoredPart> {
    yield* this.readFile('checkpoint', this.checkpointGeneration, (reader) => this.readCheckpoint(reader));
    for (let generation = this.checkpointGeneration; generation <= this.logGeneration; generation++) {
      yield* this.readFile('log', generation, (reader) => this.readLog(reader));
    }
  }

  /** After `read`: drops a torn end and what an unfinished checkpoint left, and goes on with the last log. */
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
    this.earlierLogBytes = 0;
    this.removeOutdated();
  }

  async close(): Promise<void> {
    await this.current?.close();
  }

  /** Returns the log that it replaces. */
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
    read: (reader: FrameReader) => Iterable<StoredPart>,
  ): Iterable<StoredPart> {
    const name = nameOf(kind, generation);
    const file = this.disk.open(name, 'r');
    try {
      yield* read(new FrameReader(file, this.disk.pathOf(name), generation));
    } finally {
      file.close();
    }
  }

  private *readCheckpoint(reader: FrameReader): Iterable<StoredPart> {
    const { path } = reader;
    this.checkpointBytes = reader.sizeBytes;
    for (let offset = FILE_HEADER_BYTES; ; ) {
      const frame = reader.frameAt(offset);
      if (!frame) throw damaged(path, `the data at byte ${offset} is cut off or has a wrong checksum`);
      yield { path, offset, contents: [frame.content] };
      if (frame.endsRecord) return;
      offset = frame.end;
    }
  }

  private *readLog(reader: FrameReader): Iterable<StoredPart> {
    const { path, header } = reader;
    if (this.lastLog && this.lastLog.end !== header.previousBytes) {
      const cause = `the record at byte ${this.lastLog.end} is cut off or has a wrong checksum`;
      throw damaged(this.disk.pathOf(nameOf('log', header.generation - 1)), cause);
    }
    this.earlierLogBytes += this.lastLog?.end ?? 0;
    let [start, offset] = [FILE_HEADER_BYTES, FILE_HEADER_BYTES];
    let contents: Buffer[] = [];
    for (let frame = reader.frameAt(offset); frame; frame = reader.frameAt(offset)) {
      contents.push(frame.content);
      offset = frame.end;
      if (!frame.endsRecord) continue;
      yield { path, offset: start, contents };
      [start, contents] = [offset, []];
    }
    if (reader.wasSynced(offset)) throw damaged(path, `the record at byte ${offset} has a wrong checksum`);
    this.lastLog = { salt: header.salt, end: start };
  }
}
