/** Each operator becomes statements that run a body once for each of its rows. The simple operators are here. */
import type { Row } from '../../../types/value.ts';
import { isVolatile } from '../../planner/conditions.ts';
import type { Distinct, LimitPlan, Plan, Project, Sort } from '../../planner/plan.ts';
import { Sorter } from '../../sorting/sorter.ts';
import { rowsToKeep, rowsToSkip } from '../row-limits.ts';
import { aggregateCode } from './aggregates.ts';
import { conditionCode } from './choices.ts';
import type { Code } from './code.ts';
import { valueCode, valuesCode } from './expressions.ts';
import { array, type Js, js, lines, method, NOTHING, NULL, when } from './fragments.ts';
import { functionScanCode } from './function-scans.ts';
import { joinCode } from './joins.ts';
import { comparatorCode, keyCode, leadingKeysCode, newMapCode, unorderedKeys, whenFirstSeen } from './keys.ts';
import { eachRow, intoSlots } from './row-loops.ts';
import { computedScanCode, tableScanCode, valuesScanCode } from './scans.ts';
import { appendCode, cteScanCode, recursiveUnionCode, setChainCode, setOperationCode, withCode } from './sets.ts';
import { windowCode } from './windows.ts';
import { lockRowsCode, writeCode } from './writes.ts';

/** Stands for the slot of a sort key that is computed. Nothing reads it. */
const NO_SLOT = -1;

/** The statements of a plan. For EXPLAIN ANALYZE they also count its rows and its time. */
export function planCode(code: Code, plan: Plan, body: Js): Js {
  const { counters } = code.options;
  if (!counters) return operatorCode(code, plan, body);

  const counter = code.constant(counters.of(plan));
  const countedBody = js`
    ${method(counter, 'giveRow')};
    ${body}
    ${method(counter, 'resume')};`;
  return js`
    ${method(counter, 'start')};
    ${operatorCode(code, plan, countedBody)}
    ${method(counter, 'stop')};`;
}

function operatorCode(code: Code, plan: Plan, body: Js): Js {
  switch (plan.kind) {
    case 'singleRow':
      return body;
    case 'tableScan':
      return tableScanCode(code, plan, body);
    case 'computedScan':
      return computedScanCode(code, plan, body);
    case 'values':
      return valuesScanCode(code, plan, body);
    case 'functionScan':
      return functionScanCode(code, plan, body);
    case 'cteScan':
      return cteScanCode(code, plan, body);
    case 'with':
      return withCode(code, plan, body);
    case 'recursiveUnion':
      return recursiveUnionCode(code, plan, body);
    case 'filter': {
      const condition = conditionCode(code, plan.conditions);
      return plan.once
        ? when(condition, planCode(code, plan.input, body))
        : planCode(code, plan.input, when(condition, body));
    }
    case 'project':
      return projectCode(code, plan, body);
    case 'join':
      return joinCode(code, plan, body);
    case 'aggregate':
      return aggregateCode(code, plan, body);
    case 'window':
      return windowCode(code, plan, body);
    case 'sort':
      return sortCode(code, plan, body);
    case 'distinct':
      return distinctCode(code, plan, body);
    case 'limit':
      return limitCode(code, plan, body);
    case 'append':
      return appendCode(code, plan, body);
    case 'setOperation':
      return setOperationCode(code, plan, body);
    case 'setChain':
      return setChainCode(code, plan, body);
    case 'lockRows':
      return lockRowsCode(code, plan, body);
    case 'write':
      return writeCode(code, plan, body);
  }
}

/** A volatile expression is evaluated even if nothing reads its value. */
function projectCode(code: Code, { input, values }: Project, body: Js): Js {
  const assignments = values.map(({ slot: { slot }, expression }) => {
    const isNeeded = code.isRead(slot) || isVolatile(code.catalog, expression);
    return isNeeded ? js`${code.target(slot)} = ${valueCode(code, expression)};` : NOTHING;
  });
  return planCode(code, input, lines([...assignments, body]));
}

/** A stored row has the sort keys, and then the other live slots. */
function sortCode(code: Code, { input, keys, bound }: Sort, body: Js): Js {
  const keySlots = keys.map(({ expression }) => (expression.kind === 'slot' ? expression.slot : NO_SLOT));
  const otherSlots = code.liveSlots(input).filter((slot) => !keySlots.includes(slot));
  const sorter: Js<Sorter<Row>> = code.variable('sorter');

  const sorted = code.wait(method(sorter, 'sorted'));
  const output = eachRow(code, sorted, intoSlots(code, [...keySlots, ...otherSlots], body));

  const keyValues = keys.map(({ expression }) => valueCode(code, expression));
  const row = array([...keyValues, ...otherSlots.map((slot) => code.read(slot))]);
  const rowsWanted = bound ? code.read(bound.slot) : js`Infinity`;
  return js`
    ${sorter} = ${code.create(Sorter, comparatorCode(code, keys), rowsWanted, leadingKeysCode(code, keys))};
    ${planCode(code, input, js`${method(sorter, 'add', row)};`)}
    ${output}`;
}

function distinctCode(code: Code, { input, keys }: Distinct, body: Js): Js {
  const seen = code.variable('seen');
  const key = keyCode(code, keys, valuesCode(code, keys));
  return js`
    ${seen} = ${newMapCode(code, keys.length)};
    ${planCode(code, input, whenFirstSeen(key, seen, body))}`;
}

/** The slot `bound` holds the number of the last row that is wanted, which a sort in the input can use. */
function limitCode(code: Code, { input, count, offset, tieKeys, bound }: LimitPlan, body: Js): Js {
  const skipCount = code.variable('skipCount');
  const seenCount = code.variable('seenCount');
  const label = code.name('limit');
  const end = code.target(bound.slot);
  const toSkip = code.call(rowsToSkip, offset ? valueCode(code, offset) : NULL);
  const toKeep = code.call(rowsToKeep, count ? valueCode(code, count) : NULL);

  let step: Js;
  if (tieKeys) {
    const keys = code.variable('keys');
    const lastKeys = code.variable('lastKeys');
    step = js`
      ${keys} = ${array(valuesCode(code, tieKeys))};
      if (++${seenCount} <= ${end}) ${lastKeys} = ${keys};
      else if (${comparatorCode(code, unorderedKeys(tieKeys))}(${keys}, ${lastKeys}) !== 0) break ${label};
      if (${seenCount} > ${skipCount}) {
        ${body}
      }`;
  } else {
    step = js`
      if (++${seenCount} > ${skipCount}) {
        ${body}
      }
      if (${seenCount} >= ${end}) break ${label};`;
  }

  return js`
    ${skipCount} = ${toSkip};
    ${end} = ${skipCount} + ${toKeep};
    ${seenCount} = 0;
    ${label}: if (${end} > ${skipCount}) {
      ${planCode(code, input, step)}
    }`;
}
