/** Computes at planning time what depends on no row, where PostgreSQL does. Its errors are raised then too. */
import { arrayBuilder } from '../../types/array/vector.ts';
import type { Value } from '../../types/value.ts';
import { weigh } from '../../types/value-weights.ts';
import { bindCall, spreadArguments } from '../functions/binding.ts';
import { Execution } from '../session/execution.ts';
import { constant } from '../tree/builders.ts';
import type { Call, Constant, Expression } from '../tree/expression.ts';
import type { Planning } from './planning.ts';

export function isConstant(expression: Expression): expression is Constant {
  return expression.kind === 'constant';
}

/** Folds a node whose arguments are folded already. */
export function fold(planning: Planning, node: Expression): Expression {
  if (node.kind === 'call') return foldCall(planning, node);
  const inputs: readonly Expression[] = node.arguments;
  if (!inputs.every(isConstant)) return node;
  const [value = null] = inputs.map((input) => input.value);
  switch (node.kind) {
    case 'relabel':
    case 'collate':
      return constant(node, value);
    case 'not':
      return constant(node, value === null ? null : !value);
    case 'test':
      return node.test === 'null' ? constant(node, (value === null) !== node.negated) : node;
    case 'array': {
      const values = inputs.map((input) => input.value);
      return constant(node, arrayBuilder(node.type, node.nested)(values));
    }
    default:
      return node;
  }
}

function foldCall({ session, catalog }: Planning, call: Call): Expression {
  const routine = catalog.get('routine', call.routine);
  if (call.returnsSet) return call;
  if (routine.strict && call.arguments.some((input) => isConstant(input) && input.value === null))
    return constant(call, null);
  if (
    routine.volatility !== 'immutable' ||
    routine.language === 'sql' ||
    routine.language === 'plpgsql' ||
    !call.arguments.every(isConstant)
  )
    return call;
  const bound = bindCall(session, call);
  if (bound.kind !== 'scalar') return call;
  const values = spreadArguments(
    bound,
    call.arguments.map(({ value }) => value),
  );
  if (values.some((value, i) => value === null && !bound.nullable[i])) return constant(call, null);
  const evaluate = bound.implementation as (...inputs: unknown[]) => Value;
  return constant(call, weigh(evaluate(...values, new Execution(session, []))));
}
