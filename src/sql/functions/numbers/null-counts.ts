/** `num_nulls` and `num_nonnulls`. */

import type { Value } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';

function countNulls(values: readonly Value[]): number {
  let count = 0;
  for (const value of values) if (value === null) count++;
  return count;
}

export function nullCountFunctions(): Builtin[] {
  return [
    scalar('num_nulls', ['any...'], 'int4', countNulls),
    scalar('num_nonnulls', ['any...'], 'int4', (values) => values.length - countNulls(values)),
  ];
}
