/** `in_range`: whether a value lies on the given side of `base` ± `offset`, the edge of a RANGE window frame. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { compareFloats } from '../../../types/float.ts';
import { exactNegation, exactSum } from '../../../types/integer-arithmetic.ts';
import { add, compare, isNotANumber, negate } from '../../../types/numeric/arithmetic.ts';
import type { Numeric } from '../../../types/numeric/numeric.ts';
import type { Int8 } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';

function checkOffset(offset: Int8): void {
  if (offset >= 0) return;
  throw new SqlError('invalid_preceding_or_following_size', 'invalid preceding or following size in window function');
}

function integerInRange(value: Int8, base: Int8, offset: Int8, subtract: boolean, less: boolean): boolean {
  checkOffset(offset);
  const edge = exactSum(base, subtract ? exactNegation(offset) : offset);
  return less ? value <= edge : value >= edge;
}

/** If the edge is infinity minus infinity, every value is in range, except that NaN is never below the edge. */
function floatInRange(value: number, base: number, offset: number, subtract: boolean, less: boolean): boolean {
  checkOffset(offset);
  const edge = subtract ? base - offset : base + offset;
  if (Number.isNaN(edge) && !Number.isNaN(base)) return !(less && Number.isNaN(value));
  return compareFloats(value, edge) * (less ? -1 : 1) >= 0;
}

function numericInRange(value: Numeric, base: Numeric, offset: Numeric, subtract: boolean, less: boolean): boolean {
  checkOffset(offset.coefficient);
  const edge = add(base, subtract ? negate(offset) : offset);
  if (isNotANumber(edge) && !isNotANumber(base)) return !(less && isNotANumber(value));
  return compare(value, edge) * (less ? -1 : 1) >= 0;
}

export function frameOffsetFunctions(): Builtin[] {
  return [
    ...(['int2', 'int4'] as const).flatMap((type) =>
      (['int2', 'int4', 'int8'] as const).map((offset) =>
        scalar('in_range', [type, type, offset, 'bool', 'bool'], 'bool', integerInRange),
      ),
    ),
    scalar('in_range', ['int8', 'int8', 'int8', 'bool', 'bool'], 'bool', integerInRange),
    scalar('in_range', ['float4', 'float4', 'float8', 'bool', 'bool'], 'bool', floatInRange),
    scalar('in_range', ['float8', 'float8', 'float8', 'bool', 'bool'], 'bool', floatInRange),
    scalar('in_range', ['numeric', 'numeric', 'numeric', 'bool', 'bool'], 'bool', numericInRange),
  ];
}
