/**
 * Writes rows to one table and its indexes, for one statement.
 *
 * A unique key is checked and entered without a wait in between, so of two writers of a key the second always meets
 * the first one's entry.
 */
import { isDeepStrictEqual } from 'node:util';
import { rowIdsInRange } from '../../../storage/btree-cursor.ts';
import type { Heap } from '../../../storage/heap.ts';
import {
  type Claim,
  claimRow,
  concurrentChange,
  isUncontended,
  liveness,
  lockRow,
  type RowLockMode,
  type WaitPolicy,
} from '../../../storage/row-locks.ts';
import type { Transaction } from '../../../storage/transaction.ts';
import { present, SqlError } from '../../../types/sql-error.ts';
import { type Task, waitFor } from '../../../types/task.ts';
import type { Row, Value } from '../../../types/value.ts';
import type { Execution } from '../execution.ts';
import { type BoundIndex, describeKey } from '../indexes.ts';
import type { TableRules } from './table-rules.ts';

/** A version that the statement has locked and must look at before it goes on: a newer one, or one in its way. */
export class LockedRow {
  constructor(
    readonly rowId: number,
    readonly row: Row,
  ) {}
}

type Keys = readonly (Value | undefined)[];

export class TableWriter {
  readonly heap: Heap;
  /** The id of the version that was last created. */
  lastRowId = -1;
  private readonly hasComputedKeys: boolean;

  constructor(
    readonly rules: TableRules,
    private readonly execution: Execution,
  ) {
    this.heap = execution.space.heap(rules.table.store);
    this.hasComputedKeys = rules.indexes.some((index) => !index.isPlain);
  }

  /** Returns the row as it was stored. */
  *insert(given: Row): Task<Row> {
    const { rules, execution } = this;
    const row = rules.hasExpressions
      ? yield* rules.complete(given, execution)
      : rules.checkRequired(given, execution.session);
    const keys = this.hasComputedKeys ? yield* this.keysOf(row) : undefined;
    this.lastRowId = this.heap.insert(row, execution.stamp);
    const blockedAt = this.enterKeys(row, keys, this.lastRowId, 0);
    if (blockedAt >= 0) yield* this.enterBlockedKeys(row, keys, this.lastRowId, blockedAt);
    return row;
  }

  /**
   * ON CONFLICT. Returns the proposed row, with `existing` if it was not inserted. That row is locked in `mode`, if one
   * is given. `arbiters` undefined means every unique index.
   */
  *insertUnlessConflict(
    given: Row,
    arbiters: readonly number[] | undefined,
    mode: RowLockMode | undefined,
  ): Task<{ row: Row; existing?: LockedRow }> {
    const { rules, execution, heap } = this;
    const row = yield* rules.complete(given, execution);
    const keys = yield* this.keysOf(row);
    for (;;) {
      const obstacle = rules.indexes
        .map((index, i) =>
          arbiters?.includes(index.index.oid) === false ? undefined : this.obstacleTo(index, keys[i], -1),
        )
        .find((found) => found !== undefined);
      if (obstacle === undefined) break;
      if (typeof obstacle !== 'number') yield* waitFor(obstacle.nextOutcome());
      else if (yield* this.settleConflict(obstacle, mode))
        return { row, existing: new LockedRow(obstacle, present(heap.row(obstacle))) };
    }
    this.lastRowId = heap.insert(row, execution.stamp);
    yield* this.enterBlockedKeys(row, keys, this.lastRowId, 0);
    return { row };
  }

  /** Returns the stored row; or a newer version to start over from; or undefined if there is nothing to update. */
  *update(rowId: number, given: Row): Task<Row | LockedRow | undefined> {
    const { rules, execution, heap } = this;
    const row = rules.hasExpressions
      ? yield* rules.complete(given, execution)
      : rules.checkRequired(given, execution.session);
    const keys = this.hasComputedKeys ? yield* this.keysOf(row) : undefined;
    const mode = this.changesKey(present(heap.row(rowId)), row) ? 'update' : 'noKeyUpdate';
    if (!isUncontended(heap, rowId)) {
      const claim = yield* claimRow(heap, rowId, mode, execution.stamp, 'wait');
      if (claim !== rowId) return this.otherVersion(claim, mode, 'updated');
    }
    this.lastRowId = heap.update(rowId, row, execution.stamp, mode);
    const blockedAt = this.enterKeys(row, keys, this.lastRowId, 0);
    if (blockedAt >= 0) yield* this.enterBlockedKeys(row, keys, this.lastRowId, blockedAt);
    return row;
  }

  /** Returns the deleted row, or else as `update` does. */
  *delete(rowId: number): Task<Row | LockedRow | undefined> {
    const { execution, heap } = this;
    if (!isUncontended(heap, rowId)) {
      const claim = yield* claimRow(heap, rowId, 'update', execution.stamp, 'wait');
      if (claim !== rowId) return this.otherVersion(claim, 'update', 'deleted');
    }
    heap.delete(rowId, execution.stamp);
    return heap.row(rowId);
  }

