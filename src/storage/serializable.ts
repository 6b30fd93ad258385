/**
 * Serializable snapshot isolation (SSI). If a transaction reads data and does not see a concurrent write to it, the
 * reader must come before the writer in any serial order. That is a *conflict* from the reader to the writer.
 *
 * Every anomaly contains two conflicts in a row, first -> pivot -> last, where `last` commits before the other two.
 * When that pattern appears, the pivot fails, or `first` if the pivot has already committed. `first` and `last` may be
 * the same transaction, as in write skew:
 *
 *     A reads x and y, B reads x and y
 *     A writes x       conflict B -> A
 *     B writes y       conflict A -> B
 *     A commits        B is the pivot of A -> B -> A. It is doomed, and fails at its next read, write or commit.
 *
 * - A conflict is found from either side: by `noteWrite` if the read came first, by `noteMissed` if the write did.
 * - A committed transaction stays in the graph while any transaction that overlapped it is open.
 * - Reads are kept as conditions on rows. They are exact, whereas PostgreSQL's predicate locks cover whole pages.
 */
import { SqlError } from '../runtime/sql-error.ts';
import type { Row } from '../types/value.ts';
import type { Heap } from './heap.ts';
import { Snapshot, type Stamp } from './stamp.ts';
import type { Transaction } from './transaction.ts';

type RowCondition = (row: Row) => boolean;

/** Beyond this many conditions on one table, all of it counts as read. */
const MAX_CONDITIONS = 1024;
/** The commit time of an open transaction, which is later than every real one. */
const NOT_YET = Number.POSITIVE_INFINITY;

function failure(reason: string): SqlError {
  const message = 'could not serialize access due to read/write dependencies among transactions';
  return new SqlError('serialization_failure', message, {
    detail: `Reason code: ${reason}.`,
    hint: 'The transaction might succeed if retried.',
  });
}

const asPivot = (during: string): SqlError => failure(`Canceled on identification as a pivot, during ${during}`);

/** The serializable transactions of a database that are open, or that overlap one that is. */
export class ConflictGraph {
  readonly members = new Set<SerializableState>();
  readonly writersById = new Map<number, SerializableState>();
  commitCount = 0;

  remove(member: SerializableState): void {
    this.members.delete(member);
    const id = member.transaction.assignedId;
    if (id !== undefined) this.writersById.delete(id);
    for (const other of this.members) other.readersBefore.delete(member);
  }

  /** Removes the members that committed before every open transaction began. */
  forgetFinished(): void {
    const open = [...this.members].filter(({ committedAt }) => committedAt === NOT_YET);
    const oldestStart = Math.min(...open.map(({ startedAt }) => startedAt));
    for (const member of this.members) {
      if (member.committedAt !== NOT_YET && member.committedAt <= oldestStart) this.remove(member);
    }
  }
}

/** The reads and conflicts of one serializable transaction. */
export class SerializableState {
  /** `startedAt` and `committedAt` are values of the graph's `commitCount`. */
  startedAt: number;
  committedAt = NOT_YET;
  /** The transactions that missed one of this transaction's writes, and so must come before it. */
  readonly readersBefore = new Set<SerializableState>();
  /** The earliest commit among the transactions whose writes this one missed. */
  private firstWriterCommit = NOT_YET;
  private readonly reads = new Map<Heap, RowCondition[] | 'all'>();
  /** Set when another transaction finds that this one must fail. */
  private doomed = false;

  constructor(
    private readonly graph: ConflictGraph,
    readonly transaction: Transaction,
    public readOnly: boolean,
  ) {
    this.startedAt = graph.commitCount;
    graph.members.add(this);
  }

  /** Records a read of the rows that meet `condition`, or of the whole table if there is no condition. */
  noteRead(heap: Heap, condition: RowCondition | undefined): void {
    if (this.doomed) throw asPivot('conflict out checking');
    const known = this.reads.get(heap) ?? [];
    if (known === 'all') return;

    if (condition && known.length < MAX_CONDITIONS) {
      known.push(condition);
      this.reads.set(heap, known);
    } else {
      this.reads.set(heap, 'all');
    }
  }

