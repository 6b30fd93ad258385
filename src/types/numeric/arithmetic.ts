/**
 * Exact decimal arithmetic, with PostgreSQL's result scales. NaN and the infinities follow the rules of floats.
 *
 *     1.5 + 2.25 = 3.75                   the greater of the scales
 *     1.5 * 2.25 = 3.375                  the sum of the scales
 *     1 / 3 = 0.33333333333333333333      a scale that gives at least 16 significant digits
 *
 * Only division and the rounding functions lose digits, and a product whose scale exceeds the type's limit. Rounding is
 * half away from zero.
 */
import { compareFloats } from '../float.ts';
import {
  divisionByZero,
  exactNegation,
  exactProduct,
  exactQuotient,
  exactRemainder,
  exactSum,
  greatestCommonDivisor,
  leastCommonMultiple,
} from '../integer-arithmetic.ts';
import { compareNatively, type Int8 } from '../value.ts';
import {
  checkedNumeric,
  groupsDownTo,
  groupWeight,
  MAX_SCALE,
  MAX_WHOLE_DIGITS,
  powerOfTen,
  roundedQuotient,
  shift,
  trimScale,
} from './digits.ts';
import { Numeric } from './numeric.ts';

export const ZERO = new Numeric(0, 0);
export const ONE = new Numeric(1, 0);

/** An inexact result has at least this many significant digits, unless that takes more than the greatest scale. */
const SIGNIFICANT_DIGITS = 16;
export const MAX_INEXACT_SCALE = 1000;

/** The scale of an inexact result whose first digit stands at about 10^`weight`. */
export function inexactScale(weight: number, operandScale: number): number {
  return Math.min(Math.max(SIGNIFICANT_DIGITS - weight, operandScale), MAX_INEXACT_SCALE);
}

export function isNotANumber(value: Numeric): boolean {
  return Number.isNaN(value.coefficient);
}

export function isInteger(value: Numeric): boolean {
  return value.isFinite && trimScale(value).scale === 0;
}

/** A float that behaves like the value beside NaN or an infinity: the sign of a finite value, or the value itself. */
function standIn(value: Numeric): number {
  return value.isFinite ? compareNatively(value.coefficient, 0) : Number(value.coefficient);
}

/** Converts a float NaN or infinity to the same numeric. Any finite float gives zero. */
export function nonFinite(value: number): Numeric {
  if (Number.isFinite(value)) return ZERO;
  if (Number.isNaN(value)) return Numeric.NaN;
  return value > 0 ? Numeric.INFINITY : Numeric.NEGATIVE_INFINITY;
}

/** The coefficient of a finite value at another scale. */
export function coefficientAt(value: Numeric, scale: number): Int8 {
  return shift(value.coefficient, scale - value.scale);
}

export function compare(a: Numeric, b: Numeric): number {
  if (!a.isFinite || !b.isFinite) return compareFloats(standIn(a), standIn(b));
  if (a.scale === b.scale) return compareNatively(a.coefficient, b.coefficient);
  const scale = Math.max(a.scale, b.scale);
  return compareNatively(coefficientAt(a, scale), coefficientAt(b, scale));
}

export function negate(value: Numeric): Numeric {
  return value.isFinite ? new Numeric(exactNegation(value.coefficient), value.scale) : nonFinite(-standIn(value));
}

export function abs(value: Numeric): Numeric {
  return value.coefficient < 0 ? negate(value) : value;
}

export function sign(value: Numeric): Numeric {
  return isNotANumber(value) ? value : new Numeric(compareNatively(value.coefficient, 0), 0);
}

export function add(a: Numeric, b: Numeric): Numeric {
  if (!a.isFinite || !b.isFinite) return nonFinite(standIn(a) + standIn(b));
  const scale = Math.max(a.scale, b.scale);
  return checkedNumeric(exactSum(coefficientAt(a, scale), coefficientAt(b, scale)), scale);
}

/** Adds finite values for an intermediate result, which may have more digits than the type allows. */
export function uncheckedSum(a: Numeric, b: Numeric): Numeric {
  const scale = Math.max(a.scale, b.scale);
  return new Numeric(exactSum(coefficientAt(a, scale), coefficientAt(b, scale)), scale);
}

/** Multiplies finite values for an intermediate result, which may have more digits than the type allows. */
export function uncheckedProduct(a: Numeric, b: Numeric): Numeric {
  return new Numeric(exactProduct(a.coefficient, b.coefficient), a.scale + b.scale);
}

