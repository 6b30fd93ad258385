/** A bit string is held as its text, a string of 0 and 1, which also sorts as it should. */

import { invalidParameter, SqlError } from '../runtime/sql-error.ts';
import { requireBytes, requireExactBytes } from './binary-form.ts';
import type { Codec } from './data-type.ts';
import { parseInt4 } from './integer.ts';
import { codePointOrdering } from './text.ts';

const MAX_DECLARED_LENGTH = 83886080;
/** Half of the longest string that JavaScript allows; PostgreSQL allows eight times as many bits. */
const MAX_LENGTH = 2 ** 28;

export function checkBitLength(length: number): number {
  if (length <= MAX_LENGTH) return length;
  throw new SqlError('program_limit_exceeded', `bit string length exceeds the maximum allowed (${MAX_LENGTH})`);
}

/** An explicit cast pads or truncates; otherwise the length must be right. */
export function applyBitTypmod(bits: string, length: number, isExplicit: boolean): string {
  if (length <= 0 || length === bits.length) return bits;
  if (isExplicit) return bits.slice(0, length).padEnd(checkBitLength(length), '0');
  throw new SqlError(
    'string_data_length_mismatch',
    `bit string length ${bits.length} does not match type bit(${length})`,
  );
}

export function applyVarbitTypmod(bits: string, length: number, isExplicit: boolean): string {
  if (length <= 0 || length >= bits.length) return bits;
  if (isExplicit) return bits.slice(0, length);
  throw new SqlError('string_data_right_truncation', `bit string too long for type bit varying(${length})`);
}

/** The length is checked before the digits are. */
function parseBits(text: string, checkLength: (bits: string) => string): string {
  const isHexadecimal = /^x/i.test(text);
  const digits = /^[bx]/i.test(text) ? text.slice(1) : text;
  checkLength('0'.repeat(checkBitLength(Buffer.byteLength(digits) * (isHexadecimal ? 4 : 1))));
  const stray = (isHexadecimal ? /[^\da-fA-F]/u : /[^01]/u).exec(digits);
  if (stray) {
    const message = `"${stray[0]}" is not a valid ${isHexadecimal ? 'hexadecimal' : 'binary'} digit`;
    throw new SqlError('invalid_text_representation', message);
  }
  return isHexadecimal ? BigInt(`0x1${digits}`).toString(2).slice(1) : digits;
}

function decodeBits(bytes: Buffer): string {
  const length = requireBytes(bytes, 4).readInt32BE();
  if (length < 0) throw new SqlError('invalid_binary_representation', 'invalid length in external bit string');
  const hex = requireExactBytes(bytes, 4 + Math.ceil(checkBitLength(length) / 8)).toString('hex', 4);
  return BigInt(`0x1${hex}`)
    .toString(2)
    .slice(1, length + 1);
}

function encodeBits(bits: string): Uint8Array {
  const bytes = Buffer.alloc(4 + Math.ceil(bits.length / 8));
  bytes.writeInt32BE(bits.length);
  for (let i = 0; i < bits.length; i += 8) bytes[4 + i / 8] = Number.parseInt(bits.slice(i, i + 8).padEnd(8, '0'), 2);
  return bytes;
}

function bitStringCodec(typeName: string, applyTypmod: typeof applyBitTypmod): Codec<string> {
  return {
    parse: (text, typmod) => parseBits(text, (bits) => applyTypmod(bits, typmod, false)),
    format: (bits) => bits,
    decode: (bytes, typmod) => applyTypmod(decodeBits(bytes), typmod, false),
    encode: encodeBits,
    ordering: () => codePointOrdering,
    parseTypmod(modifiers) {
      const [length, ...rest] = modifiers.map(parseInt4);
      if (length === undefined || rest.length > 0) throw invalidParameter('invalid type modifier');
      if (length < 1) throw invalidParameter(`length for type ${typeName} must be at least 1`);
      if (length > MAX_DECLARED_LENGTH) {
        throw invalidParameter(`length for type ${typeName} cannot exceed ${MAX_DECLARED_LENGTH}`);
      }
      return length;
    },
    formatTypmod: (typmod) => (typmod < 0 ? '' : `(${typmod})`),
  };
}

export const bitCodec = bitStringCodec('bit', applyBitTypmod);
export const varbitCodec = bitStringCodec('varbit', applyVarbitTypmod);
