/** Scans of tables, of the relations that are computed when read, and of VALUES lists. */

import type { Chunk } from '../../../storage/chunk.ts';
import type { Heap } from '../../../storage/heap.ts';
import type { Row } from '../../../types/value.ts';
import { searchValues } from '../../indexes/combined-searches.ts';
import type { Search } from '../../indexes/method.ts';
import type { RowIdSource } from '../../indexes/row-id-sources.ts';
import { isConstant } from '../../planner/constant-folding.ts';
import { type ComputedScan, ROW_ID, type TableScan, type ValuesScan } from '../../planner/plan.ts';
import type { Expression } from '../../tree/expression.ts';
import { computedRows, computedSystemColumn } from '../computed-rows.ts';
import { bindSearch } from '../index-search.ts';
import { systemColumnReader } from '../system-columns.ts';
import { tableSampler } from '../table-sample.ts';
import { noteFullScan, openHeap, readChunk } from '../table-scans.ts';
import { conditionCode } from './choices.ts';
import { type Code, EXECUTION } from './code.ts';
import { arrayCode, valueCode } from './expressions.ts';
import { array, booleanCode, field, type Js, js, lines, method, NOTHING, UNDEFINED, when } from './fragments.ts';
import { eachRow, intoSlots } from './row-loops.ts';

/** The variables that every scan of a table has. */
interface ScanVariables {
  readonly heap: Js<Heap>;
  readonly snapshot: Js;
  readonly row: Js;
}

export function tableScanCode(code: Code, scan: TableScan, body: Js): Js {
  const variables: ScanVariables = {
    heap: code.variable('heap'),
    snapshot: code.variable('snapshot'),
    row: code.variable('row'),
  };
  const loop = scan.search
    ? indexScanCode(code, scan, scan.search, variables, body)
    : fullScanCode(code, scan, variables, body);

  return js`
    ${variables.heap} = ${code.call(openHeap, EXECUTION, code.constant(scan.table.store))};
    ${variables.snapshot} = ${field(EXECUTION, 'snapshot')};
    ${loop}`;
}

/** Sets the slots from a visible row, and runs the body if the scan's conditions hold. */
function visitCode(code: Code, scan: TableScan, { heap, row }: ScanVariables, rowId: Js, body: Js): Js {
  const checked = when(conditionCode(code, scan.conditions), body);

  const columnCode = (column: number): Js => {
    if (column >= 0) return js`${row}[${column}]`;
    if (column === ROW_ID) return rowId;
    return code.call(systemColumnReader(scan.table, column), heap, rowId);
  };
  const loads = [...scan.columns].map(([column, { slot }]) => code.set(slot, () => columnCode(column)));
  return lines([...loads, checked]);
}

function indexScanCode(code: Code, scan: TableScan, search: Search, variables: ScanVariables, body: Js): Js {
  const { heap, snapshot, row } = variables;
  const source: Js<RowIdSource> = code.variable('source');
  const rowIds = code.variable('rowIds');
  const length = code.variable('length');
  const position = code.variable('position');

  const rowId = js`${rowIds}[${position}]`;
  const visit = js`
    ${row} = ${method(heap, 'visibleRow', rowId, snapshot)};
    if (${row} !== undefined) {
      ${visitCode(code, scan, variables, rowId, body)}
    }`;

  const values = arrayCode(code, searchValues(search));
  return js`
    ${source} = ${code.call(bindSearch(code.session, search), EXECUTION, heap, values)};
    while ((${rowIds} = ${method(source, 'nextBatch')}) !== undefined) {
      ${code.spend()}
      ${length} = ${rowIds}.length;
      ${code.countedLoop(position, length, visit)}
    }`;
}

