/** Arithmetic and aggregates of intervals. */

import { Interval, infiniteInterval } from '../../../types/datetime/interval.ts';
import {
  addIntervals,
  divideInterval,
  justifyDays,
  justifyHours,
  justifyInterval,
  makeInterval,
  multiplyInterval,
  negateInterval,
  subtractIntervals,
} from '../../../types/datetime/interval-arithmetic.ts';
import { aggregate, type Builtin, scalar } from '../builtin.ts';
import { continuous, forEachFraction, Percentiles } from '../numbers/aggregates/ordered-set.ts';

/**
 * `sum` and `avg`. The finite values are summed separately, so their overflow is an error even beside an infinity.
 */
function summing(name: string, finish: (sum: Interval, count: number) => Interval): Builtin {
  return aggregate(name, ['interval'], 'interval', () => () => {
    let sum = Interval.ZERO;
    let count = 0;
    const infinities = new Set<number>();
    return {
      add(value) {
        count++;
        if (value.infinitySign === 0) sum = addIntervals(sum, value);
        else infinities.add(value.infinitySign);
      },
      result() {
        if (count === 0) return null;
        const total = Array.from(infinities, infiniteInterval).reduce(addIntervals, sum);
        return finish(total, count);
      },
    };
  });
}

export function intervalFunctions(): Builtin[] {
  const linear = continuous<Interval>((low, high, share) =>
    addIntervals(multiplyInterval(subtractIntervals(high, low), share), low),
  );
  const eachLinear = forEachFraction(linear);
  return [
    scalar('interval_um', ['interval'], 'interval', negateInterval),
    scalar('interval_pl', ['interval', 'interval'], 'interval', addIntervals),
    scalar('interval_mi', ['interval', 'interval'], 'interval', subtractIntervals),
    scalar('interval_mul', ['interval', 'float8'], 'interval', multiplyInterval),
    scalar('mul_d_interval', ['float8', 'interval'], 'interval', (factor, interval) =>
      multiplyInterval(interval, factor),
    ),
    scalar('interval_div', ['interval', 'float8'], 'interval', divideInterval),
    scalar('justify_hours', ['interval'], 'interval', justifyHours),
    scalar('justify_days', ['interval'], 'interval', justifyDays),
    scalar('justify_interval', ['interval'], 'interval', justifyInterval),
    scalar('make_interval', ['int4', 'int4', 'int4', 'int4', 'int4', 'int4', 'float8'], 'interval', makeInterval),
    summing('sum', (sum) => sum),
    summing('avg', divideInterval),
    aggregate('percentile_cont', ['float8', 'interval'], 'interval', () => () => new Percentiles(linear)),
    aggregate('percentile_cont', ['float8[]', 'interval'], 'interval[]', () => () => new Percentiles(eachLinear)),
  ];
}
