/** Each expression becomes one JavaScript expression, whose value is null for SQL's null. */

import { present } from '../../../runtime/sql-error.ts';
import { arrayBuilder } from '../../../types/array/vector.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { RecordValue, SqlArray } from '../../../types/value.ts';
import { dataType, fieldsOf, orderingOf } from '../../catalog/data-types.ts';
import { isVolatileNode } from '../../planner/conditions.ts';
import type { ArrayCast, Cast, Choice, Expression, Placeholder, RowConstructor, Test } from '../../tree/expression.ts';
import { findNode } from '../../tree/traversal.ts';
import { checkDomain } from '../domains.ts';
import { allFieldsAre, extremeOf, parentRow, withField } from '../row-values.ts';
import { nextSequenceValue } from '../sequence-values.ts';
import { subscriptFunction } from '../subscripts.ts';
import { callChainCode, operatorConstructCode, rowComparisonCode } from './calls.ts';
import { caseCode, coalesceCode, logicalCode } from './choices.ts';
import { type Code, EXECUTION, PARAMETERS } from './code.ts';
import { isLong } from './code-list.ts';
import { array, booleanCode, call, field, type Js, js, member, NULL, sequence, typedAs } from './fragments.ts';
import { jsonCode } from './json.ts';
import { weighedCode } from './metered-values.ts';
import { subplanCode } from './subplans.ts';

/** The kinds of expression whose value is kept if it is the same for the whole statement. */
const COSTLY_KINDS: ReadonlySet<Expression['kind']> = new Set(['call', 'textCast', 'arrayCast', 'array', 'domainCast']);

const VARIABLE_OR_CONSTANT = /^(\w+|constants_\d+\[\d+\])$/;
/** No name is longer. Matching a longer fragment would only make V8 copy its pieces into one string. */
const MAX_NAME_LENGTH = 32;

/** Whether an expression has one value for the whole statement. */
export function isInvariant({ catalog }: Code, node: Expression): boolean {
  const varies = (part: Expression): boolean =>
    part.kind === 'slot' ||
    part.kind === 'placeholder' ||
    (part.kind === 'subplan' && part.outerSlots.length > 0) ||
    isVolatileNode(catalog, part);
  return findNode(node, varies) === undefined;
}

/** PostgreSQL plans with the values of parameters, so one that does not fit fails even if no row is written. */
function isCastOfParameter(code: Code, node: Expression): boolean {
  if (node.kind !== 'call' || node.form !== 'implicitCast') return false;

  const [operand] = node.arguments;
  if (!operand || isVolatileNode(code.catalog, node)) return false;
  return operand.kind === 'parameter' || isCastOfParameter(code, operand);
}

export function valueCode(code: Code, node: Expression): Js {
  const known = code.known.get(node);
  if (known) return known;
  if (code.isCrowded && node.arguments.length > 0) return code.block(() => js`return ${valueCode(code, node)};`);

  const { perStatement } = code.options;
  if (perStatement && isCastOfParameter(code, node)) return code.atStart(() => nodeCode(code, node));

  const value = nodeCode(code, node);
  const isWorthKeeping = perStatement && COSTLY_KINDS.has(node.kind) && isInvariant(code, node);
  return isWorthKeeping ? code.memo([], value) : value;
}

export function valuesCode(code: Code, nodes: readonly Expression[]): Js[] {
  return nodes.map((node) => valueCode(code, node));
}

/** An array of the values, for a list that can be of any length. */
export function arrayCode(code: Code, nodes: readonly Expression[]): Js {
  if (!isLong(nodes)) return array(valuesCode(code, nodes));

  return code.block(() => {
    const values = code.variable('values');
    return js`
      ${values} = [];
      ${code.each(nodes, (node) => js`${values}.push(${valueCode(code, node)});`)}
      return ${values};`;
  });
}

export interface HeldValues {
  /** Assignments that must be evaluated before the names are used. */
  readonly setup: readonly Js[];
  readonly names: readonly Js[];
}

/** Puts values in variables, for code that mentions them more than once. */
export function held(code: Code, values: readonly Js[]): HeldValues {
  const setup: Js[] = [];
  const names = values.map((value) => {
    if (value.length <= MAX_NAME_LENGTH && VARIABLE_OR_CONSTANT.test(value)) return value;

    const name = code.variable('value');
    setup.push(js`${name} = ${value}`);
    return name;
  });
  return { setup, names };
}

/** Evaluates an operand once, and gives the result of `use`. */
function withOperand(code: Code, operand: Expression, use: (value: Js) => Js): Js {
  const { setup, names } = held(code, [valueCode(code, operand)]);
  return sequence(setup, use(present(names[0])));
}

/** Gives null for a null operand, and otherwise the result of `use`. */
function unlessNull(code: Code, operand: Expression, use: (value: Js) => Js): Js {
  return withOperand(code, operand, (value) => js`${value} === null ? null : ${use(value)}`);
}

/** Generates code in which the placeholders of a role stand for `value`. */
export function withPlaceholder(code: Code, role: Placeholder['role'], value: Js, generate: () => Js): Js {
  const outer = code.placeholders.get(role);
  code.placeholders.set(role, value);
  const result = generate();
  if (outer !== undefined) code.placeholders.set(role, outer);
  return result;
}

