/** The operator of INSERT, UPDATE and DELETE. It passes on a row for each one that it wrote. */
import type { Table } from '../catalog/objects.ts';
import type { Expression } from '../tree/expression.ts';
import type { Assignment } from '../tree/query.ts';
import type { ColumnSlots, Plan, PlanBase, TableRows } from './plan.ts';

export interface InsertAction {
  readonly kind: 'insert';
  /** One for each of the table's columns. */
  readonly values: readonly Expression[];
  readonly onConflict: ConflictAction | undefined;
}

export interface ConflictAction {
  readonly arbiters: readonly number[] | undefined;
  readonly update:
    | {
        readonly existing: ColumnSlots;
        readonly excluded: ColumnSlots;
        readonly assignments: readonly Assignment[];
        readonly conditions: readonly Expression[];
      }
    | undefined;
}

/** If the row has changed meanwhile, its slots are read again from the new version, and `recheck` must still hold. */
export interface ChangeAction {
  readonly kind: 'update' | 'delete';
  readonly rows: TableRows;
  readonly recheck: readonly Expression[];
  readonly assignments: readonly Assignment[];
}

export interface WritePlan extends PlanBase {
  readonly kind: 'write';
  readonly input: Plan;
  readonly table: Table;
  readonly alias: string;
  readonly action: InsertAction | ChangeAction;
  /** The slots through which RETURNING reads the row as it was and as it is. */
  readonly oldRow: ColumnSlots;
  readonly newRow: ColumnSlots;
}

/** All that the operator evaluates. */
export function writeExpressions({ action }: WritePlan): Expression[] {
  const valuesOf = (assignments: readonly Assignment[] = []): Expression[] => assignments.map(({ value }) => value);
  if (action.kind !== 'insert')
    return [action.rows.rowId, action.rows.tableOid, ...action.recheck, ...valuesOf(action.assignments)];
  const update = action.onConflict?.update;
  return [...action.values, ...valuesOf(update?.assignments), ...(update?.conditions ?? [])];
}

/** All the slots that it sets. */
export function writeSlots({ action, oldRow, newRow }: WritePlan): ColumnSlots[] {
  const update = action.kind === 'insert' ? action.onConflict?.update : undefined;
  return update ? [oldRow, newRow, update.existing, update.excluded] : [oldRow, newRow];
}
