/**
 * Tracks the work that MERGE still has to do for one joined row.
 *
 * A joined row is work for its target row, for its source row alone, or for one and then the other. If another
 * transaction has changed the target row, the WHEN clauses are tried again on the newer version. If that version no
 * longer matches, both rows are left without a partner: the target row goes to WHEN NOT MATCHED BY SOURCE, and then the
 * source row to WHEN NOT MATCHED BY TARGET.
 */

import { LockedRow, type Miss, type WrittenRow } from './written-row.ts';

export class MergeProgress {
  /** Whether the target row has yet to be handled. */
  hasTarget = false;
  /** Whether the target row has a source row. */
  isMatched = false;
  /** Whether a source row without a target row has yet to be handled. */
  private hasLoneSource = false;

  start(hasTarget: boolean, hasSource: boolean): void {
    this.hasTarget = hasTarget;
    this.isMatched = hasSource;
    this.hasLoneSource = !hasTarget;
  }

  get hasWork(): boolean {
    return this.hasTarget || this.hasLoneSource;
  }

  /** Takes the outcome of the target row's action, and returns whether that is a newer version to start over from. */
  mustRetry(outcome: WrittenRow | Miss | undefined): boolean {
    this.hasTarget = outcome instanceof LockedRow;
    if (outcome === 'deleted' && this.isMatched) this.hasLoneSource = true;
    return this.hasTarget;
  }

  /** Records that the newer version of the target row does not match the source row. */
  loseMatch(): void {
    this.isMatched = false;
    this.hasLoneSource = true;
  }

  finishSource(): void {
    this.hasLoneSource = false;
  }
}
