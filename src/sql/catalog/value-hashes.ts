/** PostgreSQL's own hash of a value, chosen by its type. Ranges and hash partitions combine these. */
import { hashJsonb } from '../../jsonb/hash.ts';
import { notSupported } from '../../runtime/sql-error.ts';
import { trimPadding } from '../../types/character.ts';
import type { DataType } from '../../types/data-type.ts';
import type { Interval } from '../../types/datetime/interval.ts';
import {
  hashBytesExtended,
  hashFloatExtended,
  hashInt4Extended,
  hashInt8Extended,
  hashNumericExtended,
} from '../../types/hash.ts';
import { uuidBytes } from '../../types/uuid.ts';
import { canonicalInt8, type Datum, type Int8, type SqlArray } from '../../types/value.ts';

export type Hasher = (value: Datum, seed: Int8) => Int8;

const hashText = (text: string, seed: Int8): Int8 => hashBytesExtended(Buffer.from(text), seed);

const HASHERS: Readonly<Record<string, (value: never, seed: Int8) => Int8>> = {
  bool: (value: boolean, seed) => hashInt4Extended(Number(value), seed),
  int2: hashInt4Extended,
  int4: hashInt4Extended,
  oid: hashInt4Extended,
  date: hashInt4Extended,
  int8: hashInt8Extended,
  time: hashInt8Extended,
  timestamp: hashInt8Extended,
  timestamptz: hashInt8Extended,
  interval: ({ span }: Interval, seed) => hashInt8Extended(span, seed),
  float4: hashFloatExtended,
  float8: hashFloatExtended,
  numeric: hashNumericExtended,
  text: hashText,
  varchar: hashText,
  name: hashText,
  bpchar: (text: string, seed) => hashText(trimPadding(text), seed),
  jsonb: hashJsonb,
  bytea: hashBytesExtended,
  uuid: (uuid: string, seed) => hashBytesExtended(uuidBytes(uuid), seed),
};

function arrayHasher(hashElement: Hasher): Hasher {
  return (array, seed) => {
    let hash = 1n;
    for (const element of (array as SqlArray).elements) {
      hash = BigInt.asIntN(64, hash * 31n + BigInt(element === null ? 0 : hashElement(element, seed)));
    }
    return canonicalInt8(hash);
  };
}

export function valueHasher(type: DataType): Hasher {
  if (type.element) return arrayHasher(valueHasher(type.element));
  const hasher = type.labels ? hashInt4Extended : HASHERS[(type.base ?? type).name];
  if (!hasher) throw notSupported(`hash values of the type ${type.displayName}`);
  return hasher as Hasher;
}
