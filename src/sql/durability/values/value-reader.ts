/** Reads what `value-writer.ts` writes. */
import { copyToSlab } from '../../../jsonb/writer.ts';
import { present } from '../../../runtime/sql-error.ts';
import { ByteReader } from '../../../storage/disk/bytes.ts';
import type { DataType, Field, ValueContext } from '../../../types/data-type.ts';
import { Numeric } from '../../../types/numeric/numeric.ts';
import { Multirange } from '../../../types/range/multirange.ts';
import { lowerBound, Range, upperBound } from '../../../types/range/range.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { type Datum, type Dimension, RecordValue, type Row, SqlArray, type Value } from '../../../types/value.ts';
import { accessItem } from '../../catalog/privileges.ts';
import { baseOid, NUMBERED_FROM_BYTES, readNumber, Tag } from './tags.ts';
import { NumberedValues } from './value-tables.ts';

/** A column's value of this size is offered to `ShareValue`. */
const SHARED_FROM_BYTES = 128;

/** Returns the value, or an equal one that is already in memory. `hash` is that of its stored bytes. */
export type ShareValue = (value: Datum, hash: number) => Datum;

export class ValueReader {
  constructor(
    private readonly input: ByteReader,
    private readonly context: ValueContext,
    /** The values of the record so far. Format 1 numbers none. */
    private readonly numbered: NumberedValues | undefined,
  ) {}

  row(fields: readonly Field[], share?: ShareValue): Row {
    return fields.map(({ type }) => this.value(type, share));
  }

  value(type: DataType, share?: ShareValue): Value {
    const { input } = this;
    const start = input.position;
    const tag = input.byte();
    if (tag === Tag.null) return null;
    if (tag === Tag.false || tag === Tag.true) return tag === Tag.true;
    if (tag < Tag.text) return readNumber(input, tag);
    if (tag === Tag.repeated) return present(this.numbered?.get(input.count()), 'repeated value');

    let value = this.content(tag, type);
    const sizeBytes = input.position - start;
    if (share && sizeBytes >= SHARED_FROM_BYTES) value = share(value, input.hashFrom(start));
    if (sizeBytes >= NUMBERED_FROM_BYTES) this.numbered?.add(value);
    return value;
  }

  private content(tag: number, type: DataType): Datum {
    const { input } = this;
    switch (tag) {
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
      case Tag.accessItem: {
        const stored = JSON.parse(input.text());
        return accessItem(stored.grantee, stored.grantor, stored.privileges, stored.grantable);
      }
      default:
        throw new Error(`a value has the unknown tag ${tag}`);
    }
  }

  private array(element: DataType): SqlArray {
    const { input } = this;
    const dimension = (): Dimension => ({ lowerBound: Number(readNumber(input)), length: input.count() });
    const dimensions = Array.from({ length: input.count() }, dimension);

    const length = dimensions.length === 0 ? 0 : dimensions.reduce((product, each) => product * each.length, 1);
    const elements = Array.from({ length }, () => this.value(element));
    return new SqlArray(elements, dimensions);
  }

  private range(subtype: DataType): Range {
    const included = this.input.byte();
    const lower = lowerBound(this.value(subtype), (included & 1) !== 0);
    const upper = upperBound(this.value(subtype), (included & 2) !== 0);
    return new Range(lower, upper);
  }
}

export function valueFromBytes(bytes: Buffer, type: DataType, context: ValueContext): Value {
  return new ValueReader(new ByteReader(bytes), context, new NumberedValues()).value(type);
}
