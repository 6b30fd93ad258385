/** Operators with several inputs that each give whole rows: set operations and common tables. */

import { checkListGrowth } from '../../../runtime/metering.ts';
import type { Task, Wait } from '../../../runtime/task.ts';
import type { Row } from '../../../types/value.ts';
import { orderingOf } from '../../catalog/data-types.ts';
import type { Append, CteScan, RecursiveUnion, SetChain, SetDifference, Subtree, With } from '../../planner/plan.ts';
import type { Slot } from '../../tree/expression.ts';
import { SetChainResult } from '../set-chain.ts';
import { array, type Code } from './code.ts';
import { isLong } from './code-list.ts';
import { valueCode, valuesCode } from './expressions.ts';
import { keyCode, newMapCode } from './keys.ts';
import { eachRow, planCode } from './plans.ts';

/** The rows of a common table, computed as far as they are read. */
class Spool {
  readonly rows: Row[] = [];

  constructor(private readonly source: Iterator<Row | Wait>) {}

  /** Returns whether there was another row. */
  *extend(): Task<boolean> {
    for (let step = this.source.next(); !step.done; step = this.source.next()) {
      if (Array.isArray(step.value)) {
        checkListGrowth(this.rows.push(step.value));
        return true;
      }
      yield step.value as Wait;
    }
    return false;
  }
}

const numbers = (slots: readonly Slot[]): number[] => slots.map(({ slot }) => slot);

export function readIterator(code: Code, iterator: string, use: (row: string) => string): string {
  const row = code.variable('r');
  return `for(${row} of ${iterator}){if(Array.isArray(${row})){${use(row)}}else ${code.pass(row)}}\n`;
}

function yieldRows(code: Code, { plan, outputs }: Subtree): string {
  return planCode(code, plan, `yield ${array(valuesCode(code, outputs))};`);
}

export function appendCode(code: Code, { slots, branches }: Append, body: string): string {
  const live = slots.flatMap(({ slot }, position) => (code.isRead(slot) ? { slot, position } : []));
  const [only] = branches;
  if (only && branches.length === 1) {
    const assignments = live.map(
      ({ slot, position }) =>
        `${code.target(slot)}=${valueCode(code, only.outputs[position] ?? (slots[position] as Slot))};`,
    );
    return planCode(code, only.plan, assignments.join('') + body);
  }

  const yieldLive = ({ plan, outputs }: Subtree): string =>
    yieldRows(code, { plan, outputs: live.flatMap(({ position }) => outputs[position] ?? []) });
  const liveSlots = live.map(({ slot }) => slot);
  const useRow = (row: string): string => code.restore(liveSlots, row) + body;
  if (isLong(branches)) {
    const rows = code.iterator(() => code.each(branches, yieldLive));
    return readIterator(code, rows, useRow);
  }

  const iterators = branches.map((branch) => code.iterator(() => yieldLive(branch)));
  const iterator = code.variable();
  return `for(${iterator} of ${array(iterators)})${readIterator(code, iterator, useRow)}`;
}

export function setChainCode(code: Code, { slots, operands, steps }: SetChain, body: string): string {
  const result = code.variable();
  const hashKeys = slots.map((slot) => orderingOf(code.catalog, slot).hashKey);
  const create = `${result}=new ${code.constant(SetChainResult)}(${code.constant(steps)},${code.constant(hashKeys)});`;

  const apply = code.each(operands, ({ plan, outputs }) => {
    const add = `${result}.add(${array(valuesCode(code, outputs))});`;
    return `${planCode(code, plan, add)}${result}.endOperand();`;
  });
  return create + apply + eachRow(code, `${result}.rows()`, (row) => code.restore(numbers(slots), row) + body);
}

/** Counts the right side's rows, then lets through those of the left that the counts allow. */
export function setOperationCode(
  code: Code,
  { operator, all, slots, left, right }: SetDifference,
  body: string,
): string {
  const counts = code.variable();
  const count = code.variable();
  const counted = (
    { plan, outputs }: Subtree,
    use: (store: (value: string) => string, values: readonly string[]) => string,
  ): string => {
    const key = keyCode(code, slots, valuesCode(code, outputs));
    return planCode(
      code,
      plan,
      `${key.setup};${count}=${key.get(counts)}??0;${use((value) => key.set(counts, value), key.values)}`,
    );
  };
  const output = counted(left, (store, values) => {
    const emit = slots.map(({ slot }, i) => code.set(slot, () => values[i] ?? 'null')).join('') + body;
    if (operator === 'intersect') return `if(${count}>0){${store(all ? `${count}-1` : '0')}${emit}}`;
    return all ? `if(${count}>0){${store(`${count}-1`)}}else{${emit}}` : `if(${count}===0){${store('1')}${emit}}`;
  });
  return `${counts}=${newMapCode(code, slots.length)};${counted(right, (store) => store(`${count}+1`))}${output}`;
}

/** Common tables that write run to their end, whether or not they were read. */
export function withCode(code: Code, { input, ctes }: With, body: string): string {
  const main = planCode(code, input, body);
  const latestFirst = ctes.toReversed();
  const spools = latestFirst.map(
    (cte) =>
      `${code.target(cte.handle.slot)}=new ${code.constant(Spool)}(${code.iterator(() => yieldRows(code, cte))});\n`,
  );
  const finish = latestFirst
    .filter(({ writes }) => writes)
    .map(({ handle }) => `while(${code.wait(`${code.read(handle.slot)}.extend()`)});`);
  return spools.join('') + main + finish.join('');
}

export function cteScanCode(code: Code, { handle, slots, workingTable }: CteScan, body: string): string {
  const source = code.read(handle.slot);
  if (workingTable) return eachRow(code, source, (row) => code.restore(numbers(slots), row) + body);
  const position = code.variable('i');
  const row = code.variable('r');
  return `for(${position}=0;${position}<${source}.rows.length||${code.wait(`${source}.extend()`)};${position}++){
${code.spend()}${row}=${source}.rows[${position}];${code.restore(numbers(slots), row)}${body}}\n`;
}

export function recursiveUnionCode(
  code: Code,
  { handle, slots, initial, step, all }: RecursiveUnion,
  body: string,
): string {
  const rows = code.iterator(() => {
    const next = code.variable();
    const seen = code.variable();
    const row = code.variable('r');
    const produce = ({ plan, outputs }: Subtree): string => {
      const key = all
        ? undefined
        : keyCode(
            code,
            slots,
            slots.map((_, i) => `${row}[${i}]`),
          );
      const emit = `${code.append(next, [row])}yield ${row};`;
      const guarded = key ? `${key.setup};if(${key.get(seen)}===undefined){${key.set(seen, 'true')}${emit}}` : emit;
      return planCode(code, plan, `${row}=${array(valuesCode(code, outputs))};${guarded}`);
    };
    return `${next}=[];${seen}=${newMapCode(code, slots.length)};${produce(initial)}while(${next}.length>0){${code.target(handle.slot)}=${next};${next}=[];${produce(step)}}`;
  });
  return readIterator(code, rows, (row) => code.restore(numbers(slots), row) + body);
}
