/**
 * Locks on relations and other named things, in PostgreSQL's eight modes. Requests are served in order of arrival,
 * except that a locker never queues behind a request that waits for a lock which it already holds.
 *
 *     A reads table t     held: A (AccessShare)
 *     B drops t           queue: B (AccessExclusive), blocked by A
 *     C reads t           queue: B, C. C does not conflict with A, but waits behind B.
 *     A writes to t       granted at once, because B is waiting for A anyway
 *
 * - A `Grant` is either in its lock's `held` list or in its `queue`, never in both.
 * - Locks of the same locker never conflict.
 * - Whenever a grant leaves a lock, every waiter that is no longer blocked is admitted.
 */
import { removeAt } from '../runtime/lists.ts';
import { type Task, Wait, waitFor } from '../runtime/task.ts';

export const LOCK_MODES = [
  'AccessShare',
  'RowShare',
  'RowExclusive',
  'ShareUpdateExclusive',
  'Share',
  'ShareRowExclusive',
  'Exclusive',
  'AccessExclusive',
] as const;

export type LockMode = (typeof LOCK_MODES)[number];

/** For each mode, its own bit and the bits of the modes that it conflicts with. The weakest mode is the lowest bit. */
const MODES: Record<LockMode, { readonly bit: number; readonly conflicts: number }> = {
  AccessShare: { bit: 1, conflicts: 0b1000_0000 },
  RowShare: { bit: 2, conflicts: 0b1100_0000 },
  RowExclusive: { bit: 4, conflicts: 0b1111_0000 },
  ShareUpdateExclusive: { bit: 8, conflicts: 0b1111_1000 },
  Share: { bit: 16, conflicts: 0b1110_1100 },
  ShareRowExclusive: { bit: 32, conflicts: 0b1111_1100 },
  Exclusive: { bit: 64, conflicts: 0b1111_1110 },
  AccessExclusive: { bit: 128, conflicts: 0b1111_1111 },
};

/** A session, as a holder of locks. Its own locks never conflict. */
export interface Locker {
  readonly processId: number;
  readonly currentWait: Wait | undefined;
}

export interface LockTarget {
  readonly kind: 'relation' | 'advisory' | 'transactionid';
  readonly id: number | string;
}

interface Queued {
  /** Whether the request waits for a locker that in turn waits for it on the same lock: an immediate deadlock. */
  readonly isHopeless: boolean;
  /** Grants the lock if only the queue stands in the way. */
  overtake(): boolean;
}

export class LockWait extends Wait {
  constructor(
    begin: Wait['begin'],
    readonly target: LockTarget,
    readonly mode: LockMode,
    readonly blockers: () => readonly Locker[],
    /** Set only if the wait is for a request in a lock's queue. */
    readonly queued?: Queued,
  ) {
    super(begin);
  }
}

/** A lock that is held, or asked for. */
export class Grant {
  readonly bit: number;
  readonly conflicts: number;
  resume: (() => void) | undefined = undefined;

  constructor(
    private readonly lock: Lock,
    readonly locker: Locker,
    readonly mode: LockMode,
  ) {
    const { bit, conflicts } = MODES[mode];
    this.bit = bit;
    this.conflicts = conflicts;
  }

  blocks(other: Grant): boolean {
    return this.locker !== other.locker && (this.bit & other.conflicts) !== 0;
  }

  release(): void {
    this.lock.remove(this);
  }
}

class Lock {
  readonly held: Grant[] = [];
  readonly queue: Grant[] = [];

  constructor(readonly id: LockTarget['id']) {}

  get isIdle(): boolean {
    return this.held.length === 0 && this.queue.length === 0;
  }

  /** Where a new request belongs in the queue. */
  placeFor(request: Grant): number {
    if (this.queue.length === 0) return 0;
    const own = this.held.filter((grant) => grant.locker === request.locker);
    const place = this.queue.findIndex((waiter) => own.some((grant) => grant.blocks(waiter)));
    return place < 0 ? this.queue.length : place;
  }

  /** Whether a holder, or one of the first `place` waiters, conflicts with the request. */
  isBlocked(request: Grant, place: number): boolean {
    for (const grant of this.held) {
      if (grant.blocks(request)) return true;
    }
    for (let i = 0; i < place; i++) {
      if (this.queue[i]?.blocks(request)) return true;
    }
    return false;
  }

  blockersOf(request: Grant): Locker[] {
    const ahead = [...this.held, ...this.queue.slice(0, Math.max(0, this.queue.indexOf(request)))];
    return ahead.filter((grant) => grant.blocks(request)).map((grant) => grant.locker);
  }

