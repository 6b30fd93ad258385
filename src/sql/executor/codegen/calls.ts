/** Calls of functions and operators, and the constructs that apply an operator, such as NULLIF and `= ANY`. */

import { present } from '../../../runtime/sql-error.ts';
import type { DataType } from '../../../types/data-type.ts';
import { nativeOrdering } from '../../../types/integer.ts';
import { codePointOrdering } from '../../../types/text.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { SqlArray } from '../../../types/value.ts';
import { dataType, orderingOf } from '../../catalog/data-types.ts';
import { elementType, typed } from '../../catalog/type-properties.ts';
import { bindCall } from '../../functions/binding.ts';
import { placeholder, plainType } from '../../tree/builders.ts';
import type { Call, Expression, OperatorConstruct, RowComparison } from '../../tree/expression.ts';
import { callChain } from '../../tree/traversal.ts';
import { asComparison } from '../../typing/implication.ts';
import { ElementSet } from '../element-set.ts';
import { type Alternative, firstOf } from './choices.ts';
import { type Code, EXECUTION, isConstantName } from './code.ts';
import { isLong } from './code-list.ts';
import { held, isInvariant, valueCode, valuesCode } from './expressions.ts';
import {
  array,
  booleanCode,
  commaList,
  field,
  type Js,
  joined,
  js,
  member,
  method,
  sequence,
  TRUE,
  typedAs,
} from './fragments.ts';
import { meteredCallCode } from './metered-values.ts';

type BoundCall = ReturnType<typeof bindCall>;

const NATIVE_OPERATORS = {
  '<': js`<`,
  '<=': js`<=`,
  '=': js`===`,
  '>=': js`>=`,
  '>': js`>`,
  '<>': js`!==`,
};

/** JavaScript's own operator, where it gives the same answer. */
function nativeOperator(code: Code, call: Call): Js | undefined {
  const compared = asComparison(code.catalog, call);
  if (!compared) return undefined;

  const { comparison, left, collation } = compared;
  const ordering = dataType(code.catalog, left.type).codec.ordering?.(code.catalog.collation(collation));
  const isEquality = comparison === '=' || comparison === '<>';
  const isNative = ordering === nativeOrdering || (ordering === codePointOrdering && isEquality);
  return isNative ? NATIVE_OPERATORS[comparison] : undefined;
}

/** Gives null if one of the names holds null, and otherwise the result. */
function strictCode(names: readonly Js[], result: Js): Js {
  const checks = names.filter((name) => !isConstantName(name)).map((name) => js`${name} === null`);
  return checks.length === 0 ? result : js`${joined(checks, ' || ')} ? null : ${result}`;
}

/** The values as the implementation takes them: a variadic one takes its last arguments as one JavaScript array. */
function passedValues({ list, nullable }: BoundCall, values: readonly Js[]): readonly Js[] {
  if (!list) return values;

  const last = nullable.length - 1;
  const rest =
    list === 'arguments'
      ? array(values.slice(last))
      : js`(${present(values[last])}?.${member<SqlArray>('elements')} ?? null)`;
  return [...values.slice(0, last), rest];
}

/** A call on values that are code already. A set-returning function gives its iterable, or null for no rows. */
function applyCode(code: Code, call: Call, values: readonly Js[], resultType?: DataType): Js {
  const operator = nativeOperator(code, call);
  if (operator) {
    const { setup, names } = held(code, values);
    return sequence(setup, strictCode(names, js`${present(names[0])} ${operator} ${present(names[1])}`));
  }

  const bound = bindCall(code.session, call, resultType);
  const { setup, names } = held(code, passedValues(bound, values));

  let result = js`${code.constant(bound.implementation, call.routine)}(${commaList([...names, EXECUTION])})`;
  if (bound.kind === 'waiting') result = code.wait(typedAs(result));
  if (bound.kind !== 'set') result = meteredCallCode(code, call, bound.list ? [] : names, result);

  const strictNames = names.filter((_, i) => !bound.nullable[i]);
  return sequence(setup, strictCode(strictNames, result));
}

export function callCode(code: Code, call: Call, resultType?: DataType): Js {
  return applyCode(code, call, valuesCode(code, call.arguments), resultType);
}

