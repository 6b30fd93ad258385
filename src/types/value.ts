/**
 * How SQL values are held. Values are immutable and each has one canonical form, so that `===` and `Map` work on
 * every type that is a JavaScript primitive.
 */
import type { Field } from './data-type.ts';

export type Datum = boolean | number | bigint | string | object;
export type Value = Datum | null;
export type Row = readonly Value[];

/** A 64-bit integer: a number while it is a safe integer (never -0), and a bigint only beyond. */
export type Int8 = number | bigint;

/** A value that `Map` compares by content. */
export type HashKey = boolean | number | bigint | string;

export function canonicalInt8(value: bigint): Int8 {
  return value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;
}

/** The order of the types that JavaScript's `<` orders correctly. */
export function compareNatively(a: Int8 | boolean, b: Int8 | boolean): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

export interface Dimension {
  readonly lowerBound: number;
  readonly length: number;
}

/** An array, with its elements in row-major order. An empty array has no dimensions. */
export class SqlArray<T = Datum> {
  constructor(
    readonly elements: readonly (T | null)[],
    readonly dimensions: readonly Dimension[],
  ) {}

  /** A one-dimensional array that counts from `lowerBound`. */
  static of<T>(elements: readonly (T | null)[], lowerBound = 1): SqlArray<T> {
    return new SqlArray(elements, elements.length === 0 ? [] : [{ lowerBound, length: elements.length }]);
  }
}

/**
 * A value of a composite type or of `record`. An anonymous record is described by `fields` alone. For a named type the
 * type's current fields count, since it may have been altered: a position beyond `values` is null.
 */
export class RecordValue {
  constructor(
    readonly fields: readonly Field[],
    readonly values: Row,
  ) {}
}
