import { checkListGrowth } from '../../runtime/metering.ts';
import type { Task } from '../../runtime/task.ts';
import type { Row } from '../../types/value.ts';

/** Where a statement's rows go. */
export interface RowSink {
  /** Returns true if `flush` must be called before the next row. The row is the sink's to keep. */
  push(row: Row): boolean;
  flush(): Task<void>;
}

export class RowCollector implements RowSink {
  readonly rows: Row[] = [];

  push(row: Row): boolean {
    checkListGrowth(this.rows.push(row));
    return false;
  }

  *flush(): Task<void> {}
}

export const DISCARD_ROWS: RowSink = { push: () => false, *flush(): Task<void> {} };

export function* sendRows(sink: RowSink, rows: Iterable<Row>): Task<void> {
  for (const row of rows) if (sink.push(row)) yield* sink.flush();
}
