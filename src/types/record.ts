/** The text and binary forms of composite values, and their order. */

import { countBytes } from '../runtime/metering.ts';
import { SqlError } from '../runtime/sql-error.ts';
import {
  compareParts,
  findOrdering,
  missingOrdering,
  nullPart,
  PartReader,
  PartWriter,
  partKey,
  type Requirement,
} from './container-parts.ts';
import type { Codec, Field, Ordering, ValueContext } from './data-type.ts';
import { joinTexts, replaceCharacters, TextBuilder } from './long-texts.ts';
import { RecordValue, type Value } from './value.ts';
import { skipSpaces } from './whitespace.ts';

const NEEDS_QUOTES = /["\\(), \t-\r]|^$/;
/** Smaller OIDs are the same in every database, so that a mismatch in binary input is surely a mistake. */
export const FIRST_UNSTABLE_OID = 10000;

function inputFields(fields: readonly Field[] | undefined): readonly Field[] {
  if (fields) return fields;
  throw new SqlError('feature_not_supported', 'input of anonymous composite types is not implemented');
}

function parseRecord(text: string, fields: readonly Field[], context: ValueContext): RecordValue {
  const malformed = (detail: string): SqlError =>
    new SqlError('invalid_text_representation', `malformed record literal: "${text}"`, { detail });
  let offset = skipSpaces(text, 0);

  function next(): string {
    if (offset >= text.length) throw malformed('Unexpected end of input.');
    return text.charAt(offset++);
  }

  const atFieldEnd = (): boolean => text[offset] === ',' || text[offset] === ')';

  function readField(): string {
    const content = new TextBuilder();
    for (let quoted = false; quoted || !atFieldEnd(); ) {
      const character = next();
      if (character === '\\' || (character === '"' && quoted && text[offset] === '"')) content.add(next());
      else if (character === '"') quoted = !quoted;
      else content.add(character);
    }
    return content.text();
  }

  if (text[offset++] !== '(') throw malformed('Missing left parenthesis.');
  let count = 0;
  const values = fields.map(({ type, typmod, dropped }): Value => {
    if (dropped) return null;
    if (count++ > 0 && text[offset++] !== ',') throw malformed('Too few columns.');
    return atFieldEnd() ? nullPart(type, context) : type.codec.parse(readField(), typmod, context);
  });
  if (text[offset++] !== ')') throw malformed('Too many columns.');
  if (skipSpaces(text, offset) < text.length) throw malformed('Junk after right parenthesis.');
  return new RecordValue(fields, values);
}

function formatRecord({ values }: RecordValue, fields: readonly Field[], context: ValueContext): string {
  const parts = liveColumns(fields).map(({ field, position }) => {
    const value = values[position] ?? null;
    if (value === null) return '';
    const text = field.type.codec.format(value, context);
    countBytes(text.length);
    return NEEDS_QUOTES.test(text) ? `"${replaceCharacters(text, /["\\]/g, '$&$&')}"` : text;
  });
  return `(${joinTexts(parts, ',')})`;
}

function decodeRecord(bytes: Buffer, fields: readonly Field[], context: ValueContext): RecordValue {
  const reader = new PartReader(bytes);
  const count = reader.int32();
  const expected = liveColumns(fields).length;
  if (count !== expected) {
    throw new SqlError('datatype_mismatch', `wrong number of columns: ${count}, expected ${expected}`);
  }

  const values = fields.map(({ type, typmod, dropped }, position) => {
    if (dropped) return null;
    const oid = reader.int32() >>> 0;
    if (oid !== type.oid && oid < FIRST_UNSTABLE_OID && type.oid < FIRST_UNSTABLE_OID) {
      throw new SqlError(
        'datatype_mismatch',
        `binary data has type ${oid} instead of expected ${type.oid} (${type.displayName}) in record column ${position + 1}`,
      );
    }
    return reader.part(type, typmod, context);
  });
  reader.finish();
  return new RecordValue(fields, values);
}

function encodeRecord({ values }: RecordValue, fields: readonly Field[], context: ValueContext): Uint8Array {
  const writer = new PartWriter();
  const columns = liveColumns(fields);
  writer.int32(columns.length);
  for (const { field, position } of columns) {
    writer.int32(field.type.oid);
    writer.part(field.type, values[position] ?? null, context);
  }
  return writer.finish();
}

class Column {
  private cached: Ordering | undefined;
  private cachedFor: Requirement | undefined;

  constructor(
    readonly field: Field,
    readonly position: number,
  ) {}

  ordering(requirement: Requirement): Ordering {
    if (this.cachedFor !== requirement) {
      this.cached = findOrdering(this.field.type, this.field.collation, requirement);
      this.cachedFor = requirement;
    }
    if (this.cached === undefined) throw missingOrdering(this.field.type, requirement);
    return this.cached;
  }
}

const columnsOfFields = new WeakMap<readonly Field[], readonly Column[]>();

function liveColumns(fields: readonly Field[]): readonly Column[] {
  let columns = columnsOfFields.get(fields);
  if (columns === undefined) {
    columns = fields.flatMap((field, position) => (field.dropped ? [] : [new Column(field, position)]));
    columnsOfFields.set(fields, columns);
  }
  return columns;
}

type ColumnComparison = (a: Value, b: Value, column: Column) => number;

export function byOrdering(requirement: Requirement): ColumnComparison {
  return (a, b, column) => compareParts(a, b, column.ordering(requirement));
}

/** Records of different shapes are an error only if no earlier column tells them apart. */
export function compareRecords(
  a: RecordValue,
  b: RecordValue,
  compareColumn: ColumnComparison,
  fieldsOfA = a.fields,
  fieldsOfB = b.fields,
): number {
  const left = liveColumns(fieldsOfA);
  const right = fieldsOfA === fieldsOfB ? left : liveColumns(fieldsOfB);
  for (let i = 0; i < left.length || i < right.length; i++) {
    const column = left[i];
    const other = right[i];
    if (column === undefined || other === undefined) {
      throw new SqlError('datatype_mismatch', 'cannot compare record types with different numbers of columns');
    }
    if (column.field.type.oid !== other.field.type.oid) {
      const names = `${column.field.type.displayName} and ${other.field.type.displayName}`;
      throw new SqlError(
        'datatype_mismatch',
        `cannot compare dissimilar column types ${names} at record column ${i + 1}`,
      );
    }

    const order = compareColumn(a.values[column.position] ?? null, b.values[other.position] ?? null, column);
    if (order !== 0) return order;
  }
  return 0;
}

function recordOrdering(fields: readonly Field[] | undefined): Ordering<RecordValue> {
  const compareColumn = byOrdering('a comparison function');
  return {
    compare: (a, b) => compareRecords(a, b, compareColumn, fields, fields),
    hashKey(record) {
      let key = '';
      for (const column of liveColumns(fields ?? record.fields)) {
        key += partKey(record.values[column.position] ?? null, column.ordering('a hash function'));
      }
      return key;
    },
  };
}

/** Without `fields` the type is the anonymous `record`, whose values each describe themselves. */
export function recordCodec(fields: readonly Field[] | undefined): Codec<RecordValue> {
  const types = fields?.filter((field) => !field.dropped).map((field) => field.type) ?? [];
  const ordering = recordOrdering(fields);
  return {
    parse: (text, _typmod, context) => parseRecord(text, inputFields(fields), context),
    format: (record, context) => formatRecord(record, fields ?? record.fields, context),
    decode: (bytes, _typmod, context) => decodeRecord(bytes, inputFields(fields), context),
    encode: (record, context) => encodeRecord(record, fields ?? record.fields, context),
    ordering: types.every((type) => type.codec.ordering) ? () => ordering : undefined,
    dependsOnContext: types.some((type) => type.codec.dependsOnContext),
  };
}
