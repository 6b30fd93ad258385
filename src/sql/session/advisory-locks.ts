/** Advisory locks. A transaction holds its own among its grants, and a session holds the others in its state. */

import { present } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Grant } from '../../storage/locks.ts';
import type { Session } from './session.ts';

export interface AdvisoryLock {
  /** The lock's key as `pg_locks` shows it: `classid,objid,objsubid`. */
  readonly id: string;
  readonly mode: 'Share' | 'Exclusive';
  /** Whether the end of the transaction releases it. */
  readonly forTransaction: boolean;
}

function heldLocks(session: Session): Map<string, Grant[]> {
  const { state } = session;
  if (!state.advisoryLocks) {
    state.advisoryLocks = new Map();
    session.atClose(() => releaseAdvisoryLocks(session));
  }
  return state.advisoryLocks;
}

function keep(session: Session, { id, mode, forTransaction }: AdvisoryLock, grant: Grant): void {
  if (forTransaction) {
    present(session.transaction).grants.push(grant);
    return;
  }

  const byLock = heldLocks(session);
  byLock.set(mode + id, [...(byLock.get(mode + id) ?? []), grant]);
}

export function tryAdvisoryLock(session: Session, lock: AdvisoryLock): boolean {
  const grant = session.database.space.advisoryLocks.tryAcquire(lock.id, session, lock.mode);
  if (grant) keep(session, lock, grant);
  return grant !== undefined;
}

export function* takeAdvisoryLock(session: Session, lock: AdvisoryLock): Task<void> {
  keep(session, lock, yield* session.database.space.advisoryLocks.acquire(lock.id, session, lock.mode));
}

export function releaseAdvisoryLock(session: Session, { id, mode }: AdvisoryLock): boolean {
  const byLock = heldLocks(session);
  const grants = byLock.get(mode + id);
  if (!grants) {
    session.warn(`you don't own a lock of type ${mode}Lock`);
    return false;
  }

  grants.pop()?.release();
  if (grants.length === 0) byLock.delete(mode + id);
  return true;
}

export function releaseAdvisoryLocks(session: Session): void {
  const byLock = heldLocks(session);
  for (const grants of byLock.values()) {
    for (const grant of grants) grant.release();
  }
  byLock.clear();
}
