/**
 * Reading and assigning by subscript. Null arrays and null subscripts are the caller's to handle: assignment takes a
 * null array as an empty one. An undefined bound of a slice is one that was left out, as in `a[2:]`.
 */
import { type Dimension, SqlArray, type Value } from '../value.ts';
import { checkedElementCount, EMPTY_ARRAY, subscriptError, upperBound } from './dimensions.ts';

type Bounds = readonly (number | undefined)[];

/** The index in `elements`, or -1 if the subscripts lie outside. */
function elementIndex(dimensions: readonly Dimension[], subscripts: readonly number[]): number {
  if (dimensions.length !== subscripts.length) return -1;
  let index = 0;
  for (let i = 0; i < dimensions.length; i++) {
    const { lowerBound, length } = dimensions[i] as Dimension;
    const step = (subscripts[i] as number) - lowerBound;
    if (step < 0 || step >= length) return -1;
    index = index * length + step;
  }
  return index;
}

/** The indexes of the elements in a slice that lies within the array, in row-major order. */
function sliceIndexes(dimensions: readonly Dimension[], slice: readonly Dimension[]): number[] {
  let indexes = [0];
  dimensions.forEach(({ lowerBound, length }, level) => {
    const part = slice[level] as Dimension;
    const deeper: number[] = [];
    for (const index of indexes) {
      const first = index * length + part.lowerBound - lowerBound;
      for (let step = 0; step < part.length; step++) deeper.push(first + step);
    }
    indexes = deeper;
  });
  return indexes;
}

function between(lower: number, upper: number): Dimension {
  return { lowerBound: lower, length: upper - lower + 1 };
}

export function arrayElement(array: SqlArray, subscripts: readonly number[]): Value {
  const index = elementIndex(array.dimensions, subscripts);
  return index < 0 ? null : (array.elements[index] ?? null);
}

export function arraySlice({ elements, dimensions }: SqlArray, lower: Bounds, upper: Bounds): SqlArray {
  if (dimensions.length < upper.length) return EMPTY_ARRAY;
  const slice = dimensions.map((dimension, i) =>
    between(
      Math.max(lower[i] ?? -Infinity, dimension.lowerBound),
      Math.min(upper[i] ?? Infinity, upperBound(dimension)),
    ),
  );
  if (slice.some(({ length }) => length <= 0)) return EMPTY_ARRAY;
  return new SqlArray(
    sliceIndexes(dimensions, slice).map((index) => elements[index] ?? null),
    slice.map(({ length }) => ({ lowerBound: 1, length })),
  );
}

/** A copy that covers the slice. Only an array of one dimension can grow, and nulls fill the gap. */
function extended(
  { elements, dimensions }: SqlArray,
  slice: readonly Dimension[],
): { elements: Value[]; dimensions: readonly Dimension[] } {
  const covering = dimensions.map((dimension, i) => {
    const part = slice[i] as Dimension;
    if (part.length <= 0) throw subscriptError('upper bound cannot be less than lower bound');
    const cover = between(
      Math.min(dimension.lowerBound, part.lowerBound),
      Math.max(upperBound(dimension), upperBound(part)),
    );
    if (dimensions.length > 1 && cover.length > dimension.length) throw subscriptError('array subscript out of range');
    return cover;
  });

  if (covering.every(({ length }, i) => length === dimensions[i]?.length)) {
    return { elements: elements.slice(), dimensions };
  }
  const added = checkedElementCount(covering) - elements.length;
  const before = (dimensions[0] as Dimension).lowerBound - (covering[0] as Dimension).lowerBound;
  const nulls = (count: number): Value[] => new Array<Value>(count).fill(null);
  return { elements: nulls(before).concat(elements, nulls(added - before)), dimensions: covering };
}

export function assignElement(array: SqlArray, subscripts: readonly number[], value: Value): SqlArray {
  const slice = subscripts.map((subscript) => between(subscript, subscript));
  if (array.dimensions.length === 0) {
    checkedElementCount(slice);
    return new SqlArray([value], slice);
  }
  if (array.dimensions.length !== subscripts.length) throw subscriptError('wrong number of array subscripts');
  const { elements, dimensions } = extended(array, slice);
  elements[elementIndex(dimensions, subscripts)] = value;
  return new SqlArray(elements, dimensions);
}

function leadingElements(source: SqlArray, count: number): readonly Value[] {
  if (source.elements.length < count) throw subscriptError('source array too small');
  return source.elements.slice(0, count);
}

export function assignSlice(array: SqlArray, lower: Bounds, upper: Bounds, source: SqlArray): SqlArray {
  if (array.dimensions.length === 0) return sliceOfEmptyArray(lower, upper, source);
  if (array.dimensions.length < upper.length) throw subscriptError('wrong number of array subscripts');

  const slice = array.dimensions.map((dimension, i) =>
    between(lower[i] ?? dimension.lowerBound, upper[i] ?? upperBound(dimension)),
  );

  const { elements, dimensions } = extended(array, slice);
  const indexes = sliceIndexes(dimensions, slice);
  const values = leadingElements(source, indexes.length);
  indexes.forEach((index, i) => {
    elements[index] = values[i] ?? null;
  });
  return new SqlArray(elements, dimensions);
}

function sliceOfEmptyArray(lower: Bounds, upper: Bounds, source: SqlArray): SqlArray {
  const dimensions = upper.map((last, i) => {
    const first = lower[i];
    if (first !== undefined && last !== undefined) return between(first, last);
    throw subscriptError(
      'array slice subscript must provide both boundaries',
      'When assigning to a slice of an empty array value, slice boundaries must be fully specified.',
    );
  });
  const count = checkedElementCount(dimensions);
  return count === 0 ? EMPTY_ARRAY : new SqlArray(leadingElements(source, count), dimensions);
}
