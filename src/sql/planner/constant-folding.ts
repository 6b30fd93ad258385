/**
 * Computes the expressions that depend on no row at planning time, where PostgreSQL does. They raise their errors then
 * too.
 */
import { arrayBuilder } from '../../types/array/vector.ts';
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

function foldCall({ context, catalog }: Planning, call: Call): Expression {
  if (call.returnsSet) return call;

  const { strict, volatility, language } = catalog.get('routine', call.routine);
  if (strict && call.arguments.some((input) => isConstant(input) && input.value === null)) return constant(call, null);
  if (volatility !== 'immutable' || language === 'sql' || language === 'plpgsql') return call;
  if (!call.arguments.every(isConstant)) return call;

  const inputs = call.arguments.map(({ value }) => value);
  const value = context.evaluateCall(call, inputs);
  return value === undefined ? call : constant(call, value);
}
