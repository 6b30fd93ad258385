/** Lowers INSERT, UPDATE and DELETE. */
import { notSupported, present, SqlError } from '../../types/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Column, Table } from '../catalog/objects.ts';
import { constant, NO_ARGUMENTS, plainType, test, typeOf } from '../tree/builders.ts';
import { type Expression, SYSTEM_COLUMNS } from '../tree/expression.ts';
import type { Assignment, Delete, Insert, Update, Write } from '../tree/query.ts';
import type { Bindings, ColumnBinding } from './bindings.ts';
import { lowerCommonTables } from './lower-common-tables.ts';
import { lower, lowerCondition } from './lower-expressions.ts';
import { applyWhere, FromLowering } from './lower-from.ts';
import { lowerTable, slotBinding } from './lower-tables.ts';
import { Pipeline } from './pipeline.ts';
import { type ColumnSlots, type Plan, SINGLE_ROW, type Subtree } from './plan.ts';
import type { ChangeAction, ConflictAction, InsertAction } from './writes-plan.ts';

export function lowerWrite(bindings: Bindings, write: Write): Subtree {
  const { planning } = bindings;
  const table = targetTable(planning.catalog, write);
  const alias = write.target.alias ?? table.name;
  planning.lock(table.oid, 'RowExclusive');
  planning.noteWrite(table, write.kind.toUpperCase());
  const withCommonTables = lowerCommonTables(bindings, write.ctes);
  const { input, action } =
    write.kind === 'insert' ? lowerInsert(bindings, table, write) : lowerChange(bindings, table, write);
  const [oldRow, newRow]: [ColumnSlots, ColumnSlots] = [new Map(), new Map()];
  const versions = {
    old: returnedRow(bindings, table, 'old', oldRow),
    new: returnedRow(bindings, table, 'new', newRow),
  };
  bindings.sources.set(write.target.source, (column) =>
    versions[column.version ?? (write.kind === 'delete' ? 'old' : 'new')](column),
  );
  const pipeline = new Pipeline(planning, { kind: 'write', input, table, alias, action, oldRow, newRow });
  const outputs = pipeline.compute((write.returning ?? []).map((value) => lower(bindings, value)));
  return { plan: withCommonTables(pipeline.plan), outputs };
}

function targetTable(catalog: Catalog, { target }: Write): Table {
  const relation = catalog.relation(target.relation);
  if (relation.kind === 'table') return relation;
  if (relation.kind === 'sequence')
    throw new SqlError('wrong_object_type', `cannot change sequence "${relation.name}"`);
  throw notSupported(relation.kind === 'view' ? 'writing through a view' : 'writing to the system catalogs');
}

/** A row that does not exist, such as the old one of an INSERT, is null as a whole and in all that is computed from it. */
function returnedRow({ planning }: Bindings, table: Table, alias: string, slots: ColumnSlots): ColumnBinding {
  const binding = slotBinding(planning, table, alias, slots);
  return (column) => {
    const value = binding(column);
    if (value.kind === 'slot') return value;
    const exists = test(binding({ position: SYSTEM_COLUMNS.tableoid, type: TypeOid.oid }), 'null', true);
    return { kind: 'case', ...typeOf(value), arguments: [exists, value, constant(value, null)], hasOperand: false };
  };
}

/** What a column gets when it is given no value. The writer computes generated columns. */
export function columnDefault(catalog: Catalog, column: Column): Expression {
  if (column.dropped) return constant(plainType(TypeOid.int4), null);
  if (column.identity)
    return { kind: 'nextValue', ...typeOf(column), arguments: NO_ARGUMENTS, sequence: column.identity.sequence };
  const type = catalog.type(column.type);
  const value = column.generated ? undefined : (column.default ?? type.default);
  if (value?.type === column.type) return value;
  const given = value ?? constant(column, null);
  return type.base && !column.generated
    ? { kind: 'domainCast', ...typeOf(column), arguments: [given], form: 'implicitCast' }
    : given;
}

