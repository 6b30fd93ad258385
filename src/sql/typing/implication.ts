/**
 * Reads conditions as comparisons, and proves that one condition follows from others. A partial index `WHERE x < 10`
 * can serve a query `WHERE x < 5`, for example.
 *
 * A proof may fail although the condition does follow. It must never succeed when it does not.
 */
import { pushAll } from '../../runtime/lists.ts';
import type { Datum } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { orderingOf } from '../catalog/data-types.ts';
import type { Comparison } from '../catalog/routines.ts';
import { withoutRelabeling } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { sameExpression } from '../tree/traversal.ts';

interface Compared {
  readonly comparison: Comparison;
  readonly left: Expression;
  readonly right: Expression;
  readonly collation: number;
}

const FLIPPED: Record<Comparison, Comparison> = {
  '<': '>',
  '<=': '>=',
  '=': '=',
  '>=': '<=',
  '>': '<',
  '<>': '<>',
};

/** Reads an operator's call as a comparison, if its operands can be compared by the default ordering of one type. */
export function asComparison(catalog: Catalog, expression: Expression): Compared | undefined {
  if (!('operator' in expression) || expression.operator === undefined) return undefined;
  const { comparison, sharesOrdering } = catalog.get('operator', expression.operator);
  const [left, right] = expression.arguments;
  if (!comparison || !sharesOrdering || !left || !right || expression.inputCollation < 0) return undefined;

  // Rows of different types are compared field by field, which can fail where hashing would not.
  if (expression.kind === 'call' && left.type !== right.type && catalog.type(left.type).form === 'composite') {
    return undefined;
  }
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

/** The kinds of node, other than strict calls, whose value is null if their argument is. */
const PASS_NULL: ReadonlySet<Expression['kind']> = new Set(['relabel', 'textCast', 'collate', 'field', 'not']);

/** Whether the value is null whenever all of the slots are. */
function isNullWith(catalog: Catalog, value: Expression, slots: ReadonlySet<number>): boolean {
  const pending = [value];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.kind === 'slot' && slots.has(node.slot)) return true;
    const passesNull = node.kind === 'call' ? catalog.get('routine', node.routine).strict : PASS_NULL.has(node.kind);
    if (passesNull) pushAll(pending, node.arguments);
  }
  return false;
}

/** Whether the condition cannot hold for a row in which all of the slots are null. */
export function rejectsNulls(catalog: Catalog, condition: Expression, slots: ReadonlySet<number>): boolean {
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

/** Whether two expressions mean the same, apart from casts and collations that leave the value as it is. */
export function sameValue(a: Expression, b: Expression): boolean {
  return sameExpression(withoutRelabeling(a), withoutRelabeling(b));
}

/** Whether a row for which all of `known` hold is sure to satisfy `wanted`. It may fail to see that it does. */
export function implies(catalog: Catalog, known: readonly Expression[], wanted: Expression): boolean {
  if (known.some((condition) => sameExpression(condition, wanted))) return true;
  if (wanted.kind === 'and') return wanted.arguments.every((part) => implies(catalog, known, part));
  if (wanted.kind === 'or') return wanted.arguments.some((part) => implies(catalog, known, part));

  // A column is not null wherever a known condition would reject its null.
  const tested = wanted.kind === 'test' && wanted.test === 'null' && wanted.negated ? wanted.arguments[0] : undefined;
  if (tested?.kind === 'slot') {
    return known.some((condition) => rejectsNulls(catalog, condition, new Set([tested.slot])));
  }
  return known.some((condition) => boundImplies(catalog, condition, wanted));
}

/** Reads a condition as a comparison with a constant on the right, which is not null. */
function asBound(catalog: Catalog, condition: Expression): (Compared & { readonly limit: Datum }) | undefined {
  const compared = comparisonOf(catalog, condition, (_, other) => other.kind === 'constant');
  if (compared?.right.kind !== 'constant' || compared.right.value === null) return undefined;
  return { ...compared, limit: compared.right.value };
}

/** Whether one comparison with a constant implies another, as `x < 5` implies `x < 10`. */
function boundImplies(catalog: Catalog, known: Expression, wanted: Expression): boolean {
  const have = asBound(catalog, known);
  const need = asBound(catalog, wanted);
  if (!have || !need || have.collation !== need.collation || !sameValue(have.left, need.left)) return false;
  if (have.comparison === '<>') return false;

  // These say whether every value that the known bound admits lies strictly below, or above, the wanted limit.
  const order = orderingOf(catalog, { type: have.left.type, collation: have.collation }).compare(
    have.limit,
    need.limit,
  );
  const allBelow = !have.comparison.includes('>') && (order < 0 || (order === 0 && have.comparison === '<'));
  const allAbove = !have.comparison.includes('<') && (order > 0 || (order === 0 && have.comparison === '>'));
  if ((allBelow && need.comparison.includes('<')) || (allAbove && need.comparison.includes('>'))) return true;

  // With equal limits, `=` implies `<=` and `>=`, and each comparison implies itself.
  return order === 0 && need.comparison !== '<>' && need.comparison.includes(have.comparison);
}
