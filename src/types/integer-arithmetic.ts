/** Integer arithmetic that fails on overflow, and never gives -0. */

import { SqlError } from '../runtime/sql-error.ts';
import { INT8_MAX, INT8_MIN } from './integer.ts';
import { canonicalInt8, type Int8 } from './value.ts';

export function outOfRange(typeName: string): SqlError {
  return new SqlError('numeric_value_out_of_range', `${typeName} out of range`);
}

export function divisionByZero(): SqlError {
  return new SqlError('division_by_zero', 'division by zero');
}

export function checkInt2(value: Int8): number {
  if (typeof value === 'number' && (value << 16) >> 16 === value) return value | 0;
  throw outOfRange('smallint');
}

export function checkInt4(value: Int8): number {
  if (typeof value === 'number' && (value | 0) === value) return value | 0;
  throw outOfRange('integer');
}

export function checkInt8(value: Int8, typeName = 'bigint'): Int8 {
  if (typeof value === 'number') return value;
  if (value < INT8_MIN || value > INT8_MAX) throw outOfRange(typeName);
  return canonicalInt8(value);
}

/** Like the other `exact…` functions, this takes and gives canonical integers of any size. */
export function exactSum(a: Int8, b: Int8): Int8 {
  if (typeof a === 'number' && typeof b === 'number') {
    const sum = a + b;
    if (Math.abs(sum) <= Number.MAX_SAFE_INTEGER) return sum;
  }
  return canonicalInt8(BigInt(a) + BigInt(b));
}

export function exactNegation(value: Int8): Int8 {
  return typeof value === 'number' ? 0 - value : -value;
}

export function exactMagnitude(value: Int8): Int8 {
  return value < 0 ? -value : value;
}

export function exactProduct(a: Int8, b: Int8): Int8 {
  if (typeof a === 'number' && typeof b === 'number') {
    const product = a * b;
    if (Math.abs(product) <= Number.MAX_SAFE_INTEGER) return product + 0;
  }
  return canonicalInt8(BigInt(a) * BigInt(b));
}

/** Truncates towards zero. */
export function exactQuotient(a: Int8, b: Int8): Int8 {
  if (b === 0) throw divisionByZero();
  if (typeof a === 'number' && typeof b === 'number') return Math.trunc(a / b) + 0;
  return canonicalInt8(BigInt(a) / BigInt(b));
}

export function exactRemainder(a: Int8, b: Int8): Int8 {
  if (b === 0) throw divisionByZero();
  if (typeof a === 'number' && typeof b === 'number') return (a % b) + 0;
  return canonicalInt8(BigInt(a) % BigInt(b));
}

export function greatestCommonDivisor(a: Int8, b: Int8): Int8 {
  let divisor = a;
  let remainder = b;
  while (remainder !== 0) {
    const next = exactRemainder(divisor, remainder);
    divisor = remainder;
    remainder = next;
  }
  return exactMagnitude(divisor);
}

export function leastCommonMultiple(a: Int8, b: Int8): Int8 {
  if (a === 0 || b === 0) return 0;
  return exactMagnitude(exactProduct(exactQuotient(a, greatestCommonDivisor(a, b)), b));
}

export function addInt8(a: Int8, b: Int8): Int8 {
  return checkInt8(exactSum(a, b));
}

export function subtractInt8(a: Int8, b: Int8): Int8 {
  return checkInt8(exactSum(a, exactNegation(b)));
}

export function multiplyInt8(a: Int8, b: Int8): Int8 {
  return checkInt8(exactProduct(a, b));
}

export function divideInt8(a: Int8, b: Int8): Int8 {
  return checkInt8(exactQuotient(a, b));
}

/** Applies a bitwise operator, given once for 32 bits and once for any size. */
function bitwise(
  narrow: (a: number, b: number) => number,
  wide: (a: bigint, b: bigint) => bigint,
): (a: Int8, b: Int8) => Int8 {
  return (a, b) =>
    typeof a === 'number' && typeof b === 'number' && (a | 0) === a && (b | 0) === b
      ? narrow(a, b)
      : canonicalInt8(wide(BigInt(a), BigInt(b)));
}

export const andInt8 = bitwise(
  (a, b) => a & b,
  (a, b) => a & b,
);
export const orInt8 = bitwise(
  (a, b) => a | b,
  (a, b) => a | b,
);
export const xorInt8 = bitwise(
  (a, b) => a ^ b,
  (a, b) => a ^ b,
);
