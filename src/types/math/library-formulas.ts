/**
 * Functions that the GNU C library does not round correctly. Its formulas are followed step by step, so that the last
 * digit is the one that PostgreSQL prints on Linux: there the cube root of 27 is 3.0000000000000004.
 */
import { present } from '../../runtime/sql-error.ts';
import { DOUBLE, decompose } from '../float-digits.ts';
import { exp, log } from './exponential.ts';

/** A positive finite number as a fraction from 0.5 up to 1, times a power of two. */
function splitBinary(x: number): { fraction: number; exponent: number } {
  const { significand, exponent } = decompose(x, DOUBLE);
  const length = significand.toString(2).length;
  return { fraction: Number(significand) / 2 ** length, exponent: exponent + length };
}

/** log10(2) in two parts, the first of which any exponent multiplies exactly. */
const LOG10_OF_2_HIGH = 0.30102999566361177;
const LOG10_OF_2_LOW = 3.694239077158931e-13;

export function log10(x: number): number {
  if (!(x > 0 && x < Infinity)) return Math.log10(x);
  const { fraction, exponent } = splitBinary(x);
  const reduced = x < 1 ? fraction : fraction * 2;
  const twos = x < 1 ? exponent : exponent - 1;
  return twos * LOG10_OF_2_LOW + Math.LOG10E * log(reduced) + twos * LOG10_OF_2_HIGH;
}

/** A first guess at the cube root of a fraction, highest power first. */
const CUBE_ROOT_POLYNOMIAL = [
  -0.14526389938548637, 0.7849323449766392, -1.8346927748361308, 2.4469312256353444, -2.114994941673713,
  1.508191937815849, 0.35489576504391984,
];
const CUBE_ROOTS_OF_POWERS_OF_2 = [1, 1.2599210498948732, 1.5874010519681996];

export function cbrt(x: number): number {
  if (x === 0 || !Number.isFinite(x)) return x;
  const { fraction, exponent } = splitBinary(Math.abs(x));
  const guess = CUBE_ROOT_POLYNOMIAL.reduce((sum, coefficient) => sum * fraction + coefficient);
  const cube = guess * guess * guess;
  const root = (guess * (cube + 2 * fraction)) / (2 * cube + fraction);
  const factor = present(CUBE_ROOTS_OF_POWERS_OF_2[Math.abs(exponent % 3)]);
  return Math.sign(x) * root * (exponent < 0 ? 1 / factor : factor) * 2 ** Math.trunc(exponent / 3);
}

/** From here on, e^-x is lost beside e^x. */
const ONE_SIDED = 22;
const NEAR_OVERFLOW = 709;

export function sinh(x: number): number {
  const size = Math.abs(x);
  return size >= ONE_SIDED && size < NEAR_OVERFLOW ? (Math.sign(x) * exp(size)) / 2 : Math.sinh(x);
}

export function cosh(x: number): number {
  const size = Math.abs(x);
  if (!(size > Math.LN2 / 2 && size < NEAR_OVERFLOW)) return Math.cosh(x);
  const growth = exp(size);
  return growth / 2 + 0.5 / growth;
}

/** From here on, 1 is lost beside x². */
const LARGE = 2 ** 28;

export function asinh(x: number): number {
  const size = Math.abs(x);
  if (size > LARGE) return Math.sign(x) * (log(size) + Math.LN2);
  return size > 2 ? Math.sign(x) * log(2 * size + 1 / (Math.sqrt(x * x + 1) + size)) : Math.asinh(x);
}

export function acosh(x: number): number {
  if (x > LARGE) return log(x) + Math.LN2;
  return x > 2 ? log(2 * x - 1 / (x + Math.sqrt(x * x - 1))) : Math.acosh(x);
}
