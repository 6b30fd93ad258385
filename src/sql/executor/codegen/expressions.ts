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
import { array, type Code } from './code.ts';
import { isLong } from './code-list.ts';
import { jsonCode } from './json.ts';
import { weighedCode } from './metered-values.ts';
import { subplanCode } from './subplans.ts';

const COSTLY_KINDS: ReadonlySet<Expression['kind']> = new Set(['call', 'textCast', 'arrayCast', 'array', 'domainCast']);
const VARIABLE_OR_CONSTANT = /^(\w+|k_\d+\[\d+\])$/;

/** Whether it has one value for the whole statement. */
export function isInvariant({ catalog }: Code, node: Expression): boolean {
  const varies = (part: Expression): boolean =>
    part.kind === 'slot' ||
    part.kind === 'placeholder' ||
    (part.kind === 'subplan' && part.outerSlots.length > 0) ||
    isVolatileNode(catalog, part);
  return findNode(node, varies) === undefined;
}

/** PostgreSQL plans with the values of parameters, so one that does not fit its column fails even if no row is written. */
function isCastOfParameter(code: Code, node: Expression): boolean {
  const [operand] = node.arguments;
  if (node.kind !== 'call' || node.form !== 'implicitCast' || !operand || isVolatileNode(code.catalog, node))
    return false;
  return operand.kind === 'parameter' || isCastOfParameter(code, operand);
}

export function valueCode(code: Code, node: Expression): string {
  const known = code.known.get(node);
  if (known) return known;
  if (code.isCrowded && node.arguments.length > 0) return code.block(() => `return ${valueCode(code, node)};`);
  if (code.options.perStatement && isCastOfParameter(code, node)) return code.atStart(() => nodeCode(code, node));
  const value = nodeCode(code, node);
  return code.options.perStatement && COSTLY_KINDS.has(node.kind) && isInvariant(code, node)
    ? code.memo([], value)
    : value;
}

export function valuesCode(code: Code, nodes: readonly Expression[]): string[] {
  return nodes.map((node) => valueCode(code, node));
}

/** An array of the values, for a list that can be of any length. */
export function arrayCode(code: Code, nodes: readonly Expression[]): string {
  if (!isLong(nodes)) return array(valuesCode(code, nodes));

  return code.block(() => {
    const values = code.variable();
    return `${values}=[];${code.each(nodes, (node) => `${values}.push(${valueCode(code, node)});`)}return ${values};`;
  });
}

/** Values in variables, for code that mentions them more than once. `setup` ends with a comma, if it is not empty. */
export function held(code: Code, values: readonly string[]): { readonly setup: string; readonly names: string[] } {
  let setup = '';
  const names = values.map((value) => {
    if (VARIABLE_OR_CONSTANT.test(value)) return value;
    const name = code.variable();
    setup += `${name}=${value},`;
    return name;
  });
  return { setup, names };
}

/** Gives null for a null operand, and otherwise the result of `use`. */
function unlessNull(code: Code, operand: Expression, use: (value: string) => string): string {
  const {
    setup,
    names: [value = ''],
  } = held(code, [valueCode(code, operand)]);
  return `(${setup}${value}===null?null:${use(value)})`;
}

export function withPlaceholder(code: Code, role: Placeholder['role'], value: string, generate: () => string): string {
  const outer = code.placeholders.get(role);
  code.placeholders.set(role, value);
  const result = generate();
  if (outer !== undefined) code.placeholders.set(role, outer);
  return result;
}

function nodeCode(code: Code, node: Expression): string {
  switch (node.kind) {
    case 'constant':
      return code.constant(node.value);
    case 'slot':
      return code.read(node.slot);
    case 'parameter':
      return `p[${code.position(node.index)}]`;
    case 'placeholder':
      return present(code.placeholders.get(node.role), node.role);
    case 'call':
      return callChainCode(code, node);
    case 'and':
    case 'or':
      return logicalCode(code, node);
    case 'not':
      return unlessNull(code, node.arguments[0], (value) => `!${value}`);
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
    case 'array':
      return weighedCode(
        code,
        `${code.constant(arrayBuilder(node.type, node.nested))}(${arrayCode(code, node.arguments)})`,
        node.type,
      );
    case 'row':
      return rowCode(code, node);
    case 'field':
      return `(${valueCode(code, node.arguments[0])}?.values[${node.position}]??null)`;
    case 'fieldAssignment':
      return `${code.constant(withField)}(${valuesCode(code, node.arguments)},${node.position},${code.constant(dataType(code.catalog, node.type).fields)})`;
    case 'subscript':
      return weighedCode(
        code,
        `${code.constant(subscriptFunction(code.catalog, node))}(${array(valuesCode(code, node.arguments))})`,
        node.type,
      );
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
      return code.wait(`${code.constant(nextSequenceValue)}(x,${code.constant(node.sequence)})`);
    case 'column':
    case 'aggregate':
    case 'window':
    case 'grouping':
    case 'subquery':
    case 'default':
      throw new Error(`a ${node.kind} node has not been lowered`);
  }
}

function testCode(code: Code, { test, negated, arguments: [operand] }: Test): string {
  const value = valueCode(code, operand);
  if (test === 'rowNull') return `${code.constant(allFieldsAre)}(${value},${!negated})`;
  return `(${value}${negated ? '!==' : '==='}${test === 'true' || test === 'false' ? test : 'null'})`;
}

function extremeCode(code: Code, node: Choice): string {
  const { compare } = orderingOf(code.catalog, node);
  return `${code.constant(extremeOf)}(${arrayCode(code, node.arguments)},${code.constant(compare)},${node.kind === 'greatest' ? 1 : -1})`;
}

function rowCode(code: Code, { type, names, arguments: values }: RowConstructor): string {
  const { catalog } = code;
  const fields =
    type === TypeOid.record
      ? fieldsOf(
          catalog,
          values.map((value, i) => ({ ...value, name: names[i] ?? '' })),
        )
      : dataType(catalog, type).fields;
  return `new ${code.constant(RecordValue)}(${code.constant(fields)},${array(valuesCode(code, values))})`;
}

function castCode(code: Code, { kind, type, arguments: [operand] }: Cast): string {
  if (kind === 'domainCast') {
    const {
      setup,
      names: [value],
    } = held(code, [valueCode(code, operand)]);
    return `(${setup}${code.wait(`${code.constant(checkDomain)}(${code.constant(type)},${value},x)`)},${value})`;
  }
  const from = dataType(code.catalog, operand.type);
  const to = dataType(code.catalog, type);
  if (kind === 'parentCast')
    return unlessNull(code, operand, (value) => `${code.constant(parentRow(from, to))}(${value})`);
  const format = code.constant(from.codec.format, from.oid);
  const parse = code.constant(to.codec.parse, to.oid);
  return unlessNull(code, operand, (value) => weighedCode(code, `${parse}(${format}(${value},x),-1,x)`, type));
}

function arrayCastCode(code: Code, { arguments: [operand, conversion] }: ArrayCast): string {
  if (
    conversion.kind === 'placeholder' ||
    (conversion.kind === 'relabel' && conversion.arguments[0].kind === 'placeholder')
  ) {
    return valueCode(code, operand);
  }
  return unlessNull(code, operand, (value) =>
    code.block(() => {
      const element = code.variable();
      const converted = code.variable();
      const result = withPlaceholder(code, 'element', element, () => valueCode(code, conversion));
      return `${converted}=[];for(${element} of ${value}.elements)${converted}.push(${result});
return new ${code.constant(SqlArray)}(${converted},${value}.dimensions);`;
    }),
  );
}
