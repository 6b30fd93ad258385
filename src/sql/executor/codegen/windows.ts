/** Window functions. Generated code stores the input's rows, and `window-functions.ts` sorts them and computes. */
import type { WindowPlan } from '../../planner/plan.ts';
import { RowBuffer } from '../row-buffer.ts';
import { bindWindow } from '../window-functions.ts';
import { type Code, EXECUTION } from './code.ts';
import { valueCode, valuesCode } from './expressions.ts';
import { array, type Js, js, lines, method, object } from './fragments.ts';
import { comparatorCode, leadingKeysCode, unorderedKeys } from './keys.ts';
import { planCode } from './plans.ts';
import { eachRow, eachYieldedRow } from './row-loops.ts';

type WindowOrder = Parameters<ReturnType<typeof bindWindow>>[2];

function orderCode(code: Code, { partitionBy, orderBy }: WindowPlan): Js<WindowOrder> {
  const partitionKeys = unorderedKeys(partitionBy);
  const keys = [...partitionKeys, ...orderBy];
  return object<WindowOrder>({
    compare: comparatorCode(code, keys),
    leading: leadingKeysCode(code, keys),
    comparePartition: comparatorCode(code, partitionKeys),
    compareOrder: comparatorCode(code, orderBy, partitionBy.length),
  });
}

/** A stored row has the partition keys, the sort keys, each call's arguments, and then the live slots. */
export function windowCode(code: Code, plan: WindowPlan, body: Js): Js {
  const { input, partitionBy, orderBy, frame } = plan;
  const calls = plan.calls.filter(({ slot }) => code.isRead(slot.slot));
  const live = code.liveSlots(input);
  const computed = [
    ...partitionBy,
    ...orderBy.map(({ expression }) => expression),
    ...calls.flatMap(({ expression }) => expression.arguments),
  ];
  const buffer: Js<RowBuffer> = code.variable('buffer');

  const order = orderCode(code, plan);
  const offsets = [frame?.start.offset, frame?.end.offset].map((offset) => (offset ? valueCode(code, offset) : 0));
  const partitions = code.call(bindWindow(code.session, { ...plan, calls }), EXECUTION, buffer, order, array(offsets));

  // A partition is a pair: its rows, and for each call the results by row.
  const output = eachYieldedRow(code, partitions, (partition) =>
    eachRow(code, js`${partition}[0]`, (row, position) => {
      const results = calls.map(({ slot }, i) => code.set(slot.slot, () => js`${partition}[1][${i}][${position}]`));
      return lines([code.restore(live, row, computed.length), ...results, body]);
    }),
  );

  const stored = [...valuesCode(code, computed), ...live.map((slot) => code.read(slot))];
  return js`
    ${buffer} = ${code.create(RowBuffer, stored.length)};
    ${planCode(code, input, js`${method(buffer, 'add', array(stored))};`)}
    ${output}`;
}
