/**
 * Chooses how to join two inputs, by the estimated cost of each method:
 *
 * - `hash` reads the right side once into a hash table. It needs an equality between the sides.
 * - `materialized` reads the right side once into a list, and tries every pair.
 * - `nested` runs the right side again for each left row, with the join's conditions moved into it. So
 *   `orders o JOIN users u ON u.id = o.user_id` becomes one search in the index of `users` for each order.
 *
 * A right side that reads the left one through LATERAL can only be nested, and a full join never is.
 */
import type { Expression } from '../tree/expression.ts';
import { asHashKey, inOneType, isVolatile, isVolatilePlan } from './conditions.ts';
import { combinedSelectivity } from './estimates.ts';
import { cheapestFirst, optimize, partition } from './optimize.ts';
import { estimateOf, type JoinPlan, type Plan } from './plan.ts';
import type { Planning } from './planning.ts';
import { outerSlots, overlaps, reads, slotsProvided } from './slots.ts';

const HASH_BUILD_COST = 4;
const HASH_PROBE_COST = 1.5;
/** The assumed number of runs of a join that depends on an outer row. */
const ASSUMED_REPEATS = 10;
/** An index is looked for beneath at most this many joins. */
const MAX_LOOKUP_JOIN_DEPTH = 2;

/** The right input of a join. It can be planned by itself, or for each left row with the join's conditions. */
export class JoinInput {
  readonly alone: Plan;
  private readonly lookups: { readonly conditions: readonly Expression[]; readonly plan: Plan }[] = [];

  constructor(
    private readonly planning: Planning,
    private readonly lowered: Plan,
    private readonly conditions: readonly Expression[],
  ) {
    this.alone = optimize(planning, lowered, conditions);
  }

  /**
   * Plans the input with the join's conditions moved into it. The search for a join order asks for the same plan often.
   */
  lookup(joinConditions: readonly Expression[]): Plan {
    if (joinConditions.length === 0) return this.alone;

    const isSame = (conditions: readonly Expression[]): boolean =>
      conditions.length === joinConditions.length &&
      conditions.every((condition, i) => condition === joinConditions[i]);
    const known = this.lookups.find(({ conditions }) => isSame(conditions));
    if (known) return known.plan;

    const plan = optimize(this.planning, this.lowered, [...this.conditions, ...joinConditions]);
    this.lookups.push({ conditions: joinConditions, plan });
    return plan;
  }

  /** Whether a lookup could reach an index. Planning one that cannot would only cost time. */
  get allowsLookup(): boolean {
    const { planning, lowered } = this;
    return hasLookupPath(planning, lowered, MAX_LOOKUP_JOIN_DEPTH) && !isVolatilePlan(planning.catalog, lowered);
  }
}

function hasLookupPath(planning: Planning, plan: Plan, joinDepth: number): boolean {
  switch (plan.kind) {
    case 'tableScan':
      return planning.catalog.indexesOf(plan.table.oid).length > 0;
    case 'computedScan':
      return plan.relation?.kind === 'systemRelation';
    case 'filter':
    case 'project':
    case 'aggregate':
      return hasLookupPath(planning, plan.input, joinDepth);
    case 'append':
      return plan.branches.some((branch) => hasLookupPath(planning, branch.plan, joinDepth));
    case 'join':
      return joinDepth > 0 && plan.type !== 'full' && hasLookupPath(planning, plan.left, joinDepth - 1);
    default:
      return false;
  }
}

function resultRows(
  planning: Planning,
  type: JoinPlan['type'],
  left: Plan,
  right: Plan,
  conditions: readonly Expression[],
): number {
  const leftRows = estimateOf(left).rows;
  const rightRows = estimateOf(right).rows;
  const matches = leftRows * rightRows * combinedSelectivity(planning, conditions);
  const byType = {
    inner: matches,
    left: Math.max(matches, leftRows),
    full: Math.max(matches, leftRows, rightRows),
    semi: Math.min(matches, leftRows),
    anti: leftRows / 2,
  };
  return Math.max(1, byType[type]);
}

/** The right side is read once and kept, in a hash table if the conditions have equalities. */
function buffered(
  planning: Planning,
  type: JoinPlan['type'],
  left: Plan,
  right: Plan,
  conditions: readonly Expression[],
  rows: number,
): JoinPlan {
  const leftSlots = slotsProvided(left);
  const rightSlots = slotsProvided(right);
  const keys = conditions.flatMap(
    (condition) => asHashKey(planning.catalog, inOneType(planning.catalog, condition), leftSlots, rightSlots) ?? [],
  );
  const hashed = new Set(keys.map(({ condition }) => condition));
  const unhashed = conditions.filter((condition) => !hashed.has(condition));
  const rest = cheapestFirst(planning, unhashed);

  const outer = estimateOf(left);
  const inner = estimateOf(right);
  const probing = keys.length > 0 ? outer.rows * HASH_PROBE_COST + rows : outer.rows * inner.rows;
  // A join that runs many times, as in a recursive query, builds its right side only once if that reads no outer slot.
  const isKept = outerSlots(right).size === 0 && outerSlots(left).size > 0;
  const building = (inner.cost + inner.rows * HASH_BUILD_COST) / (isKept ? ASSUMED_REPEATS : 1);

  const method = keys.length > 0 ? 'hash' : 'materialized';
  return {
    kind: 'join',
    type,
    left,
    right,
    conditions: rest,
    method,
    keys,
    estimate: { rows, cost: outer.cost + building + probing },
  };
}

/** The right side runs for each left row, and checks the conditions that read it. */
function nestedLoop(
  planning: Planning,
  type: JoinPlan['type'],
  left: Plan,
  right: JoinInput,
  conditions: readonly Expression[],
  rows: number,
): JoinPlan {
  const rightSlots = slotsProvided(right.alone);
  const isPassed = (condition: Expression): boolean =>
    reads(condition, rightSlots) && !isVolatile(planning.catalog, condition);
  const [passed, kept] = partition(conditions, isPassed);

  const lookup = right.lookup(passed);
  const outer = estimateOf(left);
  const estimate = { rows, cost: outer.cost + outer.rows * estimateOf(lookup).cost };
  return { kind: 'join', type, left, right: lookup, conditions: kept, method: 'nested', keys: [], estimate };
}

export function cheapest<P extends Plan>(plans: readonly P[]): P {
  return plans.reduce((best, plan) => (estimateOf(plan).cost < estimateOf(best).cost ? plan : best));
}

export function chooseJoinMethod(
  planning: Planning,
  type: JoinPlan['type'],
  left: Plan,
  right: JoinInput,
  conditions: readonly Expression[],
): JoinPlan {
  const { alone } = right;
  const rows = resultRows(planning, type, left, alone, conditions);
  const isLateral = overlaps(outerSlots(alone), slotsProvided(left));

  const methods: JoinPlan[] = [];
  if (!isLateral) {
    methods.push(buffered(planning, type, left, alone, conditions, rows));
    if (type === 'inner') methods.push(buffered(planning, type, alone, left, conditions, rows));
  }
  if (isLateral || (type !== 'full' && conditions.length > 0 && right.allowsLookup)) {
    methods.push(nestedLoop(planning, type, left, right, conditions, rows));
  }
  return cheapest(methods);
}
