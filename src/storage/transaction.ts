/**
 * A transaction and its subtransactions. All that it does is kept in lists that only grow, so a savepoint is a position
 * in each list, and rolling back undoes what follows that position, newest first.
 *
 * Once a commit or a rollback has begun to change anything, it runs to its end and throws nothing. A step that fails
 * after that point is a bug, which goes to `onFault` and leaves the other steps alone.
 *
 *     newStamp()       stamps = [s0]
 *     savepoint()      { stamps: 1, ... }
 *     newStamp()       stamps = [s0, s1]
 *     rollbackTo(...)  stamps = [s0], and s1 is aborted
 *     commit()         s0 gets the next commit number
 */
import { requireStackRoom } from '../runtime/runtime-limits.ts';
import { present } from '../runtime/sql-error.ts';
import type { Value } from '../types/value.ts';
import type { Heap } from './heap.ts';
import { type Grant, type Locker, LockWait } from './locks.ts';
import { SerializableSnapshot, SerializableState } from './serializable.ts';
import type { Space } from './space.ts';
import { Snapshot, Stamp } from './stamp.ts';

export type IsolationLevel = 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable';

/** Row versions of one heap that a command created or deleted. They are pruned once no snapshot needs them. */
export interface ChangedRows {
  readonly heap: Heap;
  readonly stamp: Stamp;
  readonly created: boolean;
  readonly firstRowId: number;
  lastRowId: number;
}

/** The keys that a transaction has computed for one index, each beside the id of its row. That row may be gone. */
export interface ComputedKeys {
  readonly rowIds: number[];
  readonly keys: Value[];
}

/** Work outside the heaps that must follow the transaction's fate. Whatever can be refused belongs before the commit. */
interface Effect {
  readonly createdStore?: number;
  commit?(): void;
  rollback?(): void;
}

/** The lengths that a transaction's lists had when the savepoint was set. */
export interface Savepoint {
  readonly stamps: number;
  readonly changes: number;
  readonly effects: number;
  readonly grants: number;
}

/** A changed row joins the previous range of changes if its id is at most this far past that range's end. */
const MAX_RANGE_GAP = 16;

const START: Savepoint = { stamps: 0, changes: 0, effects: 0, grants: 0 };

export class Transaction {
  isolation: IsolationLevel = 'read committed';
  /** The commit number of the oldest snapshot that may still be read, or -1. */
  horizon = -1;
  /** Whether a query has run, after which the isolation level is fixed. */
  hasQueried = false;
  assignedId: number | undefined = undefined;

  readOnly = false;
  movedSequence = false;
  serializable: SerializableState | undefined = undefined;
  readonly grants: Grant[] = [];
  private readonly stamps: Stamp[] = [];
  readonly changes: ChangedRows[] = [];
  /** Computed index keys, by the id of the index's store. They are noted only if the commit has to store them. */
  computedKeys: Map<number, ComputedKeys> | undefined = undefined;
  private readonly effects: Effect[] = [];
  private lastCreated: ChangedRows | undefined = undefined;
  private lastDeleted: ChangedRows | undefined = undefined;
  private waiters: Set<() => void> | undefined = undefined;
  private command = 0;
  private openSnapshots = 0;

  constructor(
    readonly space: Space,
    readonly locker: Locker,
    private readonly onFault?: (error: unknown) => void,
  ) {
    space.transactions.push(this);
  }

  /** As in PostgreSQL, a transaction gets its id when it first writes or is asked for one. */
  get id(): number {
    this.assignedId ??= this.space.counters.newId();
    return this.assignedId;
  }

  get mayHaveWritten(): boolean {
    return this.changes.length > 0 || this.effects.length > 0 || this.movedSequence;
  }

  get keepsSnapshot(): boolean {
    return this.isolation === 'repeatable read' || this.isolation === 'serializable';
  }

  /** Starts a command. The snapshot holds back pruning until it is closed or the transaction ends. */
  openSnapshot(): Snapshot {
    const commitNumber =
      this.keepsSnapshot && this.horizon >= 0 ? this.horizon : this.space.counters.latestCommitNumber;
    return this.snapshotAt(commitNumber, this.isolation === 'serializable' ? SerializableSnapshot : Snapshot);
  }

  /** Like `openSnapshot`, but it sees every commit so far at any isolation level, as checks of constraints must. */
  openLatestSnapshot(): Snapshot {
    return this.snapshotAt(this.space.counters.latestCommitNumber, Snapshot);
  }

  /** Returns a snapshot of the state that everyone will see once the transaction has committed. */
  finalSnapshot(): Snapshot {
    return new Snapshot(this.space.counters.latestCommitNumber, this, this.command + 1);
  }

  private snapshotAt(commitNumber: number, kind: typeof Snapshot): Snapshot {
    if (this.isolation === 'serializable') {
      this.serializable ??= new SerializableState(this.space.conflicts, this, this.readOnly);
    }
    if (this.horizon < 0) this.horizon = commitNumber;
    this.hasQueried = true;
    this.openSnapshots++;
    return new kind(commitNumber, this, ++this.command);
  }

  closeSnapshot(): void {
    if (--this.openSnapshots === 0 && !this.keepsSnapshot) this.horizon = -1;
  }

  /** The stamp for the writes of the command that reads `snapshot`, in the current subtransaction. */
  newStamp(snapshot: Snapshot): Stamp {
    const stamp = new Stamp(this, snapshot.command, this.id, this.stamps.length);
    this.stamps.push(stamp);
    return stamp;
  }

