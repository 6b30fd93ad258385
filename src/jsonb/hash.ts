/** The hash of `jsonb_hash_extended`, with PostgreSQL's values. Grouping and joins use the ordering's key instead. */
import { hashBytesExtended, hashInt4Extended, hashNumericExtended } from '../types/hash.ts';
import { canonicalInt8, type Int8 } from '../types/value.ts';
import {
  childAt,
  childCount,
  childValueAt,
  isContainer,
  isObject,
  Kind,
  kindAt,
  stringEnd,
  Tag,
  textStart,
} from './format.ts';
import { numericAt } from './number.ts';

const ARRAY_MARK = 0x4000000040000000n;
const OBJECT_MARK = 0x2000000020000000n;

function hashScalar(bytes: Uint8Array, at: number, seed: Int8): bigint {
  switch (kindAt(bytes, at)) {
    case Kind.String:
      return BigInt(hashBytesExtended(bytes.subarray(textStart(bytes, at), stringEnd(bytes, at)), seed));
    case Kind.Number:
      return BigInt(hashNumericExtended(numericAt(bytes, at), seed));
    case Kind.Boolean:
      if (seed === 0) return bytes[at] === Tag.True ? 2n : 4n;
      return BigInt(hashInt4Extended(bytes[at] === Tag.True ? 1 : 0, seed));
    default:
      return BigInt(seed) + 1n;
  }
}

function absorb(before: bigint, bytes: Uint8Array, at: number, seed: Int8): bigint {
  if (!isContainer(bytes, at)) {
    const halvesRotated = ((before << 1n) & 0xfffffffefffffffen) | ((before >> 31n) & 0x100000001n);
    return halvesRotated ^ hashScalar(bytes, at, seed);
  }
  const hasKeys = isObject(bytes, at);
  const count = childCount(bytes, at);
  let hash = before ^ (hasKeys ? OBJECT_MARK : ARRAY_MARK);
  for (let i = 0; i < count; i++) {
    if (hasKeys) hash = absorb(hash, bytes, childAt(bytes, at, i), seed);
    hash = absorb(hash, bytes, childValueAt(bytes, at, i), seed);
  }
  return hash;
}

export function hashJsonb(document: Uint8Array, seed: Int8): Int8 {
  if (isContainer(document, 0) && childCount(document, 0) === 0) return seed;
  // A scalar hashes as an array of one.
  return canonicalInt8(BigInt.asIntN(64, absorb(isContainer(document, 0) ? 0n : ARRAY_MARK, document, 0, seed)));
}
