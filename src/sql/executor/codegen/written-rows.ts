/** Code that sets slots from a row that a writer has given. */
import { type ColumnSlots, ROW_ID } from '../../planner/plan.ts';
import type { Execution } from '../../session/execution.ts';
import { SYSTEM_COLUMNS } from '../../tree/expression.ts';
import { systemColumnReader } from '../system-columns.ts';
import type { Code } from './code.ts';

/** Code for a row, which may be null, and for its place. */
interface RowCode {
  readonly row: string;
  readonly tableOid: string;
  readonly rowId: string;
}

function systemColumn({ session, space }: Execution, tableOid: number, rowId: number, position: number): number {
  const table = session.catalog.get('table', tableOid);
  return systemColumnReader(table, position)(space.heap(table.store), rowId);
}

export function loadRow(code: Code, slots: ColumnSlots, { row, tableOid, rowId }: RowCode): string {
  const valueAt = (position: number): string => {
    if (position >= 0) return `${row}[${position}]`;
    if (position === SYSTEM_COLUMNS.tableoid) return tableOid;
    return position === ROW_ID ? rowId : `${code.constant(systemColumn)}(x,${tableOid},${rowId},${position})`;
  };
  return [...slots]
    .map(([position, { slot }]) => code.set(slot, () => `${row}===null?null:${valueAt(position)}`))
    .join('');
}

/** `written` is code for a WrittenRow. */
export function loadVersion(code: Code, slots: ColumnSlots, written: string, version: 'old' | 'new'): string {
  const row = `${written}.${version}Row`;
  return loadRow(code, slots, {
    row,
    rowId: `${row}Id`,
    tableOid: `${written}.${version === 'old' ? 'oldTableOid' : 'tableOid'}`,
  });
}
