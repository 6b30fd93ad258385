/** Functions that look for elements in arrays. */

import { LargeSet } from '../../../runtime/large-map.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import { subscriptError } from '../../../types/array/dimensions.ts';
import type { Ordering } from '../../../types/data-type.ts';
import { type Datum, SqlArray, type Value } from '../../../types/value.ts';
import { type Builtin, type CallSite, scalarFor } from '../builtin.ts';
import { elementOrdering, isSame } from './element-ordering.ts';

/** Beyond this many pairs of elements, a hash table is quicker than comparing them all. */
const MAX_COMPARED_PAIRS = 400;

/**
 * Whether some element of `sought` is in `array`, or is missing if `isContained` is false. A null is never found.
 */
function hasSome(array: SqlArray, sought: SqlArray, isContained: boolean, ordering: Ordering): boolean {
  const { elements } = array;
  const { hashKey } = ordering;
  const keyOf = (value: Value): Value => (value !== null && hashKey ? hashKey(value) : value);
  const isLarge = sought.elements.length > 4 && elements.length * sought.elements.length > MAX_COMPARED_PAIRS;
  const keys = isLarge ? new LargeSet(elements.map(keyOf)) : undefined;

  for (const value of sought.elements) {
    const found = value !== null && (keys ? keys.has(keyOf(value)) : indexOf(elements, value, 0, ordering) >= 0);
    if (found === isContained) return true;
  }
  return false;
}

function indexOf(elements: readonly Value[], value: Value, from: number, ordering: Ordering): number {
  for (let i = from; i < elements.length; i++) {
    if (isSame(elements[i] ?? null, value, ordering)) return i;
  }
  return -1;
}

function searchedLowerBound({ dimensions }: SqlArray): number {
  if (dimensions.length <= 1) return dimensions[0]?.lowerBound ?? 1;
  throw new SqlError('feature_not_supported', 'searching for elements in multidimensional arrays is not supported');
}

function position(array: SqlArray, value: Value, start: number | null, ordering: () => Ordering): number | null {
  const lowerBound = searchedLowerBound(array);
  if (array.elements.length === 0 || (value === null && !array.elements.includes(null))) return null;
  if (start === null) throw new SqlError('null_value_not_allowed', 'initial position must not be null');
  const index = indexOf(array.elements, value, Math.max(start - lowerBound, 0), ordering());
  return index < 0 ? null : lowerBound + index;
}

function positions(array: SqlArray, value: Value, ordering: () => Ordering): SqlArray<number> {
  const lowerBound = searchedLowerBound(array);
  return SqlArray.of(
    array.elements.flatMap((element, i) => (isSame(element, value, ordering()) ? [lowerBound + i] : [])),
  );
}

function remove({ elements, dimensions }: SqlArray, value: Value, ordering: () => Ordering): SqlArray {
  if (dimensions.length > 1) {
    throw new SqlError('feature_not_supported', 'removing elements from multidimensional arrays is not supported');
  }
  return SqlArray.of(
    elements.filter((element) => !isSame(element, value, ordering())),
    dimensions[0]?.lowerBound,
  );
}

function replace(
  { elements, dimensions }: SqlArray,
  value: Value,
  replacement: Value,
  ordering: () => Ordering,
): SqlArray {
  return new SqlArray(
    elements.map((element) => (isSame(element, value, ordering()) ? replacement : element)),
    dimensions,
  );
}

function widthBucket(value: Datum, { elements, dimensions }: SqlArray, ordering: () => Ordering): number {
  if (dimensions.length > 1) throw subscriptError('thresholds must be one-dimensional array');
  if (elements.includes(null)) throw new SqlError('null_value_not_allowed', 'thresholds array must not contain NULLs');

  const { compare } = ordering();
  let low = 0;
  for (let high = elements.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (compare(value, elements[middle] as Datum) < 0) high = middle;
    else low = middle + 1;
  }
  return low;
}

function equality(call: CallSite): () => Ordering {
  return elementOrdering(call, 'an equality operator');
}

function setOperator(name: string, test: (a: SqlArray, b: SqlArray, ordering: Ordering) => boolean): Builtin {
  return scalarFor(name, ['anyarray', 'anyarray'], 'bool', (call) => {
    const ordering = equality(call);
    return (a, b) => test(a, b, ordering());
  });
}

export function arraySearchingFunctions(): Builtin[] {
  return [
    setOperator('arraycontains', (a, b, ordering) => !hasSome(a, b, false, ordering)),
    setOperator('arraycontained', (a, b, ordering) => !hasSome(b, a, false, ordering)),
    setOperator('arrayoverlap', (a, b, ordering) => hasSome(a, b, true, ordering)),

    scalarFor('array_position', ['anycompatiblearray', 'anycompatible?'], 'int4', (call) => {
      const ordering = equality(call);
      return (array, value) => position(array, value, -Infinity, ordering);
    }),
    scalarFor('array_position', ['anycompatiblearray', 'anycompatible?', 'int4?'], 'int4', (call) => {
      const ordering = equality(call);
      return (array, value, start) => position(array, value, start, ordering);
    }),

    scalarFor('array_positions', ['anycompatiblearray', 'anycompatible?'], 'int4[]', (call) => {
      const ordering = equality(call);
      return (array, value) => positions(array, value, ordering);
    }),

    scalarFor('array_remove', ['anycompatiblearray', 'anycompatible?'], 'anycompatiblearray', (call) => {
      const ordering = equality(call);
      return (array, value) => remove(array, value, ordering);
    }),
    scalarFor(
      'array_replace',
      ['anycompatiblearray', 'anycompatible?', 'anycompatible?'],
      'anycompatiblearray',
      (call) => {
        const ordering = equality(call);
        return (array, value, replacement) => replace(array, value, replacement, ordering);
      },
    ),

    scalarFor('width_bucket', ['anycompatible', 'anycompatiblearray'], 'int4', (call) => {
      const ordering = elementOrdering(call, 'a comparison function', 1);
      return (value, thresholds) => widthBucket(value, thresholds, ordering);
    }),
  ];
}
