/**
 * Stores rows in one table and its indexes, for one statement. When two transactions insert the same unique key:
 *
 *     A    stores its version, finds no obstacle, and enters the key
 *     B    stores its version, finds A's entry, and waits for A
 *     B    fails if A commits, and enters the key if A rolls back
 *
 * - A key is checked and entered without a wait in between, so the second writer always meets the first one's entry.
 * - A version is in the heap before its keys are entered. After an error, the rollback makes it dead.
 * - An obstacle is either the id of a live row, or the transaction whose outcome decides whether there is such a row.
 */

import { isDeepStrictEqual } from 'node:util';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { type Task, waitFor } from '../../../runtime/task.ts';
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
import type { Row, Value } from '../../../types/value.ts';
import { weighRow } from '../../../types/value-weights.ts';
import type { Execution } from '../../session/execution.ts';
import { tableFields } from '../descriptions.ts';
import { describeKey } from '../indexes.ts';
import type { IndexRule, TableRules } from './table-rules.ts';
import { LockedRow, type Miss } from './written-row.ts';

/** A row's key for each of `rules.indexes`. A key is undefined if the index leaves the row out. */
type Keys = readonly (Value | undefined)[];

const NONE: readonly number[] = [];

/**
 * Whether two rows hold different values in any of these columns. Equal values that print differently count as
 * different.
 */
export function differIn(positions: readonly number[], before: Row, after: Row): boolean {
  for (const position of positions) {
    if (!Object.is(before[position], after[position]) && !isDeepStrictEqual(before[position], after[position])) {
      return true;
    }
  }
  return false;
}

function movedAway(): SqlError {
  const message = 'tuple to be locked was already moved to another partition due to concurrent update';
  return new SqlError('serialization_failure', message);
}

export class TableWriter {
  readonly heap: Heap;
  /** The deferrable indexes in which the last new version met an obstacle, so that they must be checked again. */
  doubtfulIndexes = NONE;
  private readonly hasComputedKeys: boolean;

  constructor(
    readonly rules: TableRules,
    private readonly execution: Execution,
  ) {
    this.heap = execution.space.heap(rules.table.store);
    this.hasComputedKeys = rules.indexes.some(({ bound }) => !bound.isPlain);
  }

  /** Returns the id of the new version, or a task for it if a key must be computed or waited for. */
  insert(row: Row): number | Task<number> {
    weighRow(row);
    this.heap.usage.inserted++;
    if (this.hasComputedKeys) return this.insertComputed(row);

    const rowId = this.heap.insert(row, this.execution.stamp);
    const blockedAt = this.enterKeys(row, undefined, rowId, 0);
    return blockedAt < 0 ? rowId : this.enterBlockedKeys(row, undefined, rowId, blockedAt);
  }

  /** Inserts for ON CONFLICT. Gives the new version's id, or the row in the way, which is locked if `mode` is given. */
  *insertUnlessConflict(
    row: Row,
    isArbiter: (index: IndexRule) => boolean,
    mode: RowLockMode | undefined,
  ): Task<number | LockedRow> {
    const { execution, heap } = this;
    weighRow(row);
    const arbiterKeys = yield* this.keysOf(row, isArbiter);

    let keys: Keys | undefined;
    for (;;) {
      const obstacle = this.firstConflict(arbiterKeys, isArbiter);
      if (obstacle === undefined) {
        if (keys || !this.hasComputedKeys) break;
        // Only a row that goes in needs its other keys. Computing them can wait, so the search is made again.
        keys = yield* this.keysOf(row);
      } else if (typeof obstacle !== 'number') {
        yield* waitFor(obstacle.nextOutcome());
      } else if (yield* this.settleConflict(obstacle, mode)) {
        return new LockedRow(obstacle, present(heap.row(obstacle)));
      }
    }

    heap.usage.inserted++;
    return yield* this.enterBlockedKeys(row, keys, heap.insert(row, execution.stamp), 0);
  }

