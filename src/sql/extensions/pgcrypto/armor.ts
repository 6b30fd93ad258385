/** OpenPGP's ASCII armor: base 64 with headers and a checksum. */
import { SqlError } from '../../../runtime/sql-error.ts';
import { isAscii } from '../../../types/text.ts';
import type { SqlArray } from '../../../types/value.ts';
import { failure } from './ciphers.ts';

/** The CRC-24 of the data, in base 64. */
function checksum(data: Uint8Array): string {
  let sum = 0xb704ce;
  for (const byte of data) {
    sum ^= byte << 16;
    for (let bit = 0; bit < 8; bit++) sum = sum & 0x800000 ? (sum << 1) ^ 0x1864cfb : sum << 1;
  }
  return Buffer.of(sum >> 16, sum >> 8, sum).toString('base64');
}

function checkedPart(text: string | null, role: 'key' | 'value'): string {
  if (text === null) throw new SqlError('null_value_not_allowed', `null value not allowed for header ${role}`);
  const forbid = (what: string): SqlError =>
    new SqlError('invalid_parameter_value', `header ${role} must not contain ${what}`);
  if (!isAscii(text)) throw forbid('non-ASCII characters');
  if (role === 'key' && text.includes(': ')) throw forbid('": "');
  if (text.includes('\n')) throw forbid('newlines');
  return text;
}

export function headerLines(keys: SqlArray<string>, values: SqlArray<string>): string {
  if (keys.dimensions.length > 1 || keys.dimensions.length !== values.dimensions.length)
    throw new SqlError('array_subscript_error', 'wrong number of array subscripts');
  if (keys.elements.length !== values.elements.length)
    throw new SqlError('array_subscript_error', 'mismatched array dimensions');
  return keys.elements
    .map((key, i) => `${checkedPart(key, 'key')}: ${checkedPart(values.elements[i] ?? null, 'value')}\n`)
    .join('');
}

export function armor(data: Uint8Array, headers = ''): string {
  const lines = Buffer.from(data)
    .toString('base64')
    .replace(/.{1,76}/g, '$&\n');
  return `-----BEGIN PGP MESSAGE-----\n${headers}\n${lines}=${checksum(data)}\n-----END PGP MESSAGE-----\n`;
}

function sectionsOf(text: string): { headers: string[]; body: string } {
  const lines = text.split(/\r?\n/);
  const start = lines.findIndex((line) => /^-----BEGIN[^-]*-----$/.test(line));
  const blank = lines.indexOf('', start);
  const end = lines.findIndex((line, i) => i > start && line.startsWith('-----END'));
  if (start < 0 || blank < 0 || end < blank) throw failure('Corrupt ascii-armor');
  return { headers: lines.slice(start + 1, blank), body: lines.slice(blank, end).join('') };
}

export function dearmor(text: string): Buffer {
  const { body } = sectionsOf(text);
  const data = Buffer.from(body.slice(0, -5), 'base64');
  if (body.slice(-5) !== `=${checksum(data)}`) throw failure('Corrupt ascii-armor');
  return data;
}

export function armorHeaders(text: string): string[][] {
  return sectionsOf(text).headers.map((line) => {
    const colon = line.indexOf(': ');
    if (colon < 0) throw failure('Corrupt ascii-armor');
    return [line.slice(0, colon), line.slice(colon + 2)];
  });
}
