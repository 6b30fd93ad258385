/** Rebuilds a lowered plan: conditions move down as far as they may, and every operator gets its method and estimate. */

import type { Catalog } from '../catalog/catalog.ts';
import { withoutRelabeling } from '../tree/builders.ts';
import type { Expression, Slot } from '../tree/expression.ts';
import { replaceNodes, visitExpression } from '../tree/traversal.ts';
import { asComparison } from '../typing/implication.ts';
import { chooseAccess } from './access-paths.ts';
import { chooseLookup } from './computed-scans.ts';
import { hasSubplan, isMovable, isVolatile } from './conditions.ts';
import { isConstant } from './constant-folding.ts';
import { combinedSelectivity, FUNCTION_ROWS, groupCount, sortCost } from './estimates.ts';
import { optimizeJoin } from './joins.ts';
import { limitedInput, readExtremes } from './ordered-reads.ts';
import { isPruned } from './partition-pruning.ts';
import {
  type AggregatePlan,
  type Append,
  type Computed,
  estimateOf,
  type Plan,
  SINGLE_ROW,
  type Sort,
  type Subtree,
} from './plan.ts';
import type { Planning } from './planning.ts';
import { isLeakproof } from './security.ts';
import { reads, type SlotSet, slotsProvided, slotsRead } from './slots.ts';

export function partition<T>(items: readonly T[], belongs: (item: T) => boolean): [T[], T[]] {
  const parts: [T[], T[]] = [[], []];
  for (const item of items) parts[belongs(item) ? 0 : 1].push(item);
  return parts;
}

/** What the functions of users cost beyond a built-in one. */
function declaredCost(catalog: Catalog, condition: Expression): number {
  let cost = 0;
  visitExpression(condition, {
    expression(node) {
      if ('routine' in node) cost += (catalog.get('routine', node.routine).definition?.cost ?? 1) - 1;
    },
  });
  return cost;
}

/** Subplans are the dearest conditions, so they come last. */
export function cheapestFirst({ catalog }: Planning, conditions: readonly Expression[]): Expression[] {
  const ordered = conditions
    .map((condition) => ({ condition, cost: declaredCost(catalog, condition) }))
    .sort((a, b) => a.cost - b.cost)
    .map(({ condition }) => condition);
  return partition(ordered, (condition) => !hasSubplan(condition)).flat();
}

export function withFilter(planning: Planning, input: Plan, conditions: readonly Expression[]): Plan {
  if (conditions.length === 0) return input;
  const { rows, cost } = estimateOf(input);
  const estimate = { rows: Math.max(1, rows * combinedSelectivity(planning, conditions)), cost: cost + rows / 4 };
  return { kind: 'filter', input, conditions: cheapestFirst(planning, conditions), estimate };
}

/** `conditions` must hold for the plan's rows. They may also read slots from outside it. */
export function optimize(planning: Planning, plan: Plan, conditions: readonly Expression[] = []): Plan {
  if (plan.kind === 'filter') return optimize(planning, plan.input, [...plan.conditions, ...conditions]);
  if (conditions.length === 0) return optimizeOperator(planning, plan, conditions);
  const own = slotsProvided(plan);
  const [perRow, once] = partition(
    conditions,
    (condition) => reads(condition, own) || isVolatile(planning.catalog, condition),
  );
  const input = optimizeOperator(planning, plan, perRow);
  if (once.length === 0) return input;
  const isEmpty = once.some((condition) => isConstant(condition) && condition.value !== true);
  return {
    kind: 'filter',
    input,
    conditions: once,
    once: true,
    estimate: isEmpty ? { rows: 1, cost: 0 } : input.estimate,
  };
}

function optimizeSubtree(planning: Planning, { plan, outputs }: Subtree): Subtree {
  return { plan: optimize(planning, plan), outputs };
}

function total(subtrees: readonly Subtree[]): { rows: number; cost: number } {
  const estimates = subtrees.map(({ plan }) => estimateOf(plan));
  return {
    rows: Math.max(
      1,
      estimates.reduce((sum, { rows }) => sum + rows, 0),
    ),
    cost: estimates.reduce((sum, { rows, cost }) => sum + cost + rows, 0),
  };
}

