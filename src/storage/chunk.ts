/**
 * A run of row versions with consecutive ids. A slot is *settled* when its version is visible to every snapshot or is
 * gone; a settled slot has no stamps, and a chunk whose slots are all settled is read without any check.
 *
 *     slot         0          1          2
 *     rows         ['a']      undefined  ['c']      slot 0 is settled, and slot 1 was pruned
 *     creations    undefined  undefined  stamp      slot 2 is visible only to snapshots that see its stamp
 *
 * - The row id of a slot is `firstRowId + slot`. Slots are never moved or used again.
 * - `creations` and `deletions` are undefined exactly when they would hold no entry.
 * - Only the owner of `token` changes a chunk in place (see `ownership.ts`).
 */
import type { Row } from '../types/value.ts';
import type { OwnerToken } from './ownership.ts';
import type { RowLock, RowLockMode } from './row-locks.ts';
import type { Snapshot, Stamp } from './stamp.ts';

export const CHUNK_ROWS = 128;

/** The successor of a version whose row was moved to another heap, such as another partition. */
export const MOVED = -2;

/** The successor of a version that was removed by DELETE. */
export const NO_SUCCESSOR = -1;

export interface Deletion {
  readonly stamp: Stamp;
  /** The id of the version that replaced this one, or NO_SUCCESSOR, or MOVED. */
  readonly successor: number;
  readonly mode: RowLockMode;
}

export class Chunk {
  /** A pruned version leaves `undefined`. */
  rows: (Row | undefined)[] = [];
  creations: (Stamp | undefined)[] | undefined = undefined;
  deletions: (Deletion | undefined)[] | undefined = undefined;
  locks: Map<number, readonly RowLock[]> | undefined = undefined;
  /** The ids of the transactions that created the rows, by slot. A single number stands for all slots. */
  creatorIds: number | number[] = 0;
  rowCount = 0;
  private creationCount = 0;
  private deletionCount = 0;

  constructor(
    readonly token: OwnerToken,
    readonly firstRowId: number,
  ) {}

  copyFor(token: OwnerToken): Chunk {
    const copy = new Chunk(token, this.firstRowId);
    copy.rows = this.rows.slice();
    copy.creations = this.creations?.slice();
    copy.deletions = this.deletions?.slice();
    copy.locks = this.locks && new Map(this.locks);
    copy.creatorIds = typeof this.creatorIds === 'number' ? this.creatorIds : this.creatorIds.slice();
    copy.rowCount = this.rowCount;
    copy.creationCount = this.creationCount;
    copy.deletionCount = this.deletionCount;
    return copy;
  }

  append(row: Row, stamp: Stamp): number {
    const slot = this.rows.length;
    this.noteCreator(slot, stamp.transactionId);
    this.rows.push(row);
    this.creations ??= new Array(CHUNK_ROWS);
    this.creations[slot] = stamp;
    this.creationCount++;
    this.rowCount++;
    return this.firstRowId + slot;
  }

  /** Adds a settled version. */
  restore(slot: number, creatorId: number, row: Row): void {
    this.noteCreator(slot, creatorId);
    while (this.rows.length < slot) this.rows.push(undefined);
    this.rows[slot] = row;
    this.rowCount++;
  }

  remove(slot: number): void {
    this.rows[slot] = undefined;
    this.locks?.delete(slot);
    this.rowCount--;
  }

  markDeleted(slot: number, deletion: Deletion): void {
    this.deletions ??= new Array(CHUNK_ROWS);
    if (this.deletions[slot] === undefined) this.deletionCount++;
    this.deletions[slot] = deletion;
  }

  creatorId(slot: number): number {
    const ids = this.creatorIds;
    return typeof ids === 'number' ? ids : (ids[slot] ?? 0);
  }

  visibleRow(slot: number, snapshot: Snapshot): Row | undefined {
    const creation = this.creations?.[slot];
    if (creation !== undefined && !snapshot.sees(creation)) return undefined;
    const deletion = this.deletions?.[slot];
    return deletion !== undefined && snapshot.sees(deletion.stamp) ? undefined : this.rows[slot];
  }

  /**
   * The rows by slot, with `undefined` where the snapshot sees none. The result may be the chunk's own array, which can
   * grow, so the caller must read its length before it waits.
   */
  visibleRows(snapshot: Snapshot): readonly (Row | undefined)[] {
    if (this.creations === undefined && this.deletions === undefined) return this.rows;
    const visible = this.rows.slice();
    for (let slot = 0; slot < visible.length; slot++) visible[slot] = this.visibleRow(slot, snapshot);
    return visible;
  }

  /** Settles a slot as far as the commits up to `horizon` allow. Returns whether its version was removed. */
  settle(slot: number, horizon: number): boolean {
    const creation = this.creations?.[slot];
    const deletion = this.deletions?.[slot];
    const dead = creation?.aborted === true || deletion?.stamp.isCommittedBy(horizon) === true;

    if (this.creations && creation && (dead || creation.isCommittedBy(horizon))) {
      this.creations[slot] = undefined;
      if (--this.creationCount === 0) this.creations = undefined;
    }
    if (this.deletions && deletion && (dead || deletion.stamp.aborted)) {
      this.deletions[slot] = undefined;
      if (--this.deletionCount === 0) this.deletions = undefined;
    }

    if (dead) this.remove(slot);
    return dead;
  }

  private noteCreator(slot: number, id: number): void {
    if (this.rows.length === 0) {
      this.creatorIds = id;
    } else if (this.creatorIds !== id) {
      if (typeof this.creatorIds === 'number') this.creatorIds = new Array(CHUNK_ROWS).fill(this.creatorIds);
      this.creatorIds[slot] = id;
    }
  }
}
