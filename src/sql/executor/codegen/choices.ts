/** Expressions that evaluate their parts in turn until one decides: AND, OR, CASE and COALESCE. */

import { present } from '../../../runtime/sql-error.ts';
import type { Case, Choice, Expression, Logical } from '../../tree/expression.ts';
import type { Code } from './code.ts';
import { isLong } from './code-list.ts';
import { held, valueCode, valuesCode, withPlaceholder } from './expressions.ts';
import { booleanCode, type Js, joined, js, lines, sequence } from './fragments.ts';

/** A condition and the value that it chooses, both as code. */
export interface Alternative {
  readonly condition: Js;
  readonly value: Js;
}

/** The value of the first alternative whose condition holds. V8 parses `?:` by recursion, but `||` with a loop. */
export function firstOf(code: Code, alternatives: readonly Alternative[], otherwise: Js): Js {
  if (!isLong(alternatives)) {
    return js`(
      ${lines(alternatives.map(({ condition, value }) => js`${condition} ? ${value} :`))}
      ${otherwise}
    )`;
  }

  const result = code.variable('result');
  const attempts = alternatives.map(({ condition, value }) => js`(${condition}) && (${result} = ${value}, true) ||`);
  return js`(
    ${lines(attempts)}
    (${result} = ${otherwise}),
    ${result}
  )`;
}

/** One true part decides an OR, and one false part an AND. If no part decides, a null part makes the result null. */
export function logicalCode(code: Code, node: Logical): Js {
  const deciding = booleanCode(node.kind === 'or');
  const undecided = booleanCode(node.kind !== 'or');
  const part = code.variable('part');
  const sawNull = code.variable('sawNull');

  const decides = (argument: Expression): Js =>
    js`(${part} = ${valueCode(code, argument)}) === ${deciding} || (${sawNull} ||= ${part} === null, false)`;
  const searchList = (): Js => js`
    ${code.each(node.arguments, (argument) => js`if (${decides(argument)}) return true;`)}
    return false;`;
  const isDecided = isLong(node.arguments) ? code.block(searchList) : joined(node.arguments.map(decides), ' ||\n');

  return js`(
    ${sawNull} = false,
    ${isDecided}
    ? ${deciding} : ${sawNull} ? null : ${undecided}
  )`;
}

/** A JavaScript condition that holds if all the conditions are true, or undefined if there is nothing to check. */
export function conditionCode(code: Code, conditions: readonly Expression[]): Js | undefined {
  if (conditions.length === 0) return undefined;

  const holds = (condition: Expression): Js => js`${valueCode(code, condition)} === true`;
  if (!isLong(conditions)) return joined(conditions.map(holds), ' &&\n');

  return code.block(
    () => js`
      ${code.each(conditions, (condition) => js`if (!(${holds(condition)})) return false;`)}
      return true;`,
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

export function caseCode(code: Code, node: Case): Js {
  const { setup, names } = held(code, node.hasOperand ? [valueCode(code, present(node.arguments[0]))] : []);
  const [operand] = names;
  const arms = armsOf(node);

  const alternativeOf = ({ condition, result }: Arm): Alternative => {
    const test = (): Js => js`${valueCode(code, condition)} === true`;
    return {
      condition: operand ? withPlaceholder(code, 'caseOperand', operand, test) : test(),
      value: valueCode(code, result),
    };
  };
  const otherwise = (): Js => valueCode(code, present(node.arguments.at(-1)));
  if (!isLong(arms)) return sequence(setup, firstOf(code, arms.map(alternativeOf), otherwise()));

  const attempt = (arm: Arm): Js => {
    const { condition, value } = alternativeOf(arm);
    return js`if (${condition}) return ${value};`;
  };
  const search = code.block(
    () => js`
      ${code.each(arms, attempt)}
      return ${otherwise()};`,
  );
  return sequence(setup, search);
}

export function coalesceCode(code: Code, node: Choice): Js {
  if (!isLong(node.arguments)) return js`(${joined(valuesCode(code, node.arguments), ' ?? ')})`;

  return code.block(() => {
    const value = code.variable('value');
    const attempt = (argument: Expression): Js =>
      js`if ((${value} = ${valueCode(code, argument)}) !== null) return ${value};`;
    return js`
      ${code.each(node.arguments, attempt)}
      return null;`;
  });
}
