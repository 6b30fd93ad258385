/**
 * Finds the slots that a plan sets and the ones that it reads. The answers are cached by plan object, so they may be
 * asked for only once the plan's query is wholly lowered.
 */
import { pushReversed } from '../../runtime/lists.ts';
import type { Expression, Slot } from '../tree/expression.ts';
import { findNode } from '../tree/traversal.ts';
import type { Computed, Plan, Subtree, TableScan, ValuesScan } from './plan.ts';
import { writeExpressions, writeSlots } from './writes-plan.ts';

export type SlotSet = ReadonlySet<number>;

/** The inputs, slots and expressions of one operator. */
interface Parts {
  /** The inputs whose slots are still readable above the operator. */
  readonly passed?: readonly Plan[];
  /** The inputs whose slots end at the operator. */
  readonly consumed?: readonly Subtree[];
  readonly sets?: Iterable<Slot>;
  readonly reads?: readonly (Expression | undefined)[];
}

const slotsIn = (values: readonly { readonly slot: Slot }[]): Slot[] => values.map(({ slot }) => slot);
const expressionsIn = (values: readonly Pick<Computed, 'expression'>[]): Expression[] =>
  values.map(({ expression }) => expression);

/** A scan can have very many conditions or rows, which `partsOf` would list only for them to be ignored. */
function isScan(plan: Plan): plan is TableScan | ValuesScan {
  return plan.kind === 'tableScan' || plan.kind === 'values';
}

function partsOf(plan: Plan): Parts {
  switch (plan.kind) {
    case 'singleRow':
      return {};
    case 'tableScan':
      return { sets: plan.columns.values(), reads: [...plan.conditions, plan.sample?.percent, plan.sample?.seed] };
    case 'computedScan':
      return {
        sets: plan.columns.values(),
        reads: [...plan.equalities.map(({ value }) => value), ...(plan.anyOf?.keys ?? [])],
      };
    case 'values':
      return { sets: plan.slots, reads: plan.rows.flat() };
    case 'functionScan': {
      const sets = [...plan.functions.flatMap(({ slots }) => slots), ...(plan.ordinality ? [plan.ordinality] : [])];
      return { passed: [plan.input], sets, reads: expressionsIn(plan.functions) };
    }
    case 'cteScan':
      return { sets: plan.slots, reads: [plan.handle] };
    case 'with':
      return { passed: [plan.input], consumed: plan.ctes, sets: plan.ctes.map(({ handle }) => handle) };
    case 'recursiveUnion':
      return { consumed: [plan.initial, plan.step], sets: [plan.handle, ...plan.slots] };
    case 'filter':
      return { passed: [plan.input], reads: plan.conditions };
    case 'project':
      return { passed: [plan.input], sets: slotsIn(plan.values), reads: expressionsIn(plan.values) };
    case 'join':
      return {
        passed: [plan.left, plan.right],
        reads: [...plan.conditions, ...plan.keys.map(({ condition }) => condition)],
      };
    case 'aggregate': {
      const computed = [...plan.keys, ...plan.carried, ...plan.aggregates];
      return {
        consumed: [{ plan: plan.input, outputs: expressionsIn(computed) }],
        sets: slotsIn([...computed, ...plan.groupings]),
      };
    }
    case 'window': {
      const offsets = [plan.frame?.start.offset, plan.frame?.end.offset];
      const reads = [...plan.partitionBy, ...expressionsIn([...plan.orderBy, ...plan.calls]), ...offsets];
      return { passed: [plan.input], sets: slotsIn(plan.calls), reads };
    }
    case 'sort':
      return { passed: [plan.input], reads: expressionsIn(plan.keys) };
    case 'distinct':
      return { passed: [plan.input], reads: plan.keys };
    case 'limit':
      return { passed: [plan.input], reads: [plan.count, plan.offset, ...(plan.tieKeys ?? [])] };
    case 'append':
      return { consumed: plan.branches, sets: plan.slots };
    case 'setOperation':
      return { consumed: [plan.left, plan.right], sets: plan.slots };
    case 'setChain':
      return { consumed: plan.operands, sets: plan.slots };
    case 'lockRows':
      return { passed: [plan.input], reads: plan.recheck };
    case 'write':
      return {
        passed: [plan.input],
        sets: writeSlots(plan),
        reads: writeExpressions(plan),
      };
  }
}

export function inputsOf(plan: Plan): Plan[] {
  if (isScan(plan)) return [];
  const { passed = [], consumed = [] } = partsOf(plan);
  return [...passed, ...consumed.map((input) => input.plan)];
}

/** The expressions that the operator itself evaluates. */
export function expressionsOf(plan: Plan): Expression[] {
  const { reads = [], consumed = [] } = partsOf(plan);
  return [...reads.filter((read) => read !== undefined), ...consumed.flatMap(({ outputs }) => outputs)];
}

export function slotsRead(expression: Expression, into = new Set<number>()): Set<number> {
  const pending = [expression];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.kind === 'slot') {
      into.add(node.slot);
    } else if (node.kind === 'subplan') {
      for (const slot of node.outerSlots) into.add(slot);
    }
    pushReversed(pending, node.arguments);
  }
  return into;
}

const provided = new WeakMap<Plan, SlotSet>();
const outer = new WeakMap<Plan, SlotSet>();

/** The slots that can be read above a plan. */
export function slotsProvided(plan: Plan): SlotSet {
  if (isScan(plan)) {
    const slots = plan.kind === 'values' ? plan.slots : [...plan.columns.values()];
    return new Set(slots.map(({ slot }) => slot));
  }

  const known = provided.get(plan);
  if (known) return known;

  const { passed = [], sets = [] } = partsOf(plan);
  const slots = new Set<number>();
  for (const input of passed) {
    for (const slot of slotsProvided(input)) slots.add(slot);
  }
  for (const { slot } of sets) slots.add(slot);

  // An operator without passed inputs is not cached, because a scan can still gain slots for the keys of its indexes.
  if (passed.length > 0) provided.set(plan, slots);
  return slots;
}

/** The slots that a plan reads and does not set. */
export function outerSlots(plan: Plan): SlotSet {
  const known = outer.get(plan);
  if (known) return known;

  const inputs = inputsOf(plan);
  const slots = new Set(inputs.flatMap((input) => [...outerSlots(input)]));
  for (const expression of expressionsOf(plan)) slotsRead(expression, slots);
  for (const source of [plan, ...inputs]) {
    for (const slot of slotsProvided(source)) slots.delete(slot);
  }

  outer.set(plan, slots);
  return slots;
}

export function overlaps(a: SlotSet, b: SlotSet): boolean {
  for (const slot of a) {
    if (b.has(slot)) return true;
  }
  return false;
}

export function reads(expression: Expression, slots: SlotSet): boolean {
  const readsOne = (node: Expression): boolean => {
    if (node.kind === 'slot') return slots.has(node.slot);
    return node.kind === 'subplan' && node.outerSlots.some((slot) => slots.has(slot));
  };
  return findNode(expression, readsOne) !== undefined;
}
