/**
 * Format 1 stored definitions as SQL, and analyzing a deeply nested one can take more stack than a server has. Opening
 * then fails with an error that has this code, and the server is started again in a thread with a larger stack.
 */
export const NEEDS_LARGER_STACK = 'TUSKLET_NEEDS_LARGER_STACK';

/** No release of format 1 ran with more than 4 MB by default. */
export const LARGER_STACK_MB = 64;

export function needsLargerStack(error: unknown): boolean {
  return error instanceof Error && 'code' in error && error.code === NEEDS_LARGER_STACK;
}