  /** Records that a scan passed over a version, or a deletion, that this transaction's snapshot does not see. */
  noteMissed({ transactionId }: Stamp): void {
    const writer = this.graph.writersById.get(transactionId);
    if (writer && writer !== this) this.addConflict(this, writer);
  }

  noteWrite(heap: Heap, row: Row): void {
    if (this.doomed) throw asPivot('conflict in checking');
    this.graph.writersById.set(this.transaction.id, this);
    for (const other of this.graph.members) {
      if (other !== this && other.committedAt > this.startedAt && other.hasRead(heap, row)) {
        this.addConflict(other, this);
      }
    }
  }

  /**
   * Called when a new row has the same unique key as `row`, which this transaction cannot see. That is an anomaly if
   * the transaction had searched for such a row.
   */
  noteHiddenDuplicate(heap: Heap, row: Row): void {
    if (this.hasRead(heap, row)) throw asPivot('write');
  }

  checkCommit(): void {
    if (this.doomed) throw asPivot('commit attempt');
  }

  commit(): void {
    const id = this.transaction.assignedId;
    const hasWritten = id !== undefined && this.graph.writersById.has(id);
    if (!hasWritten) this.readOnly = true;

    // This transaction is now the `last` of any pattern first -> pivot -> this whose other members are still open.
    for (const pivot of this.readersBefore) {
      const endangers = (first: SerializableState): boolean =>
        first === this || (first.committedAt === NOT_YET && !first.readOnly && !first.doomed);
      if (pivot.committedAt === NOT_YET && [...pivot.readersBefore].some(endangers)) pivot.doomed = true;
    }

    this.committedAt = ++this.graph.commitCount;
    for (const reader of this.readersBefore) {
      reader.firstWriterCommit = Math.min(reader.firstWriterCommit, this.committedAt);
    }
    this.graph.forgetFinished();
  }

  rollback(): void {
    this.graph.remove(this);
    this.graph.forgetFinished();
  }

  private hasRead(heap: Heap, row: Row): boolean {
    const read = this.reads.get(heap);
    return read === 'all' || read?.some((condition) => condition(row)) === true;
  }

  /** Whether this transaction, as the `first` of a pattern, completes an anomaly whose `last` committed at that time. */
  private isEndangeredBy(lastCommit: number): boolean {
    if (lastCommit === NOT_YET || this.doomed) return false;
    // A transaction that writes nothing is harmed only by a commit from before its snapshot.
    return lastCommit <= (this.readOnly ? this.startedAt : this.committedAt);
  }

  private addConflict(reader: SerializableState, writer: SerializableState): void {
    if (reader.doomed || writer.doomed || writer.readersBefore.has(reader)) return;

    // The new conflict is either the first or the second of a pattern first -> pivot -> last.
    const writerIsPivot =
      writer.firstWriterCommit <= writer.committedAt && reader.isEndangeredBy(writer.firstWriterCommit);
    const isDangerous =
      writerIsPivot || [...reader.readersBefore].some((first) => first.isEndangeredBy(writer.committedAt));
    if (isDangerous) {
      if (writer === this) throw asPivot('write');
      if (writer.committedAt !== NOT_YET) {
        throw failure(`Canceled on conflict out to pivot ${writer.transaction.id}, during read`);
      }
      writer.doomed = true;
    }

    writer.readersBefore.add(reader);
    reader.firstWriterCommit = Math.min(reader.firstWriterCommit, writer.committedAt);
  }
}

/** A snapshot that reports each write that it fails to see as a conflict. */
export class SerializableSnapshot extends Snapshot {
  override sees(stamp: Stamp): boolean {
    const isSeen = super.sees(stamp);
    if (!isSeen && !stamp.aborted) this.transaction?.serializable?.noteMissed(stamp);
    return isSeen;
  }
}
