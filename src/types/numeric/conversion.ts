/** Casts between numeric and the integer and floating-point types. */

import { SqlError } from '../../runtime/sql-error.ts';
import { parseFloat4, parseFloat8 } from '../float.ts';
import { significantDigits } from '../float-digits.ts';
import { checkInt2, checkInt4, checkInt8 } from '../integer-arithmetic.ts';
import type { Int8 } from '../value.ts';
import { isNotANumber, nonFinite, round, ZERO } from './arithmetic.ts';
import { powerOfTen, shift, trimScale } from './digits.ts';
import { Numeric } from './numeric.ts';
import { formatNumeric } from './text.ts';

export function numericFromInt8(value: Int8): Numeric {
  return new Numeric(value, 0);
}

/** Rounds to an integer of any size. The type's name is for the error about NaN and infinity. */
export function numericToInteger(value: Numeric, typeName: string): Int8 {
  if (value.isFinite) return round(value).coefficient;
  const what = isNotANumber(value) ? 'NaN' : 'infinity';
  throw new SqlError('feature_not_supported', `cannot convert ${what} to ${typeName}`);
}

export function numericToInt2(value: Numeric): number {
  return checkInt2(numericToInteger(value, 'smallint'));
}

export function numericToInt4(value: Numeric): number {
  return checkInt4(numericToInteger(value, 'integer'));
}

export function numericToInt8(value: Numeric): Int8 {
  return checkInt8(numericToInteger(value, 'bigint'));
}

function numericFromFloat(value: number, precision: number): Numeric {
  if (!Number.isFinite(value)) return nonFinite(value);
  if (value === 0) return ZERO;
  const { digits, exponent } = significantDigits(Math.abs(value), precision);
  const coefficient = Math.sign(value) * Number(digits);
  const scale = precision - 1 - exponent;
  return scale < 0 ? new Numeric(shift(coefficient, -scale), 0) : trimScale(new Numeric(coefficient, scale));
}

/** Keeps 6 significant digits. */
export function numericFromFloat4(value: number): Numeric {
  return numericFromFloat(value, 6);
}

/** Keeps 15 significant digits. */
export function numericFromFloat8(value: number): Numeric {
  return numericFromFloat(value, 15);
}

export function numericToFloat4(value: Numeric): number {
  return parseFloat4(formatNumeric(value));
}

export function numericToFloat8(value: Numeric): number {
  const { coefficient, scale } = value;
  // Both operands are exact, so the quotient is correctly rounded.
  if (typeof coefficient === 'number' && scale <= 15) return coefficient / Number(powerOfTen(scale));
  return parseFloat8(formatNumeric(value));
}
