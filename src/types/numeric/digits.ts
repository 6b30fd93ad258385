/** The decimal digits of a coefficient: counting, shifting and rounding them, and the limits of the type. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import { exactMagnitude, exactProduct, exactQuotient, exactRemainder } from '../integer-arithmetic.ts';
import { canonicalInt8, type Int8 } from '../value.ts';
import { Numeric } from './numeric.ts';

export const MAX_WHOLE_DIGITS = 131072;
export const MAX_SCALE = 16383;

const SMALL_POWERS = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
const CACHED_POWERS = 256;
const bigPowers: bigint[] = [];

export function bigPowerOfTen(exponent: number): bigint {
  if (exponent >= CACHED_POWERS) return 10n ** BigInt(exponent);
  while (bigPowers.length <= exponent) bigPowers.push(10n ** BigInt(bigPowers.length));
  return present(bigPowers[exponent], 'power of ten');
}

export function powerOfTen(exponent: number): Int8 {
  return SMALL_POWERS[exponent] ?? bigPowerOfTen(exponent);
}

/** Zero has no digits. */
export function digitCount(value: Int8): number {
  const magnitude = exactMagnitude(value);
  if (typeof magnitude === 'bigint') return magnitude.toString().length;
  let count = 0;
  for (let power = 1; power <= magnitude; power *= 10) count++;
  return count;
}

/** Multiplies by 10^`places`, and truncates if that is a fraction. */
export function shift(value: Int8, places: number): Int8 {
  if (places === 0 || value === 0) return value;
  return places > 0 ? exactProduct(value, powerOfTen(places)) : exactQuotient(value, powerOfTen(-places));
}

/** Divides, and rounds half away from zero. */
export function roundedQuotient(dividend: Int8, divisor: Int8): Int8 {
  if (typeof dividend === 'number' && typeof divisor === 'number') {
    const remainder = dividend % divisor;
    // Adding 0 turns -0 into 0.
    const quotient = (dividend - remainder) / divisor + 0;
    return Math.abs(remainder) * 2 < Math.abs(divisor) ? quotient : quotient + Math.sign(dividend * divisor);
  }
  const doubled = (BigInt(dividend) * 2n) / BigInt(divisor);
  return canonicalInt8((doubled + (doubled < 0n ? -1n : 1n)) / 2n);
}

/** The same finite value with the least scale. */
export function trimScale(value: Numeric): Numeric {
  let { coefficient, scale } = value;
  if (scale === 0) return value;

  // A bigint may end in thousands of zeros, so they are removed 256, then 16, then 1 at a time.
  for (let step = typeof coefficient === 'bigint' ? 256 : 1; step >= 1; step /= 16) {
    while (scale >= step && exactRemainder(coefficient, powerOfTen(step)) === 0) {
      coefficient = shift(coefficient, -step);
      scale -= step;
    }
  }
  return scale === value.scale ? value : new Numeric(coefficient, scale);
}

/**
 * The power of 10,000 at which a value's first digit stands. PostgreSQL stores groups of four digits, counted from the
 * point, and picks result scales by this weight.
 */
export function groupWeight({ coefficient, scale }: Numeric): number {
  return coefficient === 0 ? 0 : (digitCount(coefficient) - scale - 1) >> 2;
}

/** The digits of a value's magnitude down to the group of the given weight. */
export function groupsDownTo({ coefficient, scale }: Numeric, weight: number): number {
  return Math.abs(Number(shift(coefficient, -scale - weight * 4)));
}

export function numericOverflow(): SqlError {
  return new SqlError('numeric_value_out_of_range', 'value overflows numeric format');
}

/** A bound below which a coefficient fits at any scale. It saves computing a huge power of ten. */
let surelyFits: bigint | undefined;

/** Makes a value, unless it has too many digits before the point. */
export function checkedNumeric(coefficient: Int8, scale: number): Numeric {
  if (typeof coefficient === 'bigint') {
    surelyFits ??= 1n << BigInt(Math.floor(MAX_WHOLE_DIGITS * Math.log2(10)));
    const magnitude = exactMagnitude(coefficient);
    if (magnitude >= surelyFits && magnitude >= bigPowerOfTen(MAX_WHOLE_DIGITS + scale)) throw numericOverflow();
  }
  return new Numeric(coefficient, scale);
}
