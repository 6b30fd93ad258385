/**
 * Roots, logarithms and powers. The scale of a result follows PostgreSQL's estimate of its size. The digits are
 * computed in binary fixed point, where a bigint `x` with `bits` fractional bits stands for x / 2^bits.
 *
 *     ln(2)    the estimate gives scale 16; 16 + 20 guard digits need 120 bits
 *              fixedLn gives about 0.693 * 2^120, which is rounded once, to 0.6931471805599453
 *
 * - Functions named `fixed…` return fixed-point numbers, and are inexact only in their last few bits.
 * - Floats are used for estimates of size alone. No digit of a result comes from one.
 */
import { divisionByZero } from '../integer-arithmetic.ts';
import { checkLogarithmArgument, checkPowerArguments, checkSquareRootArgument } from '../math/domain-errors.ts';
import { canonicalInt8 } from '../value.ts';
import {
  abs,
  compare,
  divideToScale,
  inexactScale,
  isInteger,
  isNotANumber,
  MAX_INEXACT_SCALE,
  negate,
  ONE,
  round,
  subtract,
  ZERO,
} from './arithmetic.ts';
import {
  bigPowerOfTen,
  checkedNumeric,
  digitCount,
  groupsDownTo,
  groupWeight,
  MAX_WHOLE_DIGITS,
  numericOverflow,
  roundedQuotient,
  shift,
} from './digits.ts';
import { Numeric } from './numeric.ts';

const GUARD_DIGITS = 20;
/** e^x overflows from here on, and is zero from its negative down. */
const EXPONENT_LIMIT = 6000;
/** PostgreSQL's estimates use this rounded value of log10(e). */
const DIGITS_PER_UNIT = Number(Math.LOG10E.toFixed(15));

function bitsFor(digits: number): bigint {
  return BigInt(Math.ceil((Math.max(digits, 0) + GUARD_DIGITS) * Math.log2(10)));
}

function bitLength(value: bigint): number {
  return value.toString(2).length;
}

function toFixedPoint(value: Numeric, bits: bigint): bigint {
  return (BigInt(value.coefficient) << bits) / bigPowerOfTen(value.scale);
}

function fromFraction(numerator: bigint, denominator: bigint, scale: number): Numeric {
  return checkedNumeric(roundedQuotient(numerator * bigPowerOfTen(scale), denominator), scale);
}

/** The number of digits before the point, or minus the number of zeros after it. */
function wholeDigits(value: Numeric): number {
  return digitCount(value.coefficient) - value.scale;
}

function approximate(value: Numeric): number {
  return Number(`${value.coefficient}e-${value.scale}`);
}

/** An estimate of log10 of a nonzero magnitude, from its first groups of digits. */
function estimateLog10(value: Numeric, groups: number): number {
  const weight = groupWeight(value) - groups + 1;
  let leading = groupsDownTo(value, weight);
  let power = weight * 4;
  for (; leading % 10000 === 0; power += 4) leading /= 10000;
  return Math.log10(leading) + power;
}

/** Newton's method, starting just above the root of the value's upper half. */
function integerSquareRoot(value: bigint): bigint {
  if (value < 1n << 52n) return BigInt(Math.floor(Math.sqrt(Number(value))));
  const quarter = BigInt(bitLength(value) >> 2);
  let root = (integerSquareRoot(value >> (2n * quarter)) + 1n) << quarter;
  for (;;) {
    const next = (root + value / root) >> 1n;
    if (next >= root) return root;
    root = next;
  }
}

export function squareRootToScale(value: Numeric, scale: number): Numeric {
  const root = integerSquareRoot(BigInt(shift(value.coefficient, 2 * (scale + 1) - value.scale)));
  return new Numeric(roundedQuotient(root, 10), scale);
}

export function squareRoot(value: Numeric): Numeric {
  checkSquareRootArgument(value.coefficient);
  return value.isFinite ? squareRootToScale(value, inexactScale(groupWeight(value) * 2 + 1, value.scale)) : value;
}

let knownLn2 = { bits: 0n, value: 0n };

/** Sums the series of ln 2 = 2 artanh(1/3). The most precise result so far is kept. */
function fixedLn2(bits: bigint): bigint {
  if (bits > knownLn2.bits) {
    let value = 0n;
    let term = (2n << bits) / 3n;
    for (let n = 1n; term > 0n; n += 2n) {
      value += term / n;
      term /= 9n;
    }
    knownLn2 = { bits, value };
  }
  return knownLn2.value >> (knownLn2.bits - bits);
}

