/** Reads the system columns of stored rows: `tableoid`, `ctid`, `xmin`, `xmax`, `cmin` and `cmax`. */

import { CHUNK_ROWS } from '../../storage/chunk.ts';
import type { Heap } from '../../storage/heap.ts';
import type { Table } from '../catalog/objects.ts';
import { SYSTEM_COLUMNS } from '../tree/expression.ts';

/** Makes a `ctid` from a row id. The chunk takes the place of PostgreSQL's page, and offsets count from 1. */
function tidOf(rowId: number): number {
  return Math.floor(rowId / CHUNK_ROWS) * 65536 + (rowId % CHUNK_ROWS) + 1;
}

export function systemColumnReader({ oid }: Table, position: number): (heap: Heap, rowId: number) => number {
  switch (position) {
    case SYSTEM_COLUMNS.tableoid:
      return () => oid;
    case SYSTEM_COLUMNS.ctid:
      return (_, rowId) => tidOf(rowId);
    case SYSTEM_COLUMNS.xmin:
      return (heap, rowId) => heap.creatorId(rowId);
    case SYSTEM_COLUMNS.xmax:
      return (heap, rowId) => (heap.deletionOf(rowId) ?? heap.locksOn(rowId)[0])?.stamp.transactionId ?? 0;
    default:
      return (heap, rowId) => heap.creationOf(rowId)?.writeNumber ?? 0;
  }
}
