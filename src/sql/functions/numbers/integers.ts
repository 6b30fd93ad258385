/** Operators, functions and casts of the integer types, and of boolean. */
import { encodeInt2, encodeInt4, encodeInt8 } from '../../../types/integer.ts';
import {
  addInt8,
  andInt8,
  checkInt2,
  checkInt4,
  checkInt8,
  divideInt8,
  divisionByZero,
  exactMagnitude,
  exactRemainder,
  greatestCommonDivisor,
  leastCommonMultiple,
  multiplyInt8,
  orInt8,
  subtractInt8,
  xorInt8,
} from '../../../types/integer-arithmetic.ts';
import { canonicalInt8, type Int8 } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';

function quotient(a: number, b: number): number {
  if (b === 0) throw divisionByZero();
  return Math.trunc(a / b);
}

function remainder(a: number, b: number): number {
  if (b === 0) throw divisionByZero();
  return (a % b) | 0;
}

function int4Arithmetic(prefix: string, left: 'int2' | 'int4', right: 'int2' | 'int4'): Builtin[] {
  return [
    scalar(`${prefix}pl`, [left, right], 'int4', (a, b) => checkInt4(a + b)),
    scalar(`${prefix}mi`, [left, right], 'int4', (a, b) => checkInt4(a - b)),
    scalar(`${prefix}mul`, [left, right], 'int4', (a, b) => checkInt4(a * b)),
    scalar(`${prefix}div`, [left, right], 'int4', (a, b) => checkInt4(quotient(a, b))),
  ];
}

type IntegerName = 'int2' | 'int4' | 'int8';

function int8Arithmetic(prefix: string, left: IntegerName, right: IntegerName): Builtin[] {
  return [
    scalar(`${prefix}pl`, [left, right], 'int8', addInt8),
    scalar(`${prefix}mi`, [left, right], 'int8', subtractInt8),
    scalar(`${prefix}mul`, [left, right], 'int8', multiplyInt8),
    scalar(`${prefix}div`, [left, right], 'int8', divideInt8),
  ];
}

function narrowFunctions(type: 'int2' | 'int4', check: (value: number) => number): Builtin[] {
  return [
    scalar(`${type}um`, [type], type, (value) => check(-value)),
    scalar(`${type}up`, [type], type, (value) => value),
    ...['abs', `${type}abs`].map((name) => scalar(name, [type], type, (value) => check(Math.abs(value)))),
    ...['mod', `${type}mod`].map((name) => scalar(name, [type, type], type, remainder)),
    scalar(`${type}and`, [type, type], type, (a, b) => a & b),
    scalar(`${type}or`, [type, type], type, (a, b) => a | b),
    scalar(`${type}xor`, [type, type], type, (a, b) => a ^ b),
    scalar(`${type}not`, [type], type, (value) => ~value),
    scalar(`${type}shr`, [type, 'int4'], type, (value, count) => value >> count),
    scalar('int8', [type], 'int8', (value) => value),
  ];
}

function int8Functions(): Builtin[] {
  return [
    scalar('int8um', ['int8'], 'int8', (value) => subtractInt8(0, value)),
    scalar('int8up', ['int8'], 'int8', (value) => value),
    ...['abs', 'int8abs'].map((name) => scalar(name, ['int8'], 'int8', (value) => checkInt8(exactMagnitude(value)))),
    ...['mod', 'int8mod'].map((name) => scalar(name, ['int8', 'int8'], 'int8', exactRemainder)),
    scalar('int8and', ['int8', 'int8'], 'int8', andInt8),
    scalar('int8or', ['int8', 'int8'], 'int8', orInt8),
    scalar('int8xor', ['int8', 'int8'], 'int8', xorInt8),
    scalar('int8not', ['int8'], 'int8', (value) => subtractInt8(-1, value)),
    scalar('int8shl', ['int8', 'int4'], 'int8', (value, count) =>
      canonicalInt8(BigInt.asIntN(64, BigInt(value) << BigInt(count & 63))),
    ),
    scalar('int8shr', ['int8', 'int4'], 'int8', (value, count) => canonicalInt8(BigInt(value) >> BigInt(count & 63))),
    scalar('int8inc', ['int8'], 'int8', (value) => addInt8(value, 1)),
    scalar('int8dec', ['int8'], 'int8', (value) => addInt8(value, -1)),
    scalar('gcd', ['int8', 'int8'], 'int8', (a, b) => checkInt8(greatestCommonDivisor(a, b))),
    scalar('lcm', ['int8', 'int8'], 'int8', (a, b) => checkInt8(leastCommonMultiple(a, b))),
  ];
}

