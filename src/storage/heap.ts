/**
 * The row versions of a table, in a list of chunks. An UPDATE marks the old version as deleted and appends a new one:
 *
 *     row id 0    (1, 'old')    deleted by the update's stamp, with successor 2
 *     row id 1    (2, 'other')
 *     row id 2    (1, 'new')    created by the update's stamp
 *
 * Version 0 is pruned once every snapshot sees the update.
 *
 * - A new version always goes to the end, and a row id is never used again. An index entry whose version is gone can
 *   therefore stay until a scan meets it.
 * - The list of chunks and each chunk may be shared with copies of the database. Every write goes through `ownChunks`
 *   or `ownChunkAt`, which copy a shared part first.
 * - A scan may keep `chunks` and any chunk across a wait, because later changes are invisible to its snapshot.
 */

import { present } from '../runtime/sql-error.ts';
import type { Row } from '../types/value.ts';
import { CHUNK_ROWS, Chunk, type Deletion, MOVED, NO_SUCCESSOR } from './chunk.ts';
import type { Owner, OwnerToken } from './ownership.ts';
import { RepeatedTexts } from './repeated-texts.ts';
import type { RowLock, RowLockMode } from './row-locks.ts';
import type { Snapshot, Stamp } from './stamp.ts';
import { TableUsage } from './usage.ts';

/** From this many rows on, a heap shares equal strings between its rows. */
const SHARE_TEXTS_FROM = 1024;
const NO_LOCKS: readonly RowLock[] = [];

export class Heap {
  /** The id under which the space stores this heap. */
  id = 0;
  /** The chunks in order of row id. Empty chunks are taken out from time to time. */
  chunks: Chunk[] = [];
  /** The number of versions that have not been pruned. The planner takes it for the table's size. */
  rowCount = 0;
  /** The number of versions pruned so far. Indexes compare it to decide when to sweep. */
  prunedCount = 0;
  usage = new TableUsage();
  /** The token under which the array `chunks` was made. With any other token, the array is shared. */
  private chunksToken: OwnerToken | undefined = undefined;
  private nextRowId = 0;
  private emptiedChunks = 0;
  private repeatedTexts: RepeatedTexts | undefined = undefined;

  constructor(private readonly owner: Owner) {}

  /** Whether no row has ever been inserted. */
  get isUnused(): boolean {
    return this.nextRowId === 0;
  }

  copyFor(owner: Owner): Heap {
    const copy = new Heap(owner);
    copy.id = this.id;
    copy.chunks = this.chunks;
    copy.rowCount = this.rowCount;
    copy.prunedCount = this.prunedCount;
    copy.nextRowId = this.nextRowId;
    return copy;
  }

  /** Makes a heap of changed rows under the same row ids, so that this heap's indexes fit it too. */
  mapRows(change: (row: Row) => Row): Heap {
    const copy = this.copyFor(this.owner);
    copy.chunks = this.chunks.map((chunk) => {
      const changed = chunk.copyFor(this.owner.token);
      changed.rows = chunk.rows.map((row) => row && change(row));
      return changed;
    });
    return copy;
  }

  /** Skips the row ids that an abandoned result of `mapRows` handed out, because indexes have entries for them. */
  skipRowIdsOf(other: Heap): void {
    if (other.nextRowId > this.nextRowId) this.nextRowId = Math.ceil(other.nextRowId / CHUNK_ROWS) * CHUNK_ROWS;
  }

  insert(row: Row, stamp: Stamp): number {
    this.shareTexts(row);
    if (this.nextRowId % CHUNK_ROWS === 0) this.ownChunks().push(new Chunk(this.owner.token, this.nextRowId));
    const rowId = this.ownChunkAt(this.chunks.length - 1).append(row, stamp);
    this.nextRowId++;
    this.rowCount++;
    stamp.transaction?.noteCreated(this, stamp, rowId);
    return rowId;
  }

  /** Adds a row that was read from disk. Such rows arrive in the order of their commits, not of their ids. */
  restore(rowId: number, creatorId: number, row: Row): void {
    this.shareTexts(row);
    const slot = rowId % CHUNK_ROWS;
    let position = this.positionOf(rowId);
    if (position < 0) position = this.addChunk(new Chunk(this.owner.token, rowId - slot));
    this.ownChunkAt(position).restore(slot, creatorId, row);
    this.nextRowId = Math.max(this.nextRowId, rowId + 1);
    this.rowCount++;
  }