/** Scales a positive value to near 1 by a power of two, and sums the series of 2 artanh((x - 1) / (x + 1)). */
function fixedLn(value: Numeric, bits: bigint): bigint {
  const exponent = BigInt(Math.round(estimateLog10(value, 2) * Math.log2(10)));
  const one = 1n << bits;
  let fraction = toFixedPoint(value, bits - exponent > 0n ? bits - exponent : 0n);
  if (exponent > bits) fraction >>= exponent - bits;

  // For many digits, square roots are cheaper than the terms that they save.
  const roots = bits >> 11n;
  for (let i = 0n; i < roots; i++) fraction = integerSquareRoot(fraction << bits);

  const distance = fraction < one ? one - fraction : fraction - one;
  const ratio = (distance << bits) / (fraction + one);
  const square = (ratio * ratio) >> bits;
  let sum = 0n;
  let term = ratio;
  for (let n = 1n; term > 0n; n += 2n) {
    sum += term / n;
    term = (term * square) >> bits;
  }

  // Each square root halved the logarithm, and the series gives half of what is left.
  const lnOfFraction = (fraction < one ? -sum : sum) << (roots + 1n);
  return exponent === 0n ? lnOfFraction : lnOfFraction + exponent * fixedLn2(bits);
}

/** Splits x into `exponent` × ln 2 + `rest`, and sums the Taylor series of e^`rest`. */
function fixedExp(x: bigint, bits: bigint): bigint {
  const ln2 = fixedLn2(bits);
  const exponent = x / ln2 - (x < 0n ? 1n : 0n);
  const rest = x - exponent * ln2;

  let sum = 0n;
  let term = 1n << bits;
  for (let n = 1n; term > 0n; n++) {
    sum += term;
    term = ((term * rest) >> bits) / n;
  }
  return sum << exponent;
}

export function exp(value: Numeric): Numeric {
  if (!value.isFinite) return value.coefficient < 0 ? ZERO : value;
  const estimate = approximate(value);
  if (estimate >= EXPONENT_LIMIT) throw numericOverflow();
  if (estimate <= -EXPONENT_LIMIT) return new Numeric(0, MAX_INEXACT_SCALE);

  const weight = Math.trunc(estimate * DIGITS_PER_UNIT);
  const scale = inexactScale(weight, value.scale);
  const bits = bitsFor(scale + Math.max(weight, 0));
  return fromFraction(fixedExp(toFixedPoint(value, bits), bits), 1n << bits, scale);
}

/** An estimate of the power of ten at which the first digit of a positive value's natural logarithm stands. */
function logarithmWeight(value: Numeric): number {
  const distance = subtract(value, ONE);
  if (distance.coefficient === 0) return 0;
  if (compare(abs(distance), new Numeric(1, 1)) <= 0) return wholeDigits(distance) - 1;
  return Math.trunc(Math.log10(Math.abs(estimateLog10(value, 2) * Math.LN10)));
}

export function ln(value: Numeric): Numeric {
  checkLogarithmArgument(value.coefficient);
  if (!value.isFinite) return value;
  const scale = inexactScale(logarithmWeight(value), value.scale);
  const bits = bitsFor(scale);
  return fromFraction(fixedLn(value, bits), 1n << bits, scale);
}

export function log(base: Numeric, value: Numeric): Numeric {
  if (isNotANumber(base) || isNotANumber(value)) return Numeric.NaN;
  if (value.coefficient < 0 && !(base.isFinite && value.isFinite)) checkLogarithmArgument(value.coefficient);
  checkLogarithmArgument(base.coefficient);
  checkLogarithmArgument(value.coefficient);

  if (!base.isFinite) return value.isFinite ? ZERO : Numeric.NaN;
  if (!value.isFinite) return value;
  if (compare(base, ONE) === 0) throw divisionByZero();

  const baseWeight = logarithmWeight(base);
  const weight = logarithmWeight(value) - baseWeight;
  const scale = inexactScale(weight, Math.max(base.scale, value.scale));
  const bits = bitsFor(scale + Math.max(weight, 0) - Math.min(baseWeight, 0));
  return fromFraction(fixedLn(value, bits), fixedLn(base, bits), scale);
}

