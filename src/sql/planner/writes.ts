/**
 * Lowers INSERT, UPDATE, DELETE and MERGE. Each becomes one `write` operator, whose input gives the new rows or the
 * rows to change. RETURNING is computed above it.
 *
 * The target's columns are bound twice: first to the row that was read, for WHERE and SET, and then to the row that was
 * written, for RETURNING.
 */
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { BOOLEAN, constant, plainType, test, typeOf } from '../tree/builders.ts';
import { type Expression, MERGE_ACTION, SYSTEM_COLUMNS } from '../tree/expression.ts';
import type { Delete, Insert, Merge, MergeClause, Update, Write } from '../tree/query.ts';
import type { Bindings, ColumnBinding } from './bindings.ts';
import { lowerCommonTables } from './lower-common-tables.ts';
import { lower, lowerCondition } from './lower-expressions.ts';
import { applyWhere, expandView, FromLowering, wholeRows } from './lower-from.ts';
import { columnSlot, lowerTable, relationBinding } from './lower-tables.ts';
import { Pipeline } from './pipeline.ts';
import { type ColumnSlots, joined, type Plan, type Subtree } from './plan.ts';
import type { ChangeAction, ConflictAction, MergeBranch, WritePlan, WrittenSlots } from './writes-plan.ts';
import { WriteTarget } from './writes-target.ts';
import { completeRow, lowerAssignments, lowerInserted } from './writes-values.ts';

type Lowered = Pick<WritePlan, 'input' | 'action'>;

export function lowerWrite(bindings: Bindings, write: Write): Subtree {
  const { planning } = bindings;
  const target = new WriteTarget(planning, write);
  const { relation: table, alias } = target;
  planning.noteWrite(table, write.kind.toUpperCase());

  const withCommonTables = lowerCommonTables(bindings, write.ctes);
  const lowered = lowerAction(bindings, target, write);

  const operation = planning.newSlot(plainType(TypeOid.text), { name: 'MERGE_ACTION()' });
  const written: WrittenSlots = { old: new Map(), new: new Map(), last: new Map(), checked: new Map(), operation };
  const checks = write.kind === 'delete' ? [] : target.checks(written.checked);
  const proposed = target.storedIn(written.checked);
  const policies = target.policies && {
    insert: target.policies.ofNewRow('insert', proposed),
    update: target.policies.ofNewRow('update', proposed),
  };

  bindings.sources.set(write.target.source, returnedRow(bindings, target, written));
  const pipeline = new Pipeline(planning, { kind: 'write', ...lowered, table, alias, checks, policies, written });
  const outputs = pipeline.compute((write.returning ?? []).map((value) => lower(bindings, value)));
  return { plan: withCommonTables(pipeline.plan), outputs };
}

function lowerAction(bindings: Bindings, target: WriteTarget, write: Write): Lowered {
  if (write.kind === 'insert') return lowerInsert(bindings, target, write);
  if (write.kind === 'merge') return lowerMerge(bindings, target, write);
  return lowerChange(bindings, target, write);
}

/**
 * A row that does not exist, such as the old one of an INSERT, is null as a whole and in all that is computed from it.
 */
function returnedRow({ planning }: Bindings, target: WriteTarget, written: WrittenSlots): ColumnBinding {
  return (column) => {
    const { version, position } = column;
    if (position === MERGE_ACTION) return written.operation;
    const value = target.bindingIn(written[version ?? 'last'], version)(column);

    if (!version || value.kind === 'slot') return value;
    const tableOid = columnSlot(planning, target.relation, version, written[version], SYSTEM_COLUMNS.tableoid);
    const parts = [test(tableOid, 'null', true), value, constant(value, null)];
    return { kind: 'case', ...typeOf(value), arguments: parts, hasOperand: false };
  };
}

function lowerInsert(bindings: Bindings, target: WriteTarget, insert: Insert): Lowered {
  const { planning } = bindings;
  const pipeline = new Pipeline(planning, new FromLowering(bindings).lowerList(insert.from ? [insert.from] : []));
  const assigned = insert.rows.map((row) => {
    const given = row.map((value, i) => ({ position: present(insert.positions[i]), value }));
    return lowerInserted(bindings, target, given, insert.overriding);
  });

  const rows = assigned.map((row) => row.map(({ value }) => value));
  let values = pipeline.expandSets(present(rows[0]));
  if (rows.length > 1) {
    const slots = values.map((value) => planning.newSlot(value));
    pipeline.plan = { kind: 'values', slots, rows };
    values = slots;
  }

  const given = present(assigned[0]).map(({ position }, i) => ({ position, value: present(values[i]) }));
  const onConflict = lowerOnConflict(bindings, target, insert);
  return { input: pipeline.plan, action: { kind: 'insert', values: completeRow(bindings, target, given), onConflict } };
}

