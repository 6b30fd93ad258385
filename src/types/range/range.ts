/** Ranges, and the operations on those of one type. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Collation, DataType, Ordering } from '../data-type.ts';
import { checkDate, isFiniteDate } from '../datetime/timestamp.ts';
import { addInt8, checkInt4 } from '../integer-arithmetic.ts';
import { TypeOid } from '../type-oids.ts';
import type { Datum, Int8, Value } from '../value.ts';

/**
 * A bound is a place among the values: just before or just after `value`, or, with a null, before or after them all.
 * `[1,` and `,1)` are the same place, so a range holds what lies between its bounds, and bounds compare plainly.
 */
export interface Bound {
  readonly value: Value;
  readonly isAfter: boolean;
}

const BEFORE_ALL: Bound = { value: null, isAfter: false };
const AFTER_ALL: Bound = { value: null, isAfter: true };

export function lowerBound(value: Value, isInclusive: boolean): Bound {
  return value === null ? BEFORE_ALL : { value, isAfter: !isInclusive };
}

export function upperBound(value: Value, isInclusive: boolean): Bound {
  return value === null ? AFTER_ALL : { value, isAfter: isInclusive };
}

export class Range {
  static readonly EMPTY = new Range(AFTER_ALL, BEFORE_ALL);

  constructor(
    readonly lower: Bound,
    readonly upper: Bound,
  ) {}

  get isEmpty(): boolean {
    return this.lower.value === null && this.lower.isAfter;
  }

  get includesLower(): boolean {
    return this.lower.value !== null && !this.lower.isAfter;
  }

  get includesUpper(): boolean {
    return this.upper.value !== null && this.upper.isAfter;
  }
}

/** The next value of each discrete type, or undefined after an infinity. */
const SUCCESSORS: Readonly<Record<number, (value: Int8) => Int8 | undefined>> = {
  [TypeOid.int4range]: (value) => checkInt4(Number(value) + 1),
  [TypeOid.int8range]: (value) => addInt8(value, 1),
  [TypeOid.daterange]: (value) => (isFiniteDate(Number(value)) ? checkDate(Number(value) + 1) : undefined),
};

export class RangeType {
  readonly ordering: Ordering;
  private readonly successor: ((value: Int8) => Int8 | undefined) | undefined;

  constructor(oid: number, subtype: DataType, collation: Collation | undefined) {
    this.ordering = present(subtype.codec.ordering, `ordering of ${subtype.name}`)(collation);
    this.successor = SUCCESSORS[oid];
  }

  /** Takes a range or a multirange type. */
  static of(type: DataType): RangeType {
    const range = type.range ?? type;
    return new RangeType((range.base ?? range).oid, present(range.subtype, 'subtype'), range.subtypeCollation);
  }

  make(lower: Bound, upper: Bound): Range {
    if (lower.value !== null && upper.value !== null && this.ordering.compare(lower.value, upper.value) > 0) {
      throw new SqlError('data_exception', 'range lower bound must be less than or equal to range upper bound');
    }
    const range = this.between(lower, upper);
    return range.isEmpty || !this.successor ? range : this.between(this.canonical(lower), this.canonical(upper));
  }

  /** Like `make`, for bounds that are already canonical. Bounds in the wrong order give the empty range. */
  between(lower: Bound, upper: Bound): Range {
    return this.compareBounds(lower, upper) < 0 ? new Range(lower, upper) : Range.EMPTY;
  }

  compareBounds(a: Bound, b: Bound): number {
    if (a.value === null) {
      if (b.value === null && a.isAfter === b.isAfter) return 0;
      return a.isAfter ? 1 : -1;
    }
    if (b.value === null) return b.isAfter ? -1 : 1;
    return this.ordering.compare(a.value, b.value) || Number(a.isAfter) - Number(b.isAfter);
  }

  precedes(bound: Bound, value: Datum): boolean {
    const order = bound.value === null ? 0 : this.ordering.compare(bound.value, value);
    return order < 0 || (order === 0 && !bound.isAfter);
  }

  /** The empty range sorts first. */
  compare(a: Range, b: Range): number {
    if (a.isEmpty || b.isEmpty) return Number(b.isEmpty) - Number(a.isEmpty);
    return this.compareBounds(a.lower, b.lower) || this.compareBounds(a.upper, b.upper);
  }

  containsValue(range: Range, value: Datum): boolean {
    return this.precedes(range.lower, value) && !this.precedes(range.upper, value);
  }

  contains(a: Range, b: Range): boolean {
    return this.compareBounds(a.lower, b.lower) <= 0 && this.compareBounds(a.upper, b.upper) >= 0;
  }

  overlaps(a: Range, b: Range): boolean {
    return this.compareBounds(a.lower, b.upper) < 0 && this.compareBounds(b.lower, a.upper) < 0;
  }

  isBefore(a: Range, b: Range): boolean {
    return !a.isEmpty && !b.isEmpty && this.compareBounds(a.upper, b.lower) <= 0;
  }

  endsNoLater(a: Range, b: Range): boolean {
    return !a.isEmpty && !b.isEmpty && this.compareBounds(a.upper, b.upper) <= 0;
  }

  startsNoEarlier(a: Range, b: Range): boolean {
    return !a.isEmpty && !b.isEmpty && this.compareBounds(a.lower, b.lower) >= 0;
  }

  isAdjacent(a: Range, b: Range): boolean {
    if (a.isEmpty || b.isEmpty) return false;
    return this.compareBounds(a.upper, b.lower) === 0 || this.compareBounds(b.upper, a.lower) === 0;
  }

  intersect(a: Range, b: Range): Range {
    const lower = this.compareBounds(a.lower, b.lower) >= 0 ? a.lower : b.lower;
    return this.between(lower, this.compareBounds(a.upper, b.upper) <= 0 ? a.upper : b.upper);
  }

  /** The smallest range that holds both. */
  merge(a: Range, b: Range): Range {
    const lower = this.compareBounds(a.lower, b.lower) < 0 ? a.lower : b.lower;
    return new Range(lower, this.compareBounds(a.upper, b.upper) > 0 ? a.upper : b.upper);
  }

  union(a: Range, b: Range): Range {
    if (a.isEmpty || b.isEmpty || this.overlaps(a, b) || this.isAdjacent(a, b)) return this.merge(a, b);
    throw new SqlError('data_exception', 'result of range union would not be contiguous');
  }

  subtract(a: Range, b: Range): Range {
    if (!this.overlaps(a, b)) return a;
    const left = this.between(a.lower, b.lower);
    const right = this.between(b.upper, a.upper);
    if (left.isEmpty || right.isEmpty) return left.isEmpty ? right : left;
    throw new SqlError('data_exception', 'result of range difference would not be contiguous');
  }

  /** In a discrete type, the place after one value is the place before the next, so `(1,3]` becomes `[2,4)`. */
  private canonical(bound: Bound): Bound {
    const next = bound.value !== null && bound.isAfter ? this.successor?.(bound.value as Int8) : undefined;
    return next === undefined ? bound : { value: next, isAfter: false };
  }
}