function radixFunctions(name: string, radix: number): Builtin[] {
  return [
    scalar(name, ['int4'], 'text', (value) => (value >>> 0).toString(radix)),
    scalar(name, ['int8'], 'text', (value) => BigInt.asUintN(64, BigInt(value)).toString(radix)),
  ];
}

/** Reads a big-endian integer of `width` bytes. A shorter input is padded with zeros on the left. */
function fromBytes(bytes: Uint8Array, width: number, check: (value: Int8) => Int8): Int8 {
  // A longer input is out of range, and `check` raises the type's own error for that.
  if (bytes.length > width) return check(1n << 64n);
  const unsigned = bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  return canonicalInt8(BigInt.asIntN(width * 8, unsigned));
}

function casts(): Builtin[] {
  return [
    scalar('int2', ['int4'], 'int2', checkInt2),
    scalar('int2', ['int8'], 'int2', checkInt2),
    scalar('int4', ['int2'], 'int4', (value) => value),
    scalar('int4', ['int8'], 'int4', checkInt4),
    scalar('int4', ['bool'], 'int4', (value) => (value ? 1 : 0)),
    scalar('bool', ['int4'], 'bool', (value) => value !== 0),
    scalar('text', ['bool'], 'text', (value) => (value ? 'true' : 'false')),
    scalar('bytea', ['int2'], 'bytea', encodeInt2),
    scalar('bytea', ['int4'], 'bytea', encodeInt4),
    scalar('bytea', ['int8'], 'bytea', encodeInt8),
    scalar('int2', ['bytea'], 'int2', (bytes) => Number(fromBytes(bytes, 2, checkInt2))),
    scalar('int4', ['bytea'], 'int4', (bytes) => Number(fromBytes(bytes, 4, checkInt4))),
    scalar('int8', ['bytea'], 'int8', (bytes) => fromBytes(bytes, 8, checkInt8)),
  ];
}

export function integerFunctions(): Builtin[] {
  return [
    scalar('int2pl', ['int2', 'int2'], 'int2', (a, b) => checkInt2(a + b)),
    scalar('int2mi', ['int2', 'int2'], 'int2', (a, b) => checkInt2(a - b)),
    scalar('int2mul', ['int2', 'int2'], 'int2', (a, b) => checkInt2(a * b)),
    scalar('int2div', ['int2', 'int2'], 'int2', (a, b) => checkInt2(quotient(a, b))),
    scalar('int2shl', ['int2', 'int4'], 'int2', (value, count) => ((value << count) << 16) >> 16),
    scalar('int4shl', ['int4', 'int4'], 'int4', (value, count) => value << count),
    scalar('int4inc', ['int4'], 'int4', (value) => checkInt4(value + 1)),
    scalar('gcd', ['int4', 'int4'], 'int4', (a, b) => checkInt4(greatestCommonDivisor(a, b))),
    scalar('lcm', ['int4', 'int4'], 'int4', (a, b) => checkInt4(leastCommonMultiple(a, b))),
    ...int4Arithmetic('int4', 'int4', 'int4'),
    ...int4Arithmetic('int24', 'int2', 'int4'),
    ...int4Arithmetic('int42', 'int4', 'int2'),
    ...int8Arithmetic('int8', 'int8', 'int8'),
    ...int8Arithmetic('int28', 'int2', 'int8'),
    ...int8Arithmetic('int82', 'int8', 'int2'),
    ...int8Arithmetic('int48', 'int4', 'int8'),
    ...int8Arithmetic('int84', 'int8', 'int4'),
    ...narrowFunctions('int2', checkInt2),
    ...narrowFunctions('int4', checkInt4),
    ...int8Functions(),
    ...radixFunctions('to_bin', 2),
    ...radixFunctions('to_oct', 8),
    ...radixFunctions('to_hex', 16),
    ...casts(),
  ];
}