function optimizeOperator(planning: Planning, plan: Plan, conditions: readonly Expression[]): Plan {
  const above = (done: Plan): Plan => withFilter(planning, done, conditions);
  switch (plan.kind) {
    case 'singleRow':
      return above(plan);
    case 'tableScan':
      return chooseAccess(planning, { ...plan, conditions: cheapestFirst(planning, conditions) });
    case 'computedScan':
      return above(chooseLookup(planning, plan, conditions));
    case 'values':
      return above({ ...plan, estimate: { rows: plan.rows.length, cost: plan.rows.length } });
    case 'cteScan':
      return above({ ...plan, estimate: { rows: plan.expectedRows, cost: plan.expectedRows } });
    case 'join':
      return optimizeJoin(planning, plan, conditions);
    case 'append':
      return optimizeAppend(planning, plan, conditions);
    case 'aggregate':
      return optimizeAggregate(planning, plan, conditions);
    case 'setOperation': {
      const left = optimizeSubtree(planning, plan.left);
      const right = optimizeSubtree(planning, plan.right);
      return above({ ...plan, left, right, estimate: { ...total([left, right]), rows: estimateOf(left.plan).rows } });
    }
    case 'setChain': {
      const operands = plan.operands.map((operand) => optimizeSubtree(planning, operand));
      const { rows } = total(operands.filter((_, i) => plan.steps[i]?.operator === 'union'));
      return above({ ...plan, operands, estimate: { ...total(operands), rows } });
    }
    case 'recursiveUnion': {
      const initial = optimizeSubtree(planning, plan.initial);
      const step = optimizeSubtree(planning, plan.step);
      return above({ ...plan, initial, step, estimate: total([initial, ...Array(10).fill(step)]) });
    }
    case 'limit':
      return above(limitedInput(planning, plan, optimize(planning, plan.input)));
    default:
      return optimizeOverInput(planning, plan, conditions);
  }
}

/** A condition over computed slots, restated over what they are computed from. Undefined if that is not safe. */
function beneath(planning: Planning, condition: Expression, values: readonly Computed[]): Expression | undefined {
  const read = slotsRead(condition);
  const used = new Map<number, Expression>();
  for (const { slot, expression } of values) if (read.has(slot.slot)) used.set(slot.slot, expression);
  if (used.size === 0) return condition;

  if (hasSubplan(condition) || ![...used.values()].every((value) => isMovable(planning.catalog, value)))
    return undefined;
  return replaceNodes(condition, (node) => (node.kind === 'slot' ? used.get(node.slot) : undefined));
}

/** Splits conditions into those that `restate` can move below an operator, restated, and those that stay above it. */
function pushable(
  planning: Planning,
  conditions: readonly Expression[],
  restate: (condition: Expression) => Expression | undefined,
): [Expression[], Expression[]] {
  const restated = conditions.map((condition) =>
    isVolatile(planning.catalog, condition) ? undefined : restate(condition),
  );
  return [restated.filter((condition) => condition !== undefined), conditions.filter((_, i) => !restated[i])];
}

/** Whether a condition has one answer for all rows with equal keys. Equal values may differ, as 1.0 and 1.00 do. */
function dependsOnlyOn(planning: Planning, condition: Expression, keys: readonly Expression[], all: SlotSet): boolean {
  const others = new Set(all);
  for (const key of keys) if (key.kind === 'slot') others.delete(key.slot);
  const compared =
    condition.kind === 'call' || condition.kind === 'anyElement'
      ? asComparison(planning.catalog, condition)
      : undefined;
  const isPlain = (operand: Expression): boolean =>
    !reads(operand, all) ||
    (withoutRelabeling(operand).kind === 'slot' && withoutRelabeling(operand).collation === compared?.collation);
  return compared !== undefined && !reads(condition, others) && condition.arguments.every(isPlain);
}

type SingleInput = Extract<
  Plan,
  { kind: 'filter' | 'project' | 'functionScan' | 'with' | 'window' | 'sort' | 'distinct' | 'lockRows' | 'write' }
>;

/**
 * A column of an outer query is the same for all rows of a sort. It must not be a key, since a sort sets the slots of its
 * keys again as it gives out its rows.
 */
function varyingKeys({ input, keys }: Sort): Sort['keys'] {
  const ownSlots = slotsProvided(input);
  return keys.filter(({ expression }) => expression.kind !== 'slot' || ownSlots.has(expression.slot));
}

