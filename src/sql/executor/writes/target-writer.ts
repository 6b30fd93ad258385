/** Writes to the table that a statement names, whose rows may lie in its descendants. Rows have that table's columns. */
import type { RowLockMode, WaitPolicy } from '../../../storage/row-locks.ts';
import { notSupported, present } from '../../../types/sql-error.ts';
import type { Task } from '../../../types/task.ts';
import type { Row } from '../../../types/value.ts';
import { columnPosition, type Table } from '../../catalog/objects.ts';
import type { Session } from '../../session/session.ts';
import type { Execution } from '../execution.ts';
import { type TableRules, tableRules } from './table-rules.ts';
import { LockedRow, TableWriter } from './table-writer.ts';

/** A row that was written, as RETURNING sees it. */
export class WrittenRow {
  constructor(
    readonly tableOid: number,
    readonly oldRow: Row | null,
    readonly oldRowId: number,
    readonly newRow: Row | null,
    readonly newRowId: number,
  ) {}
}

interface Member {
  readonly rules: TableRules;
  /** For each of the target's columns, its position in this table. Undefined for the target itself. */
  readonly positions: readonly number[] | undefined;
}

export interface WriteTarget {
  readonly table: Table;
  readonly members: ReadonlyMap<number, Member>;
  /** The positions that an update assigns. */
  readonly assigned: readonly number[];
}

export function bindTarget(
  session: Session,
  table: Table,
  members: readonly Table[],
  assigned: readonly number[] = [],
): WriteTarget {
  const memberOf = (member: Table): [number, Member] => [
    member.oid,
    {
      rules: tableRules(session, member),
      positions:
        member === table
          ? undefined
          : table.columns.map(({ name, dropped }) => (dropped ? -1 : columnPosition(member, name))),
    },
  ];
  return { table, members: new Map(members.map(memberOf)), assigned };
}

export class TargetWriter {
  private current: TableWriter | undefined = undefined;
  private positions: Member['positions'] = undefined;

  constructor(
    private readonly target: WriteTarget,
    private readonly execution: Execution,
  ) {}

  *insert(row: Row): Task<WrittenRow | undefined> {
    const writer = this.writerForInsert();
    const stored = yield* writer.insert(row);
    return new WrittenRow(writer.rules.table.oid, null, -1, stored, writer.lastRowId);
  }

  /** Gives the row in the way with the proposed one, if there is one and `updates` is set. */
  *upsert(
    given: Row,
    arbiters: readonly number[] | undefined,
    updates: boolean,
  ): Task<WrittenRow | { existing: LockedRow; proposed: Row; tableOid: number } | undefined> {
    const writer = this.writerForInsert();
    const tableOid = writer.rules.table.oid;
    const mode = this.target.assigned.some((position) => writer.rules.keyPositions.includes(position))
      ? 'update'
      : 'noKeyUpdate';
    const { row, existing } = yield* writer.insertUnlessConflict(given, arbiters, updates ? mode : undefined);
    if (!existing) return new WrittenRow(tableOid, null, -1, row, writer.lastRowId);
    return updates ? { existing, proposed: row, tableOid } : undefined;
  }

  /** `values` are those of the assigned columns. */
  *update(tableOid: number, rowId: number, values: Row): Task<WrittenRow | LockedRow | undefined> {
    const writer = this.writerOf(tableOid);
    const { assigned } = this.target;
    const before = present(writer.heap.row(rowId));
    const after = before.slice();
    for (let i = 0; i < assigned.length; i++) {
      const position = assigned[i] as number;
      after[this.positions?.[position] ?? position] = values[i] ?? null;
    }
    const result = yield* writer.update(rowId, after);
    if (result === undefined || result instanceof LockedRow) return this.lockedInTarget(result);
    return new WrittenRow(tableOid, this.inTarget(before), rowId, this.inTarget(result), writer.lastRowId);
  }

  *delete(tableOid: number, rowId: number): Task<WrittenRow | LockedRow | undefined> {
    const result = yield* this.writerOf(tableOid).delete(rowId);
    if (result === undefined || result instanceof LockedRow) return this.lockedInTarget(result);
    return new WrittenRow(tableOid, this.inTarget(result), rowId, null, -1);
  }

  *lock(tableOid: number, rowId: number, mode: RowLockMode, policy: WaitPolicy): Task<LockedRow | undefined> {
    return this.lockedInTarget(yield* this.writerOf(tableOid).lock(rowId, mode, policy));
  }

  private writerForInsert(): TableWriter {
    if (this.target.table.partitionKey) throw notSupported('inserting into a partitioned table');
    return this.writerOf(this.target.table.oid);
  }

  private writerOf(tableOid: number): TableWriter {
    if (this.current?.rules.table.oid === tableOid) return this.current;
    const { rules, positions } = present(this.target.members.get(tableOid), 'member table');
    this.positions = positions;
    this.current = new TableWriter(rules, this.execution);
    return this.current;
  }

  private inTarget(row: Row): Row {
    return this.positions?.map((position) => row[position] ?? null) ?? row;
  }

  private lockedInTarget(locked: LockedRow | undefined): LockedRow | undefined {
    return locked && new LockedRow(locked.rowId, this.inTarget(locked.row));
  }
}
