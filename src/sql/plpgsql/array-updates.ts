/**
 * Runs `a[i] := x` and `a := a || x` without copying the array, so that filling an array in a loop takes linear time.
 *
 *     a[1] := 'x';    copies the elements, and notes the copy in `frame.unsharedArrays`
 *     a[2] := 'y';    changes that copy in place
 *     b := a;         exposes the array, so the next assignment to `a` copies it again
 *
 * Values are immutable, so an array may change in place only while nothing but its variable has seen it. Every piece of
 * SQL therefore calls `frame.share` for its `exposedArrays` before it runs.
 */

import { upperBound } from '../../types/array/dimensions.ts';
import { SqlArray, type Value } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { compileScalar } from '../executor/row-functions.ts';
import { parameterNode } from '../routines/inner-statements.ts';
import type { Session } from '../session/session.ts';
import type { Expression } from '../tree/expression.ts';
import type { Statement } from '../tree/query.ts';
import { type Visitor, visitExpression, visitStatement } from '../tree/traversal.ts';
import type { ExpressionPlan } from './embedded-sql.ts';
import type { Frame } from './frame.ts';
import type { Variable } from './tree.ts';

/** Longer arrays are left to the general code, which checks the limits on an array's size. */
const MAX_LENGTH = 2 ** 24;
/** The functions that read an array's size and keep no reference to it. */
const SIZE_FUNCTIONS = ['cardinality', 'array_length', 'array_lower', 'array_upper'];

function callsBuiltIn(catalog: Catalog, node: Expression, names: readonly string[]): boolean {
  const routine = node.kind === 'call' ? catalog.get('routine', node.routine) : undefined;
  return routine !== undefined && !routine.definition && names.includes(routine.name);
}

/** The slots of the arrays that some SQL could pass on whole. */
export function exposedArrays(catalog: Catalog, tree: Expression | Statement): number[] {
  const slots = new Set<number>();
  const visitor: Visitor = {
    expression(node) {
      if (node.kind === 'parameter' && catalog.type(node.type).element !== 0) slots.add(node.index);

      const readsElement = node.kind === 'subscript' && !node.slice && !node.assigns;
      const looksOnly = readsElement || callsBuiltIn(catalog, node, SIZE_FUNCTIONS);
      if (!looksOnly || node.arguments[0]?.kind !== 'parameter') return true;

      // The array itself is not passed on here, but the other operands may expose one.
      for (const operand of node.arguments.slice(1)) visitExpression(operand, visitor);
      return false;
    },
  };

  if ('ctes' in tree) visitStatement(tree, visitor);
  else visitExpression(tree, visitor);
  return [...slots];
}

export interface ArrayUpdate {
  /** The slots of the arrays that the subscript or the new element could pass on. */
  readonly exposed: readonly number[];
  run(frame: Frame): void;
}

function compileImmediate(session: Session, expression: Expression | undefined): ExpressionPlan['immediate'] {
  const scalar = expression && compileScalar(session, expression);
  return !scalar || scalar.waits ? undefined : scalar.run;
}

/** Returns undefined unless the expression is the variable with one element set or appended, and cannot wait. */
export function compileArrayUpdate(
  session: Session,
  { slot, type }: Variable,
  expression: Expression,
): ArrayUpdate | undefined {
  const { catalog } = session;
  const [array, ...operands] = expression.arguments;
  if (array?.kind !== 'parameter' || array.index !== slot || catalog.type(type.type).element === 0) return undefined;
  const setsOne = expression.kind === 'subscript' && expression.assigns && !expression.slice && operands.length === 2;
  if (!setsOne && !callsBuiltIn(catalog, expression, ['array_append'])) return undefined;

  // The general form takes the operands' values as parameters, so that each operand is evaluated once.
  const parameters = [array, ...operands].map((operand, index) => parameterNode(operand, index));
  const general = compileImmediate(session, { ...expression, arguments: parameters } as Expression);
  const firstOperand = compileImmediate(session, operands[0]);
  const element = setsOne ? compileImmediate(session, operands[1]) : firstOperand;
  if (!general || !firstOperand || !element) return undefined;

  return {
    exposed: operands.flatMap((operand) => exposedArrays(catalog, operand)),
    run({ values, execution, unsharedArrays }) {
      // The subscript is undefined for an append.
      const subscript = setsOne ? (firstOperand(values, execution) as number | null) : undefined;
      const value = element(values, execution);

      const before = values[slot] as SqlArray | null;
      const bounds = before?.dimensions.length === 1 ? before.dimensions[0] : undefined;
      const position = bounds && subscript !== null ? (subscript ?? upperBound(bounds) + 1) - bounds.lowerBound : -1;
      if (
        !before ||
        !bounds ||
        position < 0 ||
        position > bounds.length ||
        upperBound(bounds) > MAX_LENGTH ||
        position > MAX_LENGTH
      ) {
        values[slot] = general(subscript === undefined ? [before, value] : [before, subscript, value], execution);
        return;
      }

      const elements = unsharedArrays[slot] === before ? (before.elements as Value[]) : [...before.elements];
      elements[position] = value;
      const after = SqlArray.of(elements, bounds.lowerBound);
      values[slot] = after;
      unsharedArrays[slot] = after;
    },
  };
}
