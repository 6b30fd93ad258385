/** How the values of each SQL type become JSON. */

import { Tag } from '../../../jsonb/format.ts';
import { writeJsonText } from '../../../jsonb/parse.ts';
import { printJsonb, quoteJson } from '../../../jsonb/print.ts';
import { buildJsonb, type JsonbWriter } from '../../../jsonb/writer.ts';
import { countBytes } from '../../../runtime/metering.ts';
import type { DataType, Field, ValueContext } from '../../../types/data-type.ts';
import { formatJsonDate, formatJsonTimestamp, formatJsonTimestampTz } from '../../../types/datetime/output.ts';
import { sessionZone } from '../../../types/datetime/zone.ts';
import { joinTexts } from '../../../types/long-texts.ts';
import { formatNumeric, parseNumeric } from '../../../types/numeric/text.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Datum, Int8, RecordValue, SqlArray, Value } from '../../../types/value.ts';
import { FIRST_USER_OID } from '../../catalog/objects.ts';
import { wrongShape } from './shape-errors.ts';
import { castToJson, hasCastToJson } from './user-casts.ts';

export interface Converter<T = Datum> {
  /** The `json` form. An array or a row puts `separator` between its outermost parts. */
  json(value: T, context: ValueContext, separator?: string): string;
  write(writer: JsonbWriter, value: T, context: ValueContext): void;
  /** The text of an object's key. Absent or undefined for the types that cannot be one. */
  key?(value: T, context: ValueContext): string | undefined;
  /** Set for arrays and rows. */
  readonly isStructured?: boolean;
}

export function toJson(converter: Converter, value: Value, context: ValueContext): string {
  if (value === null) return 'null';
  const json = converter.json(value, context);
  countBytes(json.length);
  return json;
}

export function writeValue(writer: JsonbWriter, converter: Converter, value: Value, context: ValueContext): void {
  if (value === null) writer.null();
  else converter.write(writer, value, context);
}

export function toJsonb(converter: Converter, value: Value, context: ValueContext): Uint8Array {
  return buildJsonb((writer) => writeValue(writer, converter, value, context));
}

export function toKey(converter: Converter, value: Datum, context: ValueContext): string {
  const key = converter.key?.(value, context);
  if (key !== undefined) return key;
  throw wrongShape('key value must be scalar, not array, composite, or json');
}

function stringConverter<T>(format: (value: T, context: ValueContext) => string): Converter<T> {
  return {
    json: (value, context) => quoteJson(format(value, context)),
    write: (writer, value, context) => writer.string(format(value, context)),
    key: format,
  };
}

/** NaN and the infinities become strings. */
function numberConverter(format: (value: Datum, context: ValueContext) => string): Converter {
  // The text of a finite number ends in a digit, and that of NaN or an infinity in a letter.
  const isNumber = (text: string): boolean => text.charCodeAt(text.length - 1) <= 0x39;
  return {
    json(value, context) {
      const text = format(value, context);
      return isNumber(text) ? text : `"${text}"`;
    },
    write(writer, value, context) {
      const text = format(value, context);
      if (!isNumber(text)) writer.string(text);
      else writer.number(text === '-0' || text.includes('e') ? formatNumeric(parseNumeric(text)) : text);
    },
    key: format,
  };
}

function userTypeConverter({ oid, codec: { format } }: DataType): Converter {
  return {
    json: (value, context) => castToJson(oid, value, context) ?? quoteJson(format(value, context)),
    write(writer, value, context) {
      const json = castToJson(oid, value, context);
      if (json === undefined) writer.string(format(value, context));
      else writeJsonText(writer, json);
    },
    key: (value, context) => (hasCastToJson(oid, context) ? undefined : format(value, context)),
  };
}

export const textConverter: Converter = stringConverter((text: string) => text);

const booleanConverter: Converter<boolean> = {
  json: (value) => String(value),
  write: (writer, value) => writer.boolean(value),
  key: (value) => String(value),
};

const jsonConverter: Converter<string> = { json: (json) => json, write: writeJsonText };

const jsonbConverter: Converter<Uint8Array> = {
  json: (document) => printJsonb(document),
  write: (writer, document) => writer.embed(document),
};

function arrayConverter(element: Converter): Converter<SqlArray> {
  return {
    isStructured: true,
    json({ elements, dimensions }, context, separator = ',') {
      let parts = elements.map((value) => toJson(element, value, context));
      for (const { length } of dimensions.slice(1).reverse()) {
        const inner = parts;
        parts = Array.from(
          { length: inner.length / length },
          (_, i) => `[${joinTexts(inner.slice(i * length, (i + 1) * length), ',')}]`,
        );
      }
      return `[${joinTexts(parts, separator)}]`;
    },
    write(writer, { elements, dimensions }, context) {
      let next = 0;
      const writeDimension = (level: number): void => {
        writer.begin(Tag.Array);
        for (let left = dimensions[level]?.length ?? 0; left > 0; left--) {
          writer.element();
          if (level + 1 < dimensions.length) writeDimension(level + 1);
          else writeValue(writer, element, elements[next++] ?? null, context);
        }
        writer.end();
      };
      writeDimension(0);
    },
  };
}

interface Member {
  readonly position: number;
  readonly name: string;
  /** The quoted name and the colon. */
  readonly label: string;
  readonly converter: Converter;
}

const membersOfFields = new WeakMap<readonly Field[], readonly Member[]>();

function membersOf(fields: readonly Field[]): readonly Member[] {
  let members = membersOfFields.get(fields);
  if (!members) {
    members = fields.flatMap(({ name, type, dropped }, position) =>
      dropped ? [] : [{ position, name, label: `${quoteJson(name)}:`, converter: converterFor(type) }],
    );
    membersOfFields.set(fields, members);
  }
  return members;
}

function recordConverter(fields: readonly Field[] | undefined): Converter<RecordValue> {
  return {
    isStructured: true,
    json(record, context, separator = ',') {
      let text = '';
      for (const { position, label, converter } of membersOf(fields ?? record.fields)) {
        text += (text === '' ? label : separator + label) + toJson(converter, record.values[position] ?? null, context);
      }
      return `{${text}}`;
    },
    write(writer, record, context) {
      writer.begin(Tag.Object);
      for (const { position, name, converter } of membersOf(fields ?? record.fields)) {
        writeValue(writer.key(name), converter, record.values[position] ?? null, context);
      }
      writer.end();
    },
  };
}

export function converterFor(declared: DataType): Converter {
  const type = declared.base ?? declared;
  switch (type.oid) {
    case TypeOid.bool:
      return booleanConverter;
    case TypeOid.int2:
    case TypeOid.int4:
    case TypeOid.int8:
    case TypeOid.float4:
    case TypeOid.float8:
    case TypeOid.numeric:
      return numberConverter(type.codec.format);
    case TypeOid.date:
      return stringConverter(formatJsonDate);
    case TypeOid.timestamp:
      return stringConverter(formatJsonTimestamp);
    case TypeOid.timestamptz:
      return stringConverter((instant: Int8, context) => formatJsonTimestampTz(instant, sessionZone(context)));
    case TypeOid.json:
      return jsonConverter;
    case TypeOid.jsonb:
      return jsonbConverter;
    case TypeOid.record:
      return recordConverter(undefined);
    default:
      if (type.element) return arrayConverter(converterFor(type.element));
      if (type.fields) return recordConverter(type.fields);
      return type.oid >= FIRST_USER_OID ? userTypeConverter(type) : stringConverter(type.codec.format);
  }
}
