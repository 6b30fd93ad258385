import { exactSum } from '../integer-arithmetic.ts';
import type { Int8 } from '../value.ts';
import { coefficientAt, nonFinite } from './arithmetic.ts';
import { checkedNumeric, shift } from './digits.ts';
import { Numeric } from './numeric.ts';

/** A running total that stays in a double while it can, and spills into a bigint only now and then. */
export class ExactSum {
  private recent = 0;
  private spilled: Int8 = 0;
  private scale = 0;
  /** The float sum of the inputs that are NaN or infinite. */
  private nonFinite = 0;

  /** Adds a coefficient at the scale of the sum, which is 0 until a numeric is added. */
  addInteger(value: Int8): void {
    if (typeof value === 'number') {
      const sum = this.recent + value;
      if (Math.abs(sum) <= Number.MAX_SAFE_INTEGER) {
        this.recent = sum;
        return;
      }
    }
    this.spilled = exactSum(this.coefficient(), value);
    this.recent = 0;
  }

  add(value: Numeric): void {
    if (!value.isFinite) {
      this.nonFinite += Number(value.coefficient);
      return;
    }
    if (value.scale > this.scale) {
      this.spilled = shift(this.coefficient(), value.scale - this.scale);
      this.recent = 0;
      this.scale = value.scale;
    }
    this.addInteger(coefficientAt(value, this.scale));
  }

  coefficient(): Int8 {
    return exactSum(this.spilled, this.recent);
  }

  /** The total as an intermediate result, which may have more digits than the type allows. */
  uncheckedTotal(): Numeric {
    return this.nonFinite === 0 ? new Numeric(this.coefficient(), this.scale) : nonFinite(this.nonFinite);
  }

  total(): Numeric {
    return this.nonFinite === 0 ? checkedNumeric(this.coefficient(), this.scale) : nonFinite(this.nonFinite);
  }
}
