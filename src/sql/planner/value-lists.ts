/**
 * ORMs write a list of keys as `id = 1 OR id = 2 OR …`. As `id = ANY (array)` it costs each row one lookup in a hash
 * table, and is one condition for the planner, however many tables and indexes it is tried on.
 */
import type { Catalog } from '../catalog/catalog.ts';
import { BOOLEAN, withoutRelabeling } from '../tree/builders.ts';
import type { Expression, Logical } from '../tree/expression.ts';
import { sameExpression } from '../tree/traversal.ts';
import { asComparison } from '../typing/implication.ts';
import { isMovable } from './conditions.ts';
import { fold } from './constant-folding.ts';
import type { Planning } from './planning.ts';

/** Shorter lists stay as they were written, which is how EXPLAIN shows them. */
const LIST_FROM = 100;

function isFixed(value: Expression): boolean {
  const { kind } = withoutRelabeling(value);
  return kind === 'constant' || kind === 'parameter';
}

/** The type of an array of such values, or 0 if there is none that compares its elements in the same way. */
function listTypeOf(catalog: Catalog, value: Expression): number {
  const { array, element, form } = catalog.type(value.type);
  return element === 0 && (form === 'base' || form === 'enum') ? array : 0;
}

/**
 * One test for the lowered parts of an OR that all say `subject = value`, or of an AND that all say `subject <> value`.
 */
export function asValueList(
  planning: Planning,
  kind: Logical['kind'],
  parts: readonly Expression[],
): Expression | undefined {
  const { catalog } = planning;
  const [first] = parts;
  if (parts.length < LIST_FROM || first?.kind !== 'call' || first.operator === undefined) return undefined;

  const compared = asComparison(catalog, first);
  if (compared?.comparison !== (kind === 'or' ? '=' : '<>')) return undefined;
  const { left: subject, right: sample } = compared;
  const type = listTypeOf(catalog, sample);
  if (type === 0 || !isMovable(catalog, subject)) return undefined;

  const { operator, routine, inputCollation } = first;
  const values: Expression[] = [];
  for (const part of parts) {
    if (part.kind !== 'call' || part.operator !== operator || part.inputCollation !== inputCollation) return undefined;
    const [left, right] = part.arguments;
    if (!left || right?.type !== sample.type || !isFixed(right) || !sameExpression(left, subject)) return undefined;
    values.push(right);
  }

  const { collation } = sample;
  const list = fold(planning, { kind: 'array', type, typmod: -1, collation, arguments: values, nested: false });
  return {
    kind: kind === 'or' ? 'anyElement' : 'allElements',
    ...BOOLEAN,
    arguments: [subject, list],
    operator,
    routine,
    inputCollation,
  };
}
