/** The rows of a common table, computed as far as they are read. */

import { checkListGrowth } from '../../runtime/metering.ts';
import type { Task, Wait } from '../../runtime/task.ts';
import type { Row } from '../../types/value.ts';

export class Spool {
  readonly rows: Row[] = [];

  constructor(private readonly source: Iterator<Row | Wait>) {}

  /** Computes one more row, and returns whether there was one. */
  *extend(): Task<boolean> {
    for (let step = this.source.next(); !step.done; step = this.source.next()) {
      if (Array.isArray(step.value)) {
        checkListGrowth(this.rows.push(step.value));
        return true;
      }
      yield step.value as Wait;
    }
    return false;
  }
}
