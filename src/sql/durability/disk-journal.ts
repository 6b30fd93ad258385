/** Writes each commit to the log, and a checkpoint whenever the log has outgrown the last one. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import { type Task, waitFor, waitUntilDone } from '../../runtime/task.ts';
import { ByteWriter } from '../../storage/disk/bytes.ts';
import type { Generations } from '../../storage/disk/generations.ts';
import type { Log } from '../../storage/disk/log.ts';
import type { Transaction } from '../../storage/transaction.ts';
import type { Cluster, Database, Journal } from '../session/cluster.ts';
import type { Session } from '../session/session.ts';
import { changesStoredData, writeCommit, writeMovedSequences } from './commit-records.ts';
import { EntryWriter } from './entry-writer.ts';
import { writeCluster, writeReplacement } from './images.ts';
import type { OfflineSession } from './offline-session.ts';

export interface JournalOptions {
  /** The log may always grow to this size before a checkpoint. */
  readonly minimumLogBytes: number;
  readonly warn: (message: string) => void;
}

/** Passes on what is not a failure of the system. */
function diskError(error: unknown, action: string): unknown {
  const { syscall, code, message } = error as NodeJS.ErrnoException;
  if (syscall === undefined) return error;
  if (code !== 'ENOSPC' && code !== 'EDQUOT' && code !== 'EFBIG')
    return new SqlError('io_error', `${action}: ${message}`);
  return new SqlError('disk_full', `${action}: No space left on device`, { hint: 'Check free disk space.' });
}

/**
 * A commit also waits for the running checkpoint if the next one is already due. Otherwise a quick writer could make
 * the log, and with it the time and the memory for opening, grow without a bound.
 */
function* untilBoth(syncing: Task<void> | undefined, checkpoint: Promise<void>): Task<void> {
  if (syncing) yield* syncing;
  yield waitUntilDone((done) => checkpoint.then(() => done()));
}

export class DiskJournal implements Journal {
  private readonly out = new ByteWriter(() => undefined);
  private loggedCollations = 0;
  private running: Promise<void> | undefined = undefined;
  /** After a checkpoint has failed, the next waits until the log has grown again. */
  private retryAtBytes = 0;
  private isClosing = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly files: Generations,
    private readonly sessionOn: (database: Database) => OfflineSession,
    private readonly options: JournalOptions,
  ) {}

  commit(session: Session, transaction: Transaction): Task<void> | undefined {
    if (!transaction.mayHaveWritten) return void transaction.commit();
    const offline = this.sessionOn(session.database);
    if (!offline.seeing(transaction, () => changesStoredData(offline, transaction))) return void transaction.commit();

    transaction.commit(() => {
      offline.seeing(transaction, () => this.append((entries) => writeCommit(entries, offline, transaction)));
      transaction.space.movedSequences.clear();
    });

    // A session that is closing has nobody to tell.
    if (!session.scheduler.hasTask) return undefined;
    const { log } = this.files;
    const awaitsSync = session.settings.raw('synchronous_commit') !== 'off';
    const syncing = awaitsSync ? this.untilSynced(log, log.sizeBytes) : undefined;
    return this.running && log.sizeBytes > this.logLimitBytes ? untilBoth(syncing, this.running) : syncing;
  }

  replace(database: Database): Task<void> {
    const { contents } = this.cluster;
    const former = present(contents.get(database.oid), 'database');
    const template = former.template === undefined ? undefined : contents.get(former.template);
    const sources = (template ? [template, former] : [former]).map(this.sessionOn);

    this.appendRecord((entries) => writeReplacement(entries, this.sessionOn(database), sources));
    return this.untilSynced(this.files.log, this.files.log.sizeBytes);
  }

  *checkpoint(): Task<void> {
    const wait = waitUntilDone((done) => {
      const fail = (error: unknown): void => done(diskError(error, 'could not write a checkpoint') as Error);
      this.writeCheckpoint().then(() => done(), fail);
    });
    yield* waitFor(wait);
  }

  /** It covers all that is committed by now, so it waits for one that has begun earlier. */
  async writeCheckpoint(): Promise<void> {
    while (this.running) await this.running;
    if (this.isClosing) return;
    const work = this.files.checkpoint((sink) =>
      writeCluster(new EntryWriter(this.cluster.engine, new ByteWriter(sink)), this.cluster, this.sessionOn),
    );
    const end = (): void => {
      this.running = undefined;
    };
    this.running = work.then(end, end);
    await work;
    this.retryAtBytes = 0;
  }

  /** The last record also proves that all before it were synced, so damage to them is not taken for a torn end. */
  async close(): Promise<void> {
    this.isClosing = true;
    await this.running;
    try {
      this.files.log.syncNow();
      this.append((entries) => {
        for (const database of this.cluster.contents.values()) {
          if (database.space.movedSequences.size === 0) continue;
          entries.database(this.sessionOn(database));
          writeMovedSequences(entries, this.sessionOn(database));
        }
      });
      this.files.log.syncNow();
    } catch (error) {
      this.options.warn(`could not finish ${this.files.logPath}: ${(error as Error).message}`);
    }
  }

  private append(write: (entries: EntryWriter) => void): void {
    const collationCount = this.cluster.engine.collations.imported.length;
    this.appendRecord((entries) => {
      entries.counters();
      if (collationCount > this.loggedCollations) entries.collations();
      write(entries);
      entries.out.endRecord();
    });
    this.loggedCollations = collationCount;
  }

  private appendRecord(write: (entries: EntryWriter) => void): void {
    const { out, files } = this;
    if (files.log.failure) throw this.brokenLog(files.log.failure);
    try {
      files.log.append((sink) => {
        out.restart(sink);
        write(new EntryWriter(this.cluster.engine, out));
      });
    } catch (error) {
      throw diskError(error, `could not write to file "${files.logPath}"`);
    }
    if (this.isCheckpointDue()) setImmediate(this.checkpointIfDue);
  }

  private isCheckpointDue(): boolean {
    const limitBytes = Math.max(this.logLimitBytes, this.retryAtBytes);
    return this.files.logBytes > limitBytes && !this.running && !this.isClosing;
  }

  private get logLimitBytes(): number {
    return Math.max(this.options.minimumLogBytes, this.files.checkpointBytes);
  }

  private readonly checkpointIfDue = (): void => {
    if (!this.isCheckpointDue()) return;
    this.retryAtBytes = this.files.logBytes + this.options.minimumLogBytes;
    this.writeCheckpoint().catch(({ message }: Error) => this.options.warn(`could not write a checkpoint: ${message}`));
  };

  /** The commit has happened, so neither a cancel request nor a time-out ends this wait. */
  private *untilSynced(log: Log, offset: number): Task<void> {
    while (!log.isSynced(offset)) {
      if (log.failure) throw this.brokenLog(log.failure);
      yield waitUntilDone((done) => log.whenSynced(offset, done));
    }
  }

  private brokenLog({ message }: Error): SqlError {
    return new SqlError('io_error', `could not fsync file "${this.files.logPath}": ${message}`, {
      hint: 'No more changes can be committed until the server is restarted.',
    });
  }
}
