/** Operators, casts and functions of bit and bit varying. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { applyBitTypmod, applyVarbitTypmod, checkBitLength } from '../../../types/bit-string.ts';
import { checkInt4, outOfRange } from '../../../types/integer-arithmetic.ts';
import { canonicalInt8, type Int8 } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';
import { folding } from './aggregates/general.ts';

declare module '../builtin.ts' {
  interface ValueTypes {
    bit: string;
    varbit: string;
  }
}

function toInteger(bits: string): bigint {
  return BigInt(`0b0${bits}`);
}

/** The rightmost bits of a number in two's complement. */
function fromInteger(value: Int8, length: number): string {
  return length === 0 ? '' : BigInt.asUintN(checkBitLength(length), BigInt(value)).toString(2).padStart(length, '0');
}

function bitwise(name: string, apply: (a: bigint, b: bigint) => bigint): Builtin[] {
  const combine = (a: string, b: string): string => {
    if (a.length === b.length) return fromInteger(apply(toInteger(a), toInteger(b)), a.length);
    throw new SqlError('string_data_length_mismatch', `cannot ${name.toUpperCase()} bit strings of different sizes`);
  };
  return [scalar(`bit${name}`, ['bit', 'bit'], 'bit', combine), folding(`bit_${name}`, 'bit', combine)];
}

function shiftLeft(bits: string, count: number): string {
  return count >= 0 ? bits.slice(count).padEnd(bits.length, '0') : bits.slice(0, count).padStart(bits.length, '0');
}

function concatenate(a: string, b: string): string {
  checkBitLength(a.length + b.length);
  return a + b;
}

function substring(bits: string, start: number, length: number): string {
  if (length < 0) throw new SqlError('substring_error', 'negative substring length not allowed');
  return bits.slice(Math.max(start - 1, 0), Math.max(start - 1 + length, 0));
}

function overlay(bits: string, replacement: string, start: number, length: number): string {
  const head = substring(bits, 1, start - 1);
  return concatenate(head + replacement, substring(bits, checkInt4(start + length), Infinity));
}

function checkIndex(bits: string, index: number): number {
  if (index >= 0 && index < bits.length) return index;
  throw new SqlError('array_subscript_error', `bit index ${index} out of valid range (0..${bits.length - 1})`);
}

function setBit(bits: string, index: number, bit: number): string {
  checkIndex(bits, index);
  if (bit !== 0 && bit !== 1) throw new SqlError('invalid_parameter_value', 'new bit must be 0 or 1');
  return `${bits.slice(0, index)}${bit}${bits.slice(index + 1)}`;
}

function toSigned(bits: string, width: number, typeName: string): Int8 {
  if (bits.length > width) throw outOfRange(typeName);
  return canonicalInt8(BigInt.asIntN(width, toInteger(bits)));
}

export function bitStringFunctions(): Builtin[] {
  return [
    ...bitwise('and', (a, b) => a & b),
    ...bitwise('or', (a, b) => a | b),
    ...bitwise('xor', (a, b) => a ^ b),
    scalar('bitnot', ['bit'], 'bit', (bits) => fromInteger(~toInteger(bits), bits.length)),
    scalar('bitshiftleft', ['bit', 'int4'], 'bit', shiftLeft),
    scalar('bitshiftright', ['bit', 'int4'], 'bit', (bits, count) => shiftLeft(bits, -count)),
    scalar('bitcat', ['varbit', 'varbit'], 'varbit', concatenate),
    ...['length', 'bit_length'].map((name) => scalar(name, ['bit'], 'int4', (bits) => bits.length)),
    scalar('octet_length', ['bit'], 'int4', (bits) => Math.ceil(bits.length / 8)),
    scalar('bit_count', ['bit'], 'int8', (bits) => bits.replaceAll('0', '').length),
    scalar('position', ['bit', 'bit'], 'int4', (bits, sought) => (bits === '' ? 0 : bits.indexOf(sought) + 1)),
    scalar('substring', ['bit', 'int4'], 'bit', (bits, start) => substring(bits, start, Infinity)),
    scalar('substring', ['bit', 'int4', 'int4'], 'bit', substring),
    scalar('overlay', ['bit', 'bit', 'int4'], 'bit', (bits, part, start) => overlay(bits, part, start, part.length)),
    scalar('overlay', ['bit', 'bit', 'int4', 'int4'], 'bit', overlay),
    scalar('get_bit', ['bit', 'int4'], 'int4', (bits, index) => Number(bits[checkIndex(bits, index)])),
    scalar('set_bit', ['bit', 'int4', 'int4'], 'bit', setBit),
    scalar('bit', ['bit', 'int4', 'bool'], 'bit', applyBitTypmod),
    scalar('varbit', ['varbit', 'int4', 'bool'], 'varbit', applyVarbitTypmod),
    ...(['int4', 'int8'] as const).map((type) =>
      scalar('bit', [type, 'int4'], 'bit', (value, length) => fromInteger(value, Math.max(length, 1))),
    ),
    scalar('int4', ['bit'], 'int4', (bits) => Number(toSigned(bits, 32, 'integer'))),
    scalar('int8', ['bit'], 'int8', (bits) => toSigned(bits, 64, 'bigint')),
  ];
}
