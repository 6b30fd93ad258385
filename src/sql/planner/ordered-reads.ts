/** Uses the order of an index where only the first rows are wanted: ORDER BY with LIMIT, and min and max. */

import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { OrderKey } from '../indexes/method.ts';
import { constant, plainType, test } from '../tree/builders.ts';
import type { Aggregate, Expression } from '../tree/expression.ts';
import { replaceNodes } from '../tree/traversal.ts';
import { chooseOrderedAccess } from './access-paths.ts';
import { type AggregatePlan, type Estimate, estimateOf, type LimitPlan, type Plan, type TableScan } from './plan.ts';
import type { Planning } from './planning.ts';
import { slotsRead } from './slots.ts';

/** The assumed value of a LIMIT or an OFFSET that is not a constant. */
const ASSUMED_LIMIT = 20;
/** The cost of reading the first row of an index. */
const FIRST_ROW_COST = 10;

/** Estimates a plan after one of its inputs was replaced by another with the same rows. */
function estimateAfterReplacing(plan: Plan, before: Plan, after: Plan): Estimate {
  const { rows, cost } = estimateOf(plan);
  return { rows, cost: cost - estimateOf(before).cost + estimateOf(after).cost };
}

/** Returns a plan that gives the same rows in this order, if the scan that drives the plan can be read so. */
function inOrder(planning: Planning, plan: Plan, keys: readonly OrderKey[]): Plan | undefined {
  if (plan.kind === 'tableScan') return chooseOrderedAccess(planning, plan, keys);
  if (plan.kind === 'join' && plan.type !== 'full') {
    const left = inOrder(planning, plan.left, keys);
    return left && { ...plan, left, estimate: estimateAfterReplacing(plan, plan.left, left) };
  }
  if (plan.kind !== 'filter' && plan.kind !== 'project') return undefined;

  const values = plan.kind === 'project' ? plan.values : [];
  const definition = (node: Expression): Expression | undefined => values.find(({ slot }) => slot === node)?.expression;
  const keysBelow = keys.map((key) => ({ ...key, expression: replaceNodes(key.expression, definition) }));
  const input = inOrder(planning, plan.input, keysBelow);
  return input && { ...plan, input, estimate: estimateAfterReplacing(plan, plan.input, input) };
}

/** Estimates the value of a LIMIT or an OFFSET. `absent` stands for a clause that is missing or null. */
function numberIn(value: Expression | undefined, absent: number): number {
  if (value === undefined) return absent;
  return value.kind === 'constant' ? Number(value.value ?? absent) : ASSUMED_LIMIT;
}

function wantedRows({ count, offset }: LimitPlan): number {
  return Math.max(1, numberIn(count, Number.POSITIVE_INFINITY) + numberIn(offset, 0));
}

/** Puts a limit on its optimized input. A sort beneath it gives way to an index, or keeps only the rows wanted. */
export function limitedInput(planning: Planning, limit: LimitPlan, input: Plan): Plan {
  const wanted = wantedRows(limit);

  const visit = (plan: Plan, dropsRows: boolean): Plan => {
    if (plan.kind === 'project' || plan.kind === 'lockRows') {
      return { ...plan, input: visit(plan.input, dropsRows || plan.kind === 'lockRows') };
    }
    if (plan.kind !== 'sort' || limit.count === undefined) return plan;

    const ordered = inOrder(planning, plan.input, plan.keys);
    const { rows, cost } = estimateOf(plan.input);
    if (ordered && estimateOf(ordered).cost * Math.min(1, wanted / rows) < cost + 4 * rows) return ordered;

    // Locking may skip rows and WITH TIES may add some, so then the sort cannot know how many are read.
    return dropsRows || limit.tieKeys ? plan : { ...plan, bound: limit.bound };
  };

  const { rows, cost } = estimateOf(input);
  return { ...limit, input: visit(input, false), estimate: { rows: Math.min(rows, wanted), cost } };
}

/** For a call of min or max, returns a plan that reads only the row with that value, if an index makes this cheaper. */
function extremeRow(planning: Planning, call: Aggregate, input: TableScan): Plan | undefined {
  const { name, language } = planning.catalog.get('routine', call.routine);
  if (language !== 'internal' || (name !== 'min' && name !== 'max')) return undefined;
  const [value] = call.arguments;
  if (!value || call.arguments.length > 1) return undefined;

  // Nulls are filtered out, so the index may have them at either end.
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
    estimate: { rows: 1, cost: FIRST_ROW_COST },
  };
}

/** If all aggregates are min or max of indexed values, the input shrinks to the first row in the order of each. */
export function readExtremes(
  planning: Planning,
  { keys, sets, carried, aggregates }: AggregatePlan,
  input: Plan,
): Plan {
  const isGrouped = keys.length > 0 || sets !== undefined || carried.length > 0;
  if (isGrouped || aggregates.length === 0 || input.kind !== 'tableScan') return input;

  const firstRows = aggregates.map(({ expression }) => extremeRow(planning, expression, input));
  if (!firstRows.every((plan) => plan !== undefined)) return input;
  if (firstRows.length === 1) return present(firstRows[0]);

  const read = new Set(aggregates.flatMap(({ expression }) => [...slotsRead(expression)]));
  const slots = [...input.columns.values()].filter(({ slot }) => read.has(slot));
  const estimate = { rows: firstRows.length, cost: FIRST_ROW_COST * firstRows.length };
  return { kind: 'append', slots, branches: firstRows.map((plan) => ({ plan, outputs: slots })), estimate };
}
