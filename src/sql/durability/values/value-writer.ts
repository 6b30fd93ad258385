/**
 * Writes values. Many rows can hold one value in memory, so a value that a record has already written is given by its
 * number, and reading shares it again.
 *
 * A value is first written out. If the hash of those bytes leads to an equal value, they are taken back.
 */

import { present } from '../../../runtime/sql-error.ts';
import { ByteWriter } from '../../../storage/disk/bytes.ts';
import { FRAME_HEADER_BYTES } from '../../../storage/disk/frames.ts';
import type { DataType, Field, ValueContext } from '../../../types/data-type.ts';
import { Numeric } from '../../../types/numeric/numeric.ts';
import { Multirange } from '../../../types/range/multirange.ts';
import { Range } from '../../../types/range/range.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { RecordValue, type Row, SqlArray, type Value } from '../../../types/value.ts';
import type { AccessItem } from '../../catalog/privileges.ts';
import { baseOid, NUMBERED_FROM_BYTES, Tag, writeNumber } from './tags.ts';
import { isSameValue, NumberedValues, NumbersByHash } from './value-tables.ts';

/** The last few values of this size are recognised before they are written out, which would take long. */
const LARGE_VALUE_BYTES = 1024;
const RECENT_LARGE_VALUES = 8;

interface LargeValue {
  readonly value: string | object;
  readonly type: DataType;
  readonly number: number;
}

/** The values that one record has written so far. */
export class WrittenValues {
  readonly numbered = new NumberedValues();
  readonly byHash = new NumbersByHash();
  readonly recentLarge: LargeValue[] = [];
}

export class ValueWriter {
  constructor(
    private readonly out: ByteWriter,
    private readonly context: ValueContext,
    private readonly written: WrittenValues,
  ) {}

  row(row: Row, fields: readonly Field[]): void {
    for (let position = 0; position < fields.length; position++) {
      const { dropped, type } = fields[position] as Field;
      this.value(dropped ? null : (row[position] ?? null), type);
    }
  }

  value(value: Value, type: DataType): void {
    const { out } = this;
    if (typeof value === 'number' || typeof value === 'bigint') writeNumber(out, value);
    else if (value === null) out.byte(Tag.null);
    else if (typeof value === 'boolean') out.byte(value ? Tag.true : Tag.false);
    else this.valueOrNumber(value, type);
  }

  private valueOrNumber(value: string | object, type: DataType): void {
    const { out } = this;
    const { numbered, recentLarge } = this.written;
    for (const large of recentLarge) {
      if (large.type !== type || large.value !== value) continue;
      this.repeated(large.number);
      return;
    }

    const start = out.position;
    const countBefore = numbered.count;
    this.content(value, type);
    const sizeBytes = out.position - start;
    if (sizeBytes < NUMBERED_FROM_BYTES) return;

    const number = this.shareOrNumber(value, start, countBefore);
    if (sizeBytes >= LARGE_VALUE_BYTES) {
      recentLarge.unshift({ value, type, number });
      recentLarge.length = Math.min(recentLarge.length, RECENT_LARGE_VALUES);
    }
  }

  /** For a value that has just been written from `start` on. Returns its number. */
  private shareOrNumber(value: string | object, start: number, countBefore: number): number {
    const { out } = this;
    const { numbered, byHash } = this.written;
    const hash = out.hashFrom(start);
    const earlier = byHash.get(hash);

    // The bytes must stay if values inside them have been given numbers.
    if (earlier !== undefined && numbered.count === countBefore && isSameValue(numbered.get(earlier), value)) {
      out.cutBackTo(start);
      this.repeated(earlier);
      return earlier;
    }

    const number = numbered.add(value);
    byHash.set(hash, number);
    return number;
  }

  private repeated(number: number): void {
    this.out.byte(Tag.repeated);
    this.out.count(number);
  }

  private content(value: string | object, type: DataType): void {
    const { out } = this;
    if (typeof value === 'string') {
      out.byte(Tag.text);
      out.text(value);
    } else if (baseOid(type) === TypeOid.jsonb || baseOid(type) === TypeOid.bytea) {
      out.byte(Tag.bytes);
      out.bytes(value as Uint8Array);
    } else if (value instanceof Numeric && value.isFinite) {
      out.byte(Tag.numeric);
      writeNumber(out, value.coefficient);
      out.count(value.scale);
    } else if (value instanceof SqlArray && type.element) {
      this.array(value, type.element);
    } else if (value instanceof RecordValue && type.fields) {
      out.byte(Tag.record);
      this.row(value.values, type.fields);
    } else if (value instanceof Range) {
      this.range(value, type);
    } else if (value instanceof Multirange) {
      out.byte(Tag.multirange);
      out.count(value.ranges.length);
      for (const range of value.ranges) this.value(range, present(type.range));
    } else if (baseOid(type) === TypeOid.aclitem) {
      this.accessItem(value as AccessItem);
    } else {
      this.binaryForm(value, type);
    }
  }

  private array({ dimensions, elements }: SqlArray, element: DataType): void {
    const { out } = this;
    out.byte(Tag.array);
    out.count(dimensions.length);
    for (const { lowerBound, length } of dimensions) {
      writeNumber(out, lowerBound);
      out.count(length);
    }

    for (const each of elements) this.value(each, element);
  }

  private range(range: Range, { subtype }: DataType): void {
    this.out.byte(range.isEmpty ? Tag.emptyRange : Tag.range);
    if (range.isEmpty) return;

    this.out.byte(Number(range.includesLower) | (Number(range.includesUpper) << 1));
    this.value(range.lower.value, present(subtype));
    this.value(range.upper.value, present(subtype));
  }

  private accessItem(item: AccessItem): void {
    const stored = {
      grantee: item.grantee,
      grantor: item.grantor,
      privileges: item.privileges,
      grantable: item.grantable,
    };
    this.out.byte(Tag.accessItem);
    this.out.text(JSON.stringify(stored));
  }

  private binaryForm(value: object, type: DataType): void {
    const { codec } = type.base ?? type;
    const bytes = codec.encode(value, this.context);

    // Binary input has checks, and a value that fails them must not get into a file that then cannot be opened.
    codec.decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), -1, this.context);

    this.out.byte(Tag.binary);
    this.out.bytes(bytes);
  }
}

/** A value by itself, such as a constant in a definition. */
export function valueToBytes(value: Value, type: DataType, context: ValueContext): Buffer {
  let bytes: Buffer | undefined;
  const out = new ByteWriter((frame) => {
    bytes = frame.subarray(FRAME_HEADER_BYTES);
  });

  new ValueWriter(out, context, new WrittenValues()).value(value, type);
  out.endRecord();
  return present(bytes);
}
