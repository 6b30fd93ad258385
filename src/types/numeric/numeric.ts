/**
 * The value of type numeric: an exact decimal, held as an integer coefficient and a scale.
 *
 *     12.50    coefficient 1250, scale 2
 *     12.5     coefficient 125, scale 1: equal to 12.50, but printed differently
 *     1e20     coefficient 100000000000000000000n, scale 0
 *
 * - The scale is the number of digits shown after the point, and is never negative.
 * - The coefficient is a number while that is exact and a bigint beyond, so small values need no bigint arithmetic.
 * - NaN and the infinities are three constants. No other value has a coefficient that is not an integer.
 */
import type { Int8 } from '../value.ts';

/** The value `coefficient` × 10^-`scale`. */
export class Numeric {
  static readonly NaN = new Numeric(Number.NaN, 0);
  static readonly INFINITY = new Numeric(Number.POSITIVE_INFINITY, 0);
  static readonly NEGATIVE_INFINITY = new Numeric(Number.NEGATIVE_INFINITY, 0);

  constructor(
    readonly coefficient: Int8,
    readonly scale: number,
  ) {}

  get isFinite(): boolean {
    return typeof this.coefficient === 'bigint' || Number.isFinite(this.coefficient);
  }
}
