/** The functions of bytea. */

import { present, SqlError } from '../../../runtime/sql-error.ts';
import {
  asBuffer,
  formatBase64,
  formatEscaped,
  formatHex,
  parseBase64,
  parseEscaped,
  parseHex,
} from '../../../types/bytea.ts';
import { textTooLong } from '../../../types/text.ts';
import type { Int8 } from '../../../types/value.ts';
import { type Accumulator, aggregate, type Builtin, scalar } from '../builtin.ts';
import { overlayEnd, substringLength } from './editing.ts';

const MAX_VALUE_BYTES = 2 ** 30 - 5;

function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  const sizeBytes = parts.reduce((sum, part) => sum + part.length, 0);
  if (sizeBytes > MAX_VALUE_BYTES) throw textTooLong();
  return Buffer.concat(parts, sizeBytes);
}

function suffix(bytes: Uint8Array, start: number): Uint8Array {
  return bytes.subarray(Math.max(start - 1, 0));
}

function overlay(bytes: Uint8Array, replacement: Uint8Array, start: number, length: number): Uint8Array {
  const end = overlayEnd(start, length);
  return concatenate([bytes.subarray(0, start - 1), replacement, suffix(bytes, end)]);
}

function trimStart(bytes: Uint8Array, unwanted: Uint8Array): Uint8Array {
  const start = bytes.findIndex((byte) => !unwanted.includes(byte));
  return bytes.subarray(start < 0 ? bytes.length : start);
}

function trimEnd(bytes: Uint8Array, unwanted: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => !unwanted.includes(byte)) + 1);
}

function checkIndex(index: Int8, count: number): number {
  if (index >= 0 && index < count) return Number(index);
  throw new SqlError('array_subscript_error', `index ${index} out of valid range, 0..${count - 1}`);
}

function getByte(bytes: Uint8Array, index: number): number {
  return present(bytes[checkIndex(index, bytes.length)]);
}

function setByte(bytes: Uint8Array, index: number, byte: number): Uint8Array {
  const copy = Buffer.from(bytes);
  copy[checkIndex(index, bytes.length)] = byte;
  return copy;
}

/** Bits count from the right within each byte. */
function getBit(bytes: Uint8Array, index: Int8): number {
  const position = checkIndex(index, bytes.length * 8);
  return (getByte(bytes, Math.floor(position / 8)) >> (position % 8)) & 1;
}

function setBit(bytes: Uint8Array, index: Int8, bit: number): Uint8Array {
  const change = (getBit(bytes, index) ^ bit) << (Number(index) % 8);
  if (bit !== 0 && bit !== 1) throw new SqlError('invalid_parameter_value', 'new bit must be 0 or 1');
  const byteIndex = Math.floor(Number(index) / 8);
  return setByte(bytes, byteIndex, getByte(bytes, byteIndex) ^ change);
}

function countBits(bytes: Uint8Array): number {
  let count = 0;
  for (const byte of bytes) {
    // Each step clears the lowest bit that is set.
    for (let rest = byte; rest !== 0; rest &= rest - 1) count++;
  }
  return count;
}

function textFormat(name: string): { encode(bytes: Uint8Array): string; decode(text: string): Uint8Array } {
  switch (name.toLowerCase()) {
    case 'hex':
      return { encode: formatHex, decode: parseHex };
    case 'base64':
      return { encode: formatBase64, decode: parseBase64 };
    case 'escape':
      return { encode: (bytes) => formatEscaped(bytes, /[\0\\\x80-\xff]/g), decode: parseEscaped };
    default:
      throw new SqlError('invalid_parameter_value', `unrecognized encoding: "${name}"`);
  }
}

class BytesAggregation implements Accumulator<[Uint8Array, Uint8Array | null], Uint8Array> {
  private readonly parts: Uint8Array[] = [];

  add(value: Uint8Array, delimiter: Uint8Array | null): void {
    if (delimiter !== null && this.parts.length > 0) this.parts.push(delimiter);
    this.parts.push(value);
  }

  result(): Uint8Array | null {
    return this.parts.length === 0 ? null : concatenate(this.parts);
  }
}

export function binaryStringFunctions(): Builtin[] {
  return [
    scalar('length', ['bytea'], 'int4', (bytes) => bytes.length),
    scalar('octet_length', ['bytea'], 'int4', (bytes) => bytes.length),
    scalar('bit_length', ['bytea'], 'int4', (bytes) => bytes.length * 8),
    scalar('bit_count', ['bytea'], 'int8', countBits),
    scalar('byteacat', ['bytea', 'bytea'], 'bytea', (a, b) => concatenate([a, b])),
    ...['substr', 'substring'].flatMap((name) => [
      scalar(name, ['bytea', 'int4'], 'bytea', suffix),
      scalar(name, ['bytea', 'int4', 'int4'], 'bytea', (bytes, start, length) =>
        suffix(bytes, start).subarray(0, substringLength(start, length)),
      ),
    ]),
    scalar('overlay', ['bytea', 'bytea', 'int4', 'int4'], 'bytea', overlay),
    scalar('overlay', ['bytea', 'bytea', 'int4'], 'bytea', (bytes, part, start) =>
      overlay(bytes, part, start, part.length),
    ),
    scalar('position', ['bytea', 'bytea'], 'int4', (bytes, sought) => asBuffer(bytes).indexOf(sought) + 1),
    scalar('ltrim', ['bytea', 'bytea'], 'bytea', trimStart),
    scalar('rtrim', ['bytea', 'bytea'], 'bytea', trimEnd),
    scalar('btrim', ['bytea', 'bytea'], 'bytea', (bytes, unwanted) => trimStart(trimEnd(bytes, unwanted), unwanted)),
    scalar('reverse', ['bytea'], 'bytea', (bytes) => Buffer.from(bytes).reverse()),
    scalar('get_byte', ['bytea', 'int4'], 'int4', getByte),
    scalar('set_byte', ['bytea', 'int4', 'int4'], 'bytea', setByte),
    scalar('get_bit', ['bytea', 'int8'], 'int4', getBit),
    scalar('set_bit', ['bytea', 'int8', 'int4'], 'bytea', setBit),
    scalar('encode', ['bytea', 'text'], 'text', (bytes, name) => textFormat(name).encode(bytes)),
    scalar('decode', ['text', 'text'], 'bytea', (text, name) => textFormat(name).decode(text)),
    scalar('bytea_larger', ['bytea', 'bytea'], 'bytea', (a, b) => (Buffer.compare(a, b) > 0 ? a : b)),
    scalar('bytea_smaller', ['bytea', 'bytea'], 'bytea', (a, b) => (Buffer.compare(a, b) < 0 ? a : b)),
    aggregate('string_agg', ['bytea', 'bytea?'], 'bytea', () => () => new BytesAggregation()),
  ];
}
