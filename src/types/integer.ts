/** The text and binary forms of smallint, integer and bigint. */

import { invalidInput, SqlError } from '../runtime/sql-error.ts';
import { requireExactBytes } from './binary-form.ts';
import type { Codec, Ordering } from './data-type.ts';
import { canonicalInt8, compareNatively, type Int8 } from './value.ts';
import { trimSpaces } from './whitespace.ts';

export const INT8_MIN = -(2n ** 63n);
export const INT8_MAX = 2n ** 63n - 1n;

/** Generated code recognises this object, and compares with `===` and `<` instead of calling it. */
export const nativeOrdering: Ordering<Int8 | boolean> = { compare: compareNatively };

export function inputOutOfRange(typeName: string, text: string): SqlError {
  return new SqlError('numeric_value_out_of_range', `value "${text}" is out of range for type ${typeName}`);
}

/** The value of up to 15 digits with an optional minus sign, and NaN for any other text. */
function parsePlainDigits(text: string): number {
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  if (text.length === start || text.length - start > 15) return Number.NaN;
  let value = 0;
  for (let i = start; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 48;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = value * 10 + digit;
  }
  return start === 1 ? 0 - value : value;
}

const RADIXES: Readonly<Record<string, number>> = { '0x': 16, '0o': 8, '0b': 2 };

/** Reads every spelling: a sign, a radix prefix, and underscores between digits. `limit` is minus the least value. */
function parseAnySpelling(text: string, typeName: string, limit: bigint): Int8 {
  const trimmed = trimSpaces(text);
  const negative = trimmed[0] === '-';
  let start = negative || trimmed[0] === '+' ? 1 : 0;
  const radix = RADIXES[trimmed.slice(start, start + 2).toLowerCase()] ?? 10;
  if (radix !== 10) start += 2;
  if (start === trimmed.length || (radix === 10 && trimmed[start] === '_')) throw invalidInput(typeName, text);

  const base = BigInt(radix);
  let magnitude = 0n;
  for (let i = start; i < trimmed.length; i++) {
    if (trimmed[i] === '_') i++;
    const digit = Number.parseInt(trimmed.charAt(i), radix);
    if (Number.isNaN(digit)) throw invalidInput(typeName, text);
    if (magnitude > limit / base) throw inputOutOfRange(typeName, text);
    magnitude = magnitude * base + BigInt(digit);
  }

  if (negative ? magnitude > limit : magnitude >= limit) throw inputOutOfRange(typeName, text);
  return canonicalInt8(negative ? -magnitude : magnitude);
}

function parseInt2(text: string): number {
  const value = parsePlainDigits(text);
  return value >= -32768 && value <= 32767 ? value : Number(parseAnySpelling(text, 'smallint', 32768n));
}

export function parseInt4(text: string): number {
  const value = parsePlainDigits(text);
  return (value | 0) === value ? value | 0 : Number(parseAnySpelling(text, 'integer', 2147483648n));
}

export function parseInt8(text: string): Int8 {
  const value = parsePlainDigits(text);
  return Number.isNaN(value) ? parseAnySpelling(text, 'bigint', -INT8_MIN) : value;
}

export function encodeInt2(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(2);
  bytes.writeInt16BE(value);
  return bytes;
}

/** Takes a signed or an unsigned value. */
export function encodeInt4(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeInt32BE(value | 0);
  return bytes;
}

/** Takes a signed or an unsigned value. */
export function encodeInt8(value: Int8): Buffer {
  const bytes = Buffer.allocUnsafe(8);
  if (typeof value === 'bigint') {
    bytes.writeBigInt64BE(BigInt.asIntN(64, value));
  } else {
    bytes.writeInt32BE(Math.floor(value / 2 ** 32));
    bytes.writeInt32BE(value | 0, 4);
  }
  return bytes;
}

export function decodeInt8(bytes: Buffer): Int8 {
  const value = requireExactBytes(bytes, 8).readInt32BE() * 2 ** 32 + bytes.readUInt32BE(4);
  return Number.isSafeInteger(value) ? value : bytes.readBigInt64BE();
}

export const int2Codec: Codec<number> = {
  parse: parseInt2,
  format: (value) => `${value}`,
  decode: (bytes) => requireExactBytes(bytes, 2).readInt16BE(),
  encode: encodeInt2,
  ordering: () => nativeOrdering,
};

export const int4Codec: Codec<number> = {
  parse: parseInt4,
  format: (value) => `${value}`,
  decode: (bytes) => requireExactBytes(bytes, 4).readInt32BE(),
  encode: encodeInt4,
  ordering: () => nativeOrdering,
};

export const int8Codec: Codec<Int8> = {
  parse: parseInt8,
  format: (value) => `${value}`,
  decode: decodeInt8,
  encode: encodeInt8,
  ordering: () => nativeOrdering,
};
