/** What can be told about a lowered expression without evaluating it. */
import { present } from '../../types/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { orderingOf } from '../catalog/data-types.ts';
import type { Comparison } from '../catalog/routines.ts';
import { plainType, withoutRelabeling } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { findNode, sameExpression } from '../tree/traversal.ts';
import type { HashKeyPair, Plan } from './plan.ts';
import { expressionsOf, inputsOf, reads, type SlotSet } from './slots.ts';

export function isVolatileNode(catalog: Catalog, node: Expression): boolean {
  if (node.kind === 'subplan') return node.unstable;
  if (node.kind === 'nextValue') return true;
  return 'routine' in node && catalog.get('routine', node.routine).volatility === 'volatile';
}

export function isVolatile(catalog: Catalog, expression: Expression): boolean {
  return findNode(expression, (node) => isVolatileNode(catalog, node)) !== undefined;
}

export function isVolatilePlan(catalog: Catalog, plan: Plan): boolean {
  if (plan.kind === 'write' || plan.kind === 'lockRows' || (plan.kind === 'tableScan' && plan.sample)) return true;
  return (
    expressionsOf(plan).some((each) => isVolatile(catalog, each)) ||
    inputsOf(plan).some((input) => isVolatilePlan(catalog, input))
  );
}

export function hasSubplan(expression: Expression): boolean {
  return findNode(expression, ({ kind }) => kind === 'subplan') !== undefined;
}

/** Whether an expression may be evaluated in another place, or in several. */
export function isMovable(catalog: Catalog, expression: Expression): boolean {
  return !hasSubplan(expression) && !isVolatile(catalog, expression);
}

export interface Compared {
  readonly comparison: Comparison;
  readonly left: Expression;
  readonly right: Expression;
  readonly collation: number;
}

const FLIPPED: Record<Comparison, Comparison> = { '<': '>', '<=': '>=', '=': '=', '>=': '<=', '>': '<', '<>': '<>' };

/** The operands of a comparison by the default order of their type, which one ordering can make. */
export function asComparison(catalog: Catalog, expression: Expression): Compared | undefined {
  if (!('operator' in expression) || expression.operator === undefined) return undefined;
  const { comparison, sharesOrdering } = catalog.get('operator', expression.operator);
  const [left, right] = expression.arguments;
  if (!comparison || !sharesOrdering || !left || !right || expression.inputCollation < 0) return undefined;
  // Rows of different types are compared field by field, which can fail where hashing would not.
  if (expression.kind === 'call' && left.type !== right.type && catalog.type(left.type).form === 'composite')
    return undefined;
  return { comparison, left, right, collation: expression.inputCollation };
}

/** A comparison, turned so that its left operand is the one that `isSubject` picks. */
export function comparisonOf(
  catalog: Catalog,
  condition: Expression,
  isSubject: (operand: Expression, other: Expression) => boolean,
): Compared | undefined {
  const compared = condition.kind === 'call' ? asComparison(catalog, condition) : undefined;
  if (!compared || isSubject(compared.left, compared.right)) return compared;
  const { comparison, left, right, collation } = compared;
  return isSubject(right, left) ? { comparison: FLIPPED[comparison], left: right, right: left, collation } : undefined;
}

/** An equality between a value of the right side alone and one that reads nothing of it. */
export function asHashKey(
  catalog: Catalog,
  condition: Expression,
  left: SlotSet,
  right: SlotSet,
): HashKeyPair | undefined {
  const compared = comparisonOf(catalog, condition, (a, b) => !reads(a, right) && reads(b, right) && !reads(b, left));
  if (compared?.comparison !== '=' || isVolatile(catalog, condition)) return undefined;
  return { left: compared.left, right: compared.right, condition };
}

const MOMENT_TYPES: readonly number[] = [TypeOid.date, TypeOid.timestamptz, TypeOid.timestamp];

/**
 * Dates and the two kinds of timestamp are equal across types, but hash differently. This gives an equality within one
 * type that follows from such a condition, or else the condition itself.
 */
