/** Makes SQL values of JSON: rows of objects, arrays of arrays, and anything else through its type's input function. */
import { childAt, childCount, Kind, kindAt, stringAt, viewOf } from '../../../jsonb/format.ts';
import { jsonAsText, jsonElements, jsonKind, jsonMembers } from '../../../jsonb/json-text.ts';
import { keyNamed, MISSING } from '../../../jsonb/lookup.ts';
import { printJsonb, quoteJson } from '../../../jsonb/print.ts';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { checkDimensionCount } from '../../../types/array/dimensions.ts';
import { nullPart } from '../../../types/container-parts.ts';
import type { DataType, Field, ValueContext } from '../../../types/data-type.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { type Datum, RecordValue, SqlArray, type Value } from '../../../types/value.ts';
import { requireKind } from './shape-errors.ts';

/** Reads the parts of a document. There is one reader for `json` and one for `jsonb`. */
export interface JsonReader<Part> {
  kind(part: Part): Kind;
  text(part: Part): string;
  /** The contents of a string. */
  string(part: Part): string;
  elements(array: Part): readonly Part[];
  members(object: Part): { readonly size: number; get(key: string): Part | undefined };
}

export const jsonReader: JsonReader<string> = {
  kind: jsonKind,
  text: (part) => part,
  string: (part) => present(jsonAsText(part)),
  elements: jsonElements,
  members: (object) => new Map(jsonMembers(object)),
};

export const jsonbReader: JsonReader<Uint8Array> = {
  kind: (part) => kindAt(part, 0),
  text: (part) => printJsonb(part),
  string: (part) => stringAt(part, 0),
  elements: (array) => Array.from({ length: childCount(array, 0) }, (_, i) => viewOf(array, childAt(array, 0, i))),
  members: (object) => ({
    size: childCount(object, 0),
    get(key) {
      const at = keyNamed(key).findIn(object, 0);
      return at === MISSING ? undefined : viewOf(object, at);
    },
  }),
};

function notAnArray(key: string | undefined, indexes: readonly number[]): SqlError {
  const ofKey = key === undefined ? '' : ` of key "${key}"`;
  const element = indexes.map((index) => `[${index}]`).join('');
  let hint: string | undefined;
  if (element) hint = `See the array element ${element}${ofKey}.`;
  else if (ofKey) hint = `See the value${ofKey}.`;
  return new SqlError('invalid_text_representation', 'expected JSON array', { hint });
}

export class Populator<Part extends Datum> {
  constructor(
    private readonly reader: JsonReader<Part>,
    private readonly context: ValueContext,
  ) {}

  /** `key` names the member for errors, and `defaults` fills the columns that an object leaves out. */
  value(part: Part | undefined, type: DataType, typmod: number, key?: string, defaults: Value = null): Value {
    const { reader, context } = this;
    const kind = part === undefined ? Kind.Null : reader.kind(part);
    if (part === undefined || kind === Kind.Null) return nullPart(type, context);

    const { oid } = type.base ?? type;
    if (kind !== Kind.String) return this.withQuotes(part, type, typmod, key, defaults);
    const text = reader.string(part);
    return type.codec.parse(oid === TypeOid.json || oid === TypeOid.jsonb ? quoteJson(text) : text, typmod, context);
  }

  /** Like `value`, but a string keeps its quotes, and JSON's null is a value like any other. */
  withQuotes(part: Part, type: DataType, typmod: number, key?: string, defaults: Value = null): Datum {
    const { reader, context } = this;
    if ((type.base ?? type).oid === TypeOid.jsonb && part instanceof Uint8Array) return this.checked(type, part);
    if (type.element) return this.checkedArray(type, this.array(part, type.element, typmod, key));

    const base = defaults instanceof RecordValue ? defaults : null;
    const fields = type.fields ?? base?.fields;
    if (fields) return this.checked(type, this.record(part, fields, base));
    return type.codec.parse(reader.text(part), typmod, context);
  }

  checked<T extends Datum>(type: DataType, value: T): T {
    if (type.base) this.context.checkDomain(type.oid, value);
    return value;
  }

  /** Only a domain's own input function knows the modifier that it puts on its elements. */
  private checkedArray(type: DataType, array: SqlArray): Datum {
    const { codec, base, element } = type;
    if (!base || !element?.codec.parseTypmod) return this.checked(type, array);
    return codec.parse(codec.format(array, this.context), -1, this.context);
  }

  record(object: Part, fields: readonly Field[], defaults: RecordValue | null): RecordValue {
    requireKind('populate_composite', this.reader.kind(object), Kind.Object);
    const members = this.reader.members(object);
    const values = fields.map(({ name, type, typmod, dropped }, position) => {
      if (dropped) return null;
      const member = members.get(name);
      const fallback = defaults?.values[position] ?? null;
      return defaults && member === undefined ? fallback : this.value(member, type, typmod, name, fallback);
    });
    return new RecordValue(fields, values);
  }

  /** The first elements decide the number of dimensions. Arrays deeper than that are elements. */
  private array(outermost: Part, element: DataType, typmod: number, key: string | undefined): SqlArray {
    const { reader } = this;
    const values: Value[] = [];
    const lengths: number[] = [];
    let dimensionCount = 0;

    const visit = (array: Part, indexes: readonly number[]): void => {
      if (reader.kind(array) !== Kind.Array) throw notAnArray(key, indexes);
      const level = indexes.length;
      const parts = reader.elements(array);
      if (dimensionCount === 0 && (parts[0] === undefined || reader.kind(parts[0]) !== Kind.Array))
        dimensionCount = level + 1;
      for (const [i, part] of parts.entries()) {
        if (level + 1 === dimensionCount) values.push(this.value(part, element, typmod));
        else visit(part, [...indexes, i]);
      }

      lengths[level] ??= parts.length;
      if (lengths[level] === parts.length) return;
      throw new SqlError('invalid_text_representation', 'malformed JSON array', {
        detail: 'Multidimensional arrays must have sub-arrays with matching dimensions.',
      });
    };

    visit(outermost, []);
    if (values.length === 0) return SqlArray.of([]);
    checkDimensionCount(dimensionCount);
    return new SqlArray(
      values,
      lengths.map((length) => ({ lowerBound: 1, length })),
    );
  }
}