  /** Returns the id of the new version. */
  *update(rowId: number, row: Row): Task<number | Miss> {
    const { execution, heap } = this;
    weighRow(row);
    const keys = this.hasComputedKeys ? yield* this.keysOf(row) : undefined;
    const mode = differIn(this.rules.keyPositions, present(heap.row(rowId)), row) ? 'update' : 'noKeyUpdate';

    if (!isUncontended(heap, rowId)) {
      const claim = yield* claimRow(heap, rowId, mode, execution.stamp, 'wait');
      if (claim !== rowId) return this.missOf(claim, mode);
    }

    heap.usage.updated++;
    const newRowId = heap.update(rowId, row, execution.stamp, mode);
    const blockedAt = this.enterKeys(row, keys, newRowId, 0);
    return blockedAt < 0 ? newRowId : yield* this.enterBlockedKeys(row, keys, newRowId, blockedAt);
  }

  /** `moves` says that an UPDATE is moving the row to another partition. */
  *delete(rowId: number, moves: boolean): Task<Miss | undefined> {
    const { execution, heap } = this;
    if (!isUncontended(heap, rowId)) {
      const claim = yield* claimRow(heap, rowId, 'update', execution.stamp, 'wait');
      if (claim !== rowId) return this.missOf(claim, 'update');
    }
    heap.usage.deleted++;
    heap.delete(rowId, execution.stamp, moves);
    return undefined;
  }

  /** Locks a version that is about to be changed. */
  *reserve(rowId: number, mode: RowLockMode): Task<Miss | undefined> {
    const claim = yield* claimRow(this.heap, rowId, mode, this.execution.stamp, 'wait');
    if (claim !== rowId) return this.missOf(claim, mode);
    lockRow(this.heap, rowId, mode, this.execution.stamp);
    return undefined;
  }

  /** Locks the newest version of a row. Gives undefined if there is none, or if SKIP LOCKED skips it. */
  *lock(rowId: number, mode: RowLockMode, policy: WaitPolicy): Task<LockedRow | undefined> {
    const claim = yield* claimRow(this.heap, rowId, mode, this.execution.stamp, policy);
    if (claim === 'busy' && policy === 'error') {
      throw new SqlError('lock_not_available', `could not obtain lock on row in relation "${this.rules.table.name}"`);
    }
    if (claim === 'moved') throw movedAway();
    return typeof claim === 'number' ? this.locked(claim, mode) : undefined;
  }

  /** Runs the postponed check of a deferrable index. A version that has been replaced since needs no check. */
  *recheck(indexOid: number, rowId: number): Task<void> {
    const { execution, heap } = this;
    if (liveness(heap, rowId, execution.transaction) !== true) return;
    const rule = present(this.rules.indexes.find(({ bound }) => bound.index.oid === indexOid));
    yield* this.awaitFreeKey(rule, yield* rule.bound.keyOf(present(heap.row(rowId)), execution), rowId);
  }

  private *insertComputed(row: Row): Task<number> {
    const keys = yield* this.keysOf(row);
    return yield* this.enterBlockedKeys(row, keys, this.heap.insert(row, this.execution.stamp), 0);
  }

  private locked(rowId: number, mode: RowLockMode): LockedRow {
    lockRow(this.heap, rowId, mode, this.execution.stamp);
    return new LockedRow(rowId, present(this.heap.row(rowId)));
  }

  private missOf(claim: Claim, mode: RowLockMode): Miss {
    if (claim === 'moved') throw movedAway();
    if (claim === 'busy') throw new Error('a claim that waits was refused');
    return typeof claim === 'number' ? this.locked(claim, mode) : claim;
  }

  private firstConflict(keys: Keys, isArbiter: (index: IndexRule) => boolean): number | Transaction | undefined {
    for (const [i, rule] of this.rules.indexes.entries()) {
      if (!isArbiter(rule)) continue;
      if (rule.deferrable) {
        throw new SqlError(
          'object_not_in_prerequisite_state',
          'ON CONFLICT does not support deferrable unique constraints/exclusion constraints as arbiters',
          { ...tableFields(this.execution.session, this.rules.table), constraint: rule.bound.index.name },
        );
      }
      const obstacle = this.obstacleTo(rule, keys[i], -1);
      if (obstacle !== undefined) return obstacle;
    }
    return undefined;
  }

  /**
   * Locks the row in the way of ON CONFLICT. Gives false if that row has changed, so that the search must start over.
   */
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

