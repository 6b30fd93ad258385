/** From the typed tree's expressions to those of a plan: columns become slots, and subqueries become subplans. */

import { pushAll } from '../../runtime/lists.ts';
import { present } from '../../runtime/sql-error.ts';
import { checkCalls } from '../authorization/statement-privileges.ts';
import { BOOLEAN, conjuncts, constant, logical, typeOf } from '../tree/builders.ts';
import type { Call, Case, Choice, Expression, Logical, Subquery } from '../tree/expression.ts';
import { callChain, mapArguments, replaceNodes } from '../tree/traversal.ts';
import type { Bindings } from './bindings.ts';
import { asHashKey, isVolatile, isVolatilePlan } from './conditions.ts';
import { fold, isConstant } from './constant-folding.ts';
import { lowerQuery } from './lower-queries.ts';
import { optimize } from './optimize.ts';
import type { HashKeyPair } from './plan.ts';
import type { Planning } from './planning.ts';
import { outerSlots, type SlotSet, slotsProvided, slotsRead } from './slots.ts';
import { asValueList } from './value-lists.ts';

export function lower(bindings: Bindings, node: Expression): Expression {
  if (node.kind === 'slot') return node;
  const replacement = replacementOf(bindings, node);
  if (replacement) return replacement;

  switch (node.kind) {
    case 'column':
      throw new Error(`column ${node.position} of source ${node.source} is not in scope`);
    case 'call':
      return lowerCall(bindings, node);
    case 'subquery':
      return lowerSubquery(bindings, node);
    case 'and':
    case 'or':
      return lowerLogical(bindings, node);
    case 'case':
      return lowerCase(bindings, node);
    case 'rowComparison':
      // A pair that was folded to its result could no longer tell a tie from a miss.
      return mapArguments(node, (pair) => mapArguments(pair, (argument) => lower(bindings, argument)));
    case 'coalesce':
      return lowerCoalesce(bindings, node);
    default: {
      const lowered = mapArguments(node, (argument) => lower(bindings, argument));
      return fold(bindings.planning, lowered);
    }
  }
}

/** The lowered value of a node that is computed elsewhere, or of a call whose function can be inlined. */
function replacementOf(bindings: Bindings, node: Expression): Expression | undefined {
  const resolved = bindings.resolve(node);
  if (resolved || node.kind !== 'call') return resolved;

  const { context, actor } = bindings.planning;
  const inlined = context.inlineCall(node);
  if (!inlined) return undefined;
  checkCalls(actor, [inlined]);
  return lower(bindings, inlined);
}

function lowerCall(bindings: Bindings, last: Call): Expression {
  // The chain ends above a call that has a replacement, which is then the value that it starts from.
  let value: Expression | undefined;
  const calls = callChain(last, (inner) => {
    value = replacementOf(bindings, inner);
    return value === undefined;
  });

  for (const call of calls) {
    const lowered = mapArguments(call, (argument, i) => (i === 0 && value ? value : lower(bindings, argument)));
    value = fold(bindings.planning, lowered);
  }
  return present(value);
}

/** The parts of a condition, without those that always hold. */
export function lowerCondition(bindings: Bindings, condition: Expression | undefined): Expression[] {
  if (!condition) return [];
  return conjuncts(lower(bindings, condition)).filter((part) => !isConstant(part) || part.value !== true);
}

// AND, OR, COALESCE and CASE drop their unreachable arguments before folding them, so that those raise no error.

function lowerLogical(bindings: Bindings, node: Logical): Expression {
  const decidingValue = node.kind === 'or';
  const parts: Expression[] = [];
  for (const argument of node.arguments) {
    const part = lower(bindings, argument);
    if (isConstant(part) && part.value === decidingValue) return part;

    if (part.kind === node.kind) pushAll(parts, part.arguments);
    else if (!isConstant(part) || part.value === null) parts.push(part);
  }
  return asValueList(bindings.planning, node.kind, parts) ?? logical(node.kind, parts);
}

function lowerCoalesce(bindings: Bindings, node: Choice): Expression {
  const values: Expression[] = [];
  for (const argument of node.arguments) {
    const value = lower(bindings, argument);
    if (isConstant(value) && value.value === null) continue;
    values.push(value);
    if (isConstant(value)) break;
  }

  const [first = constant(node, null)] = values;
  return isConstant(first) ? constant(node, first.value) : { ...node, arguments: values };
}

