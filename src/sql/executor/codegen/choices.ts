/** Expressions that evaluate their parts in turn until one decides: AND, OR, CASE and COALESCE. */

import { present } from '../../../runtime/sql-error.ts';
import type { Case, Choice, Expression, Logical } from '../../tree/expression.ts';
import type { Code } from './code.ts';
import { isLong } from './code-list.ts';
import { held, valueCode, valuesCode, withPlaceholder } from './expressions.ts';

/** A condition and the value that it chooses, both as code. */
export interface Alternative {
  readonly condition: string;
  readonly value: string;
}

/** The value of the first alternative whose condition holds. V8 parses `?:` by recursion, but `||` with a loop. */
export function firstOf(code: Code, alternatives: readonly Alternative[], otherwise: string): string {
  if (!isLong(alternatives)) {
    return `(${alternatives.map(({ condition, value }) => `${condition}?${value}:`).join('')}${otherwise})`;
  }

  const result = code.variable();
  const attempts = alternatives.map(({ condition, value }) => `(${condition})&&(${result}=${value},true)||`);
  return `(${attempts.join('')}(${result}=${otherwise}),${result})`;
}

export function logicalCode(code: Code, node: Logical): string {
  const deciding = node.kind === 'or';
  const part = code.variable();
  const sawNull = code.variable();
  const decides = (argument: Expression): string =>
    `(${part}=${valueCode(code, argument)})===${deciding}||(${sawNull}||=${part}===null,false)`;

  const isDecided = isLong(node.arguments)
    ? code.block(
        () => `${code.each(node.arguments, (argument) => `if(${decides(argument)})return true;`)}return false;`,
      )
    : node.arguments.map(decides).join('||');
  return `(${sawNull}=false,${isDecided}?${deciding}:${sawNull}?null:${!deciding})`;
}

/** A JavaScript condition, or undefined if there is nothing to check. */
export function conditionCode(code: Code, conditions: readonly Expression[]): string | undefined {
  if (conditions.length === 0) return undefined;
  const holds = (condition: Expression): string => `${valueCode(code, condition)}===true`;

  if (!isLong(conditions)) return conditions.map(holds).join('&&');
  return code.block(
    () => `${code.each(conditions, (condition) => `if(!(${holds(condition)}))return false;`)}return true;`,
  );
}

interface Arm {
  readonly condition: Expression;
  readonly result: Expression;
}

function armsOf({ arguments: parts, hasOperand }: Case): Arm[] {
  const arms: Arm[] = [];
  for (let i = hasOperand ? 1 : 0; i + 1 < parts.length; i += 2) {
    arms.push({ condition: present(parts[i]), result: present(parts[i + 1]) });
  }
  return arms;
}

export function caseCode(code: Code, node: Case): string {
  const { setup, names } = held(code, node.hasOperand ? [valueCode(code, present(node.arguments[0]))] : []);
  const [operand] = names;
  const arms = armsOf(node);

  const alternativeOf = ({ condition, result }: Arm): Alternative => {
    const test = (): string => `${valueCode(code, condition)}===true`;
    return {
      condition: operand ? withPlaceholder(code, 'caseOperand', operand, test) : test(),
      value: valueCode(code, result),
    };
  };
  const otherwise = (): string => valueCode(code, present(node.arguments.at(-1)));
  if (!isLong(arms)) return `(${setup}${firstOf(code, arms.map(alternativeOf), otherwise())})`;

  const attempt = (arm: Arm): string => {
    const { condition, value } = alternativeOf(arm);
    return `if(${condition})return ${value};`;
  };
  return `(${setup}${code.block(() => `${code.each(arms, attempt)}return ${otherwise()};`)})`;
}

export function coalesceCode(code: Code, node: Choice): string {
  if (!isLong(node.arguments)) return `(${valuesCode(code, node.arguments).join('??')})`;

  return code.block(() => {
    const value = code.variable();
    const attempt = (argument: Expression): string =>
      `if((${value}=${valueCode(code, argument)})!==null)return ${value};`;
    return `${code.each(node.arguments, attempt)}return null;`;
  });
}
