/** Uses the order of an index where only the first rows are wanted: ORDER BY with LIMIT, and min and max. */

import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { OrderKey } from '../indexes/method.ts';
import { constant, plainType, test } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { replaceNodes } from '../tree/traversal.ts';
import { chooseOrderedAccess } from './access-paths.ts';
import { type AggregatePlan, estimateOf, type LimitPlan, type Plan } from './plan.ts';
import type { Planning } from './planning.ts';
import { slotsRead } from './slots.ts';

const ASSUMED_LIMIT = 20;

/** The same rows in the given order, if the scan that drives the plan can be read so. */
function inOrder(planning: Planning, plan: Plan, keys: readonly OrderKey[]): Plan | undefined {
  const costWith = (before: Plan, after: Plan): Plan['estimate'] => {
    const { rows, cost } = estimateOf(plan);
    return { rows, cost: cost - estimateOf(before).cost + estimateOf(after).cost };
  };
  if (plan.kind === 'tableScan') return chooseOrderedAccess(planning, plan, keys);
  if (plan.kind === 'join' && plan.type !== 'full') {
    const left = inOrder(planning, plan.left, keys);
    return left && { ...plan, left, estimate: costWith(plan.left, left) };
  }
  if (plan.kind !== 'filter' && plan.kind !== 'project') return undefined;
  const values = plan.kind === 'project' ? plan.values : [];
  const definition = (node: Expression): Expression | undefined => values.find(({ slot }) => slot === node)?.expression;
  const input = inOrder(
    planning,
    plan.input,
    keys.map((key) => ({ ...key, expression: replaceNodes(key.expression, definition) })),
  );
  return input && { ...plan, input, estimate: costWith(plan.input, input) };
}

function wantedRows({ count, offset }: LimitPlan): number {
  const numberIn = (value: Expression | undefined, absent: number): number =>
    value === undefined ? absent : value.kind === 'constant' ? Number(value.value ?? absent) : ASSUMED_LIMIT;
  return Math.max(1, numberIn(count, Number.POSITIVE_INFINITY) + numberIn(offset, 0));
}

/** Puts a limit on its optimized input. A sort beneath it gives way to an index, or keeps only the rows wanted. */
export function limitedInput(planning: Planning, limit: LimitPlan, input: Plan): Plan {
  const wanted = wantedRows(limit);
  const visit = (plan: Plan, dropsRows: boolean): Plan => {
    if (plan.kind === 'project' || plan.kind === 'lockRows')
      return { ...plan, input: visit(plan.input, dropsRows || plan.kind === 'lockRows') };
    if (plan.kind !== 'sort' || limit.count === undefined) return plan;
    const ordered = inOrder(planning, plan.input, plan.keys);
    const { rows, cost } = estimateOf(plan.input);
    if (ordered && estimateOf(ordered).cost * Math.min(1, wanted / rows) < cost + 4 * rows) return ordered;
    return dropsRows || limit.tieKeys ? plan : { ...plan, bound: limit.bound };
  };
  const { rows, cost } = estimateOf(input);
  return { ...limit, input: visit(input, false), estimate: { rows: Math.min(rows, wanted), cost } };
}

/** If all aggregates are min or max of indexed values, the input shrinks to the first row in the order of each. */
export function readExtremes(
  planning: Planning,
  { keys, sets, carried, aggregates }: AggregatePlan,
  input: Plan,
): Plan {
  if (keys.length > 0 || sets || carried.length > 0 || aggregates.length === 0 || input.kind !== 'tableScan')
    return input;
  const firstRows = aggregates.map(({ expression: call }): Plan | undefined => {
    const { name, language } = planning.catalog.get('routine', call.routine);
    const [value] = call.arguments;
    if (!value || call.arguments.length > 1 || language !== 'internal' || (name !== 'min' && name !== 'max'))
      return undefined;
    const scan = { ...input, conditions: [...input.conditions, test(value, 'null', true)] };
    const read = (nullsFirst: boolean): Plan | undefined =>
      inOrder(planning, scan, [{ expression: value, descending: name === 'max', nullsFirst }]);
    const ordered = read(false) ?? read(true);
    if (!ordered || estimateOf(ordered).cost / estimateOf(ordered).rows > estimateOf(input).cost) return undefined;
    const bound = planning.newSlot(plainType(TypeOid.int8));
    return {
      kind: 'limit',
      input: ordered,
      count: constant(bound, 1),
      offset: undefined,
      tieKeys: undefined,
      bound,
      estimate: { rows: 1, cost: 10 },
    };
  });
  if (!firstRows.every((plan) => plan !== undefined)) return input;
  if (firstRows.length === 1) return present(firstRows[0]);
  const read = new Set(aggregates.flatMap(({ expression }) => [...slotsRead(expression)]));
  const slots = [...input.columns.values()].filter(({ slot }) => read.has(slot));
  const estimate = { rows: firstRows.length, cost: 10 * firstRows.length };
  return { kind: 'append', slots, branches: firstRows.map((plan) => ({ plan, outputs: slots })), estimate };
}
