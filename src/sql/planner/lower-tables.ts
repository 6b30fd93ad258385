/** Lowers the reading of a table: its stored columns, its virtual ones, and the tables that inherit from it. */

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
  if (position >= 0) return present(relation.columns[position], 'column');
  if (position === ROW_ID) return { name: 'ctid', ...plainType(TypeOid.int8) };

  const names = Object.keys(SYSTEM_COLUMNS) as (keyof typeof SYSTEM_COLUMNS)[];
  const name = present(
    names.find((candidate) => SYSTEM_COLUMNS[candidate] === position),
    'column',
  );
  return { name, ...plainType(SYSTEM_COLUMN_TYPES[name]) };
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

  const described = describeColumn(relation, position);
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
    const names = relation.columns.map(({ name }) => name);
    const fields = [...relation.columns.keys()].map(valueAt);
    return rowOf(type, names, fields);
  };
  return binding;
}

/** Returns the bindings for an expression that is stored with a table, such as a policy or an index key. */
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
  /** Adds the slots that say where each row lies, for a statement that locks or changes the rows. */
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

/** Locks a table and the descendants that the source includes, and returns them all. */
function lockFamily(planning: Planning, table: Table, source: RelationSource, mode: LockMode): Table[] {
  const { catalog } = planning;
  const family = source.withDescendants ? familyAsListed(catalog, table, planning.fixedChildLists) : [table];
  if (family.length > 1 && table.form !== 'partitioned') {
    for (const [oid, children] of childListsOf(catalog, family)) planning.childLists.set(oid, children);
  }

  for (const member of family) planning.lock(member.oid, mode);
  return family;
}

/** The partitions that hold rows, in the order of their bounds. */
function leavesOf(planning: Planning, table: Table): Table[] {
  if (table.form !== 'partitioned') return [table];
  return partitionsOf(planning.catalog, table).flatMap((partition) => leavesOf(planning, partition));
}

function tableRowsIn(
  table: Table,
  members: readonly Table[],
  columns: ColumnSlots,
  slotAt: (position: number) => Slot,
): TableRows {
  return { table, members, columns, tableOid: slotAt(SYSTEM_COLUMNS.tableoid), rowId: slotAt(ROW_ID) };
}

export function lowerTable(bindings: Bindings, table: Table, source: RelationSource, mode: LockMode): LoweredTable {
  const { planning } = bindings;
  if (planning.catalog.isPrivateToOther(table)) {
    throw new SqlError('feature_not_supported', 'cannot access temporary tables of other sessions');
  }

  let members = lockFamily(planning, table, source, mode);
  if (isUnpopulated(table)) {
    throw new SqlError('object_not_in_prerequisite_state', `materialized view "${table.name}" has not been populated`, {
      hint: 'Use the REFRESH MATERIALIZED VIEW command.',
    });
  }

  // A partitioned table has no rows of its own, so ONLY finds nothing in it.
  if (table.form === 'partitioned') members = source.withDescendants ? leavesOf(planning, table) : [];
  if (members.length !== 1 || members[0] !== table) return lowerFamily(bindings, table, members, source);

  const alias = source.alias ?? table.name;
  const { plan, binding } = scanOf(bindings, table, alias, source);
  const slotAt = (position: number): Slot => columnSlot(planning, table, alias, plan.columns, position);
  return { plan, binding, rows: () => tableRowsIn(table, members, plan.columns, slotAt) };
}

/**
 * Appends the scans of several tables. The first use of a column adds it to every scan, where it is found by its name.
 */
function lowerFamily(
  bindings: Bindings,
  table: Table,
  members: readonly Table[],
  source: RelationSource,
): LoweredTable {
  const { planning } = bindings;
  const alias = source.alias ?? table.name;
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
    rows: () => tableRowsIn(table, members, columns, slotAt),
  };
}
