/** The unsigned numbers by which PostgreSQL names its own things: oid, xid, xid8, cid, tid and pg_lsn. */

import { invalidInput } from '../runtime/sql-error.ts';
import { requireExactBytes } from './binary-form.ts';
import type { Codec } from './data-type.ts';
import { encodeInt4, encodeInt8, inputOutOfRange, nativeOrdering } from './integer.ts';
import { canonicalInt8, type Int8 } from './value.ts';
import { trimSpaces } from './whitespace.ts';

/** Reads a number as C does: 0x is hexadecimal, a leading 0 is octal, and a negative number wraps around. */
function parseUnsigned(text: string, typeName: string, bits: 32 | 64): Int8 {
  const match = /^([+-]?)(?:(0x[\da-f]+|[1-9]\d*)|(0[0-7]*))(.?)/is.exec(trimSpaces(text));
  if (!match) throw invalidInput(typeName, text);
  const [, sign, digits, octal, rest] = match;
  const magnitude = BigInt(digits ?? `0o${octal}`);
  if (magnitude >> 64n !== 0n) throw inputOutOfRange(typeName, text);
  if (rest !== '') throw invalidInput(typeName, text);
  const value = BigInt.asIntN(64, sign === '-' ? -magnitude : magnitude);
  if (bits === 32 && (value < -(2 ** 31) || value >= 2 ** 32)) throw inputOutOfRange(typeName, text);
  return canonicalInt8(BigInt.asUintN(bits, value));
}

export function parseOid(text: string): number {
  return Number(parseUnsigned(text, 'oid', 32));
}

function unsigned32Codec(typeName: string): Codec<number> {
  return {
    parse: (text) => Number(parseUnsigned(text, typeName, 32)),
    format: (value) => `${value}`,
    decode: (bytes) => requireExactBytes(bytes, 4).readUInt32BE(),
    encode: encodeInt4,
    ordering: () => nativeOrdering,
  };
}

export const oidCodec = unsigned32Codec('oid');
export const xidCodec = unsigned32Codec('xid');
export const cidCodec = unsigned32Codec('cid');

export const xid8Codec: Codec<Int8> = {
  parse: (text) => parseUnsigned(text, 'xid8', 64),
  format: (value) => `${value}`,
  decode: (bytes) => canonicalInt8(requireExactBytes(bytes, 8).readBigUInt64BE()),
  encode: encodeInt8,
  ordering: () => nativeOrdering,
};

export const lsnCodec: Codec<Int8> = {
  ...xid8Codec,
  parse(text) {
    const [, high, low] = /^([\da-f]{1,8})\/([\da-f]{1,8})$/i.exec(text) ?? [];
    if (low === undefined) throw invalidInput('pg_lsn', text);
    return canonicalInt8(BigInt(`0x${high}${low.padStart(8, '0')}`));
  },
  format(value) {
    const position = BigInt(value);
    return `${(position >> 32n).toString(16)}/${BigInt.asUintN(32, position).toString(16)}`.toUpperCase();
  },
};

/** A tid is held as its block times this, plus its offset. */
const OFFSETS_PER_BLOCK = 65536;

export function encodeTid(value: number): Buffer {
  return encodeInt8(value).subarray(2);
}

export const tidCodec: Codec<number> = {
  parse(text) {
    const match = /^[^(),]*\((\s*[+-]?\d+|),(\s*[+-]?\d+|)\)/.exec(text);
    const block = Number(match?.[1]);
    const offset = Number(match?.[2]);
    const isValid = block >= -(2 ** 31) && block < 2 ** 32 && offset >= 0 && offset < OFFSETS_PER_BLOCK;
    if (!isValid) throw invalidInput('tid', text);
    return (block >>> 0) * OFFSETS_PER_BLOCK + offset;
  },
  format: (value) => `(${Math.floor(value / OFFSETS_PER_BLOCK)},${value % OFFSETS_PER_BLOCK})`,
  decode: (bytes) => requireExactBytes(bytes, 6).readUIntBE(0, 6),
  encode: encodeTid,
  ordering: () => nativeOrdering,
};
