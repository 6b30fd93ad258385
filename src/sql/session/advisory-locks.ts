import { present } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Grant } from '../../storage/locks.ts';
import type { Session } from './session.ts';

export interface AdvisoryLock {
  /** `classid,objid,objsubid`, as `pg_locks` shows a key. */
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
  grants?.pop()?.release();
  if (!grants) session.warn(`you don't own a lock of type ${mode}Lock`);
  else if (grants.length === 0) byLock.delete(mode + id);
  return grants !== undefined;
}

export function releaseAdvisoryLocks(session: Session): void {
  const byLock = heldLocks(session);
  for (const grants of byLock.values()) for (const grant of grants) grant.release();
  byLock.clear();
}
