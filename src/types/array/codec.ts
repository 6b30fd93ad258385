/** The binary form and the order of arrays, and the codec that joins them with the text form. */
import { present, SqlError } from '../../runtime/sql-error.ts';
import { compareParts, PartReader, PartWriter, partKey } from '../container-parts.ts';
import type { Codec, DataType, Ordering, ValueContext } from '../data-type.ts';
import { FIRST_UNSTABLE_OID } from '../record.ts';
import { type Dimension, SqlArray, type Value } from '../value.ts';
import { checkDimensionCount, checkedElementCount, EMPTY_ARRAY, formatDimensions } from './dimensions.ts';
import { formatArray, parseArray } from './text.ts';

export function decodeArray(bytes: Buffer, element: DataType, typmod: number, context: ValueContext): SqlArray {
  const reader = new PartReader(bytes);
  const depth = reader.int32();
  if (depth < 0) throw new SqlError('invalid_binary_representation', `invalid number of dimensions: ${depth}`);
  checkDimensionCount(depth);

  const flags = reader.int32();
  if (flags !== 0 && flags !== 1) throw new SqlError('invalid_binary_representation', 'invalid array flags');
  const oid = reader.int32() >>> 0;
  if (oid !== element.oid && oid < FIRST_UNSTABLE_OID && element.oid < FIRST_UNSTABLE_OID) {
    throw new SqlError(
      'datatype_mismatch',
      `binary data has array element type ${oid} instead of expected ${element.oid} (${element.displayName})`,
    );
  }

  const dimensions = Array.from({ length: depth }, () => ({ length: reader.int32(), lowerBound: reader.int32() }));
  const elements: Value[] = [];
  for (let left = checkedElementCount(dimensions); left > 0; left--) {
    elements.push(reader.part(element, typmod, context));
  }

  reader.finish();
  return elements.length === 0 ? EMPTY_ARRAY : new SqlArray(elements, dimensions);
}

export function encodeArray({ elements, dimensions }: SqlArray, element: DataType, context: ValueContext): Uint8Array {
  const writer = new PartWriter();
  writer.int32(dimensions.length);
  writer.int32(elements.includes(null) ? 1 : 0);
  writer.int32(element.oid);
  for (const { length, lowerBound } of dimensions) {
    writer.int32(length);
    writer.int32(lowerBound);
  }
  for (const value of elements) writer.part(element, value, context);
  return writer.finish();
}

function compareShapes(a: readonly Dimension[], b: readonly Dimension[]): number {
  let order = a.length - b.length;
  for (let i = 0; order === 0 && i < a.length; i++) order = present(a[i]).length - present(b[i]).length;
  for (let i = 0; order === 0 && i < a.length; i++) order = present(a[i]).lowerBound - present(b[i]).lowerBound;
  return order;
}

const orderings = new WeakMap<Ordering, Ordering<SqlArray>>();

export function arrayOrdering(element: Ordering): Ordering<SqlArray> {
  const ordering = orderings.get(element) ?? {
    compare(a, b) {
      const shared = Math.min(a.elements.length, b.elements.length);
      for (let i = 0; i < shared; i++) {
        const order = compareParts(a.elements[i] ?? null, b.elements[i] ?? null, element);
        if (order !== 0) return order;
      }
      return a.elements.length - b.elements.length || compareShapes(a.dimensions, b.dimensions);
    },
    hashKey({ elements, dimensions }) {
      let key = formatDimensions(dimensions);
      for (const value of elements) key += partKey(value, element);
      return key;
    },
  };
  orderings.set(element, ordering);
  return ordering;
}

/** The type modifier of an array is that of its elements. */
export function arrayCodec(element: DataType): Codec<SqlArray> {
  const { ordering, parseTypmod, formatTypmod, dependsOnContext } = element.codec;
  return {
    parse: (text, typmod, context) => parseArray(text, element, typmod, context),
    format: (array, context) => formatArray(array, element, context),
    decode: (bytes, typmod, context) => decodeArray(bytes, element, typmod, context),
    encode: (array, context) => encodeArray(array, element, context),
    ordering: ordering && ((collation) => arrayOrdering(ordering(collation))),
    parseTypmod,
    formatTypmod,
    dependsOnContext,
  };
}
