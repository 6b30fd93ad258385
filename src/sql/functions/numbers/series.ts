/** `generate_series` for numbers. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { exactSum } from '../../../types/integer-arithmetic.ts';
import { compare, isNotANumber, ONE, uncheckedSum } from '../../../types/numeric/arithmetic.ts';
import type { Numeric } from '../../../types/numeric/numeric.ts';
import type { Int8 } from '../../../types/value.ts';
import { type Builtin, setOf } from '../builtin.ts';

function checkStep(step: Int8): void {
  if (step === 0) throw new SqlError('invalid_parameter_value', 'step size cannot equal zero');
}

export function requireFinite(value: Numeric, role: string): void {
  if (value.isFinite) return;
  throw new SqlError('invalid_parameter_value', `${role} cannot be ${isNotANumber(value) ? 'NaN' : 'infinity'}`);
}

/** This is a class and not a generator, because V8 can inline its `next` into the loop that reads it. */
class IntegerSeries<T extends Int8> implements IterableIterator<T> {
  constructor(
    private current: T,
    private readonly stop: T,
    private readonly step: Int8,
  ) {
    checkStep(step);
  }

  next(): IteratorResult<T> {
    const value = this.current;
    const done = this.step > 0 ? value > this.stop : value < this.stop;
    if (!done) this.current = exactSum(value, this.step) as T;
    return { value, done };
  }

  [Symbol.iterator](): this {
    return this;
  }
}

function* numericSeries(start: Numeric, stop: Numeric, step: Numeric): Iterable<Numeric> {
  requireFinite(start, 'start value');
  requireFinite(stop, 'stop value');
  requireFinite(step, 'step size');
  checkStep(step.coefficient);
  const direction = step.coefficient > 0 ? 1 : -1;
  // The value beyond the last may be too large for the type.
  for (let value = start; compare(value, stop) * direction <= 0; value = uncheckedSum(value, step)) yield value;
}

export function seriesFunctions(): Builtin[] {
  return [
    ...(['int4', 'int8'] as const).flatMap((type) => [
      setOf('generate_series', [type, type], type, (start, stop) => new IntegerSeries(start, stop, 1)),
      setOf('generate_series', [type, type, type], type, (start, stop, step) => new IntegerSeries(start, stop, step)),
    ]),
    setOf('generate_series', ['numeric', 'numeric'], 'numeric', (start, stop) => numericSeries(start, stop, ONE)),
    setOf('generate_series', ['numeric', 'numeric', 'numeric'], 'numeric', numericSeries),
  ];
}
