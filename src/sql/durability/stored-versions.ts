/**
 * Finds the rows of a table that a record has already stored for another database.
 *
 * Copies of a database share a table's list of chunks until one of them writes. After that they share every chunk but
 * the changed ones, and within those every row but the changed ones. So three identities are tried in turn: the list's,
 * a chunk's and a row's. If a copy has updated row 130 of 300, it is stored as:
 *
 *     rows 0 to 127 from the template; 128 and 129 from it; 131 to 255 from it; 256 to 299 from it; row 300 in full
 *
 * All heaps that are given to one `StoredVersions` must be unchanging copies of one store, with the same columns.
 */
import { CHUNK_ROWS, type Chunk } from '../../storage/chunk.ts';
import type { Heap } from '../../storage/heap.ts';
import type { Snapshot } from '../../storage/stamp.ts';

/** A row is looked for in the first version of its chunk, and in this many of the latest. */
const RECENT_VERSIONS = 16;

/** The rows of another database from `firstRowId` up to but not including `endRowId`. */
export interface CopiedRun {
  readonly source: number;
  readonly firstRowId: number;
  endRowId: number;
}

/** A run, or the id of a row that must be written out. */
export type Piece = CopiedRun | number;

interface ChunkVersion {
  readonly chunk: Chunk;
  readonly database: number;
}

export class StoredVersions {
  private readonly lists = new Map<readonly Chunk[], number>();
  private readonly chunks = new Map<Chunk, number>();
  /** By their first row id. */
  private readonly versions = new Map<number, ChunkVersion[]>();

  constructor(private readonly snapshot: Snapshot) {}

  /** Notes that a database has the rows of this heap. */
  add(heap: Heap, database: number): void {
    if (this.lists.has(heap.chunks)) return;
    this.lists.set(heap.chunks, database);

    for (const chunk of heap.chunks) {
      if (this.chunks.has(chunk)) continue;
      this.chunks.set(chunk, database);

      const versions = this.versions.get(chunk.firstRowId) ?? [];
      if (versions.length > RECENT_VERSIONS) versions.splice(1, 1);
      versions.push({ chunk, database });
      this.versions.set(chunk.firstRowId, versions);
    }
  }

  /** A database that has exactly the rows of this heap. */
  twinOf(heap: Heap): number | undefined {
    return this.lists.get(heap.chunks);
  }

  /** The visible rows of a heap, in the order of their ids. */
  *piecesOf(heap: Heap): Iterable<Piece> {
    let run: CopiedRun | undefined;
    for (const chunk of heap.chunks) {
      const { firstRowId } = chunk;
      const source = this.chunks.get(chunk);
      if (run && run.source === source && run.endRowId === firstRowId) {
        run.endRowId += CHUNK_ROWS;
        continue;
      }

      if (run) yield run;
      run = source === undefined ? undefined : { source, firstRowId, endRowId: firstRowId + CHUNK_ROWS };
      if (!run) yield* this.piecesOfChunk(chunk);
    }
    if (run) yield run;
  }

  private piecesOfChunk(chunk: Chunk): Piece[] {
    const { snapshot } = this;
    const versions = this.versions.get(chunk.firstRowId) ?? [];
    const pieces: Piece[] = [];
    let open: { readonly run: CopiedRun; readonly version: ChunkVersion } | undefined;

    for (const [slot, row] of chunk.visibleRows(snapshot).entries()) {
      const rowId = chunk.firstRowId + slot;
      const agrees = ({ chunk: other }: ChunkVersion): boolean =>
        other.visibleRow(slot, snapshot) === row && (!row || other.creatorId(slot) === chunk.creatorId(slot));

      if (open && agrees(open.version)) {
        open.run.endRowId = rowId + 1;
        continue;
      }

      const version = row && versions.findLast(agrees);
      open = version && { version, run: { source: version.database, firstRowId: rowId, endRowId: rowId + 1 } };
      if (row) pieces.push(open?.run ?? rowId);
    }
    return pieces;
  }
}
