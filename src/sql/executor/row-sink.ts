/** The interface through which a statement hands over its rows, and two simple receivers. */

import { checkListGrowth } from '../../runtime/metering.ts';
import type { Task } from '../../runtime/task.ts';
import type { Row } from '../../types/value.ts';

export interface RowSink {
  /** Takes a row, which the sink may keep. Returns true if `flush` must be called before the next row. */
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
