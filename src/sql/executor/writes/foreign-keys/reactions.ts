/** The checks and actions of a foreign key, which are queued when a row changes on either side of it. */

import { LargeSet } from '../../../../runtime/large-map.ts';
import { present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { concurrentChange, liveness } from '../../../../storage/row-locks.ts';
import type { Row } from '../../../../types/value.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import type { ForeignKey, ReferentialAction } from '../../../catalog/objects.ts';
import type { TriggerState } from '../../../catalog/triggers.ts';
import type { Execution } from '../../../session/execution.ts';
import type { Session } from '../../../session/session.ts';
import { tableFields } from '../../descriptions.ts';
import { differIn } from '../table-writer.ts';
import type { EventQueue, QueuedEvent } from '../triggers/event-queue.ts';
import { type Deferral, deferralOf, type Reaction, type RowChange } from '../triggers/reaction.ts';
import { type Purpose, runKeyStatement } from './key-statements.ts';
import { checkReference, describeKeyOf, hasMatch, keyValues, refers } from './matching.ts';

/** The reaction on the referring table, which checks that a new key has its match. */
export class KeyCheck implements Reaction {
  readonly oid: number;
  readonly name: string;
  readonly deferral: Deferral | undefined;
  private readonly store: number;
  /** As in PostgreSQL, a partitioned table is searched past the transaction's snapshot. */
  private readonly seesLatest: boolean;

  constructor(
    catalog: Catalog,
    private readonly key: ForeignKey,
    readonly state: TriggerState,
  ) {
    this.oid = key.oid;
    this.name = `RI_ConstraintTrigger_c_${key.oid}`;
    this.deferral = deferralOf(catalog, key);
    this.store = catalog.get('table', key.subject).store;
    this.seesLatest = catalog.get('table', key.referencedTable).form === 'partitioned';
  }

  isDue({ written: { oldRow, oldRowId, newRow } }: RowChange, { space, transaction }: Execution): boolean {
    if (!newRow || !oldRow) return newRow !== null;
    if (!refers(this.key, newRow)) return false;

    // If this transaction made the old version, that version's check may still be queued. It will be skipped now that
    // the version is gone, so the new version needs a check even with the same key.
    const isOwn = space.heap(this.store).creationOf(oldRowId)?.transaction === transaction;
    return isOwn || differIn(this.key.columns, oldRow, newRow);
  }

  *fire({ written }: QueuedEvent, { execution }: EventQueue): Task<void> {
    const { newRow, newRowId } = present(written);
    if (!newRow || !refers(this.key, newRow)) return;
    if (liveness(execution.space.heap(this.store), newRowId, execution.transaction) !== true) return;
    yield* checkReference(execution, this.key, newRow, this.seesLatest);
  }
}

function purposeOf(action: 'cascade' | 'setNull' | 'setDefault', operation: 'UPDATE' | 'DELETE'): Purpose {
  if (action !== 'cascade') return `${action} on ${operation}`;
  return operation === 'DELETE' ? 'delete' : 'cascade';
}

/** The reaction on the referenced table, which applies ON UPDATE or ON DELETE to the rows that refer to an old key. */
export class KeyAction implements Reaction {
  readonly oid: number;
  readonly name: string;
  readonly deferral: Deferral | undefined;
  private readonly action: ReferentialAction;

  constructor(
    catalog: Catalog,
    private readonly key: ForeignKey,
    private readonly operation: 'UPDATE' | 'DELETE',
    readonly state: TriggerState,
  ) {
    this.oid = key.oid;
    this.name = `RI_ConstraintTrigger_a_${key.oid}`;
    this.action = operation === 'UPDATE' ? key.onUpdate : key.onDelete;
    this.deferral = this.action === 'noAction' ? deferralOf(catalog, key) : undefined;
  }

  /**
   * When a row moves between partitions, the root's foreign key sees an update, and the partition's copy ignores the
   * deletion.
   */
  isDue({ written: { operation, oldRow, newRow }, moves }: RowChange): boolean {
    const { referencedColumns, partitionSide } = this.key;
    if (operation !== this.operation || !oldRow) return false;
    if (moves && operation === 'DELETE' && partitionSide) return false;
    if (referencedColumns.some((position) => oldRow[position] === null)) return false;
    return !newRow || differIn(referencedColumns, oldRow, newRow);
  }

  *fire({ written }: QueuedEvent, queue: EventQueue): Task<void> {
    const { key, action, operation } = this;
    const { session, transaction } = queue.execution;
    const oldRow = present(written?.oldRow);
    const values = keyValues(key.referencedColumns, oldRow);

    if (action !== 'noAction' && action !== 'restrict') {
      if (transaction.keepsSnapshot) yield* this.checkAllVisible(session, values);
      const purpose = purposeOf(action, operation);
      const newValues = written?.newRow ? keyValues(key.referencedColumns, written.newRow) : [];
      yield* runKeyStatement(session, key, purpose, [...values, ...newValues], { queue });
      // SET DEFAULT is checked afterwards, since the default may be the very key that was removed.
      if (action !== 'setDefault') return;
    }

    if (yield* this.isStillNeeded(session, values)) throw this.violation(session, oldRow);
  }

  /**
   * Fails if a referring row was committed after the transaction's snapshot, since an action could not reach that row.
   */
  private *checkAllVisible(session: Session, values: Row): Task<void> {
    const visible = new LargeSet((yield* runKeyStatement(session, this.key, 'places', values)).map(String));
    const latest = yield* runKeyStatement(session, this.key, 'places', values, { latest: true });
    if (latest.some((place) => !visible.has(String(place)))) throw concurrentChange('update');
  }

  /**
   * Whether some referring row would lose its match. Except under RESTRICT, another row may have taken over the key.
   */
  private *isStillNeeded(session: Session, values: Row): Task<boolean> {
    const { key } = this;
    const latest = { latest: true };
    if (this.action !== 'restrict' && !key.period) {
      if ((yield* runKeyStatement(session, key, 'replacement', values, latest)).length > 0) return false;
    }

    const referring = yield* runKeyStatement(session, key, 'referring', values, latest);
    if (!key.period) return referring.length > 0;
    for (const row of referring) if (!(yield* hasMatch(session, key, row, true))) return true;
    return false;
  }

  private violation(session: Session, oldRow: Row): SqlError {
    const { name, subject, referencedTable, referencedColumns } = this.key;
    const table = session.catalog.get('table', subject);
    const referenced = session.catalog.get('table', referencedTable);
    const restricts = this.action === 'restrict';
    const rule = `${restricts ? 'RESTRICT setting of ' : ''}foreign key constraint "${name}"`;
    const key = describeKeyOf(session, referenced, referencedColumns, oldRow);

    return new SqlError(
      restricts ? 'restrict_violation' : 'foreign_key_violation',
      `update or delete on table "${referenced.name}" violates ${rule} on table "${table.name}"`,
      {
        ...tableFields(session, table),
        constraint: name,
        detail: `${key} is ${restricts ? '' : 'still '}referenced from table "${table.name}".`,
      },
    );
  }
}
