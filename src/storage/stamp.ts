/**
 * Visibility. Every row version points to the stamp of the command that created it, and to that of the command that
 * deleted it. Commit and rollback change the stamps and never the rows, so a snapshot is just a commit number.
 *
 * A stamp is in exactly one state: in progress (`transaction` is set), committed (`committedAt` > 0), or aborted.
 */
import type { Transaction } from './transaction.ts';

export class Stamp {
  committedAt = 0;

  constructor(
    public transaction: Transaction | undefined,
    readonly command: number,
    /** The next two are only what `xmin` and `cmin` show. */
    readonly transactionId: number,
    readonly writeNumber: number,
  ) {}

  get aborted(): boolean {
    return this.committedAt === 0 && this.transaction === undefined;
  }

  isCommittedBy(commitNumber: number): boolean {
    return this.committedAt !== 0 && this.committedAt <= commitNumber;
  }
}

/** Sees what was committed up to `commitNumber`, and what its own transaction did before `command`. */
export class Snapshot {
  constructor(
    readonly commitNumber: number,
    readonly transaction: Transaction | undefined,
    readonly command: number,
  ) {}

  sees(stamp: Stamp): boolean {
    return stamp.committedAt === 0
      ? stamp.transaction === this.transaction && stamp.command < this.command
      : stamp.committedAt <= this.commitNumber;
  }
}
