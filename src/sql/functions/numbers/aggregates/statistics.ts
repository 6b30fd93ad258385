/** Variances, correlation and linear regression. */
import { exactProduct } from '../../../../types/integer-arithmetic.ts';
import { divide, negate, uncheckedProduct, uncheckedSum, ZERO } from '../../../../types/numeric/arithmetic.ts';
import { numericFromInt8 } from '../../../../types/numeric/conversion.ts';
import { Numeric } from '../../../../types/numeric/numeric.ts';
import { ExactSum } from '../../../../types/numeric/sum.ts';
import { squareRootToScale } from '../../../../types/numeric/transcendental.ts';
import type { Int8 } from '../../../../types/value.ts';
import { aggregate, type Builtin } from '../../builtin.ts';
import { Moments, PairMoments } from './moments.ts';

interface Spread {
  /** The degrees of freedom that are lost: 1 for a sample, and 0 for a population. */
  readonly lostDegrees: number;
  readonly isRoot: boolean;
}

const SPREADS: Readonly<Record<string, Spread>> = {
  var_pop: { lostDegrees: 0, isRoot: false },
  var_samp: { lostDegrees: 1, isRoot: false },
  variance: { lostDegrees: 1, isRoot: false },
  stddev_pop: { lostDegrees: 0, isRoot: true },
  stddev_samp: { lostDegrees: 1, isRoot: true },
  stddev: { lostDegrees: 1, isRoot: true },
};

class ExactSpread {
  private count = 0;
  private readonly sum = new ExactSum();
  private readonly squares = new ExactSum();

  constructor(private readonly spread: Spread) {}

  add(input: Numeric | Int8): void {
    this.count++;
    if (input instanceof Numeric) {
      this.sum.add(input);
      if (input.isFinite) this.squares.add(uncheckedProduct(input, input));
    } else {
      this.sum.addInteger(input);
      this.squares.addInteger(exactProduct(input, input));
    }
  }

  result(): Numeric | null {
    const degrees = this.count - this.spread.lostDegrees;
    if (degrees <= 0) return null;
    const sum = this.sum.uncheckedTotal();
    if (!sum.isFinite) return Numeric.NaN;

    const numerator = uncheckedSum(
      uncheckedProduct(numericFromInt8(this.count), this.squares.uncheckedTotal()),
      uncheckedProduct(sum, negate(sum)),
    );
    if (numerator.coefficient <= 0) return ZERO;
    const variance = divide(numerator, numericFromInt8(exactProduct(this.count, degrees)));
    return this.spread.isRoot ? squareRootToScale(variance, variance.scale) : variance;
  }
}

type Statistic<State> = (state: State) => number | null;

function floatSpread({ lostDegrees, isRoot }: Spread): Statistic<Moments> {
  return ({ count, squares }) => {
    if (count <= lostDegrees) return null;
    const variance = squares / (count - lostDegrees);
    return isRoot ? Math.sqrt(variance) : variance;
  };
}

function mean({ count, sum }: Moments): number | null {
  return count === 0 ? null : sum / count;
}

export function singleStatistics(): [name: string, statistic: Statistic<Moments>][] {
  return [
    ['avg', mean],
    ...Object.entries(SPREADS).map(([name, spread]): [string, Statistic<Moments>] => [name, floatSpread(spread)]),
  ];
}

/** A statistic that is null without rows, or where x does not vary. */
function ofLine(statistic: Statistic<PairMoments>): Statistic<PairMoments> {
  return (state) => (state.x.count < 1 || state.x.squares === 0 ? null : statistic(state));
}

export function pairStatistics(): [name: string, statistic: Statistic<PairMoments>][] {
  return [
    ['regr_avgx', ({ x }) => mean(x)],
    ['regr_avgy', ({ y }) => mean(y)],
    ['regr_sxx', ({ x }) => (x.count < 1 ? null : x.squares)],
    ['regr_syy', ({ y }) => (y.count < 1 ? null : y.squares)],
    ['regr_sxy', ({ x, products }) => (x.count < 1 ? null : products)],
    ['covar_pop', ({ x, products }) => (x.count < 1 ? null : products / x.count)],
    ['covar_samp', ({ x, products }) => (x.count < 2 ? null : products / (x.count - 1))],
    ['corr', ofLine(({ x, y, products }) => (y.squares === 0 ? null : products / Math.sqrt(x.squares * y.squares)))],
    [
      'regr_r2',
      ofLine(({ x, y, products }) => (y.squares === 0 ? 1 : (products * products) / (x.squares * y.squares))),
    ],
    ['regr_slope', ofLine(({ x, products }) => products / x.squares)],
    ['regr_intercept', ofLine(({ x, y, products }) => (y.sum - (x.sum * products) / x.squares) / x.count)],
  ];
}

class SingleAccumulator extends Moments {
  constructor(private readonly statistic: Statistic<Moments>) {
    super();
  }

  result(): number | null {
    return this.statistic(this);
  }
}

class PairAccumulator extends PairMoments {
  constructor(private readonly statistic: Statistic<PairMoments>) {
    super();
  }

  result(): number | null {
    return this.statistic(this);
  }
}

export function statisticalAggregates(): Builtin[] {
  return [
    ...Object.entries(SPREADS).flatMap(([name, spread]) =>
      (['int2', 'int4', 'int8', 'numeric'] as const).map((type) =>
        aggregate(name, [type], 'numeric', () => () => new ExactSpread(spread)),
      ),
    ),
    ...singleStatistics().flatMap(([name, statistic]) =>
      (['float4', 'float8'] as const).map((type) =>
        aggregate(name, [type], 'float8', () => () => new SingleAccumulator(statistic)),
      ),
    ),
    ...pairStatistics().map(([name, statistic]) =>
      aggregate(name, ['float8', 'float8'], 'float8', () => () => new PairAccumulator(statistic)),
    ),
  ];
}
