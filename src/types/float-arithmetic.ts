/** Floating-point arithmetic that fails where finite operands overflow, or nonzero ones underflow. */

import { SqlError } from '../runtime/sql-error.ts';
import { checkInt8, divisionByZero, outOfRange } from './integer-arithmetic.ts';
import type { Int8 } from './value.ts';

export function floatOverflow(): SqlError {
  return new SqlError('numeric_value_out_of_range', 'value out of range: overflow');
}

export function floatUnderflow(): SqlError {
  return new SqlError('numeric_value_out_of_range', 'value out of range: underflow');
}

export function isInfinite(value: number): boolean {
  return Math.abs(value) === Infinity;
}

export function checkSum(sum: number, a: number, b: number): number {
  if (isInfinite(sum) && !isInfinite(a) && !isInfinite(b)) throw floatOverflow();
  return sum;
}

export function checkProduct(product: number, a: number, b: number): number {
  if (product === 0 && a !== 0 && b !== 0) throw floatUnderflow();
  return checkSum(product, a, b);
}

export function checkQuotient(quotient: number, a: number, b: number): number {
  if (b === 0 && !Number.isNaN(a)) throw divisionByZero();
  if (isInfinite(quotient) && !isInfinite(a)) throw floatOverflow();
  if (quotient === 0 && a !== 0 && !isInfinite(b)) throw floatUnderflow();
  return quotient;
}

export function addFloats(a: number, b: number): number {
  return checkSum(a + b, a, b);
}

export function subtractFloats(a: number, b: number): number {
  return checkSum(a - b, a, b);
}

export function multiplyFloats(a: number, b: number): number {
  return checkProduct(a * b, a, b);
}

export function divideFloats(a: number, b: number): number {
  return checkQuotient(a / b, a, b);
}

export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

export function floatToInt8(value: number, typeName = 'bigint'): Int8 {
  const rounded = roundHalfEven(value);
  if (Number.isSafeInteger(rounded)) return rounded + 0;
  if (!Number.isFinite(rounded)) throw outOfRange(typeName);
  return checkInt8(BigInt(rounded), typeName);
}

export function int8ToFloat4(value: Int8): number {
  if (typeof value === 'number') return Math.fround(value);
  // The bits that a double would lose are kept as one sticky bit, so that the value is rounded only once.
  return Math.fround(Number((value >> 12n) | (value & 0xfffn ? 1n : 0n)) * 4096);
}
