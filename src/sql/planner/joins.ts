/**
 * Simplifies a tree of joins, and moves its conditions as far down as they may go.
 *
 * Inner joins are flattened into a group, whose order `join-order.ts` chooses. An outer, semi or anti join keeps its
 * two sides, and is one member of the group around it. So `a JOIN b LEFT JOIN c WHERE c.x = 1` is a group of three,
 * because the condition turns the left join into an inner one. Without that condition it is a group of one.
 */
import { postgresRefuses } from '../../runtime/sql-error.ts';
import type { Expression } from '../tree/expression.ts';
import { rejectsNulls } from '../typing/implication.ts';
import { asHashKey, isVolatile } from './conditions.ts';
import { isConstant } from './constant-folding.ts';
import { groupCount } from './estimates.ts';
import { cheapest, chooseJoinMethod, JoinInput } from './join-methods.ts';
import { orderJoins } from './join-order.ts';
import { separateLateValues, withLateValues } from './late-values.ts';
import { optimize, partition, withFilter } from './optimize.ts';
import { estimateOf, type JoinPlan, joined, type Plan } from './plan.ts';
import type { Planning } from './planning.ts';
import { outerSlots, overlaps, reads, type SlotSet, slotsProvided, slotsRead } from './slots.ts';

export function optimizeJoin(planning: Planning, join: JoinPlan, conditions: readonly Expression[]): Plan {
  const group: Group = { members: [], conditions };
  collect(planning, join, group);

  const [only] = group.members;
  if (!only || group.members.length > 1) {
    const { members, lateValues } = separateLateValues(planning.catalog, group.members, group.conditions);
    return withLateValues(orderJoins(planning, members, group.conditions), lateValues);
  }

  if (only.kind === 'join') return optimizeOuterJoin(planning, only, group.conditions);
  return optimize(planning, only, group.conditions);
}

/** Inputs that can be joined in any order, with the conditions on them. */
interface Group {
  readonly members: Plan[];
  conditions: readonly Expression[];
}

/** Adds the members and the conditions of a plan to a group. */
function collect(planning: Planning, plan: Plan, group: Group): void {
  if (plan.kind === 'filter' && !plan.conditions.some((condition) => isVolatile(planning.catalog, condition))) {
    group.conditions = plan.conditions.concat(group.conditions);
    collect(planning, plan.input, group);
    return;
  }

  const join = plan.kind === 'join' ? reduced(planning, withOuterTestLifted(plan), group.conditions) : undefined;
  if (join?.type === 'inner') {
    group.conditions = join.conditions.concat(group.conditions);
    collect(planning, join.left, group);
    collect(planning, join.right, group);
  } else if (join?.type === 'semi' || join?.type === 'anti') {
    collectFilteringJoin(planning, join, group);
  } else {
    group.members.push(join ?? plan);
  }
}

/** In `EXISTS (… WHERE EXISTS (…))`, an inner test that reads only the outermost query applies to that one's rows. */
function withOuterTestLifted(join: JoinPlan): JoinPlan {
  const { right } = join;
  const test = right.kind === 'filter' ? right.input : right;
  if (join.type !== 'semi' || test.kind !== 'join' || (test.type !== 'semi' && test.type !== 'anti')) return join;
  if (overlaps(slotsNeededBy(test), slotsProvided(test.left))) return join;

  return withOuterTestLifted({
    ...join,
    left: { ...test, left: join.left },
    right: right.kind === 'filter' ? { ...right, input: test.left } : test.left,
  });
}

function slotsNeededBy({ right, conditions }: JoinPlan): SlotSet {
  return new Set([...outerSlots(right), ...conditions.flatMap((condition) => [...slotsRead(condition)])]);
}

/** A semi or anti join that reads only one of the tables beneath it is applied to that table. */
function collectFilteringJoin(planning: Planning, join: JoinPlan, group: Group): void {
  const inner: Group = { members: [], conditions: [] };
  collect(planning, join.left, inner);
  const needed = slotsNeededBy(join);
  const [subject, ...others] = inner.members.filter((member) => overlaps(needed, slotsProvided(member)));

  // Slots are cached by plan object, so keeping the same object saves time in a long run of such joins.
  if (!subject || others.length > 0 || subject === join.left) {
    group.members.push(join);
    return;
  }
  for (const member of inner.members) group.members.push(member === subject ? { ...join, left: member } : member);
  group.conditions = inner.conditions.concat(group.conditions);
}

