/** Arithmetic on the unevaluated sum of two doubles, which carries about 32 digits. Operands must be finite. */
import { present } from '../../runtime/sql-error.ts';

export class DoubleDouble {
  constructor(
    readonly high: number,
    readonly low = 0,
  ) {}

  plus(other: DoubleDouble): DoubleDouble {
    const sum = this.high + other.high;
    const taken = sum - this.high;
    return normalize(sum, this.high - (sum - taken) + (other.high - taken) + (this.low + other.low));
  }

  minus(other: DoubleDouble): DoubleDouble {
    return this.plus(other.scaled(-1));
  }

  times(other: DoubleDouble): DoubleDouble {
    const product = this.high * other.high;
    const crossTerms = this.high * other.low + this.low * other.high;
    return normalize(product, productError(this.high, other.high, product) + crossTerms);
  }

  over(other: DoubleDouble): DoubleDouble {
    const quotient = this.high / other.high;
    return normalize(quotient, this.minus(other.times(wide(quotient))).high / other.high);
  }

  /** Multiplies by a power of two. */
  scaled(factor: number): DoubleDouble {
    return new DoubleDouble(this.high * factor, this.low * factor);
  }
}

export function wide(value: number): DoubleDouble {
  return new DoubleDouble(value);
}

function normalize(large: number, small: number): DoubleDouble {
  const sum = large + small;
  return new DoubleDouble(sum, small - (sum - large));
}

function upperHalf(value: number): number {
  const spread = value * 134217729;
  return spread - (spread - value);
}

/** The rounding error of a product, by Dekker's splitting. */
function productError(a: number, b: number, product: number): number {
  const upperA = upperHalf(a);
  const upperB = upperHalf(b);
  return upperA * upperB - product + upperA * (b - upperB) + (a - upperA) * upperB + (a - upperA) * (b - upperB);
}

export const WIDE_ONE = wide(1);
export const WIDE_PI = new DoubleDouble(Math.PI, 1.2246467991473532e-16);

const inverseFactorials = [WIDE_ONE];

/** The sum of `x`^i / (`first` + i × `step`)! for i below `count`, the shape of the Taylor series in use here. */
export function factorialSeries(x: DoubleDouble, first: number, step: number, count: number): DoubleDouble {
  for (let n = inverseFactorials.length; n < first + count * step; n++) {
    inverseFactorials.push(present(inverseFactorials[n - 1]).over(wide(n)));
  }
  let sum = wide(0);
  for (let i = count - 1; i >= 0; i--) sum = sum.times(x).plus(present(inverseFactorials[first + i * step]));
  return sum;
}
