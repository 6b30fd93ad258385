import type { WindowPlan } from '../../planner/plan.ts';
import { sortInSteps } from '../sorter.ts';
import { bindWindow } from '../window-functions.ts';
import { array, type Code } from './code.ts';
import { valueCode, valuesCode } from './expressions.ts';
import { comparatorCode, leadingKeysCode, unorderedKeys } from './keys.ts';
import { eachRow, planCode } from './plans.ts';

/** A stored row has the partition keys, the sort keys, each call's arguments, and then the live slots. */
export function windowCode(code: Code, plan: WindowPlan, body: string): string {
  const { input, partitionBy, orderBy, frame } = plan;
  const calls = plan.calls.filter(({ slot }) => code.isRead(slot.slot));
  const live = code.liveSlots(input);
  const computed = [
    ...partitionBy,
    ...orderBy.map(({ expression }) => expression),
    ...calls.flatMap(({ expression }) => expression.arguments),
  ];
  const [rows, results] = [code.variable(), code.variable()];
  const output = eachRow(code, rows, (row, position) => {
    const values = calls.map(({ slot }, i) => code.set(slot.slot, () => `${results}[${i}][${position}]`));
    return code.restore(live, row, computed.length) + values.join('') + body;
  });
  const partitionKeys = unorderedKeys(partitionBy);
  const keys = [...partitionKeys, ...orderBy];
  const sort = `${code.constant(sortInSteps)}(${rows},${comparatorCode(code, keys)},${leadingKeysCode(code, keys)})`;
  const comparators = [comparatorCode(code, partitionKeys), comparatorCode(code, orderBy, partitionBy.length)];
  const offsets = [frame?.start.offset, frame?.end.offset].map((offset) => (offset ? valueCode(code, offset) : '0'));
  const evaluate = `${code.constant(bindWindow(code.session, { ...plan, calls }))}(x,${rows},${comparators},${array(offsets)})`;
  const store = `${rows}.push(${array([...valuesCode(code, computed), ...live.map((slot) => code.read(slot))])});`;
  return `${rows}=[];${planCode(code, input, store)}${rows}=${code.wait(sort)};${results}=${code.wait(evaluate)};${output}`;
}
