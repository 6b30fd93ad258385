/**
 * Chooses the order of inner joins.
 *
 * The search is greedy. It starts from one input, and adds the input that is cheapest to join and leaves the fewest
 * rows, until all are joined. It does so from several starts, and keeps the cheapest result. For
 *
 *     FROM orders o, users u, countries c WHERE o.user_id = u.id AND u.country = c.code AND c.name = 'Peru'
 *
 * the start `countries` has one row, `users` is the only input that a condition connects to it, and `orders` follows.
 *
 * - A condition is applied as soon as all the inputs that it reads are joined. A volatile one waits until the end.
 * - A LATERAL input comes after the inputs that it reads.
 * - An input is joined without a condition only if no other is connected.
 */
import { present } from '../../runtime/sql-error.ts';
import { conjuncts, logical } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { isMovable, isVolatile } from './conditions.ts';
import { cheapest, chooseJoinMethod, JoinInput } from './join-methods.ts';
import { partition, withFilter } from './optimize.ts';
import { estimateOf, type Plan } from './plan.ts';
import type { Planning } from './planning.ts';
import { outerSlots, overlaps, reads, type SlotSet, slotsProvided, slotsRead } from './slots.ts';

/** Up to this many inputs, each is tried as the first. */
const EXHAUSTIVE_STARTS = 8;
/** With more inputs, only this many of the smallest are tried. */
const SMALLEST_STARTS = 2;

/** Inputs are known by their positions in the list of plans to join. */
interface Member {
  readonly position: number;
  readonly input: JoinInput;
  /** The inputs that it reads through LATERAL. */
  readonly needs: readonly number[];
}

interface PlacedCondition {
  readonly condition: Expression;
  /** The inputs that it reads. */
  readonly positions: readonly number[];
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

class JoinOrder {
  private readonly members: readonly Member[];
  private readonly conditions: readonly PlacedCondition[];

  constructor(
    private readonly planning: Planning,
    plans: readonly Plan[],
    conditions: readonly Expression[],
  ) {
    const slots = plans.map(slotsProvided);
    const positionsRead = (read: SlotSet): number[] =>
      slots.flatMap((provided, position) => (overlaps(read, provided) ? position : []));
    this.conditions = conditions.map((condition) => ({ condition, positions: positionsRead(slotsRead(condition)) }));

    const needs = plans.map((plan) => positionsRead(outerSlots(plan)));
    this.members = plans.map((plan, position) => ({
      position,
      input: new JoinInput(planning, plan, this.conditionsOn(position, present(slots[position]))),
      needs: present(needs[position]),
    }));
  }

  /** The conditions that read no input, and so are tested once for the whole join. */
  constantConditions(): Expression[] {
    return this.conditions.filter(({ positions }) => positions.length === 0).map(({ condition }) => condition);
  }

  cheapestPlan(): Plan {
    const rowsOf = ({ input }: Member): number => estimateOf(input.alone).rows;
    let starts = this.members.filter(({ needs }) => needs.length === 0);
    if (this.members.length > EXHAUSTIVE_STARTS) {
      starts = starts.sort((a, b) => rowsOf(a) - rowsOf(b)).slice(0, SMALLEST_STARTS);
    }
    return cheapest(starts.map((start) => this.planFrom(start)));
  }

  /** The conditions that narrow one input before it is joined. */
  private conditionsOn(position: number, slots: SlotSet): Expression[] {
    return this.conditions.flatMap(({ condition, positions }) => {
      if (!positions.includes(position)) return [];
      return positions.length === 1 ? condition : impliedOn(this.planning, condition, slots);
    });
  }

  /** The conditions that can be applied once this input is added to the joined ones, and not before. */
  private conditionsBetween(joined: ReadonlySet<number>, { position }: Member): Expression[] {
    const isReady = ({ positions }: PlacedCondition): boolean =>
      positions.length > 1 &&
      positions.includes(position) &&
      positions.every((other) => other === position || joined.has(other));
    return this.conditions.filter(isReady).map(({ condition }) => condition);
  }

  private planFrom(start: Member): Plan {
    let plan = start.input.alone;
    const joined = new Set([start.position]);

    while (joined.size < this.members.length) {
      const options = this.members
        .filter(({ position, needs }) => !joined.has(position) && needs.every((other) => joined.has(other)))
        .map((member) => ({ member, between: this.conditionsBetween(joined, member) }));
      const connected = options.filter(({ member, between }) => between.length > 0 || member.needs.length > 0);

      const steps = (connected.length > 0 ? connected : options).map(({ member, between }) => {
        const join = chooseJoinMethod(this.planning, 'inner', plan, member.input, between);
        const { cost, rows } = estimateOf(join);
        return { member, join, score: cost + rows };
      });

      const best = steps.reduce((a, b) => (b.score < a.score ? b : a));
      plan = best.join;
      joined.add(best.member.position);
    }
    return plan;
  }
}

/** Joins plans that may be joined in any order. */
export function orderJoins(planning: Planning, plans: readonly Plan[], conditions: readonly Expression[]): Plan {
  const [volatile, movable] = partition(conditions, (condition) => isVolatile(planning.catalog, condition));
  const order = new JoinOrder(planning, plans, movable);
  const plan = withFilter(planning, order.cheapestPlan(), volatile);

  const constant = order.constantConditions();
  if (constant.length === 0) return plan;
  return { kind: 'filter', input: plan, conditions: constant, once: true, estimate: plan.estimate };
}
