/** `width_bucket`: the bucket of a histogram of equal widths in which a value falls. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { checkInt4 } from '../../../types/integer-arithmetic.ts';
import { compare, divideTruncating, isNotANumber, multiply, subtract } from '../../../types/numeric/arithmetic.ts';
import { numericFromInt8 } from '../../../types/numeric/conversion.ts';
import type { Numeric } from '../../../types/numeric/numeric.ts';
import { compareNatively } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';

interface Axis<T> {
  isNaN(value: T): boolean;
  isFinite(value: T): boolean;
  compare(a: T, b: T): number;
  /** How many whole buckets lie between the start and a value within the bounds. */
  bucketsBefore(value: T, start: T, end: T, count: number): number;
}

const floatAxis: Axis<number> = {
  isNaN: Number.isNaN,
  isFinite: Number.isFinite,
  compare: compareNatively,
  bucketsBefore(value, start, end, count) {
    // If the width overflows, all values are halved first.
    const factor = Number.isFinite(end - start) ? 1 : 0.5;
    const share = (value * factor - start * factor) / (end * factor - start * factor);
    return Math.min(Math.trunc(count * share), count - 1);
  },
};

const numericAxis: Axis<Numeric> = {
  isNaN: isNotANumber,
  isFinite: (value) => value.isFinite,
  compare,
  bucketsBefore: (value, start, end, count) =>
    Number(
      divideTruncating(multiply(subtract(value, start), numericFromInt8(count)), subtract(end, start)).coefficient,
    ),
};

function invalid(message: string): SqlError {
  return new SqlError('invalid_argument_for_width_bucket_function', message);
}

function widthBucket<T>(axis: Axis<T>): (value: T, start: T, end: T, count: number) => number {
  return (value, start, end, count) => {
    if (count <= 0) throw invalid('count must be greater than zero');
    if (axis.isNaN(value) || axis.isNaN(start) || axis.isNaN(end)) {
      throw invalid('operand, lower bound, and upper bound cannot be NaN');
    }
    if (!axis.isFinite(start) || !axis.isFinite(end)) throw invalid('lower and upper bounds must be finite');

    const direction = axis.compare(end, start);
    if (direction === 0) throw invalid('lower bound cannot equal upper bound');
    if (axis.compare(value, start) * direction < 0) return 0;
    if (axis.compare(value, end) * direction >= 0) return checkInt4(count + 1);
    return axis.bucketsBefore(value, start, end, count) + 1;
  };
}

export function bucketFunctions(): Builtin[] {
  return [
    scalar('width_bucket', ['float8', 'float8', 'float8', 'int4'], 'int4', widthBucket(floatAxis)),
    scalar('width_bucket', ['numeric', 'numeric', 'numeric', 'int4'], 'int4', widthBucket(numericAxis)),
  ];
}
