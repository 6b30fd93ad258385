import type { Row } from '../../../types/value.ts';
import { isConstant } from '../../planner/constant-folding.ts';
import { type ComputedScan, ROW_ID, type TableScan, type ValuesScan } from '../../planner/plan.ts';
import type { Expression } from '../../tree/expression.ts';
import { computedRows, computedSystemColumn } from '../computed-rows.ts';
import { bindSearch, searchValues } from '../index-search.ts';
import { systemColumnReader } from '../system-columns.ts';
import { tableSampler } from '../table-sample.ts';
import { conditionCode } from './choices.ts';
import { array, type Code, when } from './code.ts';
import { arrayCode, valueCode } from './expressions.ts';
import { eachRow } from './plans.ts';

export function tableScanCode(code: Code, scan: TableScan, body: string): string {
  const { table, search, sample } = scan;
  const heap = code.variable('h');
  const snapshot = code.variable();
  const batch = code.variable();
  const position = code.variable('i');
  const row = code.variable('r');
  const source = code.variable();
  const length = code.variable();
  const rowId = search ? `${batch}[${position}]` : `${source}.firstRowId+${position}`;
  const checked = when(conditionCode(code, scan.conditions), body);
  const columnCode = (column: number): string => {
    if (column >= 0) return `${row}[${column}]`;
    return column === ROW_ID ? rowId : `${code.constant(systemColumnReader(table, column))}(${heap},${rowId})`;
  };
  const loads = [...scan.columns].map(([column, { slot }]) => code.set(slot, () => columnCode(column))).join('');
  const open = `${heap}=x.space.heap(${code.constant(table.store)});${snapshot}=x.snapshot;`;
  if (search) {
    const values = arrayCode(code, searchValues(search));
    const visit = `if((${row}=${heap}.visibleRow(${rowId},${snapshot}))!==undefined){${loads}${checked}}`;
    return `${open}for(${source}=${code.constant(bindSearch(code.session, search))}(x,${heap},${values});(${batch}=${source}.nextBatch())!==undefined;){
${code.spend()}${length}=${batch}.length;${code.countedLoop(position, length, visit)}}\n`;
  }
  const chunks = code.variable();
  const chunkNumber = code.variable('i');
  const sampled = code.variable();
  const sampling = sample
    ? `${sampled}=${code.constant(tableSampler)}(${sample.method === 'system'},${valueCode(code, sample.percent)},${sample.seed ? valueCode(code, sample.seed) : undefined});`
    : '';
  const visit = `if((${row}=${batch}[${position}])!==undefined${sample ? `&&${sampled}(${rowId})` : ''}){${loads}${checked}}`;
  return `${open}x.transaction.serializable?.noteRead(${heap});${heap}.usage.scans.note(x.transactionTimestamp);${sampling}for(${chunks}=${heap}.chunks,${chunkNumber}=0;${chunkNumber}<${chunks}.length;${chunkNumber}++){
${source}=${chunks}[${chunkNumber}];${heap}.usage.rowsRead+=${source}.rowCount;${code.spend()}${batch}=${source}.visibleRows(${snapshot});
${length}=${batch}.length;${code.countedLoop(position, length, visit)}}\n`;
}

export function computedScanCode(code: Code, scan: ComputedScan, body: string): string {
  const read = [...scan.columns].filter(([, { slot }]) => code.isRead(slot));
  const rows = code.constant(
    computedRows(
      scan,
      read.map(([position]) => position),
    ),
  );
  const values = array(scan.equalities.map(({ value }) => valueCode(code, value)));
  const keys = arrayCode(code, scan.anyOf?.keys ?? []);
  const columnCode = (row: string, position: number): string =>
    position >= 0 ? `${row}[${position}]` : code.constant(computedSystemColumn(scan, position));
  return eachRow(
    code,
    `${rows}(x,${values},${keys})`,
    (row) => read.map(([position, { slot }]) => code.set(slot, () => columnCode(row, position))).join('') + body,
  );
}

/** Constants are data. The other values are the members of a list, and each is evaluated when its row is reached. */
export function valuesScanCode(code: Code, { slots, rows }: ValuesScan, body: string): string {
  const constants: Row[] = rows.map((row) => row.map((value) => (isConstant(value) ? value.value : null)));
  const slotNumbers = slots.map(({ slot }) => slot);

  const cells: { readonly column: number; readonly value: Expression }[] = [];
  const cellCountsAfterRow = rows.map((row) => {
    row.forEach((value, column) => {
      if (!isConstant(value)) cells.push({ column, value });
    });
    return cells.length;
  });
  if (cells.length === 0)
    return eachRow(code, code.constant(constants), (row) => code.restore(slotNumbers, row) + body);

  const values = code.variable('r');
  const cell = code.variable('i');
  const list = code.list(
    cells,
    ({ column, value }) => `${values}[${code.position(column)}]=${valueCode(code, value)};`,
  );
  const computeCell = list.run(`${code.constant(list.members)}[${cell}]`);
  const useRow = (row: string, position: string): string =>
    `for(${values}=${row}.slice();${cell}<${code.constant(cellCountsAfterRow)}[${position}];${cell}++){${computeCell}}
${code.restore(slotNumbers, values)}${body}`;
  return `${cell}=0;${eachRow(code, code.constant(constants), useRow)}`;
}
