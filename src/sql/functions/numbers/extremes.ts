/** The functions that pick the larger or smaller of two values, such as `int4larger`. */
import { compareFloats } from '../../../types/float.ts';
import { compareAddresses } from '../../../types/network/address.ts';
import { compare as compareNumerics } from '../../../types/numeric/arithmetic.ts';
import { compareNatively } from '../../../types/value.ts';
import { type Builtin, scalar, type TypeName, type ValueOf } from '../builtin.ts';

/** The `larger` and `smaller` functions of a type. If the two values are equal, both functions return the second. */
export function extremePair<T extends TypeName>(
  prefix: string,
  type: T,
  compare: (a: ValueOf<T>, b: ValueOf<T>) => number,
): Builtin[] {
  return [
    scalar(`${prefix}larger`, [type, type], type, (a, b) => (compare(a, b) > 0 ? a : b)),
    scalar(`${prefix}smaller`, [type, type], type, (a, b) => (compare(a, b) < 0 ? a : b)),
  ];
}

export function extremeFunctions(): Builtin[] {
  return [
    ...(['int2', 'int4', 'int8', 'oid', 'tid'] as const).flatMap((type) => extremePair(type, type, compareNatively)),
    ...(['xid8', 'pg_lsn'] as const).flatMap((type) => extremePair(`${type}_`, type, compareNatively)),
    ...(['float4', 'float8'] as const).flatMap((type) => extremePair(type, type, compareFloats)),
    ...extremePair('cash', 'money', compareNatively),
    ...extremePair('numeric_', 'numeric', compareNumerics),
    ...extremePair('network_', 'inet', compareAddresses),
  ];
}
