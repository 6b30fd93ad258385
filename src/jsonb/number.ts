/** Numbers are stored as their decimal text. They are compared on that text, and never pass through a float. */
// biome-ignore-all lint/style/noNonNullAssertion: filters compare numbers for every row
import { Numeric } from '../types/numeric/numeric.ts';
import { formatNumeric, parseNumeric } from '../types/numeric/text.ts';
import { numberEnd, numberTextAt, Tag, textStart } from './format.ts';
import { Char } from './syntax.ts';
import { jsonbNumber } from './writer.ts';

/** An integer of this many digits is always exact in a double. */
const EXACT_DIGITS = 15;
/** An integer of this many digits always fits 32 bits. */
const SMALL_DIGITS = 9;

export function numericAt(bytes: Uint8Array, at: number): Numeric {
  const start = textStart(bytes, at);
  const end = numberEnd(bytes, at);
  if (end - start > EXACT_DIGITS) return parseNumeric(numberTextAt(bytes, at));
  const negative = bytes[start] === Char.Minus;
  let coefficient = 0;
  let scale = 0;
  for (let i = negative ? start + 1 : start; i < end; i++) {
    if (bytes[i] === Char.Point) scale = end - i - 1;
    else coefficient = coefficient * 10 + bytes[i]! - Char.Zero;
  }
  return new Numeric(negative ? -coefficient : coefficient, scale);
}

export function jsonbOfNumeric(value: Numeric): Uint8Array {
  return jsonbNumber(formatNumeric(value));
}

function integerEnd(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== Char.Point) at++;
  return at;
}

/** Where a number ends without the zeros that close its fraction. Equal numbers have the same text up to there. */
export function significantEnd(bytes: Uint8Array, at: number): number {
  let end = numberEnd(bytes, at);
  if (bytes[end - 1] !== Char.Zero || integerEnd(bytes, textStart(bytes, at), end) === end) return end;
  while (bytes[end - 1] === Char.Zero) end--;
  return bytes[end - 1] === Char.Point ? end - 1 : end;
}

/** The value of a whole number of a few digits without a sign, or else -1. */
function smallNaturalAt(bytes: Uint8Array, at: number): number {
  const length = bytes[at]! - Tag.Number;
  if (length > SMALL_DIGITS) return -1;
  let value = 0;
  for (let i = 1; i <= length; i++) {
    const digit = bytes[at + i]! - Char.Zero;
    if (digit < 0) return -1;
    value = value * 10 + digit;
  }
  return value;
}

export function compareNumbers(a: Uint8Array, aAt: number, b: Uint8Array, bAt: number): number {
  const first = smallNaturalAt(a, aAt);
  const second = first < 0 ? first : smallNaturalAt(b, bAt);
  return second < 0 ? compareDecimals(a, aAt, b, bAt) : Math.sign(first - second);
}

function compareDecimals(a: Uint8Array, aAt: number, b: Uint8Array, bAt: number): number {
  let i = textStart(a, aAt);
  let j = textStart(b, bAt);
  const sign = a[i] === Char.Minus ? -1 : 1;
  if ((b[j] === Char.Minus ? -1 : 1) !== sign) return sign;

  const aEnd = numberEnd(a, aAt);
  const bEnd = numberEnd(b, bAt);
  const extraDigits = integerEnd(a, i, aEnd) - i - (integerEnd(b, j, bEnd) - j);
  if (extraDigits !== 0) return extraDigits > 0 ? sign : -sign;

  for (; i < aEnd && j < bEnd; i++, j++) {
    if (a[i] !== b[j]) return a[i]! > b[j]! ? sign : -sign;
  }
  for (; i < aEnd; i++) {
    if (a[i]! > Char.Zero) return sign;
  }
  for (; j < bEnd; j++) {
    if (b[j]! > Char.Zero) return -sign;
  }
  return 0;
}