function lowerOnConflict(bindings: Bindings, target: WriteTarget, insert: Insert): ConflictAction | undefined {
  const { onConflict } = insert;
  if (!onConflict?.update) return onConflict && { arbiters: onConflict.arbiters, update: undefined };

  const { arbiters, update } = onConflict;
  const existing: ColumnSlots = new Map();
  const excluded: ColumnSlots = new Map();
  bindings.sources.set(insert.target.source, target.bindingIn(existing));
  bindings.sources.set(update.excluded, target.bindingIn(excluded, 'excluded'));

  const assignments = lowerAssignments(bindings, target, update.assignments);
  const guards = target.policies?.ofConflictingRow(target.storedIn(existing));
  return {
    arbiters,
    update: { existing, excluded, assignments, guards, conditions: lowerCondition(bindings, update.where) },
  };
}

interface TargetScan {
  readonly plan: Plan;
  readonly rows: ChangeAction['rows'];
  readonly stored: ColumnBinding;
  /** Lowers the conditions of `plan` a second time, for checking a row that has changed meanwhile. */
  filters(): Expression[];
}

/** Reads the rows that the statement may change, and binds their columns. */
function scanTarget(bindings: Bindings, target: WriteTarget, write: Write): TargetScan {
  const { planning } = bindings;
  const { relation } = target;
  const scanOf = (plan: Plan, stored: ColumnBinding, rows: ChangeAction['rows']): TargetScan => {
    bindings.sources.set(write.target.source, target.seenThroughViews(stored));
    return { ...target.restrict(plan, stored), rows, stored };
  };

  if (relation.kind === 'table') {
    const { plan, binding, rows } = lowerTable(bindings, relation, target.source, 'RowExclusive');
    return scanOf(plan, binding, rows());
  }

  const { plan, outputs } =
    relation.kind === 'view' ? expandView(bindings, relation, undefined) : wholeRows(bindings, relation, target.alias);
  const pipeline = new Pipeline(planning, plan);
  const values = pipeline.compute(outputs);
  const binding = relationBinding(planning, relation, (position) => present(values[position]));
  return scanOf(pipeline.plan, binding, { values });
}

function lowerChange(bindings: Bindings, target: WriteTarget, write: Update | Delete): Lowered {
  const { kind, from, where, cursor } = write;
  if (cursor && target.source !== write.target) throw currentOfView();
  const { plan, rows, filters } = scanTarget(bindings, target, write);
  if (cursor && 'values' in rows) throw currentOfView();

  const input = applyWhere(bindings, new FromLowering(bindings).lowerList(from, cursor ? undefined : plan), where);
  const assignments = write.kind === 'update' ? lowerAssignments(bindings, target, write.assignments) : [];
  const recheck = [...filters(), ...lowerCondition(bindings, where)];
  return { input, action: { kind, rows, recheck, assignments, cursor: cursor && lower(bindings, cursor) } };
}

function currentOfView(): SqlError {
  return new SqlError('feature_not_supported', 'WHERE CURRENT OF on a view is not implemented');
}

/** Adds a slot to a plan that is null only where an outer join has found no row of that plan. */
function marked({ planning }: Bindings, plan: Plan): { readonly plan: Plan; readonly mark: Expression } {
  const pipeline = new Pipeline(planning, plan);
  const [mark] = pipeline.compute([constant(BOOLEAN, true)]);
  return { plan: pipeline.plan, mark: present(mark) };
}

function lowerMerge(bindings: Bindings, target: WriteTarget, merge: Merge): Lowered {
  const acts = (match: MergeClause['match']): boolean =>
    merge.clauses.some((clause) => clause.match === match && clause.action !== 'nothing');
  const keepsSource = acts('notMatchedByTarget');
  const keepsTarget = acts('notMatchedBySource');

  // The join keeps the unmatched rows of a side only if some clause acts on them.
  const { plan, rows, stored, filters } = scanTarget(bindings, target, merge);
  const left = 'values' in rows ? marked(bindings, plan) : { plan, mark: rows.rowId };
  const source = new FromLowering(bindings).lowerItem(merge.from, keepsTarget);
  const right = keepsTarget ? marked(bindings, source) : { plan: source, mark: constant(BOOLEAN, true) };

  const conditions = lowerCondition(bindings, merge.condition);
  const input = keepsTarget
    ? joined(keepsSource ? 'full' : 'left', left.plan, right.plan, conditions)
    : joined(keepsSource ? 'left' : 'inner', right.plan, left.plan, conditions);

  const branches = merge.clauses.map(
    (clause): MergeBranch => ({
      match: clause.match,
      conditions: lowerCondition(bindings, clause.condition),
      step: lowerStep(bindings, target, clause, stored),
    }),
  );
  const recheck = [...filters(), ...lowerCondition(bindings, merge.condition)];
  return { input, action: { kind: 'merge', rows, recheck, targetMark: left.mark, sourceMark: right.mark, branches } };
}

function lowerStep(
  bindings: Bindings,
  target: WriteTarget,
  clause: MergeClause,
  stored: ColumnBinding,
): MergeBranch['step'] {
  const { action: kind, assignments, overriding } = clause;
  if (kind === 'nothing') return undefined;
  if (kind !== 'insert') {
    return {
      kind,
      assignments: lowerAssignments(bindings, target, assignments),
      guards: target.policies?.ofMergedRow(kind, stored),
    };
  }
  return { kind, values: completeRow(bindings, target, lowerInserted(bindings, target, assignments, overriding)) };
}
