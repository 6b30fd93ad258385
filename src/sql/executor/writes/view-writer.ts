import type { Task } from '../../../runtime/task.ts';
import type { Row } from '../../../types/value.ts';
import type { View } from '../../catalog/objects.ts';
import type { Execution } from '../../session/execution.ts';
import { type RelationTriggers, relationTriggers } from './relation-triggers.ts';
import { NOT_STORED, type RowCheck, WrittenRow } from './written-row.ts';

/** Hands rows to the INSTEAD OF triggers of a view. */
export class ViewWriter {
  private readonly triggers: RelationTriggers;

  constructor(
    private readonly view: View,
    private readonly execution: Execution,
    private readonly check?: RowCheck,
  ) {
    this.triggers = relationTriggers(execution.session, view);
  }

  insert(row: Row): Task<WrittenRow | undefined> {
    return this.write(null, row);
  }

  /** A view has no constraints to conflict with. */
  upsert(row: Row): Task<WrittenRow | undefined> {
    return this.insert(row);
  }

  update(oldRow: Row, positions: readonly number[], values: Row): Task<WrittenRow | undefined> {
    const row = positions.reduce((changed, position, i) => changed.with(position, values[i] ?? null), oldRow);
    return this.write(oldRow, row);
  }

  delete(oldRow: Row): Task<WrittenRow | undefined> {
    return this.write(oldRow, null);
  }

  private *write(oldRow: Row | null, newRow: Row | null): Task<WrittenRow | undefined> {
    const { oid } = this.view;
    const result = yield* this.triggers.beforeWriting(
      this.execution,
      new WrittenRow(oid, oldRow, NOT_STORED, newRow, NOT_STORED),
      [],
    );
    if (result === null) return undefined;
    const written = new WrittenRow(oid, oldRow, NOT_STORED, newRow && result, NOT_STORED);
    if (newRow && this.check) yield* this.check(written);
    return written;
  }
}
