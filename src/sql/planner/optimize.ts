/**
 * Rebuilds a lowered plan: conditions move down as far as they may, and every operator gets its method and estimate.
 *
 * The pass goes from the root down, and carries the conditions of the filters that it has passed. Each operator hands
 * on the ones that may be checked beneath it, and puts a filter for the rest above itself. In
 *
 *     SELECT * FROM (SELECT a, count(*) AS n FROM t GROUP BY a) s WHERE a = 1 AND n > 2
 *
 * `a = 1` reaches the scan of `t`, where it can use an index, and `n > 2` stays above the aggregate.
 *
 * - The lowered operators are copied and not changed, because the search for a join order optimizes one input many
 *   times.
 * - Only a leakproof condition moves beneath a security barrier.
 */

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
  type Estimate,
  estimateOf,
  type Plan,
  SINGLE_ROW,
  type Sort,
  type Subtree,
} from './plan.ts';
import type { Planning } from './planning.ts';
import { isLeakproof } from './security.ts';
import { reads, type SlotSet, slotsProvided, slotsRead } from './slots.ts';

/** A recursive query is taken to run its step this many times. */
const ASSUMED_RECURSION_STEPS = 10;

/** Splits items into those that pass a test and those that do not. */
export function partition<T>(items: readonly T[], belongs: (item: T) => boolean): [T[], T[]] {
  const parts: [T[], T[]] = [[], []];
  for (const item of items) parts[belongs(item) ? 0 : 1].push(item);
  return parts;
}

/** Adds up the COST that user-defined functions in a condition declare beyond that of a built-in one. */
function declaredCost(catalog: Catalog, condition: Expression): number {
  let cost = 0;
  visitExpression(condition, {
    expression(node) {
      if ('routine' in node) cost += (catalog.get('routine', node.routine).definition?.cost ?? 1) - 1;
    },
  });
  return cost;
}

/** Orders conditions by their cost. Subplans are the most expensive, so they come last. */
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

/**
 * Optimizes a plan so that it gives only the rows that meet `conditions`. These may also read slots from outside it.
 */
export function optimize(planning: Planning, plan: Plan, conditions: readonly Expression[] = []): Plan {
  if (plan.kind === 'filter') return optimize(planning, plan.input, [...plan.conditions, ...conditions]);
  if (conditions.length === 0) return optimizeOperator(planning, plan, conditions);

  // A condition that reads nothing of the plan is checked once, before the plan runs.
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

/** Estimates the reading of all the subtrees, one after another. */
function total(subtrees: readonly Subtree[]): Estimate {
  let rows = 0;
  let cost = 0;
  for (const { plan } of subtrees) {
    const estimate = estimateOf(plan);
    rows += estimate.rows;
    cost = cost + estimate.cost + estimate.rows;
  }
  return { rows: Math.max(1, rows), cost };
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
      const runs = [initial, ...Array<Subtree>(ASSUMED_RECURSION_STEPS).fill(step)];
      return above({ ...plan, initial, step, estimate: total(runs) });
    }
    case 'limit':
      return above(limitedInput(planning, plan, optimize(planning, plan.input)));
    default:
      return optimizeOverInput(planning, plan, conditions);
  }
}

/**
 * Restates a condition over computed slots with the expressions that compute them. Returns undefined if that is not
 * safe.
 */
function beneath(planning: Planning, condition: Expression, values: readonly Computed[]): Expression | undefined {
  const read = slotsRead(condition);
  const used = new Map<number, Expression>();
  for (const { slot, expression } of values) {
    if (read.has(slot.slot)) used.set(slot.slot, expression);
  }
  if (used.size === 0) return condition;

  const areValuesMovable = [...used.values()].every((value) => isMovable(planning.catalog, value));
  if (!areValuesMovable || hasSubplan(condition)) return undefined;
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
  const below = restated.filter((condition) => condition !== undefined);
  const above = conditions.filter((_, i) => !restated[i]);
  return [below, above];
}

/** Whether a condition has one answer for all rows with equal keys. Equal values may differ, as 1.0 and 1.00 do. */
function dependsOnlyOn(planning: Planning, condition: Expression, keys: readonly Expression[], all: SlotSet): boolean {
  if (condition.kind !== 'call' && condition.kind !== 'anyElement') return false;
  const compared = asComparison(planning.catalog, condition);
  if (!compared) return false;

  const otherSlots = new Set(all);
  for (const key of keys) {
    if (key.kind === 'slot') otherSlots.delete(key.slot);
  }
  if (reads(condition, otherSlots)) return false;

  // A key must be compared as it is, and under its own collation.
  return condition.arguments.every((operand) => {
    if (!reads(operand, all)) return true;
    const bare = withoutRelabeling(operand);
    return bare.kind === 'slot' && bare.collation === compared.collation;
  });
}

type SingleInput = Extract<
  Plan,
  { kind: 'filter' | 'project' | 'functionScan' | 'with' | 'window' | 'sort' | 'distinct' | 'lockRows' | 'write' }
>;

/**
 * A column of an outer query is the same for all rows of a sort. It must not be a key, since a sort sets the slots of
 * its keys again as it gives out its rows.
 */
