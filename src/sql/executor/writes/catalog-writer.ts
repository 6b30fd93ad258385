/** Carries an UPDATE of a system catalog over to the objects that its rows describe. */

import { type Task, waitFor } from '../../../runtime/task.ts';
import { ObjectBusy } from '../../../storage/versioned-objects.ts';
import type { Row } from '../../../types/value.ts';
import type { SystemRelation } from '../../catalog/objects.ts';
import type { Execution } from '../../session/execution.ts';
import { NOT_STORED, WrittenRow } from './written-row.ts';

export class CatalogWriter {
  constructor(
    private readonly relation: SystemRelation,
    private readonly execution: Execution,
  ) {}

  *update(oldRow: Row, positions: readonly number[], values: Row): Task<WrittenRow> {
    const { relation, execution } = this;
    const row = oldRow.slice();
    for (const [i, position] of positions.entries()) {
      row[position] = values[i] ?? null;
      // If another transaction is changing the object, wait for it and try again.
      for (;;) {
        try {
          execution.session.engine.ports.systemCatalogs.assignCatalogColumn(execution.session, relation, row, position);
          break;
        } catch (error) {
          if (!(error instanceof ObjectBusy)) throw error;
          yield* waitFor(error.holder.nextOutcome());
        }
      }
    }
    return new WrittenRow(relation.oid, oldRow, NOT_STORED, row, NOT_STORED);
  }
}
