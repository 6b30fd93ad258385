/** Functions that make arrays, take them apart, and report their shape. */

import { present, SqlError } from '../../../runtime/sql-error.ts';
import { accumulateArrays } from '../../../types/array/construction.ts';
import {
  checkDimensionCount,
  checkedElementCount,
  checkGrowth,
  EMPTY_ARRAY,
  formatDimensions,
  sameDimensions,
  subscriptError,
  upperBound,
} from '../../../types/array/dimensions.ts';
import type { Codec } from '../../../types/data-type.ts';
import { TextBuilder } from '../../../types/long-texts.ts';
import { type Dimension, SqlArray, type Value } from '../../../types/value.ts';
import { type Accumulator, aggregate, type Builtin, type CallSite, scalar, scalarFor, setOf } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';

/** Replaces the elements of a one-dimensional array. The lower bound stays, even if an element was put in front. */
function withElements(array: SqlArray, elements: readonly Value[]): SqlArray {
  if (array.dimensions.length > 1)
    throw new SqlError('data_exception', 'argument must be empty or one-dimensional array');
  const result = SqlArray.of(elements, array.dimensions[0]?.lowerBound);
  checkedElementCount(result.dimensions);
  return result;
}

function append(array: SqlArray | null, value: Value): SqlArray {
  return array ? withElements(array, [...array.elements, value]) : SqlArray.of([value]);
}

function prepend(value: Value, array: SqlArray | null): SqlArray {
  if (array?.dimensions[0]?.lowerBound === -2147483648)
    throw new SqlError('numeric_value_out_of_range', 'integer out of range');
  return array ? withElements(array, [value, ...array.elements]) : SqlArray.of([value]);
}

/** An array with one dimension fewer than the other joins it as one more row. */
function concatenateArrays(a: SqlArray | null, b: SqlArray | null): SqlArray | null {
  if (a === null || b === null) return a ?? b;
  if (a.dimensions.length === 0) return b;
  if (b.dimensions.length === 0) return a;

  const incompatible = (what: string): SqlError =>
    subscriptError('cannot concatenate incompatible arrays', `Arrays ${what} are not compatible for concatenation.`);
  const difference = a.dimensions.length - b.dimensions.length;
  if (Math.abs(difference) > 1) throw incompatible(`of ${a.dimensions.length} and ${b.dimensions.length} dimensions`);
  const outer = difference < 0 ? b : a;
  const added = difference < 0 ? a : b;
  const [first, ...inner] = outer.dimensions;
  if (!sameDimensions(inner, added.dimensions.slice(difference === 0 ? 1 : 0))) {
    throw incompatible(difference === 0 ? 'with differing element dimensions' : 'with differing dimensions');
  }

  const { lowerBound, length } = present(first);
  const addedLength = difference === 0 ? present(added.dimensions[0]).length : 1;
  const dimensions = [{ lowerBound, length: length + addedLength }, ...inner];
  checkedElementCount(dimensions);
  return new SqlArray(a.elements.concat(b.elements), dimensions);
}

function dimensionValues({ elements, dimensions }: SqlArray<number>): number[] {
  if (dimensions.length > 1)
    throw subscriptError('wrong number of array subscripts', 'Dimension array must be one dimensional.');
  return elements.map((value) => {
    if (value === null) throw new SqlError('null_value_not_allowed', 'dimension values cannot be null');
    return value;
  });
}

function fill(value: Value, lengthArray: SqlArray<number> | null, boundArray?: SqlArray<number> | null): SqlArray {
  if (lengthArray === null || boundArray === null) {
    throw new SqlError('null_value_not_allowed', 'dimension array or low bound array cannot be null');
  }

  const lengths = dimensionValues(lengthArray);
  checkDimensionCount(lengths.length);
  const bounds = boundArray && dimensionValues(boundArray);
  if (bounds && bounds.length !== lengths.length) {
    throw subscriptError(
      'wrong number of array subscripts',
      'Low bound array has different size than dimensions array.',
    );
  }

  const dimensions = lengths.map((length, i) => ({ lowerBound: bounds?.[i] ?? 1, length }));
  const count = checkedElementCount(dimensions);
  return count === 0 ? EMPTY_ARRAY : new SqlArray(new Array<Value>(count).fill(value), dimensions);
}

