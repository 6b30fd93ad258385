/** Exact arithmetic on counts of microseconds. Results are canonical but unbounded: callers check their own range. */
import { canonicalInt8, type Int8 } from '../value.ts';

export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_MINUTE = 60_000_000;
export const MICROS_PER_HOUR = 3_600_000_000;
export const MICROS_PER_DAY = 86_400_000_000;
export const SECONDS_PER_DAY = 86_400;

export const INT4_MIN = -2147483648;
export const INT4_MAX = 2147483647;
export const INT8_MIN = -9223372036854775808n;
export const INT8_MAX = 9223372036854775807n;

export function fitsInt4(value: Int8): boolean {
  return value >= INT4_MIN && value <= INT4_MAX;
}

export function fitsInt8(value: Int8): boolean {
  return typeof value === 'number' || (value >= INT8_MIN && value <= INT8_MAX);
}

export function plus(a: Int8, b: Int8): Int8 {
  if (typeof a === 'number' && typeof b === 'number') {
    const sum = a + b;
    if (Math.abs(sum) <= Number.MAX_SAFE_INTEGER) return sum;
  }
  return canonicalInt8(BigInt(a) + BigInt(b));
}

export function negate(value: Int8): Int8 {
  return typeof value === 'number' ? 0 - value : -value;
}

export function minus(a: Int8, b: Int8): Int8 {
  return plus(a, negate(b));
}

export function times(a: Int8, b: Int8): Int8 {
  if (typeof a === 'number' && typeof b === 'number') {
    const product = a * b;
    if (Math.abs(product) <= Number.MAX_SAFE_INTEGER) return product + 0;
  }
  return canonicalInt8(BigInt(a) * BigInt(b));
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
  return minus(value, remainder(value, unit));
}

/** Keeps `precision` digits of the second, with halves away from zero. A negative precision keeps all. */
export function roundMicros(value: Int8, precision: number): Int8 {
  if (precision < 0 || precision >= 6) return value;
  const unit = 10 ** (6 - precision);
  return truncateTo(plus(value, value < 0 ? -unit / 2 : unit / 2), unit);
}

export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return (rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded) + 0;
}

/** The exact value of a whole float. */
export function fromFloat(value: number): Int8 {
  return Number.isSafeInteger(value) ? value + 0 : BigInt(value);
}
