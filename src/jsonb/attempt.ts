import { isInterruption } from '../runtime/runtime-limits.ts';
import { SqlError } from '../runtime/sql-error.ts';

/** Gives the error that `action` throws as a value, for the places where SQL suppresses or replaces errors. */
export function attempt<T>(action: () => T): T | SqlError {
  try {
    return action();
  } catch (error) {
    if (error instanceof SqlError && !isInterruption(error)) return error;
    throw error;
  }
}