function restatedBelow(planning: Planning, plan: SingleInput, condition: Expression): Expression | undefined {
  const inputSlots = slotsProvided(plan.input);
  const ownSlots = new Set([...slotsProvided(plan)].filter((slot) => !inputSlots.has(slot)));
  if (plan.kind === 'project') {
    if (plan.barrier && !isLeakproof(planning.catalog, condition)) return undefined;
    // Rows that a condition drops must still have made their volatile calls.
    return plan.values.some(({ expression }) => isVolatile(planning.catalog, expression)) && reads(condition, ownSlots)
      ? undefined
      : beneath(planning, condition, plan.values);
  }
  if (plan.kind === 'write' || reads(condition, ownSlots)) return undefined;
  const keys = plan.kind === 'window' ? plan.partitionBy : plan.kind === 'distinct' ? plan.keys : undefined;
  return !keys || dependsOnlyOn(planning, condition, keys, inputSlots) ? condition : undefined;
}

function optimizeOverInput(planning: Planning, plan: SingleInput, conditions: readonly Expression[]): Plan {
  const isEmpty = plan.kind === 'project' && plan.values.length === 0;
  if (isEmpty && !plan.barrier) return optimize(planning, plan.input, conditions);
  const [below, above] = pushable(planning, conditions, (condition) => restatedBelow(planning, plan, condition));
  const input = optimize(planning, plan.input, below);
  if (isEmpty) return withFilter(planning, input, above);

  const sortKeys = plan.kind === 'sort' ? varyingKeys(plan) : undefined;
  if (sortKeys?.length === 0) return withFilter(planning, input, above);

  let { rows, cost } = estimateOf(input);
  cost += plan.kind === 'sort' || plan.kind === 'window' ? sortCost(rows) : rows / 4;
  if (plan.kind === 'distinct') rows = groupCount(planning, plan.keys, rows);
  if (
    plan.kind === 'functionScan' &&
    plan.functions.some(({ expression }) => 'returnsSet' in expression && expression.returnsSet)
  ) {
    rows *= FUNCTION_ROWS;
    cost += rows;
  }

  let done = plan;
  if (plan.kind === 'lockRows') done = { ...plan, recheck: [...plan.recheck, ...below] };
  if (plan.kind === 'sort' && sortKeys) done = { ...plan, keys: sortKeys };
  return withFilter(planning, { ...done, input, estimate: { rows, cost } }, above);
}

function optimizeAggregate(planning: Planning, plan: AggregatePlan, conditions: readonly Expression[]): Plan {
  const keySlots: Slot[] = plan.keys.map(({ slot }) => slot);
  const [below, above] = pushable(planning, conditions, (condition) =>
    !plan.sets && dependsOnlyOn(planning, condition, keySlots, slotsProvided(plan))
      ? beneath(planning, condition, plan.keys)
      : undefined,
  );
  const readsNothing = plan.keys.length === 0 && plan.aggregates.length === 0;
  const input = readsNothing ? SINGLE_ROW : readExtremes(planning, plan, optimize(planning, plan.input, below));
  const { rows, cost } = estimateOf(input);
  const groups =
    groupCount(
      planning,
      plan.keys.map(({ expression }) => expression),
      rows,
    ) * (plan.sets?.length ?? 1);
  return withFilter(planning, { ...plan, input, estimate: { rows: groups, cost: cost + 2 * rows } }, above);
}

function optimizeAppend(planning: Planning, plan: Append, conditions: readonly Expression[]): Plan {
  const valuesOf = ({ outputs }: Subtree): Computed[] =>
    plan.slots.map((slot, i) => ({ slot, expression: outputs[i] ?? slot }));
  const [below, above] = partition(
    conditions,
    (condition) =>
      isMovable(planning.catalog, condition) &&
      plan.branches.every((branch) => beneath(planning, condition, valuesOf(branch))),
  );
  const branches = plan.branches.flatMap((branch) => {
    const own = below.flatMap((condition) => beneath(planning, condition, valuesOf(branch)) ?? []);
    if (branch.plan.kind === 'tableScan' && isPruned(planning, branch.plan, own)) return [];
    return { plan: optimize(planning, branch.plan, own), outputs: branch.outputs };
  });
  return withFilter(planning, { ...plan, branches, estimate: total(branches) }, above);
}