export function inOneType(catalog: Catalog, condition: Expression): Expression {
  const types = condition.arguments.map(({ type }) => type);
  if (condition.kind !== 'call' || types[0] === types[1] || !types.every((type) => MOMENT_TYPES.includes(type)))
    return condition;
  if (catalog.find('operator', condition.operator ?? 0)?.comparison !== '=') return condition;
  const type = present(MOMENT_TYPES.find((candidate) => types.includes(candidate)));
  const converted = (value: Expression): Expression =>
    value.type === type
      ? value
      : {
          kind: 'call',
          ...plainType(type),
          arguments: [value],
          form: 'implicitCast',
          routine: present(catalog.cast(value.type, type)).routine,
          inputCollation: 0,
        };
  const equal = present(catalog.operatorsNamed('=').find(({ left, right }) => left === type && right === type));
  return { ...condition, arguments: condition.arguments.map(converted), operator: equal.oid, routine: equal.routine };
}

/** Whether the value is null whenever all of the slots are. */
function isNullWith(catalog: Catalog, value: Expression, slots: SlotSet): boolean {
  const passesNull = (argument: Expression): boolean => isNullWith(catalog, argument, slots);
  switch (value.kind) {
    case 'slot':
      return slots.has(value.slot);
    case 'call':
      return catalog.get('routine', value.routine).strict && value.arguments.some(passesNull);
    case 'relabel':
    case 'textCast':
    case 'collate':
    case 'field':
    case 'not':
      return passesNull(value.arguments[0]);
    default:
      return false;
  }
}

/** Whether the condition cannot hold for a row in which all of the slots are null. */
export function rejectsNulls(catalog: Catalog, condition: Expression, slots: SlotSet): boolean {
  const rejects = (part: Expression): boolean => rejectsNulls(catalog, part, slots);
  if (condition.kind === 'and') return condition.arguments.some(rejects);
  if (condition.kind === 'or') return condition.arguments.every(rejects);
  if (condition.kind === 'anyElement') {
    return catalog.get('routine', condition.routine).strict && isNullWith(catalog, condition.arguments[0], slots);
  }
  if (condition.kind !== 'test') return isNullWith(catalog, condition, slots);
  const isFalseForNull =
    condition.test === 'true' || condition.test === 'false' ? !condition.negated : condition.negated;
  return isFalseForNull && isNullWith(catalog, condition.arguments[0], slots);
}

export function sameValue(a: Expression, b: Expression): boolean {
  return sameExpression(withoutRelabeling(a), withoutRelabeling(b));
}

/** Whether a row for which all of `known` hold is sure to satisfy `wanted`. It may fail to see that it does. */
export function implies(catalog: Catalog, known: readonly Expression[], wanted: Expression): boolean {
  if (known.some((condition) => sameExpression(condition, wanted))) return true;
  if (wanted.kind === 'and') return wanted.arguments.every((part) => implies(catalog, known, part));
  if (wanted.kind === 'or') return wanted.arguments.some((part) => implies(catalog, known, part));
  const tested = wanted.kind === 'test' && wanted.test === 'null' && wanted.negated ? wanted.arguments[0] : undefined;
  if (tested?.kind === 'slot')
    return known.some((condition) => rejectsNulls(catalog, condition, new Set([tested.slot])));
  return known.some((condition) => boundImplies(catalog, condition, wanted));
}

/** `x < 5` implies `x < 10`. */
function boundImplies(catalog: Catalog, known: Expression, wanted: Expression): boolean {
  const [have, need] = [known, wanted].map((each) =>
    comparisonOf(catalog, each, (_, other) => other.kind === 'constant'),
  );
  if (!have || !need || have.collation !== need.collation || !sameValue(have.left, need.left)) return false;
  const [a, b] = [have, need].map(({ right }) => (right.kind === 'constant' ? right.value : null));
  if (a === null || b === null || a === undefined || b === undefined || have.comparison === '<>') return false;
  const order = orderingOf(catalog, { type: have.left.type, collation: have.collation }).compare(a, b);
  const allBelow = !have.comparison.includes('>') && (order < 0 || (order === 0 && have.comparison === '<'));
  const allAbove = !have.comparison.includes('<') && (order > 0 || (order === 0 && have.comparison === '>'));
  if ((allBelow && need.comparison.includes('<')) || (allAbove && need.comparison.includes('>'))) return true;
  return order === 0 && need.comparison !== '<>' && need.comparison.includes(have.comparison);
}
