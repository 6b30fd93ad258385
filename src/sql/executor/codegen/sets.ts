/** Operators with several inputs that each give whole rows: set operations and common tables. */

import { present } from '../../../runtime/sql-error.ts';
import { orderingOf } from '../../catalog/data-types.ts';
import type { Append, CteScan, RecursiveUnion, SetChain, SetDifference, Subtree, With } from '../../planner/plan.ts';
import type { Slot } from '../../tree/expression.ts';
import { SetChainResult } from '../set-chain.ts';
import { Spool } from '../spool.ts';
import type { Code } from './code.ts';
import { isLong } from './code-list.ts';
import { valueCode, valuesCode } from './expressions.ts';
import { array, asStatements, field, type Js, js, lines, method, typedAs } from './fragments.ts';
import { type KeyCode, keyCode, newMapCode, whenFirstSeen } from './keys.ts';
import { planCode } from './plans.ts';
import { eachRow, eachYieldedRow, intoSlots } from './row-loops.ts';

function numbersOf(slots: readonly Slot[]): number[] {
  return slots.map(({ slot }) => slot);
}

function yieldRows(code: Code, { plan, outputs }: Subtree): Js {
  return planCode(code, plan, js`yield ${array(valuesCode(code, outputs))};`);
}

/** UNION ALL. Several branches yield their rows, so that the body stands in one place only. */
export function appendCode(code: Code, { slots, branches }: Append, body: Js): Js {
  const live = slots.flatMap(({ slot }, position) => (code.isRead(slot) ? { slot, position } : []));

  const [only] = branches;
  if (only && branches.length === 1) {
    const assignments = live.map(({ slot, position }) => {
      const output = only.outputs[position] ?? present(slots[position]);
      return js`${code.target(slot)} = ${valueCode(code, output)};`;
    });
    return planCode(code, only.plan, lines([...assignments, body]));
  }

  const yieldLive = ({ plan, outputs }: Subtree): Js =>
    yieldRows(code, { plan, outputs: live.flatMap(({ position }) => outputs[position] ?? []) });
  const liveSlots = live.map(({ slot }) => slot);
  const useRow = intoSlots(code, liveSlots, body);
  if (isLong(branches)) {
    const rows = code.iterator(() => code.each(branches, yieldLive));
    return eachYieldedRow(code, rows, useRow);
  }

  const iterators = branches.map((branch) => code.iterator(() => yieldLive(branch)));
  const iterator = code.variable('branch');
  return js`
    for (${iterator} of ${array(iterators)}) {
      ${eachYieldedRow(code, iterator, useRow)}
    }`;
}

/** A long chain of set operations, whose operands are applied to one result in turn. */
export function setChainCode(code: Code, { slots, operands, steps }: SetChain, body: Js): Js {
  const result: Js<SetChainResult> = code.variable('result');
  const hashKeys = slots.map((slot) => orderingOf(code.catalog, slot).hashKey);

  const applyOperand = ({ plan, outputs }: Subtree): Js => {
    const add = js`${method(result, 'add', array(valuesCode(code, outputs)))};`;
    return js`
      ${planCode(code, plan, add)}
      ${method(result, 'endOperand')};`;
  };
  return js`
    ${result} = ${code.create(SetChainResult, code.constant(steps), code.constant(hashKeys))};
    ${code.each(operands, applyOperand)}
    ${eachRow(code, method(result, 'rows'), intoSlots(code, numbersOf(slots), body))}`;
}

/** INTERSECT and EXCEPT count the right side's rows, and then let through the left rows that the counts allow. */
export function setOperationCode(code: Code, { operator, all, slots, left, right }: SetDifference, body: Js): Js {
  const counts = code.variable('counts');
  const count = code.variable('count');

  const eachWithCount = ({ plan, outputs }: Subtree, use: (key: KeyCode) => Js): Js => {
    const key = keyCode(code, slots, valuesCode(code, outputs));
    const step = js`
      ${asStatements(key.setup)}
      ${count} = ${key.get(counts)} ?? 0;
      ${use(key)}`;
    return planCode(code, plan, step);
  };

  const output = eachWithCount(left, (key) => {
    const loads = slots.map(({ slot }, i) => code.set(slot, () => present(key.values[i])));
    const emit = lines([...loads, body]);
    if (operator === 'intersect') {
      return js`
        if (${count} > 0) {
          ${key.set(counts, all ? js`${count} - 1` : 0)}
          ${emit}
        }`;
    }
    if (all) {
      return js`
        if (${count} > 0) {
          ${key.set(counts, js`${count} - 1`)}
        } else {
          ${emit}
        }`;
    }
    return js`
      if (${count} === 0) {
        ${key.set(counts, 1)}
        ${emit}
      }`;
  });

  return js`
    ${counts} = ${newMapCode(code, slots.length)};
    ${eachWithCount(right, (key) => key.set(counts, js`${count} + 1`))}
    ${output}`;
}

/** Each common table is a Spool in the slot `handle`. One that writes runs to its end, whether or not it was read. */
export function withCode(code: Code, { input, ctes }: With, body: Js): Js {
  const main = planCode(code, input, body);
  const latestFirst = ctes.toReversed();

  const spools = latestFirst.map((cte) => {
    const spool = code.target(cte.handle.slot);
    const rows = code.iterator(() => yieldRows(code, cte));
    return js`${spool} = ${code.create(Spool, rows)};`;
  });
  const drains = latestFirst
    .filter(({ writes }) => writes)
    .map(({ handle }) => js`while (${code.wait(method(typedAs<Spool>(code.read(handle.slot)), 'extend'))});`);
  return lines([...spools, main, ...drains]);
}

/** The handle holds a Spool, or a plain array for the working table of a recursive union. */
export function cteScanCode(code: Code, { handle, slots, workingTable }: CteScan, body: Js): Js {
  const source = code.read(handle.slot);
  const useRow = intoSlots(code, numbersOf(slots), body);
  if (workingTable) return eachRow(code, source, useRow);

  const spool = typedAs<Spool>(source);
  const rows = field(spool, 'rows');
  const position = code.variable('position');
  const row = code.variable('row');
  return js`
    for (${position} = 0; ${position} < ${rows}.length || ${code.wait(method(spool, 'extend'))}; ${position}++) {
      ${code.spend()}
      ${row} = ${rows}[${position}];
      ${useRow(row)}
    }`;
}

export function recursiveUnionCode(code: Code, union: RecursiveUnion, body: Js): Js {
  const rows = code.iterator(() => yieldRounds(code, union));
  return eachYieldedRow(code, rows, intoSlots(code, numbersOf(union.slots), body));
}

/** The rows of one round are the working table of the next, until a round gives none. */
function yieldRounds(code: Code, { handle, slots, initial, step, all }: RecursiveUnion): Js {
  const newRows = code.variable('newRows');
  const seen = code.variable('seen');
  const row = code.variable('row');

  const round = ({ plan, outputs }: Subtree): Js => {
    let emit = js`
      ${code.append(newRows, [row])}
      yield ${row};`;
    if (!all) {
      const values = slots.map((_, i) => js`${row}[${i}]`);
      emit = whenFirstSeen(keyCode(code, slots, values), seen, emit);
    }
    return planCode(code, plan, lines([js`${row} = ${array(valuesCode(code, outputs))};`, emit]));
  };

  return js`
    ${newRows} = [];
    ${seen} = ${newMapCode(code, slots.length)};
    ${round(initial)}
    while (${newRows}.length > 0) {
      ${code.target(handle.slot)} = ${newRows};
      ${newRows} = [];
      ${round(step)}
    }`;
}
