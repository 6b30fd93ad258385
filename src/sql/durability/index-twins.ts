/**
 * Copies of a database share the nodes of an index until they write. Opening gets that sharing back by building an
 * index once, and making it for each other copy from the differences between their rows.
 */
import { CHUNK_ROWS, type Chunk } from '../../storage/chunk.ts';
import type { Heap } from '../../storage/heap.ts';
import type { Space } from '../../storage/space.ts';
import type { Row } from '../../types/value.ts';

/** An index is compared with the first that was built, and with this many of the latest. */
const RECENT_TWINS = 16;

/** A database in which the index has been built. */
export interface Twin {
  readonly space: Space;
  /** The rows that it was built from. */
  readonly rows: Heap;
}

/** The built versions of one index. */
export class IndexTwins {
  private readonly byChunks = new Map<readonly Chunk[], Twin>();
  private readonly candidates: Twin[] = [];

  add(twin: Twin): void {
    if (this.byChunks.has(twin.rows.chunks)) return;
    this.byChunks.set(twin.rows.chunks, twin);

    if (this.candidates.length > RECENT_TWINS) this.candidates.splice(1, 1);
    this.candidates.push(twin);
  }

  /** The twin that has the most chunks in common with these rows. */
  closestTo(rows: Heap): Twin | undefined {
    let closest = this.byChunks.get(rows.chunks);
    if (closest) return closest;

    let mostInCommon = -1;
    for (const twin of this.candidates) {
      const inCommon = rows.chunks.filter((chunk) => twin.rows.chunkOf(chunk.firstRowId) === chunk).length;
      if (inCommon <= mostInCommon) continue;
      closest = twin;
      mostInCommon = inCommon;
    }
    return closest;
  }
}

/**
 * The ids of the rows that only one heap has, or that `haveSameKey` tells apart. Undefined if they are so many that
 * building the index anew is the better way.
 */
export function differingRowIds(own: Heap, twin: Heap, haveSameKey: (a: Row, b: Row) => boolean): number[] | undefined {
  const rowIds: number[] = [];
  if (own.chunks === twin.chunks) return rowIds;

  const firstRowIds = new Set([...own.chunks, ...twin.chunks].map(({ firstRowId }) => firstRowId));
  for (const firstRowId of firstRowIds) {
    const ownChunk = own.chunkOf(firstRowId);
    const twinChunk = twin.chunkOf(firstRowId);
    if (ownChunk === twinChunk) continue;

    for (let slot = 0; slot < CHUNK_ROWS; slot++) {
      const ownRow = ownChunk?.rows[slot];
      const twinRow = twinChunk?.rows[slot];
      if (ownRow !== twinRow && !(ownRow && twinRow && haveSameKey(ownRow, twinRow))) rowIds.push(firstRowId + slot);
    }
    if (rowIds.length > own.rowCount / 2) return undefined;
  }
  return rowIds;
}
