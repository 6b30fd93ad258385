/** The errors for what the JavaScript engine cannot hold: too deep a stack, or too large a value. */
import { lazy } from './lazy.ts';
import { SqlError } from './sql-error.ts';

export function stackDepthExceeded(): SqlError {
  return new SqlError('statement_too_complex', 'stack depth limit exceeded', {
    hint:
      'Increase the configuration parameter "max_stack_depth" (currently 2048kB), after ensuring the ' +
      "platform's stack depth limit is adequate.",
  });
}

/** V8 wants 40 kB of stack to compile a function at its first call. As arguments, these numbers take 96 kB. */
const stackFillers = lazy(() => new Array<number>(12 * 1024).fill(0));

const ignoreArguments = (): void => undefined;

/** Overflows the stack now if it is nearly full. Work that must not stop halfway calls this before it starts. */
export function requireStackRoom(): void {
  Reflect.apply(ignoreArguments, undefined, stackFillers());
}

export function resultTooLarge(): SqlError {
  return new SqlError('program_limit_exceeded', 'a value or an intermediate result is too large');
}

/** Whether an error ends a statement for its time or memory. It says nothing about a value, so it is never suppressed. */
export function isInterruption(error: unknown): boolean {
  return error instanceof SqlError && (error.is('query_canceled') || error.is('out_of_memory'));
}

const TOO_LARGE =
  /^Invalid (string|array|typed array) length|maximum size exceeded|allocation failed|string longer than|BigInt too big/i;

/**
 * Turns the errors that V8 throws at its own limits into errors for the user. Any other error is a bug, and gives
 * undefined.
 */
export function asSqlError(error: unknown): SqlError | undefined {
  if (error instanceof SqlError) return error;
  if (!(error instanceof Error)) return undefined;
  if (error instanceof RangeError && error.message.includes('call stack')) return stackDepthExceeded();
  return TOO_LARGE.test(error.message) ? resultTooLarge() : undefined;
}