function nodeCode(code: Code, node: Expression): Js {
  switch (node.kind) {
    case 'constant':
      return code.constant(node.value);
    case 'slot':
      return code.read(node.slot);
    case 'parameter':
      return js`${PARAMETERS}[${code.position(node.index)}]`;
    case 'placeholder':
      return present(code.placeholders.get(node.role), node.role);
    case 'call':
      return callChainCode(code, node);
    case 'and':
    case 'or':
      return logicalCode(code, node);
    case 'not':
      return unlessNull(code, node.arguments[0], (value) => js`!${value}`);
    case 'test':
      return testCode(code, node);
    case 'distinct':
    case 'nullIf':
    case 'anyElement':
    case 'allElements':
      return operatorConstructCode(code, node);
    case 'rowComparison':
      return rowComparisonCode(code, node);
    case 'case':
      return caseCode(code, node);
    case 'coalesce':
      return coalesceCode(code, node);
    case 'greatest':
    case 'least':
      return extremeCode(code, node);
    case 'array': {
      const built = code.call(arrayBuilder(node.type, node.nested), arrayCode(code, node.arguments));
      return weighedCode(code, built, node.type);
    }
    case 'row':
      return rowCode(code, node);
    case 'field':
      return js`(${valueCode(code, node.arguments[0])}?.${member<RecordValue>('values')}[${node.position}] ?? null)`;
    case 'fieldAssignment': {
      const record = valueCode(code, present(node.arguments[0]));
      const value = valueCode(code, present(node.arguments[1]));
      const { fields } = dataType(code.catalog, node.type);
      return code.call(withField, record, value, node.position, code.constant(fields));
    }
    case 'subscript': {
      const result = code.call(subscriptFunction(code.catalog, node), array(valuesCode(code, node.arguments)));
      return weighedCode(code, result, node.type);
    }
    case 'relabel':
    case 'collate':
    case 'keyword':
      return valueCode(code, node.arguments[0]);
    case 'textCast':
    case 'domainCast':
    case 'parentCast':
      return castCode(code, node);
    case 'arrayCast':
      return arrayCastCode(code, node);
    case 'json':
      return weighedCode(code, jsonCode(code, node), node.type);
    case 'subplan':
      return subplanCode(code, node);
    case 'nextValue':
      return code.wait(code.call(nextSequenceValue, EXECUTION, code.constant(node.sequence)));
    case 'column':
    case 'aggregate':
    case 'window':
    case 'grouping':
    case 'subquery':
    case 'default':
      throw new Error(`a ${node.kind} node has not been lowered`);
  }
}

/** IS NULL, IS TRUE and their like. */
function testCode(code: Code, { test, negated, arguments: [operand] }: Test): Js {
  const value = valueCode(code, operand);
  if (test === 'rowNull') return code.call(allFieldsAre, value, booleanCode(!negated));

  const expected = test === 'true' || test === 'false' ? booleanCode(test === 'true') : NULL;
  return negated ? js`(${value} !== ${expected})` : js`(${value} === ${expected})`;
}

function extremeCode(code: Code, node: Choice): Js {
  const { compare } = orderingOf(code.catalog, node);
  const sign = node.kind === 'greatest' ? 1 : -1;
  return code.call(extremeOf, arrayCode(code, node.arguments), code.constant(compare), sign);
}

function rowCode(code: Code, { type, names, arguments: values }: RowConstructor): Js {
  const { catalog } = code;
  const named = (value: Expression, i: number) => ({ ...value, name: names[i] ?? '' });
  const fields = type === TypeOid.record ? fieldsOf(catalog, values.map(named)) : dataType(catalog, type).fields;
  return code.create(RecordValue, code.constant(fields), array(valuesCode(code, values)));
}

function castCode(code: Code, { kind, type, arguments: [operand] }: Cast): Js {
  if (kind === 'domainCast') {
    return withOperand(code, operand, (value) => {
      const check = code.wait(code.call(checkDomain, code.constant(type), value, EXECUTION));
      return js`${check}, ${value}`;
    });
  }

  const from = dataType(code.catalog, operand.type);
  const to = dataType(code.catalog, type);
  if (kind === 'parentCast') return unlessNull(code, operand, (value) => code.call(parentRow(from, to), value));

  const format = code.constant(from.codec.format, from.oid);
  const parse = code.constant(to.codec.parse, to.oid);
  return unlessNull(code, operand, (value) => {
    const text = call(format, value, EXECUTION);
    return weighedCode(code, call(parse, text, -1, EXECUTION), type);
  });
}

function arrayCastCode(code: Code, { arguments: [operand, conversion] }: ArrayCast): Js {
  const converted = conversion.kind === 'relabel' ? conversion.arguments[0] : conversion;
  const keepsElements = converted.kind === 'placeholder';
  if (keepsElements) return valueCode(code, operand);

  return unlessNull(code, operand, (value) => code.block(() => convertElements(code, typedAs(value), conversion)));
}

function convertElements(code: Code, source: Js<SqlArray>, conversion: Expression): Js {
  const element = code.variable('element');
  const converted = code.variable('converted');
  const result = withPlaceholder(code, 'element', element, () => valueCode(code, conversion));
  return js`
    ${converted} = [];
    for (${element} of ${field(source, 'elements')}) {
      ${converted}.push(${result});
    }
    return ${code.create(SqlArray, converted, field(source, 'dimensions'))};`;
}
