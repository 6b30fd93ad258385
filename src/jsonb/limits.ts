/** The limits on the depth and size of JSON values, and their errors. */
import { SqlError } from '../runtime/sql-error.ts';

/** How deeply arrays and objects may nest. Code that walks a document recurses, and relies on this. */
export const MAX_DEPTH = 2000;
export const MAX_JSONB_BYTES = 0x0fffffff;
/** Just below the longest string that V8 can hold. */
export const MAX_TEXT_BYTES = 500_000_000;

export function tooDeep(what = 'JSON values', limit = MAX_DEPTH): SqlError {
  return new SqlError('statement_too_complex', 'stack depth limit exceeded', {
    detail: `${what} can be nested at most ${limit} levels deep.`,
  });
}

export function tooLarge(what: string, limitBytes: number): SqlError {
  return new SqlError('program_limit_exceeded', `total size of ${what} exceeds the maximum of ${limitBytes} bytes`);
}
