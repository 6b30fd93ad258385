/** PostgreSQL's own hashes of ranges, which combine those of their bounds. */
import type { DataType } from '../../../types/data-type.ts';
import {
  hashFloatExtended,
  hashInt4Extended,
  hashInt8Extended,
  hashNumericExtended,
  lowWord,
} from '../../../types/hash.ts';
import { rangeFlags } from '../../../types/range/codec.ts';
import type { Multirange } from '../../../types/range/multirange.ts';
import { type Bound, Range } from '../../../types/range/range.ts';
import { notSupported, present } from '../../../types/sql-error.ts';
import { canonicalInt8, type Int8 } from '../../../types/value.ts';
import { type Builtin, scalarFor } from '../builtin.ts';

const BOUND_HASHES: Readonly<Record<string, (value: never, seed: Int8) => Int8>> = {
  int2: hashInt4Extended,
  int4: hashInt4Extended,
  date: hashInt4Extended,
  int8: hashInt8Extended,
  time: hashInt8Extended,
  timestamp: hashInt8Extended,
  timestamptz: hashInt8Extended,
  float4: hashFloatExtended,
  float8: hashFloatExtended,
  numeric: hashNumericExtended,
};

function rotateEachHalf(hash: bigint): bigint {
  return ((hash << 1n) & 0xfffffffefffffffen) | ((hash >> 31n) & 0x100000001n);
}

function hasherOf(type: DataType): (value: Range | Multirange, seed: Int8) => Int8 {
  const subtype = present((type.range ?? type).subtype);
  const hashValue = BOUND_HASHES[(subtype.base ?? subtype).name];
  if (!hashValue) throw notSupported(`hash values of ranges over ${subtype.displayName}`);
  const hashBound = ({ value }: Bound, seed: Int8): bigint =>
    BigInt(value === null ? 0 : hashValue(value as never, seed));
  const hashRange = (range: Range, seed: Int8): bigint =>
    rotateEachHalf(BigInt(hashInt4Extended(rangeFlags(range), seed)) ^ hashBound(range.lower, seed)) ^
    hashBound(range.upper, seed);
  return (value, seed) => {
    const hash =
      value instanceof Range
        ? hashRange(value, seed)
        : value.ranges.reduce((sum, range) => BigInt.asIntN(64, sum * 31n + hashRange(range, seed)), 1n);
    return canonicalInt8(BigInt.asIntN(64, hash));
  };
}

export function hashFunctions(): Builtin[] {
  return (['range', 'multirange'] as const).flatMap((kind) => [
    scalarFor(`hash_${kind}`, [`any${kind}`], 'int4', (call) => {
      const hash = hasherOf(call.argumentType(0));
      return (value) => lowWord(hash(value, 0));
    }),
    scalarFor(`hash_${kind}_extended`, [`any${kind}`, 'int8'], 'int8', (call) => hasherOf(call.argumentType(0))),
  ]);
}
