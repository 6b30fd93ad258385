/** The operator of INSERT, UPDATE, DELETE and MERGE. It passes on a row for each one that it wrote. */
import type { SystemRelation, Table, View } from '../catalog/objects.ts';
import type { Expression, Slot } from '../tree/expression.ts';
import type { Assignment, MergeClause } from '../tree/query.ts';
import type { ColumnSlots, Plan, PlanBase, TableRows } from './plan.ts';

/** The rows of a view that has INSTEAD OF triggers, or of a system catalog. */
interface ViewRows {
  readonly values: readonly Expression[];
}

export interface InsertStep {
  readonly kind: 'insert';
  /** A value for each of the table's columns. */
  readonly values: readonly Expression[];
}

/** The conditions that row security puts on a row, and the message of the error if the row fails them. */
export interface PolicyCheck {
  readonly conditions: readonly Expression[];
  readonly message: string;
}

export interface ChangeStep {
  readonly kind: 'update' | 'delete';
  /** The checks on the row before it is changed. */
  readonly guards?: readonly PolicyCheck[] | undefined;
  readonly assignments: readonly Assignment[];
}

export interface InsertAction extends InsertStep {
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
        readonly guards: readonly PolicyCheck[] | undefined;
      }
    | undefined;
}

/** If the row has changed meanwhile, its slots are read again from the new version, and `recheck` must still hold. */
export interface ChangeAction extends ChangeStep {
  readonly rows: TableRows | ViewRows;
  readonly recheck: readonly Expression[];
  /** The name of the cursor in WHERE CURRENT OF. The operator then sets the slots of `rows` itself. */
  readonly cursor: Expression | undefined;
}

export interface MergeBranch {
  readonly match: MergeClause['match'];
  readonly conditions: readonly Expression[];
  /** The step is undefined for DO NOTHING. */
  readonly step: InsertStep | ChangeStep | undefined;
}

/** The input of MERGE is the join of target and source. A changed row that fails `recheck` no longer matches. */
export interface MergeAction {
  readonly kind: 'merge';
  readonly rows: TableRows | ViewRows;
  readonly recheck: readonly Expression[];
  /** Each of the two marks is null where the join has no row of its side. */
  readonly targetMark: Expression;
  readonly sourceMark: Expression;
  readonly branches: readonly MergeBranch[];
}

/** Conditions that each new row must meet once it is stored. */
export interface RowCondition {
  readonly conditions: readonly Expression[];
  /** The view whose CHECK OPTION asks for them. */
  readonly view: View;
}

/** The slots through which the row that was written is read. */
export interface WrittenSlots {
  readonly old: ColumnSlots;
  readonly new: ColumnSlots;
  /** The new row, or the old one after a deletion. */
  readonly last: ColumnSlots;
  /** The new row, for the RowConditions and the policies. */
  readonly checked: ColumnSlots;
  /** The slot that holds the result of `merge_action()`. */
  readonly operation: Slot;
}

export interface WritePlan extends PlanBase {
  readonly kind: 'write';
  readonly input: Plan;
  readonly table: Table | View | SystemRelation;
  readonly alias: string;
  readonly action: InsertAction | ChangeAction | MergeAction;
  readonly checks: readonly RowCondition[];
  /** The policies for new rows, which are checked before the constraints. */
  readonly policies: Readonly<Record<'insert' | 'update', readonly PolicyCheck[]>> | undefined;
  readonly written: WrittenSlots;
}

/** Lists everything that an action may do to a row. */
export function stepsOf(action: WritePlan['action']): (InsertStep | ChangeStep)[] {
  if (action.kind === 'merge') return action.branches.flatMap(({ step }) => step ?? []);
  const update = action.kind === 'insert' ? action.onConflict?.update : undefined;
  return update ? [action, { kind: 'update', assignments: update.assignments, guards: update.guards }] : [action];
}

function actionExpressions(action: WritePlan['action']): readonly Expression[] {
  if (action.kind === 'insert') return action.onConflict?.update?.conditions ?? [];

  const { rows, recheck } = action;
  const expressions = 'values' in rows ? [...rows.values, ...recheck] : [rows.rowId, rows.tableOid, ...recheck];
  if (action.kind !== 'merge') return action.cursor ? [...expressions, action.cursor] : expressions;

  const branchConditions = action.branches.flatMap(({ conditions }) => conditions);
  return [...expressions, action.targetMark, action.sourceMark, ...branchConditions];
}

/** Lists the expressions that the operator evaluates. */
export function writeExpressions({ action, checks, policies }: WritePlan): Expression[] {
  const steps = stepsOf(action);
  const values = steps.flatMap((step) =>
    step.kind === 'insert' ? step.values : step.assignments.map(({ value }) => value),
  );

  const guards = steps.flatMap((step) => (step.kind !== 'insert' && step.guards ? step.guards : []));
  const newRowPolicies = Object.values(policies ?? {}).flat();
  const conditions = [...checks, ...guards, ...newRowPolicies].flatMap((check) => check.conditions);
  return [...values, ...actionExpressions(action), ...conditions];
}

/** Lists the slots that the operator sets. */
export function writeSlots({ action, written }: WritePlan): Slot[] {
  const rows = [written.old, written.new, written.last, written.checked];
  const update = action.kind === 'insert' ? action.onConflict?.update : undefined;
  if (update) rows.push(update.existing, update.excluded);
  if ('cursor' in action && action.cursor && 'columns' in action.rows) rows.push(action.rows.columns);
  return [written.operation, ...rows.flatMap((slots) => [...slots.values()])];
}
