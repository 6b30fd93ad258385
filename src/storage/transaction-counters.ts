import { Snapshot } from './stamp.ts';

/** The ids of aborted transactions are kept as bits. Words of 30 bits stay small integers in V8. */
const IDS_PER_WORD = 30;

/** Commit numbers and transaction ids. All databases of a cluster share them, because copies share row versions. */
export class TransactionCounters {
  latestCommitNumber = 0;
  latestId = 1000;
  private readonly abortedIds: number[] = [];

  newId(): number {
    return ++this.latestId;
  }

  newCommitNumber(): number {
    return ++this.latestCommitNumber;
  }

  /** Marks the transaction ids up to `latest` as used. It is called after reading a data directory. */
  reserveIds(latest: number): void {
    this.latestId = Math.max(this.latestId, latest);
  }

  /**
   * Returns a snapshot of all commits so far. It does not hold back pruning, so use it only on a copy that nobody
   * changes.
   */
  committedSnapshot(): Snapshot {
    return new Snapshot(this.latestCommitNumber, undefined, 0);
  }

  wasAborted(id: number): boolean {
    const bits = this.abortedIds[Math.floor(id / IDS_PER_WORD)] ?? 0;
    return (bits & (1 << (id % IDS_PER_WORD))) !== 0;
  }

  noteAborted(id: number): void {
    const word = Math.floor(id / IDS_PER_WORD);
    this.abortedIds[word] = (this.abortedIds[word] ?? 0) | (1 << (id % IDS_PER_WORD));
  }
}
