/** Functions in FROM, and set-returning functions in the select list. Their results can include waits. */
import { present } from '../../../runtime/sql-error.ts';
import { Wait } from '../../../runtime/task.ts';
import type { RecordValue } from '../../../types/value.ts';
import { recordType } from '../../catalog/data-types.ts';
import type { FunctionScan } from '../../planner/plan.ts';
import { valuesAs } from '../row-values.ts';
import { callCode } from './calls.ts';
import type { Code } from './code.ts';
import { valueCode } from './expressions.ts';
import { type Js, js, lines, member, NOTHING } from './fragments.ts';
import { weighedCode } from './metered-values.ts';
import { planCode } from './plans.ts';

interface FunctionCode {
  readonly iterable: Js;
  /** Sets the slots from the variable that holds one result. */
  load(result: Js): Js;
}

function functionCode(code: Code, scanned: FunctionScan['functions'][number]): FunctionCode {
  const { expression, fields, positions, hasDefinitionList, slots } = scanned;
  const resultType = fields && hasDefinitionList ? recordType(code.catalog, fields) : undefined;
  const value = expression.kind === 'call' ? callCode(code, expression, resultType) : valueCode(code, expression);
  const returnsSet = 'returnsSet' in expression && expression.returnsSet;

  const loadScalar = (result: Js): Js => {
    const [only] = slots;
    return only ? code.set(only.slot, () => weighedCode(code, result, expression.type)) : NOTHING;
  };
  const loadRecord = (result: Js): Js => {
    const row = code.variable('row');
    const values = resultType
      ? code.call(valuesAs, result, code.constant(resultType.fields))
      : js`${result}?.${member<RecordValue>('values')}`;
    const loads = slots.map(({ slot }, i) => code.set(slot, () => js`${row}?.[${present(positions[i])}] ?? null`));
    return lines([js`${row} = ${values};`, ...loads]);
  };

  return {
    iterable: returnsSet ? js`(${value} ?? [])` : js`[${value}]`,
    load: fields ? loadRecord : loadScalar,
  };
}

export function functionScanCode(code: Code, scan: FunctionScan, body: Js): Js {
  const functions = scan.functions.map((each) => functionCode(code, each));
  const ordinality = code.variable('ordinality');
  const useRow = js`
    ${code.spend()}
    ${scan.ordinality ? code.set(scan.ordinality.slot, () => js`++${ordinality}`) : NOTHING}
    ${body}`;

  const [only] = functions;
  const loop = only && functions.length === 1 ? singleLoop(code, only, useRow) : lockstepLoop(code, functions, useRow);
  return planCode(code, scan.input, lines([js`${ordinality} = 0;`, loop]));
}

function singleLoop(code: Code, { iterable, load }: FunctionCode, body: Js): Js {
  const result = code.variable('result');
  return js`
    for (${result} of ${iterable}) {
      if (${result} instanceof ${code.constant(Wait)}) {
        ${code.pass(result)}
      } else {
        ${load(result)}
        ${body}
      }
    }`;
}

/** Takes one result of each function for a row. A function that has ended gives nulls until all have. */
function lockstepLoop(code: Code, functions: readonly FunctionCode[], body: Js): Js {
  const step = code.variable('step');
  const result = code.variable('result');
  const hasMore = code.variable('hasMore');

  const starts: Js[] = [];
  const advances: Js[] = [];
  for (const { iterable, load } of functions) {
    const iterator = code.variable('iterator');
    starts.push(js`${iterator} = ${iterable}[Symbol.iterator]();`);
    advances.push(js`
      while ((${step} = ${iterator}.next()).value instanceof ${code.constant(Wait)}) {
        ${code.pass(js`${step}.value`)}
      }
      ${result} = ${step}.done ? null : ${step}.value;
      if (!${step}.done) ${hasMore} = true;
      ${load(result)}`);
  }

  return js`
    ${lines(starts)}
    do {
      ${hasMore} = false;
      ${lines(advances)}
      if (${hasMore}) {
        ${body}
      }
    } while (${hasMore});`;
}