function lowerCase(bindings: Bindings, node: Case): Expression {
  // A constant operand is put into each comparison, so that the comparison can be folded.
  const operand = node.hasOperand ? lower(bindings, present(node.arguments[0])) : undefined;
  const constantOperand = operand && isConstant(operand) ? operand : undefined;
  const parts = operand && !constantOperand ? [operand] : [];
  const hasOperand = parts.length > 0;

  // A branch that never holds is dropped, and one that always holds becomes the ELSE.
  let otherwise = present(node.arguments.at(-1));
  for (let i = operand ? 1 : 0; i + 1 < node.arguments.length; i += 2) {
    const written = present(node.arguments[i]);
    const condition = lower(bindings, constantOperand ? withOperand(written, constantOperand) : written);
    const result = present(node.arguments[i + 1]);
    if (!isConstant(condition)) {
      parts.push(condition, lower(bindings, result));
    } else if (condition.value === true) {
      otherwise = result;
      break;
    }
  }

  const last = lower(bindings, otherwise);
  if (parts.length > 1) return { ...node, arguments: [...parts, last], hasOperand };
  return fold(bindings.planning, { kind: 'relabel', ...typeOf(node), arguments: [last], form: 'implicitCast' });
}

/** The operand stands only on the left of a branch's comparison, where another CASE cannot be. */
function withOperand(node: Expression, operand: Expression): Expression {
  if (node.kind === 'placeholder' && node.role === 'caseOperand') return operand;
  const [first, ...rest] = node.arguments;
  return first ? ({ ...node, arguments: [withOperand(first, operand), ...rest] } as Expression) : node;
}

/** Lowers the test that ANY, ALL or a row comparison applies to each row of a subquery, whose values are `outputs`. */
export function lowerRowTest(bindings: Bindings, subquery: Subquery, outputs: readonly Expression[]): Expression {
  const test = lower(bindings, present(subquery.arguments[0]));
  return replaceNodes(test, (node) => {
    const isOutput = node.kind === 'placeholder' && node.role === 'subqueryColumn';
    return isOutput ? outputs[node.index] : undefined;
  });
}

/** The slots that the expressions read, other than `ownSlots`. */
function slotsOutside(expressions: readonly Expression[], ownSlots: SlotSet): number[] {
  const read = new Set(expressions.flatMap((expression) => [...slotsRead(expression)]));
  return [...read].filter((slot) => !ownSlots.has(slot));
}

/** The keys by which a subquery's rows can be hashed, if its test is only equalities. */
function hashKeysOf({ catalog }: Planning, test: Expression | undefined, ownSlots: SlotSet): HashKeyPair[] | undefined {
  const keys = conjuncts(test).map((part) => asHashKey(catalog, part, new Set(), ownSlots));
  return keys.every((key) => key !== undefined) ? keys : undefined;
}

function lowerSubquery(bindings: Bindings, subquery: Subquery): Expression {
  const { planning } = bindings;
  const { catalog } = planning;
  const { form, query } = subquery;
  const hasTest = subquery.arguments.length > 0;

  const lowered = lowerQuery(bindings.nested(), query, { ownSlots: hasTest, existenceOnly: form === 'exists' });
  const { outputs } = lowered;
  const test = hasTest ? lowerRowTest(bindings, subquery, outputs) : undefined;
  const plan = optimize(planning, lowered.plan);

  // As in PostgreSQL, a subquery that reads no outer column runs once even if it calls a volatile function.
  const ownSlots = slotsProvided(plan);
  const rowsDependOn = [...outerSlots(plan), ...slotsOutside(outputs, ownSlots)];
  const hasConstantRows = planning.areHandles(rowsDependOn);
  const keptFor = hasConstantRows ? rowsDependOn : undefined;
  const hashKeys = form === 'any' && hasConstantRows ? hashKeysOf(planning, test, ownSlots) : undefined;

  const hasVolatileRows = isVolatilePlan(catalog, plan) || outputs.some((output) => isVolatile(catalog, output));
  const hasVolatileTest = test !== undefined && isVolatile(catalog, test);

  planning.subplans.push({ plan, outputs, test, keptFor, hashKeys });
  return {
    kind: 'subplan',
    ...(test ? BOOLEAN : typeOf(subquery)),
    arguments: [],
    form,
    subplan: planning.subplans.length - 1,
    outerSlots: [...rowsDependOn, ...slotsOutside(test ? [test] : [], ownSlots)],
    unstable: (!hasConstantRows && hasVolatileRows) || hasVolatileTest,
  };
}
