/** Calls of functions and operators. */

import { LargeSet } from '../../../runtime/large-map.ts';
import { present } from '../../../runtime/sql-error.ts';
import type { DataType } from '../../../types/data-type.ts';
import { nativeOrdering } from '../../../types/integer.ts';
import { codePointOrdering } from '../../../types/text.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Datum, HashKey, SqlArray } from '../../../types/value.ts';
import { dataType, orderingOf } from '../../catalog/data-types.ts';
import { elementType, typed } from '../../catalog/type-properties.ts';
import { bindCall } from '../../functions/binding.ts';
import { placeholder, plainType } from '../../tree/builders.ts';
import type { Call, Expression, OperatorConstruct, RowComparison } from '../../tree/expression.ts';
import { callChain } from '../../tree/traversal.ts';
import { asComparison } from '../../typing/implication.ts';
import { type Alternative, firstOf } from './choices.ts';
import { array, type Code } from './code.ts';
import { isLong } from './code-list.ts';
import { held, isInvariant, valueCode, valuesCode } from './expressions.ts';
import { meteredCallCode } from './metered-values.ts';

const SYMBOLS = { '<': '<', '<=': '<=', '=': '===', '>=': '>=', '>': '>', '<>': '!==' } as const;

/** JavaScript's own operator, where it gives the same answer. */
function nativeOperator(code: Code, call: Call): string | undefined {
  const compared = asComparison(code.catalog, call);
  if (!compared) return undefined;
  const { comparison, left, collation } = compared;
  const ordering = dataType(code.catalog, left.type).codec.ordering?.(code.catalog.collation(collation));
  const isEquality = comparison === '=' || comparison === '<>';
  return ordering === nativeOrdering || (ordering === codePointOrdering && isEquality)
    ? SYMBOLS[comparison]
    : undefined;
}

/** A call on values that are code already. A set-returning function gives its iterable, or null for no rows. */
function applyCode(code: Code, call: Call, values: readonly string[], resultType?: DataType): string {
  const native = nativeOperator(code, call);
  const bound = native ? undefined : bindCall(code.session, call, resultType);
  const last = (bound?.nullable.length ?? 0) - 1;
  const list = bound?.list === 'arguments' ? array(values.slice(last)) : `(${values[last]}?.elements??null)`;
  const { setup, names } = held(code, bound?.list ? [...values.slice(0, last), list] : values);
  const checks = names
    .filter((name, i) => !bound?.nullable[i] && !name.startsWith('k'))
    .map((name) => `${name}===null`);
  const invocation = bound
    ? `${code.constant(bound.implementation, call.routine)}(${[...names, 'x']})`
    : names.join(native);
  const value = bound?.kind === 'waiting' ? code.wait(invocation) : invocation;
  const result = bound && bound.kind !== 'set' ? meteredCallCode(code, call, bound.list ? [] : names, value) : value;
  return `(${setup}${checks.length > 0 ? `${checks.join('||')}?null:` : ''}${result})`;
}

export function callCode(code: Code, call: Call, resultType?: DataType): string {
  return applyCode(code, call, valuesCode(code, call.arguments), resultType);
}

/** V8 parses nested expressions by recursion, so a long chain of calls, as in `a || b || c …`, becomes a loop. */
export function callChainCode(code: Code, last: Call): string {
  const calls = callChain(last, (inner) => !code.known.has(inner) && inner.form !== 'implicitCast');
  if (!isLong(calls)) return callCode(code, last);

  return code.block(() => {
    const result = code.variable();
    const apply = (call: Call): string =>
      `${result}=${applyCode(code, call, [result, ...valuesCode(code, call.arguments.slice(1))])};`;
    return `${result}=${valueCode(code, present(calls[0]))};${code.each(calls.slice(1), apply)}return ${result};`;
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

export function operatorConstructCode(code: Code, node: OperatorConstruct): string {
  const {
    setup,
    names: [left = '', right = ''],
  } = held(code, valuesCode(code, node.arguments));
  if (node.kind === 'anyElement' || node.kind === 'allElements')
    return `(${setup}${right}===null?null:${elementsCode(code, node, left, right)})`;
  const equal = applyCode(code, operatorCall(node, node.arguments), [left, right]);
  const hasNull = `${left}===null||${right}===null`;
  if (node.kind === 'nullIf') return `(${setup}${hasNull}||${equal}!==true?${left}:null)`;
  return `(${setup}${hasNull}?${left}!==${right}:${equal}===false)`;
}

/** The elements of an array, for tests of membership. */
class ElementSet {
  private readonly keys = new LargeSet<unknown>();

  constructor(
    { elements }: SqlArray,
    private readonly hashKey: ((value: Datum) => HashKey) | undefined,
  ) {
    for (const element of elements) this.keys.add(element === null || !hashKey ? element : hashKey(element));
  }

  /** The result of `value = ANY (array)`, or its negation. */
  test(value: Datum | null, found: boolean): boolean | null {
    if (value === null) return this.keys.size === 0 ? !found : null;
    if (this.keys.has(this.hashKey ? this.hashKey(value) : value)) return found;
    return this.keys.has(null) ? null : !found;
  }
}

function elementsCode(code: Code, node: OperatorConstruct, value: string, elements: string): string {
  const { catalog } = code;
  const [left, right] = node.arguments;
  const deciding = node.kind === 'anyElement';
  const isMembership =
    asComparison(catalog, node)?.comparison === (deciding ? '=' : '<>') &&
    !dataType(catalog, left.type).fields &&
    left.type !== TypeOid.record;
  if (isMembership && code.options.perStatement && isInvariant(code, right)) {
    const { hashKey } = orderingOf(catalog, { type: left.type, collation: node.inputCollation });
    return `${code.memo([], `new ${code.constant(ElementSet)}(${elements},${code.constant(hashKey)})`)}.test(${value},${deciding})`;
  }
  const element = placeholder(typed(catalog, elementType(catalog, right.type) || left.type), 'element');
  return code.block(() => {
    const each = code.variable();
    const result = code.variable();
    const outcome = code.variable();
    const test = applyCode(code, operatorCall(node, [left, element]), [value, each]);
    return `${result}=${!deciding};for(${each} of ${elements}.elements){
if((${outcome}=${test})===${deciding})return ${deciding};if(${outcome}===null)${result}=null;}return ${result};`;
  });
}

/** The first pair of fields that is not equal decides, and a null before it makes the result null. */
export function rowComparisonCode(code: Code, { arguments: pairs }: RowComparison): string {
  const alternatives = pairs.slice(0, -1).map((call): Alternative => {
    if (call.kind !== 'call') return { condition: 'true', value: valueCode(code, call) };
    const { setup, names } = held(code, valuesCode(code, call.arguments));
    const operator = code.catalog.get('operator', call.operator ?? 0);
    const ties = code.catalog
      .operatorsNamed('=')
      .find(({ left, right }) => left === operator.left && right === operator.right);
    const equal = applyCode(code, { ...call, operator: present(ties).oid, routine: present(ties).routine }, names);
    return { condition: `(${setup}${equal}!==true)`, value: applyCode(code, call, names) };
  });
  return firstOf(code, alternatives, valueCode(code, present(pairs.at(-1))));
}
