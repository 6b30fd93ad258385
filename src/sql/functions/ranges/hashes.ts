/** PostgreSQL's own hashes of ranges, which combine those of their bounds. */

import { present } from '../../../runtime/sql-error.ts';
import type { DataType } from '../../../types/data-type.ts';
import { hashInt4Extended, lowWord } from '../../../types/hash.ts';
import { rangeFlags } from '../../../types/range/codec.ts';
import type { Multirange } from '../../../types/range/multirange.ts';
import { type Bound, Range } from '../../../types/range/range.ts';
import { canonicalInt8, type Int8 } from '../../../types/value.ts';
import { valueHasher } from '../../catalog/value-hashes.ts';
import { type Builtin, scalarFor } from '../builtin.ts';

function rotateEachHalf(hash: bigint): bigint {
  return ((hash << 1n) & 0xfffffffefffffffen) | ((hash >> 31n) & 0x100000001n);
}

function hasherOf(type: DataType): (value: Range | Multirange, seed: Int8) => Int8 {
  const subtype = present((type.range ?? type).subtype);
  const hashValue = valueHasher(subtype);
  const hashBound = ({ value }: Bound, seed: Int8): bigint => BigInt(value === null ? 0 : hashValue(value, seed));
  const hashRange = (range: Range, seed: Int8): bigint => {
    const withLower = BigInt(hashInt4Extended(rangeFlags(range), seed)) ^ hashBound(range.lower, seed);
    return rotateEachHalf(withLower) ^ hashBound(range.upper, seed);
  };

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
