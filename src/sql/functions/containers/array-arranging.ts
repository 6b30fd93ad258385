/** Functions that reorder or pick the items of an array's first dimension, which are rows if it has more. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { arrayOrdering } from '../../../types/array/codec.ts';
import { EMPTY_ARRAY, subscriptError } from '../../../types/array/dimensions.ts';
import type { Ordering } from '../../../types/data-type.ts';
import { SqlArray, type Value } from '../../../types/value.ts';
import { type Builtin, type CallSite, scalar, scalarFor } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';
import { randomSource } from '../numbers/random.ts';
import { elementOrdering } from './element-ordering.ts';

function itemCount(array: SqlArray): number {
  return array.dimensions[0]?.length ?? 0;
}

/**
 * Builds an array from the items that `arrange` returns. `arrange` is given a copy of the items, which it may
 * change.
 */
function rearrange(
  array: SqlArray,
  arrange: (items: Value[]) => Value[],
  lowerBound = array.dimensions[0]?.lowerBound ?? 1,
): SqlArray {
  const { elements } = array;
  const inner = array.dimensions.slice(1);
  if (inner.length === 0) return SqlArray.of(arrange(elements.slice()), lowerBound);

  const size = elements.length / itemCount(array);
  const row = (_: unknown, i: number): SqlArray => new SqlArray(elements.slice(i * size, (i + 1) * size), inner);
  const rows = arrange(Array.from({ length: itemCount(array) }, row)) as SqlArray[];
  if (rows.length === 0) return EMPTY_ARRAY;
  return new SqlArray(
    rows.flatMap((each) => each.elements),
    [{ lowerBound, length: rows.length }, ...inner],
  );
}

function sort(array: SqlArray, descending: boolean, nullsFirst: boolean, ordering: () => Ordering): SqlArray {
  if (itemCount(array) < 2) return array;
  const { compare }: Ordering = array.dimensions.length > 1 ? arrayOrdering(ordering()) : ordering();
  const nullOrder = nullsFirst ? -1 : 1;
  return rearrange(array, (items) =>
    items.sort((a, b) => {
      if (a === null) return b === null ? 0 : nullOrder;
      if (b === null) return -nullOrder;
      return descending ? compare(b, a) : compare(a, b);
    }),
  );
}

/** Draws `count` items at random, by the first steps of a Fisher-Yates shuffle. */
function draw(items: Value[], count: number, context: CallContext): Value[] {
  const source = randomSource(context);
  for (let i = 0; i < count; i++) {
    const j = i + Number(source.upTo(items.length - 1 - i));
    [items[i], items[j]] = [items[j] ?? null, items[i] ?? null];
  }
  return items.slice(0, count);
}

function sample(array: SqlArray, count: number, context: CallContext): SqlArray {
  if (count >= 0 && count <= itemCount(array)) return rearrange(array, (items) => draw(items, count, context), 1);
  throw new SqlError('invalid_parameter_value', `sample size must be between 0 and ${itemCount(array)}`);
}

function trim(array: SqlArray, count: number): SqlArray {
  const length = itemCount(array);
  if (count < 0 || count > length) throw subscriptError(`number of elements to trim must be between 0 and ${length}`);
  const { elements, dimensions } = rearrange(array, (items) => items.slice(0, length - count));
  return new SqlArray(
    elements,
    dimensions.map((dimension) => ({ ...dimension, lowerBound: 1 })),
  );
}

function comparison(call: CallSite): () => Ordering {
  return elementOrdering(call, 'a comparison function');
}

export function arrayArrangingFunctions(): Builtin[] {
  return [
    scalarFor('array_sort', ['anyarray'], 'anyarray', (call) => {
      const ordering = comparison(call);
      return (array) => sort(array, false, false, ordering);
    }),
    scalarFor('array_sort', ['anyarray', 'bool'], 'anyarray', (call) => {
      const ordering = comparison(call);
      return (array, descending) => sort(array, descending, descending, ordering);
    }),
    scalarFor('array_sort', ['anyarray', 'bool', 'bool'], 'anyarray', (call) => {
      const ordering = comparison(call);
      return (array, descending, nullsFirst) => sort(array, descending, nullsFirst, ordering);
    }),
    scalar('array_reverse', ['anyarray'], 'anyarray', (array) => rearrange(array, (items) => items.reverse())),
    scalar('array_shuffle', ['anyarray'], 'anyarray', (array, context) =>
      itemCount(array) < 2 ? array : rearrange(array, (items) => draw(items, items.length, context)),
    ),
    scalar('array_sample', ['anyarray', 'int4'], 'anyarray', sample),
    scalar('trim_array', ['anyarray', 'int4'], 'anyarray', trim),
  ];
}
