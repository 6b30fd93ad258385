/** Join order, and where conditions go around joins. */
import { present, SqlError } from '../../runtime/sql-error.ts';
import { conjuncts, logical } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { rejectsNulls } from '../typing/implication.ts';
import { asHashKey, isMovable, isVolatile } from './conditions.ts';
import { isConstant } from './constant-folding.ts';
import { groupCount } from './estimates.ts';
import { cheapest, chooseJoinMethod, JoinInput } from './join-methods.ts';
import { optimize, partition, withFilter } from './optimize.ts';
import { estimateOf, type JoinPlan, joined, type Plan } from './plan.ts';
import type { Planning } from './planning.ts';
import { outerSlots, overlaps, reads, type SlotSet, slotsProvided, slotsRead } from './slots.ts';

/** Up to this many tables, each is tried as the first. */
const EXHAUSTIVE_STARTS = 8;

export function optimizeJoin(planning: Planning, join: JoinPlan, conditions: readonly Expression[]): Plan {
  const group: Group = { members: [], conditions };
  collect(planning, join, group);
  const [only] = group.members;
  if (only && group.members.length === 1) {
    return only.kind === 'join'
      ? optimizeOuterJoin(planning, only, group.conditions)
      : optimize(planning, only, group.conditions);
  }
  return orderJoins(planning, group);
}

/** Inputs that can be joined in any order, with the conditions on them. */
interface Group {
  readonly members: Plan[];
  conditions: readonly Expression[];
}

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
  } else if (join?.type === 'semi' || join?.type === 'anti') collectFilteringJoin(planning, join, group);
  else group.members.push(join ?? plan);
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

  // A join that stays the same object keeps what is known about its slots, which counts in a long run of them.
  if (!subject || others.length > 0 || subject === join.left) {
    group.members.push(join);
    return;
  }
  for (const member of inner.members) group.members.push(member === subject ? { ...join, left: member } : member);
  group.conditions = inner.conditions.concat(group.conditions);
}

/** An outer join whose null rows the conditions above it reject needs not make them. */
function reduced({ catalog }: Planning, join: JoinPlan, conditions: readonly Expression[]): JoinPlan {
  if (join.type !== 'left' && join.type !== 'full') return join;
  const needs = (side: Plan): boolean =>
    conditions.some((condition) => rejectsNulls(catalog, condition, slotsProvided(side)));
  const needsLeft = join.type === 'left' || needs(join.left);
  if (!needs(join.right)) return needsLeft && join.type === 'full' ? { ...join, type: 'left' } : join;
  return needsLeft ? { ...join, type: 'inner' } : joined('left', join.right, join.left, join.conditions);
}