function varyingKeys({ input, keys }: Sort): Sort['keys'] {
  const ownSlots = slotsProvided(input);
  return keys.filter(({ expression }) => expression.kind !== 'slot' || ownSlots.has(expression.slot));
}

/**
 * Returns the condition as it can be checked on the operator's input, or undefined if it must stay above the operator.
 */
function restatedBelow(planning: Planning, plan: SingleInput, condition: Expression): Expression | undefined {
  const inputSlots = slotsProvided(plan.input);
  const ownSlots = new Set([...slotsProvided(plan)].filter((slot) => !inputSlots.has(slot)));

  if (plan.kind === 'project') {
    if (plan.barrier && !isLeakproof(planning.catalog, condition)) return undefined;
    // Rows that a condition drops must still have made their volatile calls.
    const hasVolatileValue = plan.values.some(({ expression }) => isVolatile(planning.catalog, expression));
    if (hasVolatileValue && reads(condition, ownSlots)) return undefined;
    return beneath(planning, condition, plan.values);
  }
  if (plan.kind === 'write' || reads(condition, ownSlots)) return undefined;
  if (plan.kind !== 'window' && plan.kind !== 'distinct') return condition;

  // Beneath a window or DISTINCT, a condition may only drop whole groups of rows.
  const keys = plan.kind === 'window' ? plan.partitionBy : plan.keys;
  return dependsOnlyOn(planning, condition, keys, inputSlots) ? condition : undefined;
}

/** Estimates an operator from the estimate of its optimized input. */
function estimateOver(planning: Planning, plan: SingleInput, input: Plan): Estimate {
  let { rows, cost } = estimateOf(input);
  cost += plan.kind === 'sort' || plan.kind === 'window' ? sortCost(rows) : rows / 4;
  if (plan.kind === 'distinct') rows = groupCount(planning, plan.keys, rows);

  const returnsSet =
    plan.kind === 'functionScan' &&
    plan.functions.some(({ expression }) => 'returnsSet' in expression && expression.returnsSet);
  if (returnsSet) {
    rows *= FUNCTION_ROWS;
    cost += rows;
  }
  return { rows, cost };
}

function optimizeOverInput(planning: Planning, plan: SingleInput, conditions: readonly Expression[]): Plan {
  const isEmpty = plan.kind === 'project' && plan.values.length === 0;
  if (isEmpty && !plan.barrier) return optimize(planning, plan.input, conditions);

  const [below, above] = pushable(planning, conditions, (condition) => restatedBelow(planning, plan, condition));
  const input = optimize(planning, plan.input, below);
  if (isEmpty) return withFilter(planning, input, above);

  const sortKeys = plan.kind === 'sort' ? varyingKeys(plan) : undefined;
  if (sortKeys?.length === 0) return withFilter(planning, input, above);

  let done = plan;
  if (plan.kind === 'lockRows') done = { ...plan, recheck: [...plan.recheck, ...below] };
  if (plan.kind === 'sort' && sortKeys) done = { ...plan, keys: sortKeys };
  return withFilter(planning, { ...done, input, estimate: estimateOver(planning, plan, input) }, above);
}

function optimizeAggregate(planning: Planning, plan: AggregatePlan, conditions: readonly Expression[]): Plan {
  const keySlots: Slot[] = plan.keys.map(({ slot }) => slot);
  const [below, above] = pushable(planning, conditions, (condition) => {
    const dropsWholeGroups = !plan.sets && dependsOnlyOn(planning, condition, keySlots, slotsProvided(plan));
    return dropsWholeGroups ? beneath(planning, condition, plan.keys) : undefined;
  });

  const readsNothing = plan.keys.length === 0 && plan.aggregates.length === 0;
  const input = readsNothing ? SINGLE_ROW : readExtremes(planning, plan, optimize(planning, plan.input, below));

  const { rows, cost } = estimateOf(input);
  const keys = plan.keys.map(({ expression }) => expression);
  const groups = groupCount(planning, keys, rows) * (plan.sets?.length ?? 1);
  return withFilter(planning, { ...plan, input, estimate: { rows: groups, cost: cost + 2 * rows } }, above);
}

function optimizeAppend(planning: Planning, plan: Append, conditions: readonly Expression[]): Plan {
  const valuesOf = ({ outputs }: Subtree): Computed[] =>
    plan.slots.map((slot, i) => ({ slot, expression: outputs[i] ?? slot }));
  const fitsEveryBranch = (condition: Expression): boolean =>
    isMovable(planning.catalog, condition) &&
    plan.branches.every((branch) => beneath(planning, condition, valuesOf(branch)));
  const [below, above] = partition(conditions, fitsEveryBranch);

  const branches = plan.branches.flatMap((branch) => {
    const own = below.flatMap((condition) => beneath(planning, condition, valuesOf(branch)) ?? []);
    if (branch.plan.kind === 'tableScan' && isPruned(planning, branch.plan, own)) return [];
    return { plan: optimize(planning, branch.plan, own), outputs: branch.outputs };
  });
  return withFilter(planning, { ...plan, branches, estimate: total(branches) }, above);
}
