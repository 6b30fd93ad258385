/**
 * Leaves out the partitions that cannot hold a wanted row: `day = '2024-05-01'` contradicts the bound
 * `day < '2024-01-01'`.
 */
import { SqlArray } from '../../types/value.ts';
import { partitionConstraint } from '../catalog/partition-constraints.ts';
import { constant } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { implies } from '../typing/implication.ts';
import { isConstant } from './constant-folding.ts';
import type { TableScan } from './plan.ts';
import type { Planning } from './planning.ts';

/** Whether a partition's bounds rule out every row for which the conditions hold. Only constants are looked at. */
export function isPruned(
  planning: Planning,
  { table, lowerOwn }: TableScan,
  conditions: readonly Expression[],
): boolean {
  if (!table.partitionBound || conditions.length === 0) return false;
  const bounds = partitionConstraint(planning.catalog, table);
  if (!bounds) return false;

  const lowered = lowerOwn(bounds);
  return conditions.some((condition) => excludes(planning, condition, lowered));
}

/** Returns the branches of an OR, or the comparisons with each element that `= ANY` of a constant array stands for. */
function alternatives(node: Expression): readonly Expression[] | undefined {
  if (node.kind === 'or') return node.arguments;
  if (node.kind !== 'anyElement') return undefined;

  const [value, array] = node.arguments;
  if (!isConstant(array) || !(array.value instanceof SqlArray)) return undefined;
  return array.value.elements.map((element) => ({
    ...node,
    kind: 'call',
    form: 'operator',
    arguments: [value, constant(value, element)],
  }));
}

/** Whether no row can meet both the condition and the bound. */
function excludes(planning: Planning, condition: Expression, bound: Expression): boolean {
  const { catalog } = planning;
  const conditionOptions = alternatives(condition);
  const boundOptions = alternatives(bound);
  if (conditionOptions) return conditionOptions.every((option) => excludes(planning, option, bound));
  if (boundOptions) return boundOptions.every((option) => excludes(planning, condition, option));

  if (bound.kind === 'and') return bound.arguments.some((part) => excludes(planning, condition, part));
  if (condition.kind === 'and') return condition.arguments.some((part) => excludes(planning, part, bound));

  if (bound.kind === 'not') return implies(catalog, [condition], bound.arguments[0]);
  const opposite = negation(planning, bound);
  return opposite !== undefined && implies(catalog, [condition], opposite);
}

function negation({ catalog }: Planning, node: Expression): Expression | undefined {
  if (node.kind === 'test') return { ...node, negated: !node.negated };
  if (node.kind !== 'call') return undefined;

  const operator = catalog.find('operator', node.operator ?? 0);
  const negator = operator && catalog.find('operator', operator.negator ?? 0);
  return negator ? { ...node, operator: negator.oid, routine: negator.routine } : undefined;
}