function optimizeOuterJoin(planning: Planning, join: JoinPlan, conditions: readonly Expression[]): Plan {
  const { catalog } = planning;
  const { type } = join;
  const leftSlots = slotsProvided(join.left);
  const rightSlots = slotsProvided(join.right);
  const avoids = (slots: SlotSet) => (condition: Expression) =>
    type !== 'full' && !reads(condition, slots) && !isVolatile(catalog, condition);
  const [onLeft, above] = partition(conditions, avoids(rightSlots));
  // Conditions at the top of the right side are the join's own, which undoes a subquery's correlation.
  const hoists =
    join.right.kind === 'filter' &&
    type !== 'full' &&
    !join.right.conditions.some((condition) => isVolatile(catalog, condition));
  const [lowered, hoisted] =
    hoists && join.right.kind === 'filter' ? [join.right.input, join.right.conditions] : [join.right, []];
  const [onRight, between] = partition([...hoisted, ...join.conditions], avoids(leftSlots));
  const right = new JoinInput(planning, lowered, onRight);
  const left = new JoinInput(planning, join.left, onLeft);
  const direct = chooseJoinMethod(planning, type, left.alone, right, between);
  if (type === 'full' && direct.method !== 'hash' && !between.every(isConstant)) {
    throw new SqlError(
      'feature_not_supported',
      'FULL JOIN is only supported with merge-joinable or hash-joinable join conditions',
    );
  }
  const reversed = type === 'semi' ? fromDistinctKeys(planning, left, right.alone, between) : undefined;
  return withFilter(planning, cheapest(reversed ? [direct, reversed] : [direct]), above);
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
  if (
    keys.length === 0 ||
    !keys.every((key) => key !== undefined) ||
    !left.allowsLookup ||
    overlaps(outerSlots(right), leftSlots)
  )
    return undefined;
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

/** `(a.x = 1 AND b.y = 2) OR (a.x = 3 AND b.y = 4)` implies `a.x = 1 OR a.x = 3`, which narrows `a` before the join. */
function impliedOn({ catalog }: Planning, condition: Expression, slots: SlotSet): Expression[] {
  if (condition.kind !== 'or') return [];
  const isOwn = (part: Expression): boolean =>
    reads(part, slots) && [...slotsRead(part)].every((slot) => slots.has(slot)) && isMovable(catalog, part);
  const branches = condition.arguments.map((branch) => conjuncts(branch).filter(isOwn));
  if (branches.some((parts) => parts.length === 0)) return [];
  const alternatives = branches.map((parts) => logical('and', parts));
  return [logical('or', alternatives)];
}

/** Adds to the plan, one at a time, the table that is cheapest to join and leaves the fewest rows. */
function orderJoins(planning: Planning, { members, conditions }: Group): Plan {
  const slots = members.map(slotsProvided);
  const membersRead = (read: SlotSet): number[] => [...slots.keys()].filter((i) => overlaps(read, present(slots[i])));
  const [volatile, movable] = partition(conditions, (condition) => isVolatile(planning.catalog, condition));
  const placed = movable.map((condition) => ({ condition, members: membersRead(slotsRead(condition)) }));
  const needs = members.map((member) => membersRead(outerSlots(member)));
  const inputs = members.map((member, i) => {
    const own = placed.flatMap((each) => {
      if (!each.members.includes(i)) return [];
      return each.members.length === 1 ? each.condition : impliedOn(planning, each.condition, present(slots[i]));
    });
    return new JoinInput(planning, member, own);
  });

  const from = (start: number): Plan => {
    let plan = present(inputs[start]).alone;
    const joinedSoFar = new Set([start]);
    while (joinedSoFar.size < members.length) {
      const options = [...members.keys()]
        .filter((i) => !joinedSoFar.has(i) && needs[i]?.every((other) => joinedSoFar.has(other)))
        .map((i) => {
          const ready = placed.filter(
            (each) =>
              each.members.length > 1 &&
              each.members.includes(i) &&
              each.members.every((other) => other === i || joinedSoFar.has(other)),
          );
          return { i, between: ready.map(({ condition }) => condition) };
        });
      const connected = options.filter(({ i, between }) => between.length > 0 || needs[i]?.length);
      const joins = (connected.length > 0 ? connected : options).map(({ i, between }) => {
        const join = chooseJoinMethod(planning, 'inner', plan, present(inputs[i]), between);
        return { i, join, score: estimateOf(join).cost + estimateOf(join).rows };
      });
      const best = joins.reduce((a, b) => (b.score < a.score ? b : a));
      plan = best.join;
      joinedSoFar.add(best.i);
    }
    return plan;
  };
  const rowsOf = (i: number): number => estimateOf(present(inputs[i]).alone).rows;
  const starts = [...members.keys()].filter((i) => needs[i]?.length === 0);
  const tried = members.length <= EXHAUSTIVE_STARTS ? starts : starts.sort((a, b) => rowsOf(a) - rowsOf(b)).slice(0, 2);
  const plan = withFilter(planning, cheapest(tried.map(from)), volatile);
  const once = placed.filter((each) => each.members.length === 0).map(({ condition }) => condition);
  return once.length === 0
    ? plan
    : { kind: 'filter', input: plan, conditions: once, once: true, estimate: plan.estimate };
}
