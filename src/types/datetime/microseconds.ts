/** Exact arithmetic on counts of microseconds. Results are canonical but unbounded: callers check their own range. */
import { INT8_MAX, INT8_MIN } from '../integer.ts';
import { exactSum } from '../integer-arithmetic.ts';
import type { Int8 } from '../value.ts';

export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_MINUTE = 60_000_000;
export const MICROS_PER_HOUR = 3_600_000_000;
export const MICROS_PER_DAY = 86_400_000_000;
export const SECONDS_PER_DAY = 86_400;

export const INT4_MIN = -2147483648;
export const INT4_MAX = 2147483647;

export function fitsInt4(value: Int8): boolean {
  return value >= INT4_MIN && value <= INT4_MAX;
}

export function fitsInt8(value: Int8): boolean {
  return typeof value === 'number' || (value >= INT8_MIN && value <= INT8_MAX);
}

/** The remainder has the sign of the value. */
export function remainder(value: Int8, unit: number): number {
  return typeof value === 'number' ? (value % unit) + 0 : Number(value % BigInt(unit));
}

/** Division toward zero, by a unit of a second or more. */
export function wholeUnits(value: Int8, unit: number): number {
  return typeof value === 'number' ? (value - (value % unit)) / unit + 0 : Number(value / BigInt(unit));
}

export function truncateTo(value: Int8, unit: number): Int8 {
  return exactSum(value, -remainder(value, unit));
}

/** Keeps `precision` digits of the second, with halves away from zero. A negative precision keeps all. */
export function roundMicros(value: Int8, precision: number): Int8 {
  if (precision < 0 || precision >= 6) return value;
  const unit = 10 ** (6 - precision);
  return truncateTo(exactSum(value, value < 0 ? -unit / 2 : unit / 2), unit);
}

/** The exact value of a whole float. */
export function fromFloat(value: number): Int8 {
  return Number.isSafeInteger(value) ? value + 0 : BigInt(value);
}