/** Raises a nonzero value by repeated squaring, exactly as long as that takes no more than `digits` digits. */
function truncatedPower(base: Numeric, exponent: number, digits: number): Numeric {
  let coefficient = 1n;
  let scale = 0;
  for (const bit of exponent.toString(2)) {
    coefficient *= bit === '1' ? coefficient * BigInt(base.coefficient) : coefficient;
    scale = scale * 2 + (bit === '1' ? base.scale : 0);
    const excess = Math.max(Math.floor(coefficient.toString(16).length * Math.log10(16)) - digits, 0);
    coefficient /= bigPowerOfTen(excess);
    scale -= excess;
  }
  return new Numeric(shift(canonicalInt8(coefficient), Math.max(-scale, 0)), Math.max(scale, 0));
}

function integerPower(base: Numeric, exponent: number, operandScale: number): Numeric {
  const weight = base.coefficient === 0 ? 0 : exponent * estimateLog10(base, 4);
  if (weight > MAX_WHOLE_DIGITS) throw numericOverflow();
  if (weight + 1 < -MAX_INEXACT_SCALE) return new Numeric(0, MAX_INEXACT_SCALE);

  const scale = inexactScale(Math.trunc(weight), operandScale);
  const digits = Math.max(scale + Math.trunc(weight), 0) + 2 * GUARD_DIGITS;
  const raised = truncatedPower(base, Math.abs(exponent), digits);
  if (exponent < 0) return divideToScale(ONE, raised, scale);
  return checkedNumeric(round(raised, scale).coefficient, scale);
}

function positivePower(base: Numeric, exponent: Numeric, operandScale: number): Numeric {
  const logarithm = (bits: bigint): bigint =>
    (fixedLn(base, bits) * BigInt(exponent.coefficient)) / bigPowerOfTen(exponent.scale);

  // The scale depends on an estimate from a logarithm of about eight digits, rounded as PostgreSQL rounds it.
  const roughScale = Math.max(8 - logarithmWeight(base), 0);
  const roughBits = bitsFor(roughScale);
  const rough = BigInt(fromFraction(fixedLn(base, roughBits), 1n << roughBits, roughScale).coefficient);
  const product = roundedQuotient(rough * BigInt(exponent.coefficient), bigPowerOfTen(exponent.scale));
  const estimate = approximate(new Numeric(product, roughScale));
  if (estimate >= EXPONENT_LIMIT) throw numericOverflow();
  if (estimate <= -EXPONENT_LIMIT) return new Numeric(0, MAX_INEXACT_SCALE);

  const weight = Math.trunc(estimate * DIGITS_PER_UNIT);
  const scale = inexactScale(weight, operandScale);
  const bits = bitsFor(scale + Math.max(weight, 0));
  const extraBits = bitsFor(wholeDigits(exponent));
  return fromFraction(fixedExp(logarithm(bits + extraBits) >> extraBits, bits), 1n << bits, scale);
}

function isOdd(value: Numeric): boolean {
  return value.isFinite && BigInt(round(value).coefficient) % 2n !== 0n;
}

function nonFinitePower(base: Numeric, exponent: Numeric): Numeric {
  const size = compare(abs(base), ONE);
  if (size === 0) return ONE;
  const isBaseLarge = size > 0;
  const isExponentPositive = exponent.coefficient > 0;
  if (isBaseLarge !== isExponentPositive) return ZERO;
  return base.coefficient < 0 && isOdd(exponent) ? Numeric.NEGATIVE_INFINITY : Numeric.INFINITY;
}

export function power(base: Numeric, exponent: Numeric): Numeric {
  const areFinite = base.isFinite && exponent.isFinite;
  if (!areFinite && (exponent.coefficient === 0 || compare(base, ONE) === 0)) return ONE;
  if (isNotANumber(base) || isNotANumber(exponent)) return Numeric.NaN;
  checkPowerArguments(base.coefficient, exponent.coefficient, exponent.isFinite && !isInteger(exponent));
  if (!areFinite) return nonFinitePower(base, exponent);

  const operandScale = Math.max(base.scale, exponent.scale);
  const whole = Number(round(exponent).coefficient);
  if (isInteger(exponent) && (whole | 0) === whole) return integerPower(base, whole, operandScale);

  if (base.coefficient === 0) return new Numeric(0, inexactScale(0, 0));
  const magnitude = positivePower(abs(base), exponent, operandScale);
  return base.coefficient < 0 && isOdd(exponent) ? negate(magnitude) : magnitude;
}
