/** Converts between `hstore` and arrays, rows and JSON. */
import { parseJsonb } from '../../../jsonb/parse.ts';
import { quoteJson } from '../../../jsonb/print.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import { nullPart } from '../../../types/container-parts.ts';
import type { DataType, ValueContext } from '../../../types/data-type.ts';
import { RecordValue, SqlArray } from '../../../types/value.ts';
import { type Builtin, scalar, scalarFor, setOf, setOfFor } from '../../functions/builtin.ts';
import { resultRecord } from '../../functions/session-access.ts';
import { type Hstore, hstoreOf, lookUp } from './codec.ts';

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;

const misshapen = (message: string): SqlError => new SqlError('array_subscript_error', message);

function fromArrays(keys: SqlArray<string>, values: SqlArray<string> | null): Hstore {
  if (keys.dimensions.length > 1 || (values?.dimensions.length ?? 0) > 1)
    throw misshapen('wrong number of array subscripts');

  const keyBounds = keys.dimensions[0];
  const valueBounds = (values ?? keys).dimensions[0];
  if (keyBounds?.length !== valueBounds?.length || keyBounds?.lowerBound !== valueBounds?.lowerBound) {
    throw misshapen('arrays must have same bounds');
  }
  return hstoreOf(keys.elements.map((key, i) => [key, values?.elements[i] ?? null]));
}

function fromArray({ dimensions, elements }: SqlArray<string>): Hstore {
  if (dimensions.length > 2) throw misshapen('wrong number of array subscripts');
  if (dimensions[1] && dimensions[1].length !== 2) throw misshapen('array must have two columns');
  if (elements.length % 2 !== 0) throw misshapen('array must have even number of elements');
  return hstoreOf(elements.flatMap((key, i) => (i % 2 === 0 ? [[key, elements[i + 1] ?? null] as const] : [])));
}

function fromRecord(type: DataType, record: RecordValue | null, context: ValueContext): Hstore {
  const pairs = (type.fields ?? record?.fields ?? []).flatMap((field, i) => {
    if (field.dropped) return [];
    const value = record?.values[i] ?? null;
    const text = value === null ? null : field.type.codec.format(value, context);
    return [[field.name, text] as const];
  });
  return hstoreOf(pairs);
}

function populate(type: DataType, base: unknown, store: Hstore | null, context: ValueContext): RecordValue | null {
  const record = base instanceof RecordValue ? base : null;
  const fields = type.fields ?? record?.fields;
  if (!fields) throw new SqlError('datatype_mismatch', 'first argument must be a rowtype');
  if (!store) return record;

  const values = fields.map((field, i) => {
    if (field.dropped) return null;
    const text = lookUp(store, field.name);
    if (text === undefined && record) return record.values[i] ?? null;
    return typeof text === 'string'
      ? field.type.codec.parse(text, field.typmod, context)
      : nullPart(field.type, context);
  });

  const result = new RecordValue(fields, values);
  if (type.base) context.checkDomain(type.oid, result);
  return result;
}

function toJson({ pairs }: Hstore, isLoose: boolean): string {
  const valueText = (value: string | null): string => {
    if (value === null) return 'null';
    if (isLoose && value === 't') return 'true';
    if (isLoose && value === 'f') return 'false';
    return isLoose && JSON_NUMBER.test(value) ? value : quoteJson(value);
  };
  return `{${pairs.map(([key, value]) => `${quoteJson(key)}: ${valueText(value)}`).join(', ')}}`;
}

function toMatrix({ pairs }: Hstore): SqlArray<string> {
  const lengths = pairs.length === 0 ? [] : [pairs.length, 2];
  return new SqlArray(
    pairs.flat(),
    lengths.map((length) => ({ lowerBound: 1, length })),
  );
}

export function conversionFunctions(): Builtin[] {
  return [
    ...['hstore', 'tconvert'].map((name) =>
      scalar(name, ['text?', 'text?'], 'hstore', (key, value) => (key === null ? null : hstoreOf([[key, value]]))),
    ),
    scalar('hstore', ['text[]?', 'text[]?'], 'hstore', (keys, values) => keys && fromArrays(keys, values)),
    scalar('hstore', ['text[]'], 'hstore', fromArray),
    scalarFor('hstore', ['record?'], 'hstore', (call) => {
      return (record, context) => fromRecord(call.argumentType(0), record, context);
    }),
    scalarFor('populate_record', ['anyelement?', 'hstore?'], 'anyelement', (call) => {
      return (base, store, context) => populate(call.argumentType(0), base, store, context);
    }),

    ...['', '_loose'].flatMap((suffix) => [
      scalar(`hstore_to_json${suffix}`, ['hstore'], 'json', (store) => toJson(store, suffix !== '')),
      scalar(`hstore_to_jsonb${suffix}`, ['hstore'], 'jsonb', (store) => parseJsonb(toJson(store, suffix !== ''))),
    ]),
    scalar('hstore_to_array', ['hstore'], 'text[]', ({ pairs }) => SqlArray.of(pairs.flat())),
    scalar('hstore_to_matrix', ['hstore'], 'text[]', toMatrix),
    ...['keys', 'vals'].flatMap((name, side) => [
      scalar(`a${name}`, ['hstore'], 'text[]', ({ pairs }) => SqlArray.of(pairs.map((pair) => pair[side] ?? null))),
      setOf(`s${name}`, ['hstore'], 'text', ({ pairs }) => pairs.map((pair) => pair[side] ?? null)),
    ]),
    setOfFor('each', ['hstore'], 'record', (call) => {
      return ({ pairs }) => pairs.map((pair) => resultRecord(call, pair));
    }),
  ];
}
