/** Each operator becomes statements that run a body once for each of its rows. */
import { SqlError } from '../../../runtime/sql-error.ts';
import type { Int8 } from '../../../types/value.ts';
import { isVolatile } from '../../planner/conditions.ts';
import type { Distinct, LimitPlan, Plan, Project, Sort } from '../../planner/plan.ts';
import { Sorter } from '../../sorting/sorter.ts';
import { aggregateCode } from './aggregates.ts';
import { conditionCode } from './choices.ts';
import { array, type Code, when } from './code.ts';
import { valueCode, valuesCode } from './expressions.ts';
import { functionScanCode } from './function-scans.ts';
import { joinCode } from './joins.ts';
import { comparatorCode, keyCode, leadingKeysCode, newMapCode, unorderedKeys } from './keys.ts';
import { computedScanCode, tableScanCode, valuesScanCode } from './scans.ts';
import { appendCode, cteScanCode, recursiveUnionCode, setChainCode, setOperationCode, withCode } from './sets.ts';
import { windowCode } from './windows.ts';
import { lockRowsCode, writeCode } from './writes.ts';

export function planCode(code: Code, plan: Plan, body: string): string {
  const { counters } = code.options;
  if (!counters) return operatorCode(code, plan, body);
  const counter = code.constant(counters.of(plan));
  return `${counter}.start();${operatorCode(code, plan, `${counter}.giveRow();${body};${counter}.resume();`)};${counter}.stop();`;
}

function operatorCode(code: Code, plan: Plan, body: string): string {
  switch (plan.kind) {
    case 'singleRow':
      return `{${body}}\n`;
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

function projectCode(code: Code, { input, values }: Project, body: string): string {
  const assignments = values.map(({ slot, expression }) =>
    code.isRead(slot.slot) || isVolatile(code.catalog, expression)
      ? `${code.target(slot.slot)}=${valueCode(code, expression)};`
      : '',
  );
  return planCode(code, input, assignments.join('') + body);
}

/** Runs the body for each row of an array. `use` is given the row and its position. */
export function eachRow(code: Code, rows: string, use: (row: string, position: string) => string): string {
  const list = code.variable();
  const position = code.variable('i');
  const row = code.variable('r');
  return `for(${list}=${rows},${position}=0;${position}<${list}.length;${position}++){${code.spend()}${row}=${list}[${position}];${use(row, position)}}\n`;
}

function sortCode(code: Code, { input, keys, bound }: Sort, body: string): string {
  const keySlots = keys.map(({ expression }) => (expression.kind === 'slot' ? expression.slot : -1));
  const others = code.liveSlots(input).filter((slot) => !keySlots.includes(slot));
  const sorter = code.variable();
  const output = eachRow(
    code,
    code.wait(`${sorter}.sorted()`),
    (row) => code.restore([...keySlots, ...others], row) + body,
  );
  const row = array([
    ...keys.map(({ expression }) => valueCode(code, expression)),
    ...others.map((slot) => code.read(slot)),
  ]);
  const create = `${sorter}=new ${code.constant(Sorter)}(${comparatorCode(code, keys)},${bound ? code.read(bound.slot) : 'Infinity'},${leadingKeysCode(code, keys)});`;
  return create + planCode(code, input, `${sorter}.add(${row});`) + output;
}

function distinctCode(code: Code, { input, keys }: Distinct, body: string): string {
  const seen = code.variable();
  const key = keyCode(code, keys, valuesCode(code, keys));
  return `${seen}=${newMapCode(code, keys.length)};${planCode(code, input, `${key.setup};if(${key.get(seen)}===undefined){${key.set(seen, 'true')}${body}}`)}`;
}

function rowCount(value: Int8 | null, isOffset: boolean): number {
  if (value === null) return isOffset ? 0 : Number.POSITIVE_INFINITY;
  if (value >= 0) return Number(value);
  throw isOffset
    ? new SqlError('invalid_row_count_in_result_offset_clause', 'OFFSET must not be negative')
    : new SqlError('invalid_row_count_in_limit_clause', 'LIMIT must not be negative');
}

function limitCode(code: Code, { input, count, offset, tieKeys, bound }: LimitPlan, body: string): string {
  const skip = code.variable();
  const seen = code.variable();
  const label = code.name('limit');
  const end = code.target(bound.slot);
  const counted = (value: LimitPlan['count'], isOffset: boolean): string =>
    `${code.constant(rowCount)}(${value ? valueCode(code, value) : null},${isOffset})`;
  const setup = `${skip}=${counted(offset, true)};${end}=${skip}+${counted(count, false)};${seen}=0;`;
  let step = `if(++${seen}>${skip}){${body}}if(${seen}>=${end})break ${label};`;
  if (tieKeys) {
    const keys = code.variable();
    const last = code.variable();
    step = `${keys}=${array(valuesCode(code, tieKeys))};if(++${seen}<=${end})${last}=${keys};
else if(${comparatorCode(code, unorderedKeys(tieKeys))}(${keys},${last})!==0)break ${label};if(${seen}>${skip}){${body}}`;
  }
  return `${setup}${label}:if(${end}>${skip}){${planCode(code, input, step)}}\n`;
}
