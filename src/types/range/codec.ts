/** The codecs of range and multirange types, built from the codec of their bounds. */
import { lazy } from '../../runtime/lazy.ts';
import { SqlError } from '../../runtime/sql-error.ts';
import { requireBytes } from '../binary-form.ts';
import { PartReader, PartWriter, partKey } from '../container-parts.ts';
import type { Codec, Collation, DataType, Ordering, ValueContext } from '../data-type.ts';
import type { Datum } from '../value.ts';
import { quoteBound, splitMultirange, splitRange } from './literal.ts';
import { compareMultiranges, type Multirange, makeMultirange } from './multirange.ts';
import { type Bound, lowerBound, Range, RangeType, upperBound } from './range.ts';

const EMPTY = 1;
const INCLUDES_LOWER = 2;
const INCLUDES_UPPER = 4;
const NO_LOWER = 8;
const NO_UPPER = 16;

/** The first byte of the binary form. */
export function rangeFlags(range: Range): number {
  if (range.isEmpty) return EMPTY;

  let flags = 0;
  if (range.lower.value === null) flags |= NO_LOWER;
  if (range.upper.value === null) flags |= NO_UPPER;
  if (range.includesLower) flags |= INCLUDES_LOWER;
  if (range.includesUpper) flags |= INCLUDES_UPPER;
  return flags;
}

function rangeKey({ ordering }: RangeType, range: Range): string {
  return `${rangeFlags(range)};${partKey(range.lower.value, ordering)}${partKey(range.upper.value, ordering)}`;
}

function readPart(reader: PartReader, type: DataType, typmod: number, context: ValueContext): Datum {
  const value = reader.part(type, typmod, context);
  if (value === null) throw new SqlError('protocol_violation', 'insufficient data left in message');
  return value;
}

export function rangeCodec(typeOid: number, subtype: DataType, collation: Collation | undefined): Codec<Range> {
  const type = lazy(() => new RangeType(typeOid, subtype, collation));
  const ordering: Ordering<Range> = {
    compare: (a, b) => type().compare(a, b),
    hashKey: (range) => rangeKey(type(), range),
  };
  const formatBound = ({ value }: Bound, context: ValueContext): string =>
    value === null ? '' : quoteBound(subtype.codec.format(value, context));

  return {
    parse(text, typmod, context) {
      const literal = splitRange(text);
      if (!literal) return Range.EMPTY;
      const lower = literal.lower === null ? null : subtype.codec.parse(literal.lower, typmod, context);
      const upper = literal.upper === null ? null : subtype.codec.parse(literal.upper, typmod, context);
      return type().make(lowerBound(lower, literal.includesLower), upperBound(upper, literal.includesUpper));
    },

    format(range, context) {
      if (range.isEmpty) return 'empty';
      const bounds = `${formatBound(range.lower, context)},${formatBound(range.upper, context)}`;
      return `${range.includesLower ? '[' : '('}${bounds}${range.includesUpper ? ']' : ')'}`;
    },

    decode(bytes, typmod, context) {
      const flags = requireBytes(bytes, 1).readUInt8();
      const reader = new PartReader(bytes.subarray(1), 'protocol_violation');
      const lower = flags & (EMPTY | NO_LOWER) ? null : readPart(reader, subtype, typmod, context);
      const upper = flags & (EMPTY | NO_UPPER) ? null : readPart(reader, subtype, typmod, context);
      reader.finish();

      if (flags & EMPTY) return Range.EMPTY;
      return type().make(
        lowerBound(lower, (flags & INCLUDES_LOWER) !== 0),
        upperBound(upper, (flags & INCLUDES_UPPER) !== 0),
      );
    },

    encode(range, context) {
      const writer = new PartWriter();
      for (const { value } of [range.lower, range.upper]) {
        if (value !== null) writer.part(subtype, value, context);
      }
      return Buffer.concat([Uint8Array.of(rangeFlags(range)), writer.finish()]);
    },

    ordering: () => ordering,
    dependsOnContext: subtype.codec.dependsOnContext ?? false,
  };
}

export function multirangeCodec(range: DataType): Codec<Multirange> {
  const type = lazy(() => RangeType.of(range));
  const codec = range.codec as Codec<Range>;
  const ordering: Ordering<Multirange> = {
    compare: (a, b) => compareMultiranges(type(), a, b),
    hashKey: ({ ranges }) => ranges.map((each) => rangeKey(type(), each)).join(''),
  };

  return {
    parse: (text, typmod, context) =>
      makeMultirange(
        type(),
        Array.from(splitMultirange(text), (part) => codec.parse(part, typmod, context)),
      ),
    format: ({ ranges }, context) => `{${ranges.map((each) => codec.format(each, context)).join(',')}}`,
    decode(bytes, typmod, context) {
      const reader = new PartReader(bytes, 'protocol_violation');
      const ranges: Range[] = [];
      for (let left = reader.int32() >>> 0; left > 0; left--) {
        ranges.push(readPart(reader, range, typmod, context) as Range);
      }
      reader.finish();
      return makeMultirange(type(), ranges);
    },
    encode({ ranges }, context) {
      const writer = new PartWriter();
      writer.int32(ranges.length);
      for (const each of ranges) writer.part(range, each, context);
      return writer.finish();
    },
    ordering: () => ordering,
    dependsOnContext: codec.dependsOnContext ?? false,
  };
}