export function subtract(a: Numeric, b: Numeric): Numeric {
  if (!a.isFinite || !b.isFinite) return nonFinite(standIn(a) - standIn(b));
  const scale = Math.max(a.scale, b.scale);
  return checkedNumeric(exactSum(coefficientAt(a, scale), exactNegation(coefficientAt(b, scale))), scale);
}

export function multiply(a: Numeric, b: Numeric): Numeric {
  if (!a.isFinite || !b.isFinite) return nonFinite(standIn(a) * standIn(b));
  const product = checkedNumeric(exactProduct(a.coefficient, b.coefficient), a.scale + b.scale);
  return product.scale > MAX_SCALE ? round(product, MAX_SCALE) : product;
}

function divideNonFinite(a: Numeric, b: Numeric): Numeric {
  if (b.coefficient === 0 && !isNotANumber(a)) throw divisionByZero();
  return nonFinite(standIn(a) / standIn(b));
}

/** Divides finite values, and rounds to the given scale. */
export function divideToScale(a: Numeric, b: Numeric, scale: number): Numeric {
  if (b.coefficient === 0) throw divisionByZero();
  const places = scale + b.scale - a.scale;
  const dividend = shift(a.coefficient, Math.max(places, 0));
  return checkedNumeric(roundedQuotient(dividend, shift(b.coefficient, Math.max(-places, 0))), scale);
}

export function divide(a: Numeric, b: Numeric): Numeric {
  if (!a.isFinite || !b.isFinite) return divideNonFinite(a, b);

  // PostgreSQL estimates the quotient's size from the first group of four digits of each operand.
  const weightA = groupWeight(a);
  const weightB = groupWeight(b);
  const weight = weightA - weightB - (groupsDownTo(a, weightA) <= groupsDownTo(b, weightB) ? 1 : 0);
  return divideToScale(a, b, inexactScale(weight * 4, Math.max(a.scale, b.scale)));
}

/** The whole part of the quotient. */
export function divideTruncating(a: Numeric, b: Numeric): Numeric {
  if (!a.isFinite || !b.isFinite) return divideNonFinite(a, b);
  const scale = Math.max(a.scale, b.scale);
  return checkedNumeric(exactQuotient(coefficientAt(a, scale), coefficientAt(b, scale)), 0);
}

function atCommonScale(a: Numeric, b: Numeric, operation: (a: Int8, b: Int8) => Int8): Numeric {
  if (!a.isFinite || !b.isFinite) return Numeric.NaN;
  const scale = Math.max(a.scale, b.scale);
  return checkedNumeric(operation(coefficientAt(a, scale), coefficientAt(b, scale)), scale);
}

export function modulo(a: Numeric, b: Numeric): Numeric {
  if (b.coefficient === 0 && !isNotANumber(a)) throw divisionByZero();
  if (a.isFinite && !b.isFinite && !isNotANumber(b)) return a;
  return atCommonScale(a, b, exactRemainder);
}

export function gcd(a: Numeric, b: Numeric): Numeric {
  return atCommonScale(a, b, greatestCommonDivisor);
}

export function lcm(a: Numeric, b: Numeric): Numeric {
  return atCommonScale(a, b, leastCommonMultiple);
}

function rescale(value: Numeric, wanted: number, quotient: (dividend: Int8, divisor: Int8) => Int8): Numeric {
  if (wanted === value.scale || !value.isFinite) return value;
  const scale = Math.min(Math.max(wanted, -MAX_WHOLE_DIGITS - 1), MAX_SCALE);
  if (scale >= value.scale) return new Numeric(coefficientAt(value, scale), scale);
  const coefficient = quotient(value.coefficient, powerOfTen(value.scale - scale));
  return scale >= 0 ? checkedNumeric(coefficient, scale) : checkedNumeric(shift(coefficient, -scale), 0);
}

/** Rounds half away from zero. A negative scale rounds to tens, hundreds and so on. */
export function round(value: Numeric, scale = 0): Numeric {
  return rescale(value, scale, roundedQuotient);
}

export function truncate(value: Numeric, scale = 0): Numeric {
  return rescale(value, scale, exactQuotient);
}

export function floor(value: Numeric): Numeric {
  const whole = truncate(value);
  return compare(whole, value) > 0 ? subtract(whole, ONE) : whole;
}

export function ceil(value: Numeric): Numeric {
  const whole = truncate(value);
  return compare(whole, value) < 0 ? add(whole, ONE) : whole;
}
