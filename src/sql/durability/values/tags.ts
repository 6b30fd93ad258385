/** The stored form of a value is a tag, and what the tag calls for. `docs/storage.md` lists them. */
import type { ByteReader, ByteWriter } from '../../../storage/disk/bytes.ts';
import type { DataType } from '../../../types/data-type.ts';
import type { Int8 } from '../../../types/value.ts';

export const Tag = {
  null: 0,
  false: 1,
  true: 2,
  positive: 3,
  negative: 4,
  double: 5,
  bigint: 6,
  text: 7,
  bytes: 8,
  numeric: 9,
  array: 10,
  record: 11,
  emptyRange: 12,
  range: 13,
  multirange: 14,
  binary: 15,
  accessItem: 16,
  repeated: 17,
} as const;

/**
 * Each value with a tag from `text` to `accessItem` that takes this many bytes gets the next number in its record, after
 * the values inside it. A `repeated` value gives such a number. The size is a part of the format.
 */
export const NUMBERED_FROM_BYTES = 24;

export const baseOid = (type: DataType): number => (type.base ?? type).oid;

export function writeNumber(out: ByteWriter, value: Int8): void {
  if (typeof value === 'bigint') {
    out.byte(Tag.bigint);
    out.text(value.toString());
  } else if (Number.isSafeInteger(value) && !Object.is(value, -0)) {
    out.byte(value < 0 ? Tag.negative : Tag.positive);
    out.count(Math.abs(value));
  } else {
    out.byte(Tag.double);
    out.double(value);
  }
}

export function readNumber(input: ByteReader, tag = input.byte()): Int8 {
  if (tag === Tag.positive) return input.count();
  if (tag === Tag.negative) return -input.count();
  if (tag === Tag.double) return input.double();
  if (tag === Tag.bigint) return BigInt(input.text());
  throw new Error(`a value has the unknown tag ${tag}`);
}
