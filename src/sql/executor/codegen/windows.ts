import type { WindowPlan } from '../../planner/plan.ts';
import { RowBuffer } from '../row-buffer.ts';
import { bindWindow } from '../window-functions.ts';
import { array, type Code } from './code.ts';
import { valueCode, valuesCode } from './expressions.ts';
import { comparatorCode, leadingKeysCode, unorderedKeys } from './keys.ts';
import { eachRow, planCode } from './plans.ts';
import { readIterator } from './sets.ts';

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
  const buffer = code.variable();
  const output = (partition: string): string =>
    eachRow(code, `${partition}[0]`, (row, position) => {
      const values = calls.map(({ slot }, i) => code.set(slot.slot, () => `${partition}[1][${i}][${position}]`));
      return code.restore(live, row, computed.length) + values.join('') + body;
    });
  const partitionKeys = unorderedKeys(partitionBy);
  const keys = [...partitionKeys, ...orderBy];
  const order = `{compare:${comparatorCode(code, keys)},leading:${leadingKeysCode(code, keys)},
comparePartition:${comparatorCode(code, partitionKeys)},compareOrder:${comparatorCode(code, orderBy, partitionBy.length)}}`;
  const offsets = [frame?.start.offset, frame?.end.offset].map((offset) => (offset ? valueCode(code, offset) : '0'));
  const partitions = `${code.constant(bindWindow(code.session, { ...plan, calls }))}(x,${buffer},${order},${array(offsets)})`;
  const reading = readIterator(code, partitions, output);
  const stored = [...valuesCode(code, computed), ...live.map((slot) => code.read(slot))];
  return `${buffer}=new ${code.constant(RowBuffer)}(${stored.length});${planCode(code, input, `${buffer}.add(${array(stored)});`)}${reading}`;
}
