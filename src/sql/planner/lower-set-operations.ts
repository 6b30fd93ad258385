/**
 * UNION, INTERSECT and EXCEPT. The typed tree of `a UNION b UNION c …` is as deep as the statement is long. Its plan is
 * not: each run of operations on the same column types becomes one operator with many inputs.
 */
import { present } from '../../runtime/sql-error.ts';
import type { Expression, Slot } from '../tree/expression.ts';
import type { SetOperand, SetOperation } from '../tree/query.ts';
import { hasOwnClauses, leftSpine } from '../tree/traversal.ts';
import type { Bindings } from './bindings.ts';
import { lower } from './lower-expressions.ts';
import { lowerQuery } from './lower-queries.ts';
import type { Plan, SetStep, Subtree } from './plan.ts';
import type { Planning } from './planning.ts';

/**
 * Up to this many INTERSECT and EXCEPT operations in a run get an operator each, which need not store its left side.
 */
const MAX_NESTED_DIFFERENCES = 8;

/** An operation with its right operand, which is lowered already. */
interface Link {
  readonly operation: SetOperation;
  readonly right: Subtree;
}

export function lowerOperand(bindings: Bindings, operand: SetOperand): Subtree {
  return converted(bindings, operand, lowerQuery(bindings.nested(), operand.query));
}

/** Converts an operand's rows to the types of its operation. */
function converted(bindings: Bindings, { source, values }: SetOperand, { plan, outputs }: Subtree): Subtree {
  const own = bindings.nested();
  own.sources.set(source, ({ position }) => present(outputs[position]));
  return { plan, outputs: values.map((value) => lower(own, value)) };
}

/** Whether an operation takes the rows of its left operand as they are, and compares them in the same way. */
function keepsColumnsOfLeft({ left, columns }: SetOperation): boolean {
  const isKept = (value: Expression, i: number): boolean =>
    value.kind === 'column' && value.collation === columns[i]?.collation;
  return left.values.every(isKept);
}

/** Lowers an operation with those on its left, but without its own WITH, ORDER BY and LIMIT. */
export function lowerSetOperations(bindings: Bindings, last: SetOperation): Subtree {
  const { planning } = bindings;
  const operations = leftSpine(last, (inner) => !hasOwnClauses(inner));
  let first = lowerOperand(bindings, present(operations[0]).left);
  let run: Link[] = [];

  for (const operation of operations) {
    if (run.length > 0 && !keepsColumnsOfLeft(operation)) {
      first = converted(bindings, operation.left, planRun(planning, first, run));
      run = [];
    }
    run.push({ operation, right: lowerOperand(bindings, operation.right) });
  }
  return planRun(planning, first, run);
}

const isDifference = ({ operation }: Link): boolean => operation.operator !== 'union';

function newSlots(planning: Planning, { operation }: Link): Slot[] {
  return operation.columns.map((column) => planning.newSlot(column, { name: column.name }));
}

function planRun(planning: Planning, first: Subtree, run: readonly Link[]): Subtree {
  if (run.filter(isDifference).length > MAX_NESTED_DIFFERENCES) {
    const length = run.findLastIndex(isDifference) + 1;
    return planUnions(planning, planChain(planning, first, run.slice(0, length)), run.slice(length));
  }

  let result = first;
  let unions: Link[] = [];
  for (const link of run) {
    const { operator, all } = link.operation;
    if (operator === 'union') {
      unions.push(link);
      continue;
    }
    const left = planUnions(planning, result, unions);
    const slots = newSlots(planning, link);
    result = { plan: { kind: 'setOperation', operator, all, slots, left, right: link.right }, outputs: slots };
    unions = [];
  }
  return planUnions(planning, result, unions);
}

function planChain(planning: Planning, first: Subtree, links: readonly Link[]): Subtree {
  const slots = newSlots(planning, present(links.at(-1)));
  const operands = [first, ...links.map(({ right }) => right)];
  const steps: SetStep[] = [
    { operator: 'union', all: true },
    ...links.map(({ operation: { operator, all } }) => ({ operator, all })),
  ];
  return { plan: { kind: 'setChain', slots, operands, steps }, outputs: slots };
}

/** The last UNION without ALL removes the duplicates of all before it, so the earlier ones need not. */
function planUnions(planning: Planning, first: Subtree, unions: readonly Link[]): Subtree {
  const distinctCount = unions.findLastIndex(({ operation }) => !operation.all) + 1;
  const distinct = planAppend(planning, first, unions.slice(0, distinctCount), true);
  return planAppend(planning, distinct, unions.slice(distinctCount), false);
}

function planAppend(planning: Planning, first: Subtree, unions: readonly Link[], isDistinct: boolean): Subtree {
  const last = unions.at(-1);
  if (!last) return first;

  const slots = newSlots(planning, last);
  const branches = [first, ...unions.map(({ right }) => right)].flatMap(branchesOf);
  const append: Plan = { kind: 'append', slots, branches };
  return { plan: isDistinct ? { kind: 'distinct', input: append, keys: slots } : append, outputs: slots };
}

/** A UNION ALL that is a branch of another gives its branches to the outer operator. */
function branchesOf(subtree: Subtree): readonly Subtree[] {
  const { plan, outputs } = subtree;
  const isPlain =
    plan.kind === 'append' &&
    outputs.length === plan.slots.length &&
    outputs.every((output, i) => output === plan.slots[i]);
  return isPlain ? plan.branches : [subtree];
}