  /** Locks the newest version of a row. Undefined if there is none, or if it is skipped. */
  *lock(rowId: number, mode: RowLockMode, policy: WaitPolicy): Task<LockedRow | undefined> {
    const claim = yield* claimRow(this.heap, rowId, mode, this.execution.stamp, policy);
    if (claim === 'busy' && policy === 'error') {
      throw new SqlError('lock_not_available', `could not obtain lock on row in relation "${this.rules.table.name}"`);
    }
    return typeof claim === 'number' ? this.locked(claim, mode) : undefined;
  }

  private locked(rowId: number, mode: RowLockMode): LockedRow {
    lockRow(this.heap, rowId, mode, this.execution.stamp);
    return new LockedRow(rowId, present(this.heap.row(rowId)));
  }

  private otherVersion(claim: Claim, mode: RowLockMode, verb: string): LockedRow | undefined {
    if (claim !== 'changedByLaterCommand') return typeof claim === 'number' ? this.locked(claim, mode) : undefined;
    throw new SqlError(
      'triggered_data_change_violation',
      `tuple to be ${verb} was already modified by an operation triggered by the current command`,
      {
        hint: 'Consider using an AFTER trigger instead of a BEFORE trigger to propagate changes to other rows.',
      },
    );
  }

  /** Returns false if the row in the way has changed, so that the search must start over. */
  private *settleConflict(rowId: number, mode: RowLockMode | undefined): Task<boolean> {
    const { heap, execution } = this;
    const { transaction, snapshot, stamp } = execution;
    const creation = heap.creationOf(rowId);
    const isOwn = creation?.transaction === transaction;
    if (mode && isOwn && creation.command >= snapshot.command) {
      throw new SqlError('cardinality_violation', 'ON CONFLICT DO UPDATE command cannot affect row a second time', {
        hint: 'Ensure that no rows proposed for insertion within the same command have duplicate constrained values.',
      });
    }
    if (mode && (yield* claimRow(heap, rowId, mode, stamp, 'wait')) !== rowId) return false;
    if (mode) lockRow(heap, rowId, mode, stamp);
    if (transaction.keepsSnapshot && !isOwn && !heap.visibleRow(rowId, snapshot)) throw concurrentChange('update');
    return true;
  }

  private changesKey(before: Row, after: Row): boolean {
    for (const position of this.rules.keyPositions) {
      if (before[position] !== after[position] && !isDeepStrictEqual(before[position], after[position])) return true;
    }
    return false;
  }

  private *keysOf(row: Row): Task<Keys> {
    const keys: (Value | undefined)[] = [];
    for (const index of this.rules.indexes) keys.push(yield* index.keyOf(row, this.execution));
    return keys;
  }

  /** A live row with the same unique key, or the transaction on which it depends whether there is one. */
  private obstacleTo(index: BoundIndex, key: Value | undefined, ownRowId: number): number | Transaction | undefined {
    if (key === undefined || !index.mustBeUnique(key)) return undefined;
    const { heap, execution } = this;
    for (const rowId of rowIdsInRange(
      execution.space.btree(index.index.store),
      heap,
      index.compare,
      index.locatorOf(key),
    )) {
      const state = rowId !== ownRowId && liveness(heap, rowId, execution.transaction);
      if (state !== false) return state === true ? rowId : state;
    }
    return undefined;
  }

  /** Enters the row in the indexes from `start` on. Returns the position of the first that has an obstacle, or -1. */
  private enterKeys(row: Row, keys: Keys | undefined, rowId: number, start: number): number {
    const { indexes } = this.rules;
    const { space } = this.execution;
    for (let i = start; i < indexes.length; i++) {
      const index = indexes[i] as BoundIndex;
      const key = keys ? keys[i] : index.plainKey(row);
      if (key === undefined) continue;
      if (index.index.structure === 'inverted') {
        const store = space.invertedIndex(index.index.store);
        store.sweepIfDue(this.heap);
        store.insert(index.invertedKeys(key), rowId);
        continue;
      }
      if (this.obstacleTo(index, key, rowId) !== undefined) return i;
      const tree = space.btree(index.index.store);
      tree.sweepIfDue(this.heap);
      tree.insert(key, rowId, index.compare);
    }
    return -1;
  }

  private *enterBlockedKeys(row: Row, keys: Keys | undefined, rowId: number, start: number): Task<void> {
    for (let at = this.enterKeys(row, keys, rowId, start); at >= 0; at = this.enterKeys(row, keys, rowId, at)) {
      const index = present(this.rules.indexes[at]);
      const key = keys ? (keys[at] ?? null) : index.plainKey(row);
      const obstacle = present(this.obstacleTo(index, key, rowId));
      if (typeof obstacle !== 'number') {
        yield* waitFor(obstacle.nextOutcome());
        continue;
      }
      const described = describeKey(this.execution.session, index, key);
      throw new SqlError('unique_violation', `duplicate key value violates unique constraint "${index.index.name}"`, {
        ...described.fields,
        detail: `Key ${described.key} already exists.`,
      });
    }
  }
}
