/** The stored form of values: a tag, and what the tag calls for. `docs/storage.md` lists them. */
import { copyToSlab } from '../../jsonb/writer.ts';
import type { ByteReader, ByteWriter } from '../../storage/disk/bytes.ts';
import type { DataType, Field, ValueContext } from '../../types/data-type.ts';
import { Numeric } from '../../types/numeric/numeric.ts';
import { Multirange } from '../../types/range/multirange.ts';
import { lowerBound, Range, upperBound } from '../../types/range/range.ts';
import { present } from '../../types/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { type Datum, type Dimension, RecordValue, type Row, SqlArray, type Value } from '../../types/value.ts';

const Tag = {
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
} as const;

const baseOid = (type: DataType): number => (type.base ?? type).oid;

export class ValueWriter {
  constructor(
    private readonly out: ByteWriter,
    private readonly context: ValueContext,
  ) {}

  row(row: Row, fields: readonly Field[]): void {
    for (let position = 0; position < fields.length; position++) {
      const { dropped, type } = fields[position] as Field;
      this.value(dropped ? null : (row[position] ?? null), type);
    }
  }

  private value(value: Value, type: DataType): void {
    const { out } = this;
    if (typeof value === 'number' || typeof value === 'bigint') writeNumber(out, value);
    else if (typeof value === 'string') {
      out.byte(Tag.text);
      out.text(value);
    } else if (value === null) out.byte(Tag.null);
    else if (typeof value === 'boolean') out.byte(value ? Tag.true : Tag.false);
    else this.object(value, type);
  }

  private object(value: object, type: DataType): void {
    const { out } = this;
    if (baseOid(type) === TypeOid.jsonb || baseOid(type) === TypeOid.bytea) {
      out.byte(Tag.bytes);
      out.bytes(value as Uint8Array);
    } else if (value instanceof Numeric && value.isFinite) {
      out.byte(Tag.numeric);
      writeNumber(out, value.coefficient);
      out.count(value.scale);
    } else if (value instanceof SqlArray && type.element) this.array(value, type.element);
    else if (value instanceof RecordValue && type.fields) {
      out.byte(Tag.record);
      this.row(value.values, type.fields);
    } else if (value instanceof Range) this.range(value, type);
    else if (value instanceof Multirange) {
      out.byte(Tag.multirange);
      out.count(value.ranges.length);
      for (const range of value.ranges) this.range(range, present(type.range));
    } else if (baseOid(type) === TypeOid.aclitem) {
      out.byte(Tag.accessItem);
      out.text(JSON.stringify(value));
    } else {
      const { codec } = type.base ?? type;
      const bytes = codec.encode(value, this.context);
      // Binary input has checks, and a value that fails them must not get into a file that then cannot be opened.
      codec.decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), -1, this.context);
      out.byte(Tag.binary);
      out.bytes(bytes);
    }
  }

  private array({ dimensions, elements }: SqlArray, element: DataType): void {
    const { out } = this;
    out.byte(Tag.array);
    out.count(dimensions.length);
    for (const { lowerBound: first, length } of dimensions) {
      writeNumber(out, first);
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
}

export function writeNumber(out: ByteWriter, value: number | bigint): void {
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

export function readNumber(input: ByteReader, tag = input.byte()): number | bigint {
  if (tag === Tag.positive) return input.count();
  if (tag === Tag.negative) return -input.count();
  if (tag === Tag.double) return input.double();
  if (tag === Tag.bigint) return BigInt(input.text());
  throw new Error(`a value has the unknown tag ${tag}`);
}

export class ValueReader {
  constructor(
    private readonly input: ByteReader,
    private readonly context: ValueContext,
  ) {}

  row(fields: readonly Field[]): Row {
    return fields.map(this.field);
  }

  private readonly field = ({ type }: Field): Value => this.value(type);

  private value(type: DataType): Value {
    const { input } = this;
    const tag = input.byte();
    switch (tag) {
      case Tag.null:
        return null;
      case Tag.false:
      case Tag.true:
        return tag === Tag.true;
      case Tag.text:
        return input.text();
      case Tag.bytes:
        return baseOid(type) === TypeOid.jsonb ? copyToSlab(input.bytes()) : Buffer.from(input.bytes());
      case Tag.numeric:
        return new Numeric(readNumber(input), input.count());
      case Tag.array:
        return this.array(present(type.element));
      case Tag.record:
        return new RecordValue(present(type.fields), this.row(present(type.fields)));
      case Tag.emptyRange:
        return Range.EMPTY;
      case Tag.range:
        return this.range(present(type.subtype));
      case Tag.multirange:
        return new Multirange(Array.from({ length: input.count() }, () => this.value(present(type.range)) as Range));
      case Tag.binary:
        return (type.base ?? type).codec.decode(input.bytes(), -1, this.context);
      case Tag.accessItem:
        return JSON.parse(input.text()) as Datum;
      default:
        return readNumber(input, tag);
    }
  }

  private array(element: DataType): SqlArray {
    const { input } = this;
    const dimension = (): Dimension => ({ lowerBound: Number(readNumber(input)), length: input.count() });
    const dimensions = Array.from({ length: input.count() }, dimension);
    const length = dimensions.length === 0 ? 0 : dimensions.reduce((product, each) => product * each.length, 1);
    return new SqlArray(
      Array.from({ length }, () => this.value(element)),
      dimensions,
    );
  }

  private range(subtype: DataType): Range {
    const included = this.input.byte();
    return new Range(
      lowerBound(this.value(subtype), (included & 1) !== 0),
      upperBound(this.value(subtype), (included & 2) !== 0),
    );
  }
}
