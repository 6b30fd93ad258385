/**
 * `a[i] := x` and `a := a || x` without a copy of the array. Values are immutable, so this is allowed only while no
 * one else has seen the array: from the copy that the first such assignment makes until the variable is read whole.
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
import type { Frame } from './frame.ts';
import type { Variable } from './tree.ts';

/** Beyond this the general code checks the limits on an array's size. */
const MAX_LENGTH = 2 ** 24;
const MEASURES = ['cardinality', 'array_length', 'array_lower', 'array_upper'];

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
      const looksOnly =
        (node.kind === 'subscript' && !node.slice && !node.assigns) || callsBuiltIn(catalog, node, MEASURES);
      if (!looksOnly || node.arguments[0]?.kind !== 'parameter') return true;
      for (const operand of node.arguments.slice(1)) visitExpression(operand, visitor);
      return false;
    },
  };
  if ('ctes' in tree) visitStatement(tree, visitor);
  else visitExpression(tree, visitor);
  return [...slots];
}

export interface ArrayUpdate {
  readonly exposed: readonly number[];
  run(frame: Frame): void;
}

/** Undefined unless the expression is the variable with one element set or appended, and cannot wait. */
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
  const onOperands = [array, ...operands].map((operand, index) => parameterNode(operand, index));
  const [general, first, second] = [{ ...expression, arguments: onOperands } as Expression, ...operands].map((part) => {
    const scalar = compileScalar(session, part);
    return scalar.waits ? undefined : scalar.run;
  });
  const element = setsOne ? second : first;
  if (!general || !first || !element) return undefined;
  return {
    exposed: operands.flatMap((operand) => exposedArrays(catalog, operand)),
    run({ values, execution, unsharedArrays }) {
      const subscript = setsOne ? (first(values, execution) as number | null) : undefined;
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
      values[slot] = unsharedArrays[slot] = SqlArray.of(elements, bounds.lowerBound);
    },
  };
}
