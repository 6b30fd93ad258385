import type { Int8 } from '../value.ts';

/** An exact decimal: `coefficient` × 10^-`scale`. The scale is the number of digits shown, and is never negative. */
export class Numeric {
  static readonly NaN = new Numeric(Number.NaN, 0);
  static readonly INFINITY = new Numeric(Number.POSITIVE_INFINITY, 0);
  static readonly NEGATIVE_INFINITY = new Numeric(Number.NEGATIVE_INFINITY, 0);

  /** The coefficient is canonical as an `Int8` is, but of any size. Only the three constants hold a non-integer. */
  constructor(
    readonly coefficient: Int8,
    readonly scale: number,
  ) {}

  get isFinite(): boolean {
    return typeof this.coefficient === 'bigint' || Number.isFinite(this.coefficient);
  }
}
