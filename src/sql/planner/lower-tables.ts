/** Reading a table: its columns, those that are computed when read, and the tables that inherit from it. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { LockMode } from '../../storage/locks.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { SYSTEM_COLUMN_TYPES } from '../analyzer/name-lookup.ts';
import { checkCalls } from '../authorization/statement-privileges.ts';
import { columnPosition, isUnpopulated, type Relation, type Table } from '../catalog/objects.ts';
import { partitionsOf } from '../catalog/partitions.ts';
import { constant, plainType } from '../tree/builders.ts';
import { type Expression, OWN_TABLE, type Slot, SYSTEM_COLUMNS, WHOLE_ROW } from '../tree/expression.ts';
import type { OutputColumn, RelationSource } from '../tree/query.ts';
import { Bindings, type ColumnBinding } from './bindings.ts';
import { childListsOf, familyAsListed } from './families.ts';
import { lower } from './lower-expressions.ts';
import { type ColumnSlots, type Plan, ROW_ID, type TableRows, type TableScan } from './plan.ts';
import type { Planning } from './planning.ts';

function describeColumn(relation: Relation, position: number): OutputColumn {
  const [name] = Object.entries(SYSTEM_COLUMNS).find(([, at]) => at === position) ?? [];
  if (name) return { name, ...plainType(SYSTEM_COLUMN_TYPES[name as keyof typeof SYSTEM_COLUMNS]) };
  return position === ROW_ID
    ? { name: 'ctid', ...plainType(TypeOid.int8) }
    : present(relation.columns[position], 'column');
}

/** The slot for a column, which is made on first use. */
export function columnSlot(
  planning: Planning,
  relation: Relation,
  alias: string,
  slots: ColumnSlots,
  position: number,
): Slot {
  const known = slots.get(position);
  if (known) return known;
  const described = position >= 0 ? present(relation.columns[position], 'column') : describeColumn(relation, position);
  const column = relation.kind === 'table' && position >= 0 ? { table: relation, position } : undefined;
  const slot = planning.newSlot(described, { alias, name: described.name, column });
  slots.set(position, slot);
  return slot;
}

export function rowOf(type: number, names: readonly string[], fields: readonly Expression[]): Expression {
  return { kind: 'row', ...plainType(type), arguments: fields, names, form: 'function' };
}

/** Adds the whole row and the virtual generated columns to the columns that are stored. */
export function relationBinding(
  planning: Planning,
  relation: Relation,
  stored: (position: number) => Expression,
): ColumnBinding {
  const valueAt = (position: number): Expression => {
    const column = relation.columns[position];
    if (column?.dropped) return constant(plainType(TypeOid.int4), null);
    if (column?.generated !== 'virtual') return stored(position);
    checkCalls(planning.actor, [column.default]);
    return lower(ownTableBindings(planning, binding), present(column.default));
  };
  const binding: ColumnBinding = ({ position }) => {
    if (position !== WHOLE_ROW) return valueAt(position);
    const type = 'rowType' in relation ? relation.rowType : TypeOid.record;
    return rowOf(
      type,
      relation.columns.map(({ name }) => name),
      [...relation.columns.keys()].map(valueAt),
    );
  };
  return binding;
}

export function ownTableBindings(planning: Planning, binding: ColumnBinding): Bindings {
  const bindings = new Bindings(planning);
  bindings.sources.set(OWN_TABLE, binding);
  return bindings;
}

/** A binding whose stored columns are slots in `slots`. */
export function slotBinding(planning: Planning, relation: Relation, alias: string, slots: ColumnSlots): ColumnBinding {
  return relationBinding(planning, relation, (position) => columnSlot(planning, relation, alias, slots, position));
}

interface LoweredTable {
  readonly plan: Plan;
  readonly binding: ColumnBinding;
  /** For a statement that locks or changes the rows. */
  rows(): TableRows;
}

function scanOf(
  bindings: Bindings,
  table: Table,
  alias: string,
  { sample }: RelationSource,
): { plan: TableScan; binding: ColumnBinding } {
  const { planning } = bindings;
  const columns: ColumnSlots = new Map();
  const binding = slotBinding(planning, table, alias, columns);
  const plan: TableScan = {
    kind: 'tableScan',
    table,
    alias,
    columns,
    conditions: [],
    lowerOwn: (expression) => lower(ownTableBindings(planning, binding), expression),
    sample: sample && {
      ...sample,
      percent: lower(bindings, sample.percent),
      seed: sample.seed && lower(bindings, sample.seed),
    },
  };
  return { plan, binding };
}

export function lowerTable(bindings: Bindings, table: Table, source: RelationSource, mode: LockMode): LoweredTable {
  const { planning } = bindings;
  const alias = source.alias ?? table.name;
  if (planning.catalog.isPrivateToOther(table))
    throw new SqlError('feature_not_supported', 'cannot access temporary tables of other sessions');
  const family = source.withDescendants ? familyAsListed(planning.catalog, table, planning.fixedChildLists) : [table];
  if (family.length > 1 && table.form !== 'partitioned')
    for (const [oid, children] of childListsOf(planning.catalog, family)) planning.childLists.set(oid, children);
  for (const member of family) planning.lock(member.oid, mode);
  if (isUnpopulated(table)) {
    const hint = 'Use the REFRESH MATERIALIZED VIEW command.';
    throw new SqlError('object_not_in_prerequisite_state', `materialized view "${table.name}" has not been populated`, {
      hint,
    });
  }
  const leavesOf = (member: Table): Table[] =>
    member.form === 'partitioned' ? partitionsOf(planning.catalog, member).flatMap(leavesOf) : [member];
  const members = table.form !== 'partitioned' ? family : source.withDescendants ? leavesOf(table) : [];
  const rowsIn = (columns: ColumnSlots, slotAt: (position: number) => Slot): TableRows => ({
    table,
    members,
    columns,
    tableOid: slotAt(SYSTEM_COLUMNS.tableoid),
    rowId: slotAt(ROW_ID),
  });
  if (members.length === 1 && members[0] === table) {
    const { plan, binding } = scanOf(bindings, table, alias, source);
    return {
      plan,
      binding,
      rows: () => rowsIn(plan.columns, (position) => columnSlot(planning, table, alias, plan.columns, position)),
    };
  }
  const branches = members.map((member, i) => ({
    member,
    ...scanOf(bindings, member, `${alias}_${i + 1}`, source),
    outputs: [] as Expression[],
  }));
  const columns: ColumnSlots = new Map();
  const slots: Slot[] = [];
  const slotAt = (position: number): Slot => {
    const known = columns.get(position);
    if (known) return known;
    const slot = columnSlot(planning, table, alias, columns, position);
    slots.push(slot);
    for (const { member, binding, outputs } of branches) {
      const column = table.columns[position];
      outputs.push(binding({ position: column ? columnPosition(member, column.name) : position, type: slot.type }));
    }
    return slot;
  };
  // As in PostgreSQL, a virtual column is computed by the expression of the table that was named.
  return {
    plan: { kind: 'append', slots, branches },
    binding: relationBinding(planning, table, slotAt),
    rows: () => rowsIn(columns, slotAt),
  };
}
