/**
 * Arithmetic on intervals. Months, days and microseconds are kept apart, and only the `justify` functions carry upward.
 */
import { multiplyFloats, roundHalfEven } from '../float-arithmetic.ts';
import { divisionByZero, exactNegation, exactProduct, exactSum } from '../integer-arithmetic.ts';
import type { Int8 } from '../value.ts';
import { quotient } from './calendar.ts';
import { DAYS_PER_MONTH, finiteInterval, Interval, infiniteInterval } from './interval.ts';
import {
  fitsInt4,
  fitsInt8,
  fromFloat,
  MICROS_PER_DAY,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  remainder,
  SECONDS_PER_DAY,
  wholeUnits,
} from './microseconds.ts';
import { outOfRange } from './timestamp.ts';

/** The sum of two values of which at least one is infinite, given as the signs of their infinities. */
export function sumOfInfinities(a: number, b: number): Interval {
  if (a + b === 0) throw outOfRange('interval');
  return infiniteInterval(a + b);
}

export function negateInterval(value: Interval): Interval {
  return subtractIntervals(Interval.ZERO, value);
}

export function addIntervals(a: Interval, b: Interval): Interval {
  if (a.infinitySign !== 0 || b.infinitySign !== 0) return sumOfInfinities(a.infinitySign, b.infinitySign);
  return finiteInterval(a.months + b.months, a.days + b.days, exactSum(a.micros, b.micros));
}

export function subtractIntervals(a: Interval, b: Interval): Interval {
  if (a.infinitySign !== 0 || b.infinitySign !== 0) return sumOfInfinities(a.infinitySign, -b.infinitySign);
  return finiteInterval(a.months - b.months, a.days - b.days, exactSum(a.micros, exactNegation(b.micros)));
}

function checkedField(value: number): number {
  if (!fitsInt4(value)) throw outOfRange('interval');
  return value + 0;
}

function roundedMicros(value: number): Int8 {
  if (!(value >= -(2 ** 63) && value < 2 ** 63)) throw outOfRange('interval');
  return fromFloat(roundHalfEven(value));
}

function roundToMillionths(value: number): number {
  return roundHalfEven(value * 1e6) / 1e6;
}

/** Fractions of months become days, and fractions of days become time. Nothing carries upward. */
function fromScaledFields(scaledMonths: number, scaledDays: number, scaledMicros: number): Interval {
  const months = checkedField(Math.trunc(scaledMonths));
  const days = checkedField(Math.trunc(scaledDays));
  const spareDays = roundToMillionths((scaledMonths - months) * DAYS_PER_MONTH);
  const spareSeconds = roundToMillionths((scaledDays - days + spareDays - Math.trunc(spareDays)) * SECONDS_PER_DAY);
  const carried = quotient(spareSeconds, SECONDS_PER_DAY);
  const micros = roundedMicros(scaledMicros + (spareSeconds - carried * SECONDS_PER_DAY) * MICROS_PER_SECOND);
  return finiteInterval(months, checkedField(days + carried) + Math.trunc(spareDays), micros);
}

function infiniteProduct(value: Interval, factor: number): Interval {
  const sign = Math.sign(Number(value.span)) * Math.sign(factor);
  if (sign === 0 || Number.isNaN(sign)) throw outOfRange('interval');
  return infiniteInterval(sign);
}

export function multiplyInterval(value: Interval, factor: number): Interval {
  if (value.infinitySign !== 0 || !Number.isFinite(factor)) return infiniteProduct(value, factor);
  return fromScaledFields(value.months * factor, value.days * factor, Number(value.micros) * factor);
}

export function divideInterval(value: Interval, divisor: number): Interval {
  if (divisor === 0) throw divisionByZero();
  if (value.infinitySign !== 0) return infiniteProduct(value, 1 / divisor);
  return fromScaledFields(value.months / divisor, value.days / divisor, Number(value.micros) / divisor);
}

export function justifyHours(value: Interval): Interval {
  if (value.infinitySign !== 0) return value;
  const days = checkedField(value.days + wholeUnits(value.micros, MICROS_PER_DAY));
  const micros = remainder(value.micros, MICROS_PER_DAY);
  const borrowed = days * micros < 0 ? Math.sign(days) : 0;
  return new Interval(value.months, days - borrowed, micros + borrowed * MICROS_PER_DAY);
}

export function justifyDays(value: Interval): Interval {
  if (value.infinitySign !== 0) return value;
  const months = checkedField(value.months + quotient(value.days, DAYS_PER_MONTH));
  const days = remainder(value.days, DAYS_PER_MONTH);
  const borrowed = months * days < 0 ? Math.sign(months) : 0;
  return new Interval(months - borrowed, days + borrowed * DAYS_PER_MONTH, value.micros);
}

export function justifyInterval(value: Interval): Interval {
  if (value.infinitySign !== 0) return value;
  const { span } = value;
  const days = wholeUnits(span, MICROS_PER_DAY);
  const months = checkedField(quotient(days, DAYS_PER_MONTH));
  return new Interval(months, remainder(days, DAYS_PER_MONTH), remainder(span, MICROS_PER_DAY));
}

export function makeInterval(
  years: number,
  months: number,
  weeks: number,
  days: number,
  hours: number,
  minutes: number,
  seconds: number,
): Interval {
  if (!Number.isFinite(seconds)) throw outOfRange('interval');
  const allMonths = checkedField(checkedField(years * 12) + months);
  const allDays = checkedField(checkedField(weeks * 7) + days);
  const fromSeconds = roundedMicros(multiplyFloats(seconds, MICROS_PER_SECOND));
  return finiteInterval(
    allMonths,
    allDays,
    exactSum(exactProduct(hours * 60 + minutes, MICROS_PER_MINUTE), fromSeconds),
  );
}

export function intervalOfMicros(micros: Int8): Interval {
  if (!fitsInt8(micros)) throw outOfRange('interval');
  return new Interval(0, 0, micros);
}