  remove(grant: Grant): void {
    const position = this.held.lastIndexOf(grant);
    if (position >= 0) removeAt(this.held, position);
    else if (this.queue.includes(grant)) this.queue.splice(this.queue.indexOf(grant), 1);
    if (this.queue.length > 0) this.admitWaiters();
  }

  overtake(request: Grant): boolean {
    if (this.isBlocked(request, 0)) return false;
    this.admit(request);
    return true;
  }

  private admitWaiters(): void {
    for (const waiter of [...this.queue]) {
      if (!this.isBlocked(waiter, this.queue.indexOf(waiter))) this.admit(waiter);
    }
  }

  private admit(waiter: Grant): void {
    this.queue.splice(this.queue.indexOf(waiter), 1);
    this.held.push(waiter);
    waiter.resume?.();
  }
}

const KEPT_IDLE_LOCKS = 256;

/** The locks on one kind of target in one database. */
export class LockTable {
  private readonly locks = new Map<LockTarget['id'], Lock>();

  private sweepAtSize = KEPT_IDLE_LOCKS;

  constructor(private readonly kind: LockTarget['kind']) {}

  holds(id: LockTarget['id'], locker: Locker, mode: LockMode): boolean {
    const lock = this.locks.get(id);
    if (lock) {
      for (const grant of lock.held) {
        if (grant.locker === locker && grant.mode === mode) return true;
      }
    }
    return false;
  }

  tryAcquire(id: LockTarget['id'], locker: Locker, mode: LockMode): Grant | undefined {
    const lock = this.lockFor(id);
    const request = new Grant(lock, locker, mode);
    if (lock.isBlocked(request, lock.placeFor(request))) return undefined;
    lock.held.push(request);
    return request;
  }

  *acquire(id: LockTarget['id'], locker: Locker, mode: LockMode): Task<Grant> {
    const granted = this.tryAcquire(id, locker, mode);
    if (granted) return granted;

    const lock = this.lockFor(id);
    const request = new Grant(lock, locker, mode);
    const begin = (resume: () => void): (() => void) => {
      request.resume = resume;
      return () => {
        request.resume = undefined;
      };
    };

    // A request that goes ahead of a waiter is deadlocked if that waiter also holds a lock which blocks it.
    const place = lock.placeFor(request);
    const overtaken = lock.queue[place]?.locker;
    const isHopeless = lock.held.some((grant) => grant.locker === overtaken && grant.blocks(request));
    const queued = { isHopeless, overtake: () => lock.overtake(request) };
    lock.queue.splice(place, 0, request);

    let acquired = false;
    try {
      yield* waitFor(new LockWait(begin, { kind: this.kind, id }, mode, () => lock.blockersOf(request), queued));
      acquired = true;
    } finally {
      if (!acquired) request.release();
    }
    return request;
  }

  *granted(): Iterable<{ readonly id: LockTarget['id']; readonly grant: Grant }> {
    for (const lock of this.locks.values()) {
      for (const grant of lock.held) yield { id: lock.id, grant };
    }
  }

  /** Idle locks stay for their next use until there are many. */
  private sweep(): void {
    for (const lock of this.locks.values()) {
      if (lock.isIdle) this.locks.delete(lock.id);
    }
    this.sweepAtSize = 2 * this.locks.size + KEPT_IDLE_LOCKS;
  }

  private lockFor(id: LockTarget['id']): Lock {
    let lock = this.locks.get(id);
    if (!lock) {
      if (this.locks.size >= this.sweepAtSize) this.sweep();
      lock = new Lock(id);
      this.locks.set(id, lock);
    }
    return lock;
  }
}

/**
 * Returns the lockers that wait for each other in a circle from `locker`. If reordering a queue breaks the circle, it
 * does that instead, and looks again.
 */
export function findDeadlock(locker: Locker): readonly Locker[] | undefined {
  for (;;) {
    const circle = findCircle(locker);
    if (!circle || !breakByOvertaking(circle)) return circle;
  }
}

/** Lets one request overtake its queue, if any can. As in PostgreSQL, the farthest along the circle is tried first. */
function breakByOvertaking(circle: readonly Locker[]): boolean {
  for (const { currentWait } of circle.toReversed()) {
    if (currentWait instanceof LockWait && currentWait.queued?.overtake()) return true;
  }
  return false;
}

function findCircle(locker: Locker): readonly Locker[] | undefined {
  const visited = new Set<Locker>();
  const search = (current: Locker): Locker[] | undefined => {
    if (visited.has(current) || !(current.currentWait instanceof LockWait)) return undefined;
    visited.add(current);
    for (const blocker of current.currentWait.blockers()) {
      const rest = blocker === locker ? [] : search(blocker);
      if (rest) return [current, ...rest];
    }
    return undefined;
  };
  return search(locker);
}
