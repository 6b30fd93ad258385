/** The interval value, its order and its type modifier. */

import { SqlError } from '../../runtime/sql-error.ts';
import { INT8_MAX, INT8_MIN } from '../integer.ts';
import { compareNatively, type Int8 } from '../value.ts';
import { quotient } from './calendar.ts';
import {
  fitsInt4,
  fitsInt8,
  INT4_MAX,
  INT4_MIN,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  roundMicros,
  truncateTo,
} from './microseconds.ts';
import { combine, outOfRange } from './timestamp.ts';

export const DAYS_PER_MONTH = 30;

export class Interval {
  static readonly ZERO = new Interval(0, 0, 0);
  static readonly INFINITY = new Interval(INT4_MAX, INT4_MAX, INT8_MAX);
  static readonly NEGATIVE_INFINITY = new Interval(INT4_MIN, INT4_MIN, INT8_MIN);

  constructor(
    readonly months: number,
    readonly days: number,
    readonly micros: Int8,
  ) {}

  /** 1 or -1 for an infinity, and otherwise 0. */
  get infinitySign(): number {
    if (this.months === INT4_MAX) return this.days === INT4_MAX && this.micros === INT8_MAX ? 1 : 0;
    return this.months === INT4_MIN && this.days === INT4_MIN && this.micros === INT8_MIN ? -1 : 0;
  }

  /** The length in microseconds by which intervals compare: a month is 30 days, and a day 24 hours. */
  get span(): Int8 {
    return combine(this.months * DAYS_PER_MONTH + this.days, this.micros);
  }
}

export function infiniteInterval(sign: Int8): Interval {
  return sign < 0 ? Interval.NEGATIVE_INFINITY : Interval.INFINITY;
}

/** The result of finite arithmetic, which must not overflow into an infinity. */
export function finiteInterval(months: number, days: number, micros: Int8): Interval {
  const interval = new Interval(months | 0, days | 0, micros);
  if (!fitsInt4(months) || !fitsInt4(days) || !fitsInt8(micros) || interval.infinitySign !== 0) {
    throw outOfRange('interval');
  }
  return interval;
}

export function compareIntervals(a: Interval, b: Interval): number {
  return compareNatively(a.span, b.span);
}

const MONTH = 1 << 1;
const YEAR = 1 << 2;
const DAY = 1 << 3;
const HOUR = 1 << 10;
const MINUTE = 1 << 11;
const SECOND = 1 << 12;
export const ALL_FIELDS = 0x7fff;
export const FULL_PRECISION = 0xffff;

/** A type modifier has these bits in its upper half, and the precision in its lower half. */
export const FIELD_RANGES: Readonly<Record<number, string>> = {
  [YEAR]: 'year',
  [MONTH]: 'month',
  [DAY]: 'day',
  [HOUR]: 'hour',
  [MINUTE]: 'minute',
  [SECOND]: 'second',
  [YEAR | MONTH]: 'year to month',
  [DAY | HOUR]: 'day to hour',
  [DAY | HOUR | MINUTE]: 'day to minute',
  [DAY | HOUR | MINUTE | SECOND]: 'day to second',
  [HOUR | MINUTE]: 'hour to minute',
  [HOUR | MINUTE | SECOND]: 'hour to second',
  [MINUTE | SECOND]: 'minute to second',
};

export function leastField(typmod: number): 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' {
  const fields = typmod >> 16;
  if (fields & SECOND) return 'second';
  if (fields & MINUTE) return 'minute';
  if (fields & HOUR) return 'hour';
  if (fields & DAY) return 'day';
  return fields & MONTH ? 'month' : 'year';
}

/** Drops the fields that are finer than the type modifier allows. Coarser fields always stay. */
export function applyIntervalTypmod(interval: Interval, typmod: number): Interval {
  if (typmod < 0 || interval.infinitySign !== 0) return interval;
  const { months, days, micros } = interval;
  const precision = typmod & FULL_PRECISION;
  if (precision > 6 && precision !== FULL_PRECISION) {
    throw new SqlError('invalid_parameter_value', `interval(${precision}) precision must be between 0 and 6`);
  }
  switch (leastField(typmod)) {
    case 'year':
      return new Interval(quotient(months, 12) * 12, 0, 0);
    case 'month':
      return new Interval(months, 0, 0);
    case 'day':
      return new Interval(months, days, 0);
    case 'hour':
      return new Interval(months, days, truncateTo(micros, MICROS_PER_HOUR));
    case 'minute':
      return new Interval(months, days, truncateTo(micros, MICROS_PER_MINUTE));
    case 'second':
      return finiteInterval(months, days, roundMicros(micros, precision));
  }
}
