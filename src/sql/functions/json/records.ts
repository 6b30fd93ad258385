/** The functions that turn objects into rows. */
import { attempt } from '../../../jsonb/attempt.ts';
import { Kind } from '../../../jsonb/format.ts';
import { decodable } from '../../../jsonb/json-text.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import type { DataType, Field, ValueContext } from '../../../types/data-type.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { type Datum, RecordValue, type Value } from '../../../types/value.ts';
import { type Builtin, type CallSite, scalarFor, setOfFor } from '../builtin.ts';
import { type JsonReader, jsonbReader, jsonReader, Populator } from './populate.ts';
import { cannotCall, requireKind, wrongShape } from './shape-errors.ts';

/** One call of a function that makes rows of the type `rowType`. */
class RowMaker<Part extends Datum> {
  constructor(
    private readonly name: string,
    private readonly reader: JsonReader<Part>,
    private readonly rowType: DataType,
  ) {}

  /**
   * The columns of the result. An anonymous record brings its own, unless it is null: then the query must define them.
   */
  private fields(base: Value): readonly Field[] {
    const { name, rowType } = this;
    const isAnonymous = rowType.oid === TypeOid.record;
    const fields = isAnonymous && base instanceof RecordValue ? base.fields : rowType.fields;
    if (fields) return fields;
    if (!isAnonymous) throw new SqlError('datatype_mismatch', `first argument of ${name} must be a row type`);
    throw new SqlError('feature_not_supported', `could not determine row type for result of ${name}`, {
      hint: 'Provide a non-null record argument, or call the function in the FROM clause using a column definition list.',
    });
  }

  private fill(object: Part, fields: readonly Field[], base: Value, context: ValueContext): RecordValue {
    const populator = new Populator(this.reader, context);
    return populator.checked(this.rowType, populator.record(object, fields, base instanceof RecordValue ? base : null));
  }

  row(base: Value, object: Part | null, context: ValueContext): RecordValue | null {
    const fields = this.fields(base);
    if (object === null) return base instanceof RecordValue ? base : null;
    if (typeof object === 'string') decodable(object);
    return this.fill(object, fields, base, context);
  }

  isValid(base: Value, object: Part | null, context: ValueContext): boolean {
    this.fields(base);
    return !(attempt(() => this.row(base, object, context)) instanceof SqlError);
  }

  rows(base: Value, array: Part | null, context: ValueContext): RecordValue[] {
    const { name, reader } = this;
    const fields = this.fields(base);
    if (array === null) return [];
    if (typeof array === 'string') requireKind(name, jsonReader.kind(decodable(array)), Kind.Array);
    else if (reader.kind(array) !== Kind.Array) throw cannotCall(name, 'a non-array');
    return reader.elements(array).map((object) => {
      if (reader.kind(object) !== Kind.Object) throw wrongShape(`argument of ${name} must be an array of objects`);
      return this.fill(object, fields, base, context);
    });
  }
}

export function jsonRows(name: string, call: CallSite): RowMaker<string> {
  return new RowMaker(name, jsonReader, call.resultType);
}

export function jsonbRows(name: string, call: CallSite): RowMaker<Uint8Array> {
  return new RowMaker(name, jsonbReader, call.resultType);
}

export function recordFunctions(): Builtin[] {
  return [
    scalarFor('json_populate_record', ['anyelement?', 'json?', 'bool?'], 'anyelement', (call) => {
      const maker = jsonRows('json_populate_record', call);
      return (base, json, _unused, context) => maker.row(base, json, context);
    }),
    setOfFor('json_populate_recordset', ['anyelement?', 'json?', 'bool?'], 'anyelement', (call) => {
      const maker = jsonRows('json_populate_recordset', call);
      return (base, json, _unused, context) => maker.rows(base, json, context);
    }),
    scalarFor('json_to_record', ['json'], 'record', (call) => {
      const maker = jsonRows('json_to_record', call);
      return (json, context) => maker.row(null, json, context);
    }),
    setOfFor('json_to_recordset', ['json?'], 'record', (call) => {
      const maker = jsonRows('json_to_recordset', call);
      return (json, context) => maker.rows(null, json, context);
    }),

    scalarFor('jsonb_populate_record', ['anyelement?', 'jsonb?'], 'anyelement', (call) => {
      const maker = jsonbRows('jsonb_populate_record', call);
      return (base, document, context) => maker.row(base, document, context);
    }),
    scalarFor('jsonb_populate_record_valid', ['anyelement?', 'jsonb?'], 'bool', (call) => {
      const maker = new RowMaker('jsonb_populate_record', jsonbReader, call.argumentType(0));
      return (base, document, context) => maker.isValid(base, document, context);
    }),
    setOfFor('jsonb_populate_recordset', ['anyelement?', 'jsonb?'], 'anyelement', (call) => {
      const maker = jsonbRows('jsonb_populate_recordset', call);
      return (base, document, context) => maker.rows(base, document, context);
    }),
    scalarFor('jsonb_to_record', ['jsonb'], 'record', (call) => {
      const maker = jsonbRows('jsonb_to_record', call);
      return (document, context) => maker.row(null, document, context);
    }),
    setOfFor('jsonb_to_recordset', ['jsonb?'], 'record', (call) => {
      const maker = jsonbRows('jsonb_to_recordset', call);
      return (document, context) => maker.rows(null, document, context);
    }),
  ];
}
