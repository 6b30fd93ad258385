/** The aggregates that take their rows WITHIN GROUP, already sorted. */

import { present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Ordering } from '../../../../types/data-type.ts';
import { formatFloat8 } from '../../../../types/float.ts';
import { type Datum, SqlArray } from '../../../../types/value.ts';
import { type Accumulator, aggregate, type Builtin } from '../../builtin.ts';

type Selection<Request, T, Result> = (sorted: readonly T[], request: Request) => Result;

/** Collects the sorted values, and the direct argument that says which of them are wanted. */
export class Percentiles<Request, T, Result> implements Accumulator<[Request, T], Result> {
  private readonly sorted: T[] = [];
  private request: Request | undefined;

  constructor(private readonly pick: Selection<Request, T, Result>) {}

  add(request: Request, value: T): void {
    this.request = request;
    this.sorted.push(value);
  }

  result(): Result | null {
    return this.request === undefined ? null : this.pick(this.sorted, this.request);
  }
}

function checkFraction(fraction: number): number {
  if (fraction >= 0 && fraction <= 1) return fraction;
  const message = `percentile value ${formatFloat8(fraction, -9)} is not between 0 and 1`;
  throw new SqlError('numeric_value_out_of_range', message);
}

function discrete<T>(sorted: readonly T[], fraction: number): T {
  const rank = Math.max(Math.ceil(checkFraction(fraction) * sorted.length), 1);
  return present(sorted[rank - 1]);
}

export function continuous<T>(interpolate: (low: T, high: T, share: number) => T): Selection<number, T, T> {
  return (sorted, fraction) => {
    const position = checkFraction(fraction) * (sorted.length - 1);
    const below = Math.floor(position);
    const low = present(sorted[below]);
    return below === position ? low : interpolate(low, present(sorted[below + 1]), position - below);
  };
}

export function forEachFraction<T>(pick: Selection<number, T, T>): Selection<SqlArray<number>, T, SqlArray<T>> {
  return (sorted, { elements, dimensions }) =>
    new SqlArray(
      elements.map((fraction) => (fraction === null ? null : pick(sorted, fraction))),
      dimensions,
    );
}

class Mode implements Accumulator<[Datum]> {
  private best: Datum | null = null;
  private bestCount = 0;
  private current: Datum | null = null;
  private currentCount = 0;

  constructor(private readonly ordering: Ordering) {}

  add(value: Datum): void {
    if (this.current === null || this.ordering.compare(this.current, value) !== 0) {
      this.current = value;
      this.currentCount = 0;
    }
    if (++this.currentCount > this.bestCount) {
      this.best = this.current;
      this.bestCount = this.currentCount;
    }
  }

  result(): Datum | null {
    return this.best;
  }
}

export function orderedSetAggregates(): Builtin[] {
  const linear = continuous<number>((low, high, share) => low + share * (high - low));
  const eachLinear = forEachFraction(linear);
  const eachDiscrete = forEachFraction<Datum>(discrete);
  return [
    aggregate('percentile_cont', ['float8', 'float8'], 'float8', () => () => new Percentiles(linear)),
    aggregate('percentile_cont', ['float8[]', 'float8'], 'float8[]', () => () => new Percentiles(eachLinear)),
    aggregate('percentile_disc', ['float8', 'anyelement'], 'anyelement', () => () => new Percentiles(discrete<Datum>)),
    aggregate('percentile_disc', ['float8[]', 'anyelement'], 'anyarray', () => () => new Percentiles(eachDiscrete)),
    aggregate('mode', ['anyelement'], 'anyelement', (call) => {
      const ordering = present(call.argumentType(0).codec.ordering, 'ordering')(call.collation);
      return () => new Mode(ordering);
    }),
  ];
}