    if (mode) {
      const claim = yield* claimRow(heap, rowId, mode, stamp, 'wait');
      if (claim !== rowId) return false;
      lockRow(heap, rowId, mode, stamp);
    }
    if (transaction.keepsSnapshot && !isOwn && !heap.visibleRow(rowId, snapshot)) throw concurrentChange('update');
    return true;
  }

  private *keysOf(row: Row, isWanted?: (index: IndexRule) => boolean): Task<Keys> {
    const keys: (Value | undefined)[] = [];
    for (const rule of this.rules.indexes) {
      keys.push(isWanted?.(rule) === false ? undefined : yield* rule.bound.keyOf(row, this.execution));
    }
    return keys;
  }

  /** A live row that conflicts with the key, or the transaction on which it depends whether there is one. */
  private obstacleTo(rule: IndexRule, key: Value | undefined, ownRowId: number): number | Transaction | undefined {
    const { bound, exclusion } = rule;
    if (key === undefined || !(exclusion || bound.mustBeUnique(key))) return undefined;
    const { heap, execution } = this;

    const rivals =
      exclusion?.rivalsOf(execution, key, ownRowId) ??
      rowIdsInRange(execution.space.btree(bound.index.store), heap, bound.compare, bound.locatorOf(key));
    for (const rowId of rivals) {
      if (rowId === ownRowId) continue;
      const state = liveness(heap, rowId, execution.transaction);
      if (state === true) return rowId;
      if (state !== false) return state;
    }
    return undefined;
  }

  /** Enters the row in the indexes from `start` on. Returns the position of the first that has an obstacle, or -1. */
  private enterKeys(row: Row, keys: Keys | undefined, rowId: number, start: number): number {
    const { indexes } = this.rules;
    const { space, session, transaction } = this.execution;
    if (start === 0) this.doubtfulIndexes = NONE;
    for (let i = start; i < indexes.length; i++) {
      const rule = indexes[i] as IndexRule;
      const { bound } = rule;
      const key = keys ? keys[i] : bound.plainKey(row);
      if (key === undefined || !bound.entries) continue;

      if (this.obstacleTo(rule, key, rowId) !== undefined) {
        if (!rule.deferrable) return i;
        this.doubtfulIndexes = [...this.doubtfulIndexes, bound.index.oid];
      }

      bound.entries.insert(space, this.heap, key, rowId);
      if (bound.keepsKeys && session.cluster.journal) transaction.noteComputedKey(bound.index.store, rowId, key);
    }
    return -1;
  }

  /** Like `enterKeys`, but waits at each obstacle. Returns `rowId`. */
  private *enterBlockedKeys(row: Row, keys: Keys | undefined, rowId: number, start: number): Task<number> {
    let blockedAt = this.enterKeys(row, keys, rowId, start);
    while (blockedAt >= 0) {
      const rule = present(this.rules.indexes[blockedAt]);
      yield* this.awaitFreeKey(rule, keys ? keys[blockedAt] : rule.bound.plainKey(row), rowId);
      blockedAt = this.enterKeys(row, keys, rowId, blockedAt);
    }
    return rowId;
  }

  /** Waits for the transactions that may hold the key, and fails if a live row holds it in the end. */
  private *awaitFreeKey(rule: IndexRule, key: Value | undefined, rowId: number): Task<void> {
    let obstacle = this.obstacleTo(rule, key, rowId);
    while (typeof obstacle === 'object') {
      yield* waitFor(obstacle.nextOutcome());
      obstacle = this.obstacleTo(rule, key, rowId);
    }
    if (obstacle === undefined || key === undefined) return;

    const { bound, exclusion } = rule;
    if (exclusion) throw exclusion.violation(this.execution, key, obstacle, true);

    const { heap, execution } = this;
    if ((heap.creationOf(obstacle)?.committedAt ?? 0) > execution.snapshot.commitNumber) {
      execution.transaction.serializable?.noteHiddenDuplicate(heap, present(heap.row(obstacle)));
    }

    const described = describeKey(execution.session, bound, key);
    throw new SqlError('unique_violation', `duplicate key value violates unique constraint "${bound.index.name}"`, {
      ...described.fields,
      detail: described.key && `Key ${described.key} already exists.`,
    });
  }
}
