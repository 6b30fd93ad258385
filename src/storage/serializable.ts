/**
 * Serializable snapshot isolation. A transaction that does not see what a concurrent one wrote must come before it:
 * a conflict from the reader to the writer. Every anomaly has two such conflicts in a row, where the last of the three
 * transactions committed first, so one of the other two is made to fail.
 *
 * What a transaction has read is kept as conditions on rows. They are exact, where PostgreSQL's cover whole pages.
 */
import { SqlError } from '../runtime/sql-error.ts';
import type { Row } from '../types/value.ts';
import type { Heap } from './heap.ts';
import { Snapshot, type Stamp } from './stamp.ts';
import type { Transaction } from './transaction.ts';

type RowCondition = (row: Row) => boolean;

/** Beyond this many conditions on one table, all of it counts as read. */
const MAX_CONDITIONS = 1024;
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
    this.writersById.delete(member.transaction.assignedId ?? 0);
    for (const other of this.members) other.readersBefore.delete(member);
  }

  forgetFinished(): void {
    const open = [...this.members].filter(({ committedAt }) => committedAt === NOT_YET);
    const oldestStart = Math.min(...open.map(({ startedAt }) => startedAt));
    for (const member of this.members)
      if (member.committedAt !== NOT_YET && member.committedAt <= oldestStart) this.remove(member);
  }
}

export class SerializableState {
  /** Both count the graph's commits. */
  startedAt: number;
  committedAt = NOT_YET;
  /** Those that missed one of its writes. */
  readonly readersBefore = new Set<SerializableState>();
  /** Of those whose writes it missed, the first to commit. */
  private firstWriterCommit = NOT_YET;
  private readonly reads = new Map<Heap, RowCondition[] | 'all'>();
  private doomed = false;

  constructor(
    private readonly graph: ConflictGraph,
    readonly transaction: Transaction,
    public readOnly: boolean,
  ) {
    this.startedAt = graph.commitCount;
    graph.members.add(this);
  }

  noteRead(heap: Heap, condition: RowCondition | undefined): void {
    if (this.doomed) throw asPivot('conflict out checking');
    const known = this.reads.get(heap) ?? [];
    if (known === 'all') return;
    this.reads.set(heap, condition && known.push(condition) <= MAX_CONDITIONS ? known : 'all');
  }

  /** It has passed over a version, or a deletion, that its snapshot does not see. */
  noteMissed({ transactionId }: Stamp): void {
    const writer = this.graph.writersById.get(transactionId);
    if (writer && writer !== this) this.addConflict(this, writer);
  }

  noteWrite(heap: Heap, row: Row): void {
    if (this.doomed) throw asPivot('conflict in checking');
    this.graph.writersById.set(this.transaction.id, this);
    for (const other of this.graph.members) {
      if (other !== this && other.committedAt > this.startedAt && other.hasRead(heap, row))
        this.addConflict(other, this);
    }
  }

  /** A row that it could not see has the key of its own new row. If it had looked for such a row, that is an anomaly. */
  noteHiddenDuplicate(heap: Heap, row: Row): void {
    if (this.hasRead(heap, row)) throw asPivot('write');
  }

  checkCommit(): void {
    if (this.doomed) throw asPivot('commit attempt');
  }

  commit(): void {
    this.readOnly ||= !this.graph.writersById.has(this.transaction.assignedId ?? 0);
    for (const pivot of this.readersBefore) {
      const endangers = (first: SerializableState): boolean =>
        first === this || (first.committedAt === NOT_YET && !first.readOnly && !first.doomed);
      if (pivot.committedAt === NOT_YET && [...pivot.readersBefore].some(endangers)) pivot.doomed = true;
    }
    this.committedAt = ++this.graph.commitCount;
    for (const reader of this.readersBefore)
      reader.firstWriterCommit = Math.min(reader.firstWriterCommit, this.committedAt);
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

  private addConflict(reader: SerializableState, writer: SerializableState): void {
    if (reader.doomed || writer.doomed || writer.readersBefore.has(reader)) return;
    // A reader that writes nothing is harmed only by a commit from before its snapshot.
    const follows = (first: SerializableState, commit: number): boolean =>
      commit !== NOT_YET && !first.doomed && commit <= (first.readOnly ? first.startedAt : first.committedAt);
    const writerIsPivot = writer.firstWriterCommit <= writer.committedAt && follows(reader, writer.firstWriterCommit);
    if (writerIsPivot || [...reader.readersBefore].some((first) => follows(first, writer.committedAt))) {
      if (writer === this) throw asPivot('write');
      if (writer.committedAt !== NOT_YET)
        throw failure(`Canceled on conflict out to pivot ${writer.transaction.id}, during read`);
      writer.doomed = true;
    }
    writer.readersBefore.add(reader);
    reader.firstWriterCommit = Math.min(reader.firstWriterCommit, writer.committedAt);
  }
}

export class SerializableSnapshot extends Snapshot {
  override sees(stamp: Stamp): boolean {
    const isSeen = super.sees(stamp);
    if (!isSeen && !stamp.aborted) this.transaction?.serializable?.noteMissed(stamp);
    return isSeen;
  }
}
