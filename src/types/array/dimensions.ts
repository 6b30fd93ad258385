/** The limits on the shape of an array. */

import { POINTER_BYTES, reserveBytes } from '../../runtime/metering.ts';
import { SqlError } from '../../runtime/sql-error.ts';
import { type Dimension, SqlArray } from '../value.ts';

export const MAX_DIMENSIONS = 6;
export const MAX_SUBSCRIPT = 2147483647;
const MAX_ELEMENTS = 134217727;
/** V8 ends the process, rather than throwing, when a list grows much beyond this. */
const MAX_ALLOCATED_ELEMENTS = 2 ** 25;
const ELEMENTS_PER_CHECK = 2 ** 14;

export const EMPTY_ARRAY = new SqlArray<never>([], []);

export function subscriptError(message: string, detail?: string): SqlError {
  return new SqlError('array_subscript_error', message, { detail });
}

export function arrayTooLarge(limit = MAX_ELEMENTS): SqlError {
  return new SqlError('program_limit_exceeded', `array size exceeds the maximum allowed (${limit})`);
}

export function checkDimensionCount(count: number): void {
  if (count <= MAX_DIMENSIONS) return;
  const message = `number of array dimensions (${count}) exceeds the maximum allowed (${MAX_DIMENSIONS})`;
  throw new SqlError('program_limit_exceeded', message);
}

export function upperBound({ lowerBound, length }: Dimension): number {
  return lowerBound + length - 1;
}

/** The number of elements in an array of this shape. Throws if the shape exceeds a limit. */
export function checkedElementCount(dimensions: readonly Dimension[]): number {
  let count = dimensions.length === 0 ? 0 : 1;
  for (const { length } of dimensions) {
    count *= length;
    if (length < 0 || count > MAX_SUBSCRIPT) throw arrayTooLarge();
  }
  if (count > MAX_ELEMENTS) throw arrayTooLarge();
  for (const { lowerBound, length } of dimensions) {
    if (lowerBound + length > MAX_SUBSCRIPT) {
      throw new SqlError('program_limit_exceeded', `array lower bound is too large: ${lowerBound}`);
    }
  }
  checkAllocation(count);
  return count;
}

/** Call this before making a list of so many elements. */
export function checkAllocation(elementCount: number): void {
  if (elementCount > MAX_ALLOCATED_ELEMENTS) throw arrayTooLarge(MAX_ALLOCATED_ELEMENTS);
  reserveBytes(elementCount * POINTER_BYTES);
}

/** Call this for each element that is added to a list, with the list's new length. */
export function checkGrowth(elementCount: number): void {
  // V8 grows a list by copying it, so from time to time there must be room for a second one.
  if (elementCount % ELEMENTS_PER_CHECK === 1 && elementCount > 1) checkAllocation(elementCount);
}

export function sameDimensions(a: readonly Dimension[], b: readonly Dimension[]): boolean {
  return (
    a.length === b.length &&
    a.every(({ lowerBound, length }, i) => lowerBound === b[i]?.lowerBound && length === b[i]?.length)
  );
}

export function formatDimensions(dimensions: readonly Dimension[]): string {
  return dimensions.map((dimension) => `[${dimension.lowerBound}:${upperBound(dimension)}]`).join('');
}
