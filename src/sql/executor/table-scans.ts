/** The steps of a table scan that run once for the table or for a chunk. Generated code has the loop over the rows. */

import type { Chunk } from '../../storage/chunk.ts';
import type { Heap } from '../../storage/heap.ts';
import type { Snapshot } from '../../storage/stamp.ts';
import type { Row } from '../../types/value.ts';
import type { Execution } from '../session/execution.ts';

export function openHeap(execution: Execution, store: number): Heap {
  return execution.space.heap(store);
}

/** Records that the whole table is read, for serializable transactions and for the statistics views. */
export function noteFullScan(execution: Execution, heap: Heap): void {
  execution.transaction.serializable?.noteRead(heap, undefined);
  heap.usage.scans.note(execution.transactionTimestamp);
}

/** The rows of a chunk by their position, with undefined for each version that the snapshot does not see. */
export function readChunk(heap: Heap, chunk: Chunk, snapshot: Snapshot): readonly (Row | undefined)[] {
  heap.usage.rowsRead += chunk.rowCount;
  return chunk.visibleRows(snapshot);
}