function* subscripts(array: SqlArray, number: number, reversed: boolean): Generator<number> {
  const { lowerBound, length } = array.dimensions[number - 1] ?? { lowerBound: 1, length: 0 };
  for (let i = 0; i < length; i++) yield lowerBound + (reversed ? length - 1 - i : i);
}

function join(
  { elements }: SqlArray,
  delimiter: string,
  nullText: string | null,
  codec: Codec,
  context: CallContext,
): string {
  const result = new TextBuilder();
  let separator = '';
  for (const value of elements) {
    const text = value === null ? nullText : codec.format(value, context);
    if (text === null) continue;
    result.add(separator);
    result.add(text);
    separator = delimiter;
  }
  return result.text();
}

function elementCodec(call: CallSite): Codec {
  return present(call.argumentType(0).element, 'element type').codec;
}

class Collection<T> implements Accumulator<[T], SqlArray> {
  private readonly items: T[] = [];

  constructor(private readonly build: (items: readonly T[]) => SqlArray) {}

  add(item: T): void {
    checkGrowth(this.items.push(item));
  }

  result(): SqlArray | null {
    return this.items.length === 0 ? null : this.build(this.items.slice());
  }
}

function dimensionFunction(name: string, measure: (dimension: Dimension) => number): Builtin {
  return scalar(name, ['anyarray', 'int4'], 'int4', (array, number) => {
    const dimension = array.dimensions[number - 1];
    return dimension ? measure(dimension) : null;
  });
}

export function arrayBuildingFunctions(): Builtin[] {
  return [
    scalar('cardinality', ['anyarray'], 'int4', (array) => array.elements.length),
    scalar('array_ndims', ['anyarray'], 'int4', (array) => array.dimensions.length || null),
    scalar('array_dims', ['anyarray'], 'text', (array) => formatDimensions(array.dimensions) || null),
    dimensionFunction('array_length', ({ length }) => length),
    dimensionFunction('array_lower', ({ lowerBound }) => lowerBound),
    dimensionFunction('array_upper', upperBound),
    scalar('array_append', ['anycompatiblearray?', 'anycompatible?'], 'anycompatiblearray', append),
    scalar('array_prepend', ['anycompatible?', 'anycompatiblearray?'], 'anycompatiblearray', prepend),
    scalar('array_cat', ['anycompatiblearray?', 'anycompatiblearray?'], 'anycompatiblearray', concatenateArrays),
    scalar('array_fill', ['anyelement?', 'int4[]?'], 'anyarray', (value, lengths) => fill(value, lengths)),
    scalar('array_fill', ['anyelement?', 'int4[]?', 'int4[]?'], 'anyarray', fill),
    scalarFor('array_to_string', ['anyarray', 'text'], 'text', (call) => {
      const codec = elementCodec(call);
      return (array, delimiter, context) => join(array, delimiter, null, codec, context);
    }),
    scalarFor('array_to_string', ['anyarray', 'text', 'text?'], 'text', (call) => {
      const codec = elementCodec(call);
      return (array, delimiter, nullText, context) => join(array, delimiter, nullText, codec, context);
    }),
    setOf('unnest', ['anyarray'], 'anyelement', (array) => array.elements),
    setOf('generate_subscripts', ['anyarray', 'int4'], 'int4', (array, number) => subscripts(array, number, false)),
    setOf('generate_subscripts', ['anyarray', 'int4', 'bool'], 'int4', subscripts),
    aggregate('array_agg', ['anynonarray?'], 'anyarray', () => () => new Collection<Value>(SqlArray.of)),
    aggregate('array_agg', ['anyarray?'], 'anyarray', () => () => new Collection(accumulateArrays)),
  ];
}
