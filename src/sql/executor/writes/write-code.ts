/** The code of the operators that change or lock rows. */
import type { Table } from '../../catalog/objects.ts';
import { type ColumnSlots, type LockRows, ROW_ID, type TableRows } from '../../planner/plan.ts';
import type { ChangeAction, InsertAction, WritePlan } from '../../planner/writes-plan.ts';
import { SYSTEM_COLUMNS } from '../../tree/expression.ts';
import type { Assignment } from '../../tree/query.ts';
import { findNode } from '../../tree/traversal.ts';
import { array, type Code, when } from '../codegen/code.ts';
import { conditionCode, valueCode, valuesCode } from '../codegen/expressions.ts';
import { planCode } from '../codegen/plans.ts';
import type { Execution } from '../execution.ts';
import { systemColumnReader } from '../system-columns.ts';
import { LockedRow } from './table-writer.ts';
import { bindTarget, TargetWriter, WrittenRow } from './target-writer.ts';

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

function loadRow(code: Code, slots: ColumnSlots, { row, tableOid, rowId }: RowCode): string {
  const valueOf = (position: number): string => {
    if (position >= 0) return `${row}[${position}]`;
    if (position === SYSTEM_COLUMNS.tableoid) return tableOid;
    return position === ROW_ID ? rowId : `${code.constant(systemColumn)}(x,${tableOid},${rowId},${position})`;
  };
  return [...slots]
    .map(([position, { slot }]) => code.set(slot, () => `${row}===null?null:${valueOf(position)}`))
    .join('');
}

function reload(code: Code, { columns, tableOid }: TableRows, locked: string): string {
  return loadRow(code, columns, { row: `${locked}.row`, rowId: `${locked}.rowId`, tableOid: code.read(tableOid.slot) });
}

function openWriter(
  code: Code,
  table: Table,
  members: readonly Table[],
  assignments: readonly Assignment[] = [],
): { writer: string; open: string } {
  const writer = code.variable('w');
  const target = bindTarget(
    code.session,
    table,
    members,
    assignments.map(({ position }) => position),
  );
  return { writer, open: `${writer}=new ${code.constant(TargetWriter)}(${code.constant(target)},x);` };
}

/** The values of a SET list. A subquery that gives several of them runs once. */
function assignedValues(code: Code, assignments: readonly Assignment[]): string {
  const rows = new Set(
    assignments.flatMap(({ value }) => findNode(value, (node) => node.kind === 'subplan' && node.form === 'row') ?? []),
  );
  const setup = [...rows].map((row) => {
    const [value, name] = [valueCode(code, row), code.variable()];
    code.known.set(row, name);
    return `${name}=${value},`;
  });
  return `(${setup.join('')}${array(assignments.map(({ value }) => valueCode(code, value)))})`;
}

export function writeCode(code: Code, plan: WritePlan, body: string): string {
  const result = code.variable();
  const version = (name: string): RowCode => ({
    row: `${result}.${name}Row`,
    rowId: `${result}.${name}RowId`,
    tableOid: `${result}.tableOid`,
  });
  const loads = loadRow(code, plan.oldRow, version('old')) + loadRow(code, plan.newRow, version('new'));
  const returned = `if(${result} instanceof ${code.constant(WrittenRow)}){${loads}${body}}\n`;
  const { open, step } =
    plan.action.kind === 'insert'
      ? insertCode(code, plan.table, plan.action, result)
      : changeCode(code, plan.action, result);
  return open + planCode(code, plan.input, `${code.spend('8')}${step}${returned}`);
}

function insertCode(
  code: Code,
  table: Table,
  { values, onConflict }: InsertAction,
  result: string,
): { open: string; step: string } {
  const update = onConflict?.update;
  const { writer, open } = openWriter(code, table, [table], update?.assignments);
  const row = array(valuesCode(code, values));
  if (!onConflict) return { open, step: `${result}=${code.wait(`${writer}.insert(${row})`)};` };
  const insert = `${result}=${code.wait(`${writer}.upsert(${row},${code.constant(onConflict.arbiters)},${update !== undefined})`)};`;
  if (!update) return { open, step: insert };
  const [tableOid, rowId] = [`${result}.tableOid`, `${result}.existing.rowId`];
  const change = `${result}=${code.wait(`${writer}.update(${tableOid},${rowId},${assignedValues(code, update.assignments)})`)};`;
  const checked = when(conditionCode(code, update.conditions), change);
  const loads =
    loadRow(code, update.existing, { row: `${result}.existing.row`, tableOid, rowId }) +
    loadRow(code, update.excluded, { row: `${result}.proposed`, tableOid, rowId });
  return { open, step: `${insert}if(${result}?.existing){${loads}${checked}}` };
}

function changeCode(
  code: Code,
  { kind, rows, recheck, assignments }: ChangeAction,
  result: string,
): { open: string; step: string } {
  const { writer, open } = openWriter(code, rows.table, rows.members, assignments);
  const place = `${code.read(rows.tableOid.slot)},${code.read(rows.rowId.slot)}`;
  const attempt =
    kind === 'update'
      ? `${writer}.update(${place},${assignedValues(code, assignments)})`
      : `${writer}.delete(${place})`;
  const stillMatches = conditionCode(code, recheck) ?? 'true';
  const step = `while((${result}=${code.wait(attempt)}) instanceof ${code.constant(LockedRow)}){${reload(code, rows, result)}if(!(${stillMatches}))break;}`;
  return { open, step };
}

export function lockRowsCode(code: Code, { input, locks, recheck }: LockRows, body: string): string {
  const [locked, changed] = [code.variable(), code.variable()];
  let opens = '';
  let step = when(`!${changed}||${conditionCode(code, recheck) ?? 'true'}`, body);
  for (const { rows, mode, policy } of locks.toReversed()) {
    const { writer, open } = openWriter(code, rows.table, rows.members);
    const rowId = code.read(rows.rowId.slot);
    const lock = code.wait(
      `${writer}.lock(${code.read(rows.tableOid.slot)},${rowId},${code.constant(mode)},${code.constant(policy)})`,
    );
    opens += open;
    step = `if((${locked}=${lock})!==undefined){if(${locked}.rowId!==${rowId}){${changed}=true;${reload(code, rows, locked)}}${step}}`;
  }
  return opens + planCode(code, input, `${changed}=false;${step}`);
}