/** V8 parses nested expressions by recursion, so a long chain of calls, as in `a || b || c …`, becomes a loop. */
export function callChainCode(code: Code, last: Call): Js {
  const calls = callChain(last, (inner) => !code.known.has(inner) && inner.form !== 'implicitCast');
  if (!isLong(calls)) return callCode(code, last);

  return code.block(() => {
    const result = code.variable('result');
    const apply = (call: Call): Js => {
      const others = valuesCode(code, call.arguments.slice(1));
      return js`${result} = ${applyCode(code, call, [result, ...others])};`;
    };
    return js`
      ${result} = ${valueCode(code, present(calls[0]))};
      ${code.each(calls.slice(1), apply)}
      return ${result};`;
  });
}

function operatorCall({ operator, routine, inputCollation }: OperatorConstruct, operands: readonly Expression[]): Call {
  return {
    kind: 'call',
    ...plainType(TypeOid.bool),
    arguments: operands,
    form: 'operator',
    operator,
    routine,
    inputCollation,
  };
}

/** IS DISTINCT FROM, NULLIF, and ANY or ALL over an array. */
export function operatorConstructCode(code: Code, node: OperatorConstruct): Js {
  const { setup, names } = held(code, valuesCode(code, node.arguments));
  const left = present(names[0]);
  const right = present(names[1]);
  if (node.kind === 'anyElement' || node.kind === 'allElements') {
    return sequence(setup, js`${right} === null ? null : ${elementsCode(code, node, left, typedAs(right))}`);
  }

  const isEqual = applyCode(code, operatorCall(node, node.arguments), names);
  const hasNull = js`${left} === null || ${right} === null`;
  if (node.kind === 'nullIf') return sequence(setup, js`${hasNull} || ${isEqual} !== true ? ${left} : null`);
  return sequence(setup, js`${hasNull} ? ${left} !== ${right} : ${isEqual} === false`);
}

/** Compares a value with the elements of an array that is not null. */
function elementsCode(code: Code, node: OperatorConstruct, value: Js, list: Js<SqlArray>): Js {
  const { catalog } = code;
  const [left, right] = node.arguments;
  const isAny = node.kind === 'anyElement';

  const isMembership =
    asComparison(catalog, node)?.comparison === (isAny ? '=' : '<>') &&
    !dataType(catalog, left.type).fields &&
    left.type !== TypeOid.record;
  if (isMembership && code.options.perStatement && isInvariant(code, right)) {
    const { hashKey } = orderingOf(catalog, { type: left.type, collation: node.inputCollation });
    const set = code.memo([], code.create(ElementSet, list, code.constant(hashKey)));
    return method(set, 'test', value, booleanCode(isAny));
  }

  const operand = placeholder(typed(catalog, elementType(catalog, right.type) || left.type), 'element');
  return code.block(() => {
    const element = code.variable('element');
    const test = applyCode(code, operatorCall(node, [left, operand]), [value, element]);
    const eachElement = (body: Js): Js => js`
      for (${element} of ${field(list, 'elements')}) {
        ${body}
      }`;
    return quantifiedCode(code, isAny, test, eachElement);
  });
}

/** Statements that return ANY or ALL of a test, which `loop` repeats. A null makes an undecided result null. */
export function quantifiedCode(code: Code, isAny: boolean, test: Js, loop: (body: Js) => Js): Js {
  const result = code.variable('result');
  const outcome = code.variable('outcome');
  const deciding = booleanCode(isAny);
  const step = js`
    ${outcome} = ${test};
    if (${outcome} === ${deciding}) return ${deciding};
    if (${outcome} === null) ${result} = null;`;

  return js`
    ${result} = ${booleanCode(!isAny)};
    ${loop(step)}
    return ${result};`;
}

/** The call of `=` on the operands of another comparison. */
function equalityFor({ catalog }: Code, comparison: Call): Call {
  const operator = catalog.get('operator', present(comparison.operator));
  const candidates = catalog.operatorsNamed('=');
  const equality = present(candidates.find(({ left, right }) => left === operator.left && right === operator.right));
  return { ...comparison, operator: equality.oid, routine: equality.routine };
}

/** The first pair of fields that is not equal decides, and a null before it makes the result null. */
export function rowComparisonCode(code: Code, { arguments: pairs }: RowComparison): Js {
  const alternatives = pairs.slice(0, -1).map((pair): Alternative => {
    if (pair.kind !== 'call') return { condition: TRUE, value: valueCode(code, pair) };

    const { setup, names } = held(code, valuesCode(code, pair.arguments));
    const isEqual = applyCode(code, equalityFor(code, pair), names);
    return { condition: sequence(setup, js`${isEqual} !== true`), value: applyCode(code, pair, names) };
  });
  return firstOf(code, alternatives, valueCode(code, present(pairs.at(-1))));
}