function fullScanCode(code: Code, scan: TableScan, variables: ScanVariables, body: Js): Js {
  const { heap, snapshot, row } = variables;
  const chunks = code.variable('chunks');
  const chunkNumber = code.variable('chunkNumber');
  const chunk: Js<Chunk> = code.variable('chunk');
  const rows = code.variable('rows');
  const length = code.variable('length');
  const position = code.variable('position');

  const rowId = js`${field(chunk, 'firstRowId')} + ${position}`;
  let useRow = visitCode(code, scan, variables, rowId, body);
  let startSampling = NOTHING;
  if (scan.sample) {
    const isSampled = code.variable('isSampled');
    startSampling = js`${isSampled} = ${samplerCode(code, scan.sample)};`;
    useRow = when(js`${isSampled}(${rowId})`, useRow);
  }

  const visit = js`
    ${row} = ${rows}[${position}];
    if (${row} !== undefined) {
      ${useRow}
    }`;
  return js`
    ${code.call(noteFullScan, EXECUTION, heap)};
    ${startSampling}
    ${chunks} = ${field(heap, 'chunks')};
    for (${chunkNumber} = 0; ${chunkNumber} < ${chunks}.length; ${chunkNumber}++) {
      ${chunk} = ${chunks}[${chunkNumber}];
      ${code.spend()}
      ${rows} = ${code.call(readChunk, heap, chunk, snapshot)};
      ${length} = ${rows}.length;
      ${code.countedLoop(position, length, visit)}
    }`;
}

function samplerCode(code: Code, sample: NonNullable<TableScan['sample']>): Js {
  const percent = valueCode(code, sample.percent);
  const seed = sample.seed ? valueCode(code, sample.seed) : UNDEFINED;
  return code.call(tableSampler, booleanCode(sample.method === 'system'), percent, seed);
}

export function computedScanCode(code: Code, scan: ComputedScan, body: Js): Js {
  const columnsRead = [...scan.columns].filter(([, { slot }]) => code.isRead(slot));
  const positions = columnsRead.map(([position]) => position);
  const readRows = computedRows(code.session.engine, scan, positions);
  const values = array(scan.equalities.map(({ value }) => valueCode(code, value)));
  const keys = arrayCode(code, scan.anyOf?.keys ?? []);

  return eachRow(code, code.call(readRows, EXECUTION, values, keys), (row) => {
    const columnCode = (position: number): Js =>
      position >= 0 ? js`${row}[${position}]` : code.constant(computedSystemColumn(scan, position));
    const loads = columnsRead.map(([position, { slot }]) => code.set(slot, () => columnCode(position)));
    return lines([...loads, body]);
  });
}

/** A value of a VALUES list that is not a constant. */
interface Cell {
  readonly column: number;
  readonly value: Expression;
}

/** Constants are data. The other values are the members of a list, and each is evaluated when its row is reached. */
export function valuesScanCode(code: Code, { slots, rows }: ValuesScan, body: Js): Js {
  const constants: Row[] = rows.map((row) => row.map((value) => (isConstant(value) ? value.value : null)));
  const slotNumbers = slots.map(({ slot }) => slot);

  const cells: Cell[] = [];
  const cellCountsAfterRow = rows.map((row) => {
    row.forEach((value, column) => {
      if (!isConstant(value)) cells.push({ column, value });
    });
    return cells.length;
  });
  if (cells.length === 0) return eachRow(code, code.constant(constants), intoSlots(code, slotNumbers, body));

  const values = code.variable('values');
  const cell = code.variable('cell');
  const assign = ({ column, value }: Cell): Js => js`${values}[${code.position(column)}] = ${valueCode(code, value)};`;
  const list = code.list(cells, assign);

  const useRow = (row: Js, position: Js): Js => js`
    ${values} = ${row}.slice();
    for (; ${cell} < ${code.constant(cellCountsAfterRow)}[${position}]; ${cell}++) {
      ${list.run(js`${code.constant(list.members)}[${cell}]`)}
    }
    ${code.restore(slotNumbers, values)}
    ${body}`;
  return js`
    ${cell} = 0;
    ${eachRow(code, code.constant(constants), useRow)}`;
}
