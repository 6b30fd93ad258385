/** The type modifier, ordering and binary form of numeric. */

import { invalidParameter, SqlError } from '../../runtime/sql-error.ts';
import { requireBytes, requireExactBytes } from '../binary-form.ts';
import type { Codec, Ordering } from '../data-type.ts';
import { parseInt4 } from '../integer.ts';
import { exactMagnitude } from '../integer-arithmetic.ts';
import { canonicalInt8, type HashKey } from '../value.ts';
import { compare, isNotANumber, round } from './arithmetic.ts';
import { MAX_SCALE, powerOfTen, shift, trimScale } from './digits.ts';
import { Numeric } from './numeric.ts';
import { formatNumeric, parseNumeric } from './text.ts';

const TYPMOD_OFFSET = 4;
const MAX_PRECISION = 1000;

export function numericTypmod(precision: number, scale: number): number {
  return ((precision << 16) | (scale & 0x7ff)) + TYPMOD_OFFSET;
}

function typmodPrecision(typmod: number): number {
  return (typmod - TYPMOD_OFFSET) >> 16;
}

/** The scale is a signed number of 11 bits. */
function typmodScale(typmod: number): number {
  return ((typmod - TYPMOD_OFFSET) << 21) >> 21;
}

function parseTypmod(modifiers: readonly string[]): number {
  const [precision, scale = 0, ...rest] = modifiers.map(parseInt4);
  if (precision === undefined || rest.length > 0) throw invalidParameter('invalid NUMERIC type modifier');
  if (precision < 1 || precision > MAX_PRECISION) {
    throw invalidParameter(`NUMERIC precision ${precision} must be between 1 and ${MAX_PRECISION}`);
  }
  if (Math.abs(scale) > MAX_PRECISION) {
    throw invalidParameter(`NUMERIC scale ${scale} must be between -${MAX_PRECISION} and ${MAX_PRECISION}`);
  }
  return numericTypmod(precision, scale);
}

export function applyNumericTypmod(value: Numeric, typmod: number): Numeric {
  if (typmod < TYPMOD_OFFSET || isNotANumber(value)) return value;
  const precision = typmodPrecision(typmod);
  const scale = typmodScale(typmod);

  const rounded = round(value, scale);
  const wholeDigits = precision - scale;
  if (exactMagnitude(rounded.coefficient) < powerOfTen(wholeDigits + rounded.scale)) return rounded;

  const problem = value.isFinite
    ? `must round to an absolute value less than ${wholeDigits === 0 ? '1' : `10^${wholeDigits}`}`
    : 'cannot hold an infinite value';
  throw new SqlError('numeric_value_out_of_range', 'numeric field overflow', {
    detail: `A field with precision ${precision}, scale ${scale} ${problem}.`,
  });
}

function hashKey(value: Numeric): HashKey {
  if (isNotANumber(value)) return 'NaN';
  const { coefficient, scale } = trimScale(value);
  if (scale === 0) return coefficient;
  // No two decimals of up to 15 digits share a double.
  const isShort = typeof coefficient === 'number' && Math.abs(coefficient) < 1e15 && scale <= 15;
  return isShort ? coefficient / Number(powerOfTen(scale)) : `${coefficient}e-${scale}`;
}

const numericOrdering: Ordering<Numeric> = { compare, hashKey };

/** A finite magnitude in base 10,000 without zeros at either end, and the power of the first group. */
export function digitGroups({ coefficient, scale }: Numeric): { groups: number[]; weight: number } {
  if (coefficient === 0) return { groups: [], weight: 0 };

  // Zeros fill the fraction up to a multiple of four digits, so that a group ends at the point.
  const digits = `${exactMagnitude(coefficient)}${'0'.repeat(-scale & 3)}`;
  const groups: number[] = [];
  for (let end = digits.length % 4 || 4; end <= digits.length; end += 4) {
    groups.push(Number(digits.slice(Math.max(end - 4, 0), end)));
  }

  const weight = groups.length - Math.ceil(scale / 4) - 1;
  while (groups.at(-1) === 0) groups.pop();
  return { groups, weight };
}

const SIGN = { positive: 0, negative: 0x4000, notANumber: 0xc000, infinity: 0xd000, negativeInfinity: 0xf000 };

function signWord(value: Numeric): number {
  if (value.isFinite) return value.coefficient < 0 ? SIGN.negative : SIGN.positive;
  if (isNotANumber(value)) return SIGN.notANumber;
  return value.coefficient < 0 ? SIGN.negativeInfinity : SIGN.infinity;
}

/** The binary form is four 16-bit words (count of groups, weight, sign, scale), and then the groups. */
function encode(value: Numeric): Uint8Array {
  const { groups, weight } = value.isFinite ? digitGroups(value) : { groups: [], weight: 0 };
  const bytes = Buffer.allocUnsafe(8 + groups.length * 2);
  bytes.writeUInt16BE(groups.length, 0);
  bytes.writeInt16BE(weight, 2);
  bytes.writeUInt16BE(signWord(value), 4);
  // PostgreSQL sends a scale of 32 with an infinity, an accident of its header's layout.
  bytes.writeUInt16BE(value.isFinite || isNotANumber(value) ? value.scale : 32, 6);

  for (const [i, group] of groups.entries()) bytes.writeUInt16BE(group, 8 + i * 2);
  return bytes;
}

function invalidExternal(part: string): SqlError {
  return new SqlError('invalid_binary_representation', `invalid ${part} in external "numeric" value`);
}

function decode(bytes: Buffer): Numeric {
  const count = requireBytes(bytes, 8).readUInt16BE(0);
  const sign = bytes.readUInt16BE(4);
  const scale = bytes.readUInt16BE(6);
  if (!Object.values(SIGN).includes(sign)) throw invalidExternal('sign');
  if (scale > MAX_SCALE) throw invalidExternal('scale');
  requireExactBytes(bytes, 8 + count * 2);

  let digits = sign === SIGN.negative ? '-0' : '0';
  for (let i = 0; i < count; i++) {
    const group = bytes.readUInt16BE(8 + i * 2);
    if (group > 9999) throw invalidExternal('digit');
    digits += `${group}`.padStart(4, '0');
  }
  if (sign === SIGN.notANumber) return Numeric.NaN;
  if (sign === SIGN.infinity) return Numeric.INFINITY;
  if (sign === SIGN.negativeInfinity) return Numeric.NEGATIVE_INFINITY;

  const weight = bytes.readInt16BE(2);
  const lastGroupWeight = weight + 1 - count;
  return new Numeric(shift(canonicalInt8(BigInt(digits)), lastGroupWeight * 4 + scale), scale);
}

export const numericCodec: Codec<Numeric> = {
  parse: (text, typmod) => applyNumericTypmod(parseNumeric(text), typmod),
  format: formatNumeric,
  decode: (bytes, typmod) => applyNumericTypmod(decode(bytes), typmod),
  encode,
  ordering: () => numericOrdering,
  parseTypmod,
  formatTypmod: (typmod) => (typmod < TYPMOD_OFFSET ? '' : `(${typmodPrecision(typmod)},${typmodScale(typmod)})`),
};
