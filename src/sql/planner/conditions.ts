/** Tests on lowered expressions, which say whether they may be moved, repeated, or used as the key of a hash join. */

import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { plainType } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { findNode } from '../tree/traversal.ts';
import { comparisonOf } from '../typing/implication.ts';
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

/** Recognizes an equality between a value of the right side alone and a value that reads nothing of that side. */
export function asHashKey(
  catalog: Catalog,
  condition: Expression,
  left: SlotSet,
  right: SlotSet,
): HashKeyPair | undefined {
  const isSplit = (probe: Expression, stored: Expression): boolean =>
    !reads(probe, right) && reads(stored, right) && !reads(stored, left);
  const compared = comparisonOf(catalog, condition, isSplit);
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
  if (condition.kind !== 'call' || types[0] === types[1] || !types.every((type) => MOMENT_TYPES.includes(type))) {
    return condition;
  }
  if (catalog.find('operator', condition.operator ?? 0)?.comparison !== '=') return condition;

  const type = present(MOMENT_TYPES.find((candidate) => types.includes(candidate)));
  const converted = (value: Expression): Expression => {
    if (value.type === type) return value;
    const { routine } = present(catalog.cast(value.type, type));
    return { kind: 'call', ...plainType(type), arguments: [value], form: 'implicitCast', routine, inputCollation: 0 };
  };

  const equal = present(catalog.operatorsNamed('=').find(({ left, right }) => left === type && right === type));
  return { ...condition, arguments: condition.arguments.map(converted), operator: equal.oid, routine: equal.routine };
}
