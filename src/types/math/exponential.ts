/**
 * Exponentials and logarithms, correctly rounded. PostgreSQL calls the C library, which nearly always rounds correctly,
 * while JavaScript's functions are often off in the last digit, and a float is printed to its last digit.
 */
import { DoubleDouble, factorialSeries, WIDE_ONE, wide } from './double-double.ts';

const LN2 = new DoubleDouble(Math.LN2, 2.3190468138462996e-17);

function timesPowerOfTwo(value: DoubleDouble, exponent: number): DoubleDouble {
  const half = exponent >> 1;
  return value.scaled(2 ** half).scaled(2 ** (exponent - half));
}

/** e^x - 1, for x within ±0.35. */
function smallExpMinusOne(x: DoubleDouble): DoubleDouble {
  return factorialSeries(x, 1, 1, 20).times(x);
}

/** `factor` × e^x, which may overflow to infinity or underflow to zero. */
export function wideExp(x: DoubleDouble, factor = WIDE_ONE): DoubleDouble {
  if (Math.abs(x.high) > 1000) return wide(factor.high * Math.exp(x.high));
  const exponent = Math.round(x.high / Math.LN2);
  const reduced = smallExpMinusOne(x.minus(LN2.times(wide(exponent))));
  return timesPowerOfTwo(reduced.plus(WIDE_ONE).times(factor), exponent);
}

/** Takes JavaScript's logarithm one step of Newton's method further. */
export function wideLog(x: DoubleDouble): DoubleDouble {
  const exponent = Math.round(Math.log2(x.high));
  const fraction = timesPowerOfTwo(x, -exponent);
  const estimate = wide(Math.log(fraction.high));
  const correction = fraction.minus(WIDE_ONE).minus(smallExpMinusOne(estimate)).high / fraction.high;
  return estimate.plus(wide(correction)).plus(LN2.times(wide(exponent)));
}

export function exp(x: number): number {
  return Number.isFinite(x) ? wideExp(wide(x)).high : Math.exp(x);
}

export function log(x: number): number {
  return x > 0 && x < Infinity ? wideLog(wide(x)).high : Math.log(x);
}

function integerPower(base: number, exponent: number): number {
  let result = WIDE_ONE;
  let square = wide(base);
  for (let bits = Math.abs(exponent); bits > 0; bits >>= 1) {
    if (bits & 1) result = result.times(square);
    square = square.times(square);
  }
  return (exponent < 0 ? WIDE_ONE.over(result) : result).high;
}

/** Follows C where JavaScript differs: a base of 1 always gives 1, and so does -1 to an infinite power. */
export function pow(base: number, exponent: number): number {
  if (exponent === 2) return base * base;
  if (base === 1 || (base === -1 && Math.abs(exponent) > 2 ** 53)) return 1;
  const magnitude = Math.abs(base);
  const size = Math.abs(exponent * Math.log(magnitude));
  if (!(size < 1000) || (base < 0 && !Number.isInteger(exponent))) return base ** exponent;
  if (Number.isInteger(exponent) && Math.abs(exponent) <= 1024 && size < 600) return integerPower(base, exponent);
  const result = wideExp(wideLog(wide(magnitude)).times(wide(exponent))).high;
  return base < 0 && exponent % 2 !== 0 ? -result : result;
}