/** An outer join need not make the null rows that a later condition rejects, so it becomes a simpler kind of join. */
function reduced({ catalog }: Planning, join: JoinPlan, conditions: readonly Expression[]): JoinPlan {
  if (join.type !== 'left' && join.type !== 'full') return join;

  const isRequired = (side: Plan): boolean =>
    conditions.some((condition) => rejectsNulls(catalog, condition, slotsProvided(side)));
  const requiresLeft = join.type === 'left' || isRequired(join.left);
  const requiresRight = isRequired(join.right);

  if (requiresLeft && requiresRight) return { ...join, type: 'inner' };
  if (requiresRight) return joined('left', join.right, join.left, join.conditions);
  return requiresLeft && join.type === 'full' ? { ...join, type: 'left' } : join;
}

/** Conditions at the top of the right side count as the join's own, which undoes a subquery's correlation. */
function withRightFilterHoisted({ catalog }: Planning, join: JoinPlan): Pick<JoinPlan, 'right' | 'conditions'> {
  const { type, right, conditions } = join;
  if (right.kind !== 'filter' || type === 'full') return join;
  if (right.conditions.some((condition) => isVolatile(catalog, condition))) return join;
  return { right: right.input, conditions: [...right.conditions, ...conditions] };
}

/** Optimizes any join but an inner one. `conditions` apply to its result. */
function optimizeOuterJoin(planning: Planning, join: JoinPlan, conditions: readonly Expression[]): Plan {
  const { type } = join;
  const leftSlots = slotsProvided(join.left);
  const rightSlots = slotsProvided(join.right);
  const doesNotRead = (slots: SlotSet) => (condition: Expression) =>
    type !== 'full' && !reads(condition, slots) && !isVolatile(planning.catalog, condition);

  // A condition on the result may narrow the left side, and one of the join itself the right side.
  const hoisted = withRightFilterHoisted(planning, join);
  const [onLeft, onResult] = partition(conditions, doesNotRead(rightSlots));
  const [onRight, between] = partition(hoisted.conditions, doesNotRead(leftSlots));
  const right = new JoinInput(planning, hoisted.right, onRight);
  const left = new JoinInput(planning, join.left, onLeft);

  const direct = chooseJoinMethod(planning, type, left.alone, right, between);
  if (type === 'full' && direct.method !== 'hash' && !between.every(isConstant)) {
    throw postgresRefuses('FULL JOIN is only supported with merge-joinable or hash-joinable join conditions');
  }

  const reversed = type === 'semi' ? fromDistinctKeys(planning, left, right.alone, between) : undefined;
  return withFilter(planning, cheapest(reversed ? [direct, reversed] : [direct]), onResult);
}

/** `WHERE id IN (a few rows)` is best run from those rows, each different key once. */
function fromDistinctKeys(
  planning: Planning,
  left: JoinInput,
  right: Plan,
  conditions: readonly Expression[],
): Plan | undefined {
  const leftSlots = slotsProvided(left.alone);
  const rightSlots = slotsProvided(right);
  const keys = conditions.map((condition) => asHashKey(planning.catalog, condition, leftSlots, rightSlots));
  if (keys.length === 0 || !keys.every((key) => key !== undefined)) return undefined;
  if (!left.allowsLookup || overlaps(outerSlots(right), leftSlots)) return undefined;

  const values = keys.map(({ right: value, condition }) => ({
    ...value,
    collation: 'inputCollation' in condition ? condition.inputCollation : 0,
  }));
  const { rows, cost } = estimateOf(right);
  const distinct: Plan = {
    kind: 'distinct',
    input: right,
    keys: values,
    estimate: { rows: groupCount(planning, values, rows), cost: cost + 2 * rows },
  };
  return chooseJoinMethod(planning, 'inner', distinct, left, conditions);
}