  /**
   * Like `restore`, for the rows that another heap has from `firstRowId` up to but not including `endRowId`. A chunk that
   * lies wholly between them is shared, so its owner must have taken a new token.
   */
  restoreFrom(source: Heap, firstRowId: number, endRowId: number): void {
    for (let start = firstRowId - (firstRowId % CHUNK_ROWS); start < endRowId; start += CHUNK_ROWS) {
      const chunk = source.chunkOf(start);
      if (!chunk || chunk.rowCount === 0) continue;

      if (start >= firstRowId && start + CHUNK_ROWS <= endRowId) {
        this.addChunk(chunk);
        this.nextRowId = Math.max(this.nextRowId, start + chunk.rows.length);
        this.rowCount += chunk.rowCount;
        continue;
      }

      const endSlot = Math.min(endRowId - start, chunk.rows.length);
      for (let slot = Math.max(firstRowId - start, 0); slot < endSlot; slot++) {
        const row = chunk.rows[slot];
        if (row) this.restore(start + slot, chunk.creatorId(slot), row);
      }
    }
  }

  /** Takes back a `restore`. The ranges of `ChangedRows` can overlap, so a commit may name a row more than once. */
  erase(rowId: number): void {
    if (this.row(rowId) === undefined) return;
    const chunk = this.ownChunkAt(this.positionOf(rowId));
    chunk.remove(rowId % CHUNK_ROWS);
    this.rowCount--;
    if (chunk.rowCount === 0) this.emptiedChunks++;
    this.dropEmptyChunksIfMany();
  }

  /** The caller must have claimed the row, see `claimRow`. */
  delete(rowId: number, stamp: Stamp, moves = false): void {
    this.markDeleted(rowId, { stamp, successor: moves ? MOVED : NO_SUCCESSOR, mode: 'update' });
  }

  /** The caller must have claimed the row. Locks that outlive the old version pass to the new one. */
  update(rowId: number, row: Row, stamp: Stamp, mode: RowLockMode): number {
    const successor = this.insert(row, stamp);
    this.markDeleted(rowId, { stamp, successor, mode });
    const locks = this.locksOn(rowId);
    if (locks.length > 0) this.setLocks(successor, locks);
    return successor;
  }

  chunkOf(rowId: number): Chunk | undefined {
    const position = this.positionOf(rowId);
    return position < 0 ? undefined : this.chunks[position];
  }

  /** Returns a version without checking its visibility, or undefined once it is pruned. */
  row(rowId: number): Row | undefined {
    return this.chunkOf(rowId)?.rows[rowId % CHUNK_ROWS];
  }

  /**
   * Whether an index still needs its entry for a version. It does not once the version is pruned, or has been created
   * and updated by one transaction that is past it. Otherwise each update of a row would read the entries of all earlier ones.
   */
  needsEntry(rowId: number): boolean {
    const chunk = this.chunkOf(rowId);
    const slot = rowId % CHUNK_ROWS;
    if (chunk?.rows[slot] === undefined) return false;

    const deletion = chunk.deletions?.[slot];
    if (deletion === undefined || deletion.successor < 0) return true;
    const creation = chunk.creations?.[slot];
    return creation === undefined || deletion.stamp.transaction?.hasOutlived(creation, deletion.stamp) !== true;
  }

  visibleRow(rowId: number, snapshot: Snapshot): Row | undefined {
    return this.chunkOf(rowId)?.visibleRow(rowId % CHUNK_ROWS, snapshot);
  }

  /** Returns the stamp that created a version, or undefined if every snapshot sees the creation. */
  creationOf(rowId: number): Stamp | undefined {
    return this.chunkOf(rowId)?.creations?.[rowId % CHUNK_ROWS];
  }

  creatorId(rowId: number): number {
    return this.chunkOf(rowId)?.creatorId(rowId % CHUNK_ROWS) ?? 0;
  }

  deletionOf(rowId: number): Deletion | undefined {
    const deletion = this.chunkOf(rowId)?.deletions?.[rowId % CHUNK_ROWS];
    return deletion?.stamp.aborted ? undefined : deletion;
  }

  /** The locks that are still held on a version. */
  locksOn(rowId: number): readonly RowLock[] {
    const locks = this.chunkOf(rowId)?.locks?.get(rowId % CHUNK_ROWS);
    return locks === undefined ? NO_LOCKS : locks.filter((lock) => lock.stamp.transaction !== undefined);
  }

