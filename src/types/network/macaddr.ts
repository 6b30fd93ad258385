/** A MAC address is held as its standard text: octets in lower case, joined by colons. */

import { invalidInput, SqlError } from '../../runtime/sql-error.ts';
import { requireExactBytes } from '../binary-form.ts';
import type { Codec } from '../data-type.ts';
import { codePointOrdering } from '../text.ts';
import { skipSpaces } from '../whitespace.ts';

export function macFromOctets(octets: Iterable<number>): string {
  return Array.from(octets, (octet) => octet.toString(16).padStart(2, '0')).join(':');
}

export function macOctets(address: string): Buffer {
  return Buffer.from(address.replaceAll(':', ''), 'hex');
}

/** Turns six octets into eight, by putting FF:FE in the middle. */
export function widenMac(address: string): string {
  return `${address.slice(0, 8)}:ff:fe${address.slice(8)}`;
}

/** `X` stands for a hexadecimal number of any length, and `x` for one of up to two digits. */
const LAYOUTS = ['X:X:X:X:X:X', 'X-X-X-X-X-X', 'xxx:xxx', 'xxx-xxx', 'xx.xx.xx', 'xx-xx-xx', 'xxxxxx'];

function readLayout(text: string, layout: string): number[] | undefined {
  const octets: number[] = [];
  let position = 0;
  for (const symbol of layout) {
    if (symbol !== 'X' && symbol !== 'x') {
      if (text[position++] !== symbol) return undefined;
      continue;
    }
    position = skipSpaces(text, position);
    const field = text.slice(position, symbol === 'x' ? position + 2 : undefined);
    const digits = /^[+-]?(?:0x)?[\da-f]+/i.exec(field)?.[0];
    if (digits === undefined) return undefined;
    octets.push(Number.parseInt(digits, 16));
    position += digits.length;
  }
  return skipSpaces(text, position) === text.length ? octets : undefined;
}

function parseMacaddr(text: string): string {
  for (const layout of LAYOUTS) {
    const octets = readLayout(text, layout);
    if (!octets) continue;
    if (octets.every((octet) => octet >= 0 && octet <= 255)) return macFromOctets(octets);
    throw new SqlError('numeric_value_out_of_range', `invalid octet value in "macaddr" value: "${text}"`);
  }
  throw invalidInput('macaddr', text);
}

/** Any octet may be followed by a separator, but always by the same one. One stray character at the end is ignored. */
function parseMacaddr8(text: string): string {
  const [, octets] =
    /^[\t-\r ]*((?:[\da-f]{2}[:.-]?){6}(?:(?:[\da-f]{2}[:.-]?){2})?)(?:[\t-\r ]*|[ -~])$/i.exec(text) ?? [];
  if (octets === undefined || new Set(octets.match(/[:.-]/g)).size > 1) throw invalidInput('macaddr8', text);
  return eightOctets(Buffer.from(octets.replace(/[:.-]/g, ''), 'hex'));
}

function eightOctets(bytes: Buffer): string {
  return bytes.length === 6 ? widenMac(macFromOctets(bytes)) : macFromOctets(requireExactBytes(bytes, 8));
}

export const macaddrCodec: Codec<string> = {
  parse: parseMacaddr,
  format: (address) => address,
  decode: (bytes) => macFromOctets(requireExactBytes(bytes, 6)),
  encode: macOctets,
  ordering: () => codePointOrdering,
};

export const macaddr8Codec: Codec<string> = { ...macaddrCodec, parse: parseMacaddr8, decode: eightOctets };
