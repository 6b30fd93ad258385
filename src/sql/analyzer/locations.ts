import { SqlError } from '../../types/sql-error.ts';
import type { Expression } from '../tree/expression.ts';

/** Where an expression starts, which for an operator or a cast is where its first operand does. */
export function startOf(expression: Expression | undefined): number | undefined {
  if (expression === undefined) return undefined;
  const inner = startOf(expression.arguments[0]);
  const own = expression.location !== undefined && expression.location >= 0 ? expression.location : undefined;
  return inner === undefined || own === undefined ? (own ?? inner) : Math.min(own, inner);
}

/** Runs code that knows nothing of the statement's text, and points its errors at a place in it. */
export function atLocation<T>(location: number | undefined, run: () => T): T {
  try {
    return run();
  } catch (error) {
    if (error instanceof SqlError) error.fields.location ??= location;
    throw error;
  }
}
