/** Code that sets slots from a row that a writer has given. */
import { type ColumnSlots, ROW_ID } from '../../planner/plan.ts';
import type { ChangeAction } from '../../planner/writes-plan.ts';
import type { Execution } from '../../session/execution.ts';
import { SYSTEM_COLUMNS } from '../../tree/expression.ts';
import { systemColumnReader } from '../system-columns.ts';
import type { LockedRow, WrittenRow } from '../writes/written-row.ts';
import { type Code, EXECUTION } from './code.ts';
import { field, type Js, js, lines, NOTHING } from './fragments.ts';

/** Code for a row, which may be null, and for its place. */
interface RowCode {
  readonly row: Js;
  readonly tableOid: Js;
  readonly rowId: Js;
}

function systemColumn({ session, space }: Execution, tableOid: number, rowId: number, position: number): number {
  const table = session.catalog.get('table', tableOid);
  return systemColumnReader(table, position)(space.heap(table.store), rowId);
}

export function loadRow(code: Code, slots: ColumnSlots, { row, tableOid, rowId }: RowCode): Js {
  const valueAt = (position: number): Js => {
    if (position >= 0) return js`${row}[${position}]`;
    if (position === SYSTEM_COLUMNS.tableoid) return tableOid;
    if (position === ROW_ID) return rowId;
    return code.call(systemColumn, EXECUTION, tableOid, rowId, position);
  };

  const loads = [...slots].map(([position, { slot }]) =>
    code.set(slot, () => js`${row} === null ? null : ${valueAt(position)}`),
  );
  return lines(loads);
}

export function loadOldVersion(code: Code, slots: ColumnSlots, written: Js<WrittenRow>): Js {
  if (slots.size === 0) return NOTHING;
  return loadRow(code, slots, {
    row: field(written, 'oldRow'),
    rowId: field(written, 'oldRowId'),
    tableOid: field(written, 'oldTableOid'),
  });
}

export function loadNewVersion(code: Code, slots: ColumnSlots, written: Js<WrittenRow>): Js {
  if (slots.size === 0) return NOTHING;
  return loadRow(code, slots, {
    row: field(written, 'newRow'),
    rowId: field(written, 'newRowId'),
    tableOid: field(written, 'tableOid'),
  });
}

/** Loads the new version, or the old one of a row that was deleted. */
export function loadLastVersion(code: Code, slots: ColumnSlots, written: Js<WrittenRow>): Js {
  if (slots.size === 0) return NOTHING;
  const newRow = field(written, 'newRow');
  return loadRow(code, slots, {
    row: js`(${newRow} ?? ${field(written, 'oldRow')})`,
    rowId: js`(${newRow} ? ${field(written, 'newRowId')} : ${field(written, 'oldRowId')})`,
    tableOid: field(written, 'tableOid'),
  });
}

/** Sets the slots of a table's row again, from a newer version. The rows of a view have no versions. */
export function reloadRow(code: Code, rows: ChangeAction['rows'], locked: Js<LockedRow>): Js {
  if ('values' in rows) return NOTHING;
  return loadRow(code, rows.columns, {
    row: field(locked, 'row'),
    rowId: field(locked, 'rowId'),
    tableOid: code.read(rows.tableOid.slot),
  });
}
