/** Row ids in batches. A scan can wait between two batches, while the index changes. */
import { type RowIds, unite } from '../../storage/posting-list.ts';

const BATCH_ROWS = 1024;

export interface RowIdSource {
  /** A batch may be empty. Undefined at the end. */
  nextBatch(): RowIds | undefined;
}

export class ListSource implements RowIdSource {
  private position = 0;

  constructor(private readonly rowIds: RowIds) {}

  nextBatch(): RowIds | undefined {
    const { rowIds, position } = this;
    this.position += BATCH_ROWS;
    if (position >= rowIds.length) return undefined;
    return rowIds.length <= BATCH_ROWS ? rowIds : rowIds.slice(position, this.position);
  }
}

/** Reads several sources, one after the other. */
export class ChainedSource implements RowIdSource {
  private position = 0;

  constructor(private readonly sources: readonly RowIdSource[]) {}

  nextBatch(): RowIds | undefined {
    for (; this.position < this.sources.length; this.position++) {
      const batch = this.sources[this.position]?.nextBatch();
      if (batch) return batch;
    }
    return undefined;
  }
}

/** Reads the sources to their ends. Each row id is in the result once. */
export function inHeapOrder(sources: readonly RowIdSource[]): number[] {
  const batches: RowIds[] = [];
  for (const source of sources) {
    for (let batch = source.nextBatch(); batch; batch = source.nextBatch()) batches.push(batch);
  }
  return unite(batches);
}
