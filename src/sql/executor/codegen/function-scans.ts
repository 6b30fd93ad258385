/** Functions in FROM, and set-returning functions in the select list. */
import { Wait } from '../../../runtime/task.ts';
import { recordType } from '../../catalog/data-types.ts';
import type { FunctionScan } from '../../planner/plan.ts';
import { valuesAs } from '../row-values.ts';
import { callCode } from './calls.ts';
import type { Code } from './code.ts';
import { valueCode } from './expressions.ts';
import { weighedCode } from './metered-values.ts';
import { planCode } from './plans.ts';

interface FunctionCode {
  readonly iterable: string;
  /** Sets the slots from the variable that holds one result. */
  load(result: string): string;
}

function functionCode(
  code: Code,
  { expression, fields, positions, hasDefinitionList, slots }: FunctionScan['functions'][number],
): FunctionCode {
  const resultType = fields && hasDefinitionList ? recordType(code.catalog, fields) : undefined;
  const value = expression.kind === 'call' ? callCode(code, expression, resultType) : valueCode(code, expression);
  const iterable = 'returnsSet' in expression && expression.returnsSet ? `(${value}??[])` : `[${value}]`;
  const load = (result: string): string => {
    if (!fields) return code.set(slots[0]?.slot ?? -1, () => weighedCode(code, result, expression.type));
    const row = code.variable();
    const values = resultType
      ? `${code.constant(valuesAs)}(${result},${code.constant(resultType.fields)})`
      : `${result}?.values`;
    return `${row}=${values};${slots.map(({ slot }, i) => code.set(slot, () => `${row}?.[${positions[i]}]??null`)).join('')}`;
  };
  return { iterable, load };
}

export function functionScanCode(code: Code, scan: FunctionScan, body: string): string {
  const functions = scan.functions.map((each) => functionCode(code, each));
  const count = code.variable();
  const result = code.variable();
  const isWait = `${result} instanceof ${code.constant(Wait)}`;
  const row = `${code.spend()}${code.set(scan.ordinality?.slot ?? -1, () => `++${count}`)}${body}`;
  const [only] = functions;
  if (only && functions.length === 1) {
    return planCode(
      code,
      scan.input,
      `${count}=0;for(${result} of ${only.iterable}){if(${isWait})${code.pass(result)}else{${only.load(result)}${row}}}\n`,
    );
  }
  const step = code.variable();
  const hasMore = code.variable();
  const iterators = functions.map((each) => ({ ...each, iterator: code.variable() }));
  const start = iterators.map(({ iterator, iterable }) => `${iterator}=${iterable}[Symbol.iterator]();`).join('');
  const advance = iterators.map(
    ({ iterator, load }) => `while(${result}=(${step}=${iterator}.next()).value,${isWait})${code.pass(result)}
if(${step}.done)${result}=null;else ${hasMore}=true;${load(result)}`,
  );
  return planCode(
    code,
    scan.input,
    `${count}=0;${start}do{${hasMore}=false;${advance.join('')}if(${hasMore}){${row}}}while(${hasMore});\n`,
  );
}
