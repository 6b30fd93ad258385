/**
 * Row locks, and the wait for a row that another transaction has changed. A lock is held for as long as its stamp is
 * in progress, so commit and rollback release it without touching the row. A deletion counts as a lock of its mode.
 */

import { SqlError } from '../runtime/sql-error.ts';
import { type Task, waitFor } from '../runtime/task.ts';
import { type Deletion, MOVED, NO_SUCCESSOR } from './chunk.ts';
import type { Heap } from './heap.ts';
import type { Stamp } from './stamp.ts';
import type { Transaction } from './transaction.ts';

export type RowLockMode = 'keyShare' | 'share' | 'noKeyUpdate' | 'update';
export type WaitPolicy = 'wait' | 'skip' | 'error';

export interface RowLock {
  readonly stamp: Stamp;
  readonly mode: RowLockMode;
}

export const ROW_LOCK_STRENGTH: Record<RowLockMode, number> = { keyShare: 0, share: 1, noKeyUpdate: 2, update: 3 };

/** The id of the version that was claimed, or why there is none. */
export type Claim = number | 'deleted' | 'moved' | 'changedByThisCommand' | 'changedByLaterCommand' | 'busy';

/** The strengths are chosen so that two modes conflict exactly when their sum is 3 or more. */
function conflict(a: RowLockMode, b: RowLockMode): boolean {
  return ROW_LOCK_STRENGTH[a] + ROW_LOCK_STRENGTH[b] >= 3;
}

export function isUncontended(heap: Heap, rowId: number): boolean {
  return heap.deletionOf(rowId) === undefined && heap.locksOn(rowId).length === 0;
}

/** Returns another open transaction whose lock on a version, or deletion of it, conflicts with `mode`. */
function blockerOf(heap: Heap, rowId: number, mode: RowLockMode, own: Transaction): Transaction | undefined {
  const deletion = heap.deletionOf(rowId);
  for (const lock of deletion ? [deletion, ...heap.locksOn(rowId)] : heap.locksOn(rowId)) {
    const holder = lock.stamp.transaction;
    if (holder !== undefined && holder !== own && conflict(lock.mode, mode)) return holder;
  }
  return undefined;
}

/**
 * Waits until the row can be had in `mode`, following it to its newest version where the isolation level allows. The
 * caller must lock, update or delete that version before it next waits.
 */
export function* claimRow(heap: Heap, rowId: number, mode: RowLockMode, stamp: Stamp, policy: WaitPolicy): Task<Claim> {
  const own = stamp.transaction;
  if (own === undefined) throw new Error('a finished command claims a row');

  // `current` walks the chain of updates. `claimed` follows it only past updates that conflict with `mode`.
  let claimed = rowId;
  for (let current = rowId; ; ) {
    const blocker = blockerOf(heap, current, mode, own);
    if (blocker) {
      if (policy !== 'wait') return 'busy';
      yield* waitFor(blocker.nextOutcome());
      current = claimed;
      continue;
    }

    const deletion = heap.deletionOf(current);
    if (deletion === undefined) return claimed;
    if (deletion.stamp.transaction === own) {
      const { command } = (current === rowId ? deletion : lastUpdate(heap, deletion)).stamp;
      return command === stamp.command ? 'changedByThisCommand' : 'changedByLaterCommand';
    }

    if (conflict(deletion.mode, mode)) {
      if (own.keepsSnapshot) throw concurrentChange(deletion.successor === NO_SUCCESSOR ? 'delete' : 'update');
      if (deletion.successor === MOVED) return 'moved';
      if (deletion.successor === NO_SUCCESSOR) return 'deleted';
      claimed = deletion.successor;
    }
    current = deletion.successor;
  }
}

/** Past another transaction's update, PostgreSQL judges by the command that made the newest version. */
function lastUpdate(heap: Heap, deletion: Deletion): Deletion {
  for (let last = deletion; ; ) {
    const next = last.successor < 0 ? undefined : heap.deletionOf(last.successor);
    if (!next || next.successor < 0) return last;
    last = next;
  }
}

export function concurrentChange(change: 'update' | 'delete'): SqlError {
  return new SqlError('serialization_failure', `could not serialize access due to concurrent ${change}`);
}

/** Locks a claimed version, and those that have replaced it without changing its key. */
export function lockRow(heap: Heap, rowId: number, mode: RowLockMode, stamp: Stamp): void {
  for (let current = rowId; current >= 0; current = heap.deletionOf(current)?.successor ?? NO_SUCCESSOR) {
    const locks = heap.locksOn(current);
    const covers = (lock: RowLock): boolean =>
      lock.stamp.transaction === stamp.transaction && ROW_LOCK_STRENGTH[lock.mode] >= ROW_LOCK_STRENGTH[mode];
    if (!locks.some(covers)) heap.setLocks(current, [...locks, { stamp, mode }]);
  }
}

/**
 * Whether a version counts for a unique constraint, which looks past every snapshot. While that depends on another
 * transaction, the answer is that transaction.
 */
export function liveness(heap: Heap, rowId: number, own: Transaction): boolean | Transaction {
  const creation = heap.creationOf(rowId);
  if (heap.row(rowId) === undefined || creation?.aborted) return false;
  if (creation?.transaction && creation.transaction !== own) return creation.transaction;
  const deletion = heap.deletionOf(rowId);
  if (deletion === undefined) return true;
  const deleter = deletion.stamp.transaction;
  return deleter !== undefined && deleter !== own ? deleter : false;
}
