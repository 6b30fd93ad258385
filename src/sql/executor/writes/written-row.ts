import type { Task } from '../../../runtime/task.ts';
import type { Row } from '../../../types/value.ts';

/** A change to a row, as RETURNING and triggers see it. The id of a version that is not stored is -1. */
export class WrittenRow {
  constructor(
    readonly tableOid: number,
    readonly oldRow: Row | null,
    readonly oldRowId: number,
    readonly newRow: Row | null,
    readonly newRowId: number,
    /** It differs for a row that has moved to another partition. */
    readonly oldTableOid = tableOid,
  ) {}

  get operation(): 'INSERT' | 'UPDATE' | 'DELETE' {
    return this.oldRow === null ? 'INSERT' : this.newRow === null ? 'DELETE' : 'UPDATE';
  }
}

/** Throws if a new row breaks a condition of the statement, such as a view's CHECK OPTION. */
export type RowCheck = (written: WrittenRow) => Task<void>;

/** Throws if a row that is about to be stored breaks a policy. */
export type RowPolicy = (proposed: WrittenRow, isUpdate: boolean) => Task<void>;

/** A version that the statement has locked and must look at before it goes on: a newer one, or one in its way. */
export class LockedRow {
  constructor(
    readonly rowId: number,
    readonly row: Row,
  ) {}
}

/** Why a row was not changed as asked: there is a newer version to start over from, or none. */
export type Miss = LockedRow | 'deleted' | 'changedByThisCommand' | 'changedByLaterCommand';
