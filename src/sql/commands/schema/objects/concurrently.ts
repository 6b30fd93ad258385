/**
 * How a command with CONCURRENTLY gets its table. It waits for the transactions that are in its way without queueing
 * for a lock, so that others go on meanwhile, and then does its work at once under the usual lock.
 */

import { type Task, waitFor } from '../../../../runtime/task.ts';
import { LOCK_MODES, type LockMode } from '../../../../storage/locks.ts';
import type { Transaction } from '../../../../storage/transaction.ts';
import type { SchemaContext } from './gates.ts';

/** A table that is never free would starve the command, so after this many waits it takes its place in the queue. */
const MAX_ROUNDS = 3;

/** For each mode that a command may want, the weakest lock that blocks it. */
const WEAKEST_CONFLICT = { Share: 'RowExclusive', AccessExclusive: 'AccessShare' } as const;

/** Waits for the end of the other transactions that are open now and that `isInTheWay` picks. */
export function* outwait({ session }: SchemaContext, isInTheWay: (other: Transaction) => boolean): Task<void> {
  const { transactions } = session.database.space;
  for (const other of transactions.filter((each) => each !== session.transaction && isInTheWay(each))) {
    while (transactions.includes(other)) yield* waitFor(other.nextOutcome());
  }
}

/** Locks a table. While the table is busy, the command stays out of the lock's queue, where it would block others. */
export function* lockWithoutQueueing(
  context: SchemaContext,
  oid: number,
  mode: keyof typeof WEAKEST_CONFLICT,
): Task<void> {
  const { session } = context;
  const conflicts: LockMode[] = LOCK_MODES.slice(LOCK_MODES.indexOf(WEAKEST_CONFLICT[mode]));
  const { relationLocks } = session.database.space;

  yield* session.lockRelation(oid, 'ShareUpdateExclusive');
  for (let round = 0; round < MAX_ROUNDS && !session.tryLockRelation(oid, mode); round++) {
    yield* outwait(context, ({ locker }) => conflicts.some((held) => relationLocks.holds(oid, locker, held)));
  }
  yield* session.lockRelation(oid, mode);
}

/** Commits what the command has done so far. Its lock on the table passes to the next transaction. */
export function* commitPhase({ session }: SchemaContext, table: number): Task<void> {
  const grant = yield* session.database.space.relationLocks.acquire(table, session, 'ShareUpdateExclusive');
  try {
    yield* session.block.restart(true, false);
  } finally {
    if (session.transaction) session.transaction.grants.push(grant);
    else grant.release();
  }
}
