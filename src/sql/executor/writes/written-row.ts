/** The results that writers give to generated code. */

import type { Task } from '../../../runtime/task.ts';
import type { Row } from '../../../types/value.ts';

/** The row id of a version that does not exist, or that is not stored in a heap. */
export const NOT_STORED = -1;

/** A change to a row, as RETURNING and triggers see it. */
export class WrittenRow {
  constructor(
    readonly tableOid: number,
    readonly oldRow: Row | null,
    readonly oldRowId: number,
    readonly newRow: Row | null,
    readonly newRowId: number,
    /** The table of the old version. It differs from `tableOid` for a row that has moved to another partition. */
    readonly oldTableOid = tableOid,
  ) {}

  get operation(): 'INSERT' | 'UPDATE' | 'DELETE' {
    if (this.oldRow === null) return 'INSERT';
    return this.newRow === null ? 'DELETE' : 'UPDATE';
  }
}

/** Throws if a new row breaks a condition of the statement, such as a view's CHECK OPTION. */
export type RowCheck = (written: WrittenRow) => Task<void>;

/** Throws if a row that is about to be stored breaks a policy. */
export type RowPolicy = (proposed: WrittenRow, isUpdate: boolean) => Task<void>;

/** A version that the statement must look at before it goes on: a newer version of its row, or a row in its way. */
export class LockedRow {
  constructor(
    readonly rowId: number,
    readonly row: Row,
  ) {}
}

/** The reason why a row was not changed as asked. A `LockedRow` is a newer version to start over from. */
export type Miss = LockedRow | 'deleted' | 'changedByThisCommand' | 'changedByLaterCommand';