function refuseGenerated(column: Column, message: string, hint?: string): SqlError {
  const what = column.generated ? 'a generated column' : 'an identity column defined as GENERATED ALWAYS';
  return new SqlError('generated_always', message, {
    detail: `Column "${column.name}" is ${what}.`,
    hint: column.generated ? undefined : hint,
  });
}

function lowerInsert(bindings: Bindings, table: Table, insert: Insert): { input: Plan; action: InsertAction } {
  const { planning } = bindings;
  const pipeline = new Pipeline(
    planning,
    insert.from ? new FromLowering(bindings).lowerList([insert.from]) : SINGLE_ROW,
  );
  const lowered = (position: number, value: Expression | undefined): Expression => {
    const column = present(table.columns[position]);
    const isDefault =
      value === undefined || value.kind === 'default' || (column.identity && insert.overriding === 'user');
    if (isDefault) return lower(bindings, columnDefault(planning.catalog, column));
    if (column.generated || (column.identity?.always && insert.overriding !== 'system')) {
      throw refuseGenerated(
        column,
        `cannot insert a non-DEFAULT value into column "${column.name}"`,
        'Use OVERRIDING SYSTEM VALUE to override.',
      );
    }
    return lower(bindings, value);
  };
  const rows = insert.rows.map((row) => row.map((value, i) => lowered(present(insert.positions[i]), value)));
  let given = pipeline.expandSets(present(rows[0]));
  if (rows.length > 1) {
    const slots = given.map((value) => planning.newSlot(value));
    pipeline.plan = { kind: 'values', slots, rows };
    given = slots;
  }
  const values = table.columns.map(
    (_, position) => given[insert.positions.indexOf(position)] ?? lowered(position, undefined),
  );
  return {
    input: pipeline.plan,
    action: { kind: 'insert', values, onConflict: lowerOnConflict(bindings, table, insert) },
  };
}

function lowerOnConflict(bindings: Bindings, table: Table, { onConflict, target }: Insert): ConflictAction | undefined {
  if (!onConflict?.update) return onConflict && { arbiters: onConflict.arbiters, update: undefined };
  const { planning } = bindings;
  const { arbiters, update } = onConflict;
  const [existing, excluded]: [ColumnSlots, ColumnSlots] = [new Map(), new Map()];
  bindings.sources.set(target.source, slotBinding(planning, table, target.alias ?? table.name, existing));
  bindings.sources.set(update.excluded, slotBinding(planning, table, 'excluded', excluded));
  const assignments = lowerAssignments(bindings, table, update.assignments);
  return { arbiters, update: { existing, excluded, assignments, conditions: lowerCondition(bindings, update.where) } };
}

function lowerAssignments(bindings: Bindings, table: Table, assignments: readonly Assignment[]): Assignment[] {
  // The columns of `SET (a, b) = (SELECT …)` share one subplan, whose row the executor then computes once.
  const rows = new Map<Expression, Expression>();
  const sharing = bindings.above((node, nested) => {
    if (nested || node.kind !== 'subquery' || node.form !== 'row') return undefined;
    if (!rows.has(node)) rows.set(node, lower(bindings, node));
    return rows.get(node);
  });
  return assignments
    .toSorted((a, b) => a.position - b.position)
    .map(({ position, value }) => {
      const column = present(table.columns[position]);
      if (value.kind === 'default')
        return { position, value: lower(bindings, columnDefault(bindings.planning.catalog, column)) };
      if (column.generated || column.identity?.always)
        throw refuseGenerated(column, `column "${column.name}" can only be updated to DEFAULT`);
      return { position, value: lower(sharing, value) };
    });
}

function lowerChange(bindings: Bindings, table: Table, write: Update | Delete): { input: Plan; action: ChangeAction } {
  const target = lowerTable(bindings, table, write.target, 'RowExclusive');
  bindings.sources.set(write.target.source, target.binding);
  const input = applyWhere(bindings, new FromLowering(bindings).lowerList(write.from, target.plan), write.where);
  const assignments = write.kind === 'update' ? lowerAssignments(bindings, table, write.assignments) : [];
  return {
    input,
    action: { kind: write.kind, rows: target.rows(), recheck: lowerCondition(bindings, write.where), assignments },
  };
}
