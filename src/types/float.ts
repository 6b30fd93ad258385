/** The text and binary forms of real and double precision. A real is held as the double of the same value. */

import { invalidInput, SqlError } from '../runtime/sql-error.ts';
import { requireExactBytes } from './binary-form.ts';
import type { Codec, Ordering } from './data-type.ts';
import {
  compareWithDecimal,
  type Digits,
  DOUBLE,
  type FloatFormat,
  SINGLE,
  shortestDigits,
  significantDigits,
} from './float-digits.ts';
import { skipSpaces } from './whitespace.ts';

/** NaN equals itself, and is greater than every other value. */
export function compareFloats(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return a === b ? 0 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

const floatOrdering: Ordering<number> = {
  compare: compareFloats,
  hashKey: (value) => (Number.isNaN(value) ? 'NaN' : value + 0),
};

const PLAIN_DECIMAL = /^-?\d{1,30}(?:\.\d{1,30})?$/;
const FLOAT_SYNTAX =
  /[+-]?(?:0x(?:[\da-f]+(?:\.[\da-f]*)?|\.[\da-f]+)(?:p[+-]?\d+)?|(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan(?:\(\w*\))?)/iy;

/** The longest spelling of a number at a position, or the empty string. */
export function floatSpellingAt(text: string, position: number): string {
  FLOAT_SYNTAX.lastIndex = position;
  return FLOAT_SYNTAX.test(text) ? text.slice(position, FLOAT_SYNTAX.lastIndex) : '';
}

function hexadecimalMagnitude(spelling: string): number {
  const [, whole = '', fraction = '', power = '0'] = /x([\da-f]*)\.?([\da-f]*)(?:p(.*))?/i.exec(spelling) ?? [];
  const digits = (whole + fraction).replace(/^0+/, '');
  if (digits === '') return 0;
  const kept = digits.slice(0, 32);
  const exponent = Number(power) + 4 * (digits.length - kept.length - fraction.length);
  const half = Math.trunc(exponent / 2);
  return Number(BigInt(`0x${kept}`)) * 2 ** half * 2 ** (exponent - half);
}

/** Rounding twice goes wrong where the double lies halfway between two reals; then the digits decide. */
function roundToSingle(magnitude: number, spelling: string): number {
  const rounded = Math.fround(magnitude);
  const other = 2 * magnitude - rounded;
  if (rounded === magnitude || !Number.isFinite(other) || Math.fround(other) !== other) return rounded;

  const [, whole = '', fraction = '', power = '0'] = /(\d*)\.?(\d*)(?:e(.*))?$/i.exec(spelling) ?? [];
  const side = compareWithDecimal(magnitude, BigInt(whole + fraction), Number(power) - fraction.length);
  if (side === 0) return rounded;
  return side > 0 ? Math.min(rounded, other) : Math.max(rounded, other);
}

/** The value of a spelling that `floatSpellingAt` found. */
export function floatOfSpelling(spelling: string, format: FloatFormat): number {
  const sign = spelling[0] === '-' ? -1 : 1;
  if (/^[+-]?[in]/i.test(spelling)) return /^[+-]?n/i.test(spelling) ? Number.NaN : sign * Infinity;

  const isHexadecimal = /^[+-]?0x/i.test(spelling);
  let magnitude = isHexadecimal ? hexadecimalMagnitude(spelling) : Math.abs(Number(spelling));
  if (format === SINGLE) magnitude = isHexadecimal ? Math.fround(magnitude) : roundToSingle(magnitude, spelling);

  const nonzero = isHexadecimal ? /x[0.]*[1-9a-f]/i : /^[+-]?[0.]*[1-9]/;
  if (magnitude === Infinity || (magnitude === 0 && nonzero.test(spelling))) {
    throw new SqlError('numeric_value_out_of_range', `"${spelling}" is out of range for type ${nameOf(format)}`);
  }
  return sign * magnitude;
}

function nameOf(format: FloatFormat): string {
  return format === SINGLE ? 'real' : 'double precision';
}

function parseFloatAs(text: string, format: FloatFormat): number {
  const start = skipSpaces(text, 0);
  const spelling = floatSpellingAt(text, start);
  if (spelling === '') throw invalidInput(nameOf(format), text);
  const value = floatOfSpelling(spelling, format);
  if (skipSpaces(text, start + spelling.length) < text.length) throw invalidInput(nameOf(format), text);
  return value;
}

export function parseFloat4(text: string): number {
  return parseFloatAs(text, SINGLE);
}

export function parseFloat8(text: string): number {
  return PLAIN_DECIMAL.test(text) ? Number(text) : parseFloatAs(text, DOUBLE);
}

export function exponentSuffix(exponent: number): string {
  return `e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

/** Lays digits out as printf's %g does, with an exponent from 10^`precision` up. */
function layOut({ digits: padded, exponent }: Digits, precision: number): string {
  const digits = padded.replace(/0+$/, '');
  if (exponent < -4 || exponent >= precision) {
    return `${digits[0]}${digits.length > 1 ? '.' : ''}${digits.slice(1)}${exponentSuffix(exponent)}`;
  }
  if (exponent < 0) return `0.${'0'.repeat(-exponent - 1)}${digits}`;
  if (digits.length <= exponent + 1) return digits.padEnd(exponent + 1, '0');
  return `${digits.slice(0, exponent + 1)}.${digits.slice(exponent + 1)}`;
}

function formatFloatAs(value: number, format: FloatFormat, extraDigits: number): string {
  if (!Number.isFinite(value)) return `${value}`;
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  const sign = value < 0 ? '-' : '';
  if (extraDigits > 0) return sign + layOut(shortestDigits(Math.abs(value), format), format.decimalDigits);
  const precision = Math.max(format.decimalDigits + extraDigits, 1);
  return sign + layOut(significantDigits(Math.abs(value), precision), precision);
}

export function formatFloat4(value: number, extraDigits = 1): string {
  const magnitude = Math.abs(value);
  // A decimal of up to six digits that reads back as the value is its shortest form.
  if (extraDigits > 0 && magnitude >= 1e-3 && magnitude < 1e5) {
    const short = Math.round(value * 1000) / 1000;
    if (Math.fround(short) === value && (magnitude < 1000 || Number.isInteger(value * 2))) return `${short}`;
  }
  return formatFloatAs(value, SINGLE, extraDigits);
}

export function formatFloat8(value: number, extraDigits = 1): string {
  const magnitude = Math.abs(value);
  if (extraDigits > 0 && magnitude >= 1e-4 && magnitude < 1e15) return `${value}`;
  return formatFloatAs(value, DOUBLE, extraDigits);
}

export const float4Codec: Codec<number> = {
  parse: parseFloat4,
  format: (value, context) => formatFloat4(value, context.format.extraFloatDigits),
  decode: (bytes) => requireExactBytes(bytes, 4).readFloatBE(),
  encode(value) {
    const bytes = Buffer.allocUnsafe(4);
    bytes.writeFloatBE(Number.isNaN(value) ? Number.NaN : value);
    return bytes;
  },
  ordering: () => floatOrdering,
};

export const float8Codec: Codec<number> = {
  parse: parseFloat8,
  format: (value, context) => formatFloat8(value, context.format.extraFloatDigits),
  decode: (bytes) => requireExactBytes(bytes, 8).readDoubleBE(),
  encode(value) {
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeDoubleBE(Number.isNaN(value) ? Number.NaN : value);
    return bytes;
  },
  ordering: () => floatOrdering,
};