  setLocks(rowId: number, locks: readonly RowLock[]): void {
    const chunk = this.ownChunkAt(this.positionOf(rowId));
    chunk.locks ??= new Map();
    chunk.locks.set(rowId % CHUNK_ROWS, locks);
  }

  /** All versions that have not been pruned, or only those that a snapshot sees. */
  *versions(snapshot?: Snapshot): Iterable<readonly [rowId: number, row: Row]> {
    for (const chunk of this.chunks) {
      const rows = snapshot ? chunk.visibleRows(snapshot) : chunk.rows;
      for (let slot = 0, length = rows.length; slot < length; slot++) {
        const row = rows[slot];
        if (row !== undefined) yield [chunk.firstRowId + slot, row];
      }
    }
  }

  /** Settles the versions from `firstRowId` to `lastRowId` inclusive, as far as the commits up to `horizon` allow. */
  prune(firstRowId: number, lastRowId: number, horizon: number): void {
    for (let start = firstRowId - (firstRowId % CHUNK_ROWS); start <= lastRowId; start += CHUNK_ROWS) {
      const position = this.positionOf(start);
      const shared = this.chunks[position];
      if (shared === undefined || (shared.creations === undefined && shared.deletions === undefined)) continue;

      const chunk = this.ownChunkAt(position);
      const before = chunk.rowCount;
      const lastSlot = Math.min(lastRowId - start, chunk.rows.length - 1);
      for (let slot = Math.max(firstRowId - start, 0); slot <= lastSlot; slot++) chunk.settle(slot, horizon);

      this.rowCount -= before - chunk.rowCount;
      this.prunedCount += before - chunk.rowCount;
      if (chunk.rowCount === 0) this.emptiedChunks++;
    }
    this.dropEmptyChunksIfMany();
  }

  vacuum(horizon: number): void {
    this.prune(this.chunks[0]?.firstRowId ?? 0, this.nextRowId - 1, horizon);
  }

  private shareTexts(row: Row): void {
    if (this.rowCount < SHARE_TEXTS_FROM) return;
    this.repeatedTexts ??= new RepeatedTexts(row);
    this.repeatedTexts.shareIn(row);
  }

  private markDeleted(rowId: number, deletion: Deletion): void {
    this.ownChunkAt(this.positionOf(rowId)).markDeleted(rowId % CHUNK_ROWS, deletion);
    deletion.stamp.transaction?.noteDeleted(this, deletion.stamp, rowId);
  }

  /**
   * Drops empty chunks once they make up about a quarter. The last chunk stays, since the next row may belong in it.
   */
  private dropEmptyChunksIfMany(): void {
    if (this.emptiedChunks <= 2 + this.chunks.length / 4) return;
    const last = this.chunks.at(-1);
    this.chunks = this.chunks.filter((chunk) => chunk.rowCount > 0 || chunk === last);
    this.chunksToken = this.owner.token;
    this.emptiedChunks = 0;
  }

  /** Puts a chunk in its place among the others, and returns that place. */
  private addChunk(chunk: Chunk): number {
    const position = this.chunks.findLastIndex(({ firstRowId }) => firstRowId < chunk.firstRowId) + 1;
    this.ownChunks().splice(position, 0, chunk);
    return position;
  }

  /** The place in `chunks` of the chunk that holds a row id, or -1. */
  private positionOf(rowId: number): number {
    const { chunks } = this;
    const start = rowId - (rowId % CHUNK_ROWS);
    // With no chunk taken out the first guess is right; otherwise the chunk lies before it.
    let high = Math.min(start / CHUNK_ROWS, chunks.length - 1);
    for (let low = 0, middle = high; low <= high; middle = (low + high) >> 1) {
      const found = (chunks[middle] as Chunk).firstRowId;
      if (found === start) return middle;
      if (found < start) low = middle + 1;
      else high = middle - 1;
    }
    return -1;
  }

  private ownChunks(): Chunk[] {
    if (this.chunksToken !== this.owner.token) {
      this.chunks = this.chunks.slice();
      this.chunksToken = this.owner.token;
    }
    return this.chunks;
  }

  private ownChunkAt(position: number): Chunk {
    const chunk = present(this.chunks[position], 'chunk');
    if (chunk.token === this.owner.token) return chunk;
    const copy = chunk.copyFor(this.owner.token);
    this.ownChunks()[position] = copy;
    return copy;
  }
}
