/** Binary strings, and the ways of writing them as text. */

import { SqlError } from '../runtime/sql-error.ts';
import type { Codec, Ordering } from './data-type.ts';
import { replaceCharacters, replaceMatches } from './long-texts.ts';
import { characterAt, MAX_TEXT_LENGTH, textTooLong } from './text.ts';

const BACKSLASH = 0x5c;
const BASE64_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** Returns the bytes as a Buffer, without copying them. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A string with one code unit for each byte. */
export function bytesAsUnits(bytes: Uint8Array): string {
  if (bytes.length > MAX_TEXT_LENGTH) throw textTooLong();
  return asBuffer(bytes).toString('latin1');
}

function invalidDigits(message: string, hint?: string): SqlError {
  return new SqlError('invalid_parameter_value', message, { hint });
}

export function formatHex(bytes: Uint8Array): string {
  if (bytes.length * 2 + 2 > MAX_TEXT_LENGTH) throw textTooLong();
  return asBuffer(bytes).toString('hex');
}

export function parseHex(text: string): Uint8Array {
  if (text.length % 2 === 0 && !/[^\da-fA-F]/.test(text)) return Buffer.from(text, 'hex');
  let digits = 0;
  for (const character of text) {
    if (/[\da-fA-F]/.test(character)) {
      digits++;
    } else if (digits % 2 === 1 || !' \n\t\r'.includes(character)) {
      throw invalidDigits(`invalid hexadecimal digit: "${character}"`);
    }
  }
  if (digits % 2 === 1) throw invalidDigits('invalid hexadecimal data: odd number of digits');
  return Buffer.from(replaceCharacters(text, /\s/g, ''), 'hex');
}

/** `special` matches the backslash and the bytes to write in octal. */
export function formatEscaped(bytes: Uint8Array, special: RegExp): string {
  return replaceMatches(bytesAsUnits(bytes), special, (unit) =>
    unit === '\\' ? '\\\\' : `\\${unit.charCodeAt(0).toString(8).padStart(3, '0')}`,
  );
}

export function parseEscaped(text: string): Uint8Array {
  const bytes = Buffer.from(text);
  if (!text.includes('\\')) return bytes;
  let length = 0;
  for (let offset = 0; offset < bytes.length; offset++) {
    let byte = bytes.readUInt8(offset);
    if (byte === BACKSLASH && bytes[++offset] !== BACKSLASH) {
      const digits = bytes.toString('latin1', offset, offset + 3);
      if (!/^[0-3][0-7]{2}$/.test(digits)) {
        throw new SqlError('invalid_text_representation', 'invalid input syntax for type bytea');
      }
      byte = Number.parseInt(digits, 8);
      offset += 2;
    }
    bytes[length++] = byte;
  }
  return bytes.subarray(0, length);
}

/** A line ends after every 57 whole bytes, even at the very end. */
export function formatBase64(bytes: Uint8Array): string {
  if (bytes.length * 1.36 > MAX_TEXT_LENGTH) throw textTooLong();
  return asBuffer(bytes)
    .toString('base64')
    .replace(/.{75}[^=]/g, '$&\n');
}

export function parseBase64(text: string): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(text.length / 4) * 3);
  let length = 0;
  let group = 0;
  let digits = 0;
  // Once padding was seen, PostgreSQL takes the same number of bytes from every later group.
  let groupBytes = 3;

  for (let offset = 0; offset < text.length; offset++) {
    const character = text.charAt(offset);
    let digit = BASE64_DIGITS.indexOf(character);
    if (character === '=') {
      if (groupBytes === 3 && digits < 2) throw invalidDigits('unexpected "=" while decoding base64 sequence');
      if (groupBytes === 3) groupBytes = digits - 1;
      digit = 0;
    } else if (digit < 0) {
      if (' \t\n\r'.includes(character)) continue;
      throw invalidDigits(`invalid symbol "${characterAt(text, offset)}" found while decoding base64 sequence`);
    }

    group = (group << 6) | digit;
    if (++digits < 4) continue;
    for (let i = 0; i < groupBytes; i++) bytes[length++] = group >> (16 - 8 * i);
    group = 0;
    digits = 0;
  }
  if (digits === 0) return bytes.subarray(0, length);
  throw invalidDigits(
    'invalid base64 end sequence',
    'Input data is missing padding, is truncated, or is otherwise corrupted.',
  );
}

const byteaOrdering: Ordering<Uint8Array> = { compare: Buffer.compare, hashKey: bytesAsUnits };

export const byteaCodec: Codec<Uint8Array> = {
  parse: (text) => (text.startsWith('\\x') ? parseHex(text.slice(2)) : parseEscaped(text)),
  format: (value, context) =>
    context.format.byteaOutput === 'hex' ? `\\x${formatHex(value)}` : formatEscaped(value, /[^ -[\]-~]/g),
  decode: (bytes) => Buffer.from(bytes),
  encode: (value) => value,
  ordering: () => byteaOrdering,
};