  noteCreated(heap: Heap, stamp: Stamp, rowId: number): void {
    this.lastCreated = this.note(this.lastCreated, heap, stamp, rowId, true);
    this.serializable?.noteWrite(heap, present(heap.row(rowId)));
  }

  noteDeleted(heap: Heap, stamp: Stamp, rowId: number): void {
    this.lastDeleted = this.note(this.lastDeleted, heap, stamp, rowId, false);
    this.serializable?.noteWrite(heap, present(heap.row(rowId)));
  }

  /** Extends the range `last` to cover a row, or starts a new range. Returns the range that covers the row. */
  private note(last: ChangedRows | undefined, heap: Heap, stamp: Stamp, rowId: number, created: boolean): ChangedRows {
    const isSameCommand = last?.stamp === stamp && last.heap === heap;
    if (isSameCommand && rowId > last.lastRowId && rowId - last.lastRowId <= MAX_RANGE_GAP) {
      last.lastRowId = rowId;
      return last;
    }
    const change = { heap, stamp, created, firstRowId: rowId, lastRowId: rowId };
    this.changes.push(change);
    return change;
  }

  noteComputedKey(store: number, rowId: number, key: Value): void {
    this.computedKeys ??= new Map();
    const noted = this.computedKeys.get(store) ?? { rowIds: [], keys: [] };
    if (noted.keys.length === 0) this.computedKeys.set(store, noted);
    noted.rowIds.push(rowId);
    noted.keys.push(key);
  }

  noteMoved(sequence: number): void {
    this.movedSequence = true;
    this.space.movedSequences.add(sequence);
  }

  addEffect(effect: Effect): void {
    this.effects.push(effect);
  }

  hasCreated(store: number, since = START): boolean {
    return this.effects.findLastIndex(({ createdStore }) => createdStore === store) >= since.effects;
  }

  savepoint(): Savepoint {
    // No range of changes may reach across the savepoint.
    this.lastCreated = undefined;
    this.lastDeleted = undefined;
    return {
      stamps: this.stamps.length,
      changes: this.changes.length,
      effects: this.effects.length,
      grants: this.grants.length,
    };
  }

  /** Undoes the work since a savepoint. It throws only if too little stack is left, and then changes nothing. */
  rollbackTo(savepoint: Savepoint): void {
    if (this.effects.length > savepoint.effects || this.stamps.length > savepoint.stamps) requireStackRoom();
    this.undoSince(savepoint);
  }

  rollback(): void {
    if (this.assignedId !== undefined) this.space.counters.noteAborted(this.assignedId);
    this.attempt(rollBackConflicts, this);
    this.undoSince(START);
    this.attempt(leaveSpace, this);
  }

  /** Commits. It throws only if the transaction cannot be serialized or `record` throws, and then changes nothing. */
  commit(record?: () => void): void {
    this.serializable?.checkCommit();
    record?.();

    // This is the point of commit.
    if (this.stamps.length > 0) {
      const commitNumber = this.space.counters.newCommitNumber();
      for (const stamp of this.stamps) {
        stamp.committedAt = commitNumber;
        stamp.transaction = undefined;
      }
      this.attempt(schedulePruning, this);
    }

    this.attempt(commitConflicts, this);
    for (const effect of this.effects) this.attempt(commitEffect, effect);
    this.release(0);
    this.attempt(leaveSpace, this);
  }

  /** A wait that ends when this transaction ends or rolls back in part. The waiter must then look again. */
  nextOutcome(): LockWait {
    const begin = (resume: () => void): (() => void) => {
      this.waiters ??= new Set();
      this.waiters.add(resume);
      return () => this.waiters?.delete(resume);
    };
    return new LockWait(begin, { kind: 'transactionid', id: this.id }, 'Share', () => [this.locker]);
  }

  private undoSince(savepoint: Savepoint): void {
    for (const stamp of this.stamps.splice(savepoint.stamps)) stamp.transaction = undefined;
    this.lastCreated = undefined;
    this.lastDeleted = undefined;

    const discard = (change: ChangedRows): void => this.space.discard(change);
    for (const change of this.changes.splice(savepoint.changes)) this.attempt(discard, change);
    for (const effect of this.effects.splice(savepoint.effects).reverse()) this.attempt(rollBackEffect, effect);
    this.release(savepoint.grants);
  }

  /** Releases all locks but the first `keptGrants`, and wakes the transactions that wait for this one. */
  private release(keptGrants: number): void {
    while (this.grants.length > keptGrants) this.attempt(releaseGrant, this.grants.pop());
    const waiters = this.waiters;
    this.waiters = undefined;
    if (waiters) {
      for (const resume of waiters) this.attempt(resume, undefined);
    }
  }

  /** Runs one step of an outcome that is already decided. The steps after it must run even if it fails. */
  private attempt<T>(step: (subject: T) => void, subject: T): void {
    try {
      step(subject);
    } catch (error) {
      this.onFault?.(error);
    }
  }
}

// The steps for `attempt`. They are not closures, so that a commit allocates nothing for them.
const commitEffect = (effect: Effect): void => effect.commit?.();
const rollBackEffect = (effect: Effect): void => effect.rollback?.();
const releaseGrant = (grant: Grant | undefined): void => grant?.release();
const commitConflicts = (transaction: Transaction): void => transaction.serializable?.commit();
const rollBackConflicts = (transaction: Transaction): void => transaction.serializable?.rollback();
const leaveSpace = (transaction: Transaction): void => transaction.space.finish(transaction);

function schedulePruning({ space, changes }: Transaction): void {
  for (const change of changes) space.pruneLater(change);
}
