/**
 * Visibility. Every row version points to the stamp of the command that created it, and to that of the command that
 * deleted it. Commit and rollback change the stamps and never the rows, so a snapshot is just a commit number.
 *
 * A stamp is in exactly one state: in progress (`transaction` is set), committed (`committedAt` > 0), or aborted.
 *
 *     INSERT in transaction A    stamp in progress     only A's later commands see the row
 *     A commits as number 8      committedAt = 8       snapshots with a commit number of 8 or more see it
 *     or A rolls back            stamp aborted         no snapshot sees it
 */
import type { Transaction } from './transaction.ts';

export class Stamp {
  /** The commit number, or 0 while the stamp is in progress or aborted. */
  committedAt = 0;

  constructor(
    public transaction: Transaction | undefined,
    readonly command: number,
    /** The id that `xmin` and `xmax` show. */
    readonly transactionId: number,
    /** The number that `cmin` shows. It plays no part in visibility. */
    readonly writeNumber: number,
  ) {}

  get aborted(): boolean {
    return this.committedAt === 0 && this.transaction === undefined;
  }

  isCommittedBy(commitNumber: number): boolean {
    return this.committedAt !== 0 && this.committedAt <= commitNumber;
  }
}

/** A snapshot sees the commits up to `commitNumber`, and its own transaction's commands before `command`. */
export class Snapshot {
  constructor(
    readonly commitNumber: number,
    readonly transaction: Transaction | undefined,
    readonly command: number,
  ) {}

  sees(stamp: Stamp): boolean {
    if (stamp.committedAt !== 0) return stamp.committedAt <= this.commitNumber;
    return stamp.transaction === this.transaction && stamp.command < this.command;
  }
}
