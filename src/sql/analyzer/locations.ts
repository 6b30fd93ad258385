/** Finds the place in a statement's text that an error points at. A location is a byte offset. */
import { SqlError } from '../../runtime/sql-error.ts';
import type { Expression } from '../tree/expression.ts';

/** Where an expression starts, which for an operator or a cast is where its first operand does. */
export function startOf(expression: Expression | undefined): number | undefined {
  let start: number | undefined;
  for (let node = expression; node; node = node.arguments[0]) {
    const { location = -1 } = node;
    if (location >= 0) start = Math.min(start ?? location, location);
  }
  return start;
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
