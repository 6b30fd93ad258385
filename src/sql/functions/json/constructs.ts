/** Binds the constructs of SQL/JSON. Unlike functions, they take their arguments as one list. */
import { attempt } from '../../../jsonb/attempt.ts';
import { Kind, kindAt } from '../../../jsonb/format.ts';
import { decodable, hasUniqueKeys, jsonKind } from '../../../jsonb/json-text.ts';
import { parseJsonb } from '../../../jsonb/parse.ts';
import { queryOf } from '../../../jsonb/path/query.ts';
import type { JsonPath } from '../../../jsonb/path/tree.ts';
import { printJsonb } from '../../../jsonb/print.ts';
import { checkDecodableJson, checkJson } from '../../../jsonb/syntax.ts';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import type { Wait } from '../../../runtime/task.ts';
import type { ValueContext } from '../../../types/data-type.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Datum, RecordValue, Value } from '../../../types/value.ts';
import type {
  JsonBuildConstruct,
  JsonPredicateConstruct,
  JsonQueryConstruct,
  JsonTableConstruct,
} from '../../tree/json.ts';
import type { CallSite } from '../builtin.ts';
import { duplicateKey } from './builders.ts';
import { arrayConstructor, objectConstructor } from './constructors.ts';
import { converterFor, toJsonb } from './converters.ts';
import { type Defaults, JsonTable } from './json-table.ts';
import { bindPassing } from './passing.ts';
import { type DefaultRequest, QueryFunction } from './query-functions.ts';

/** A bound construct. `values` leaves out the DEFAULT expressions, which are evaluated only on request. */
type Bound<Result = Value> = (values: readonly Value[], context: ValueContext) => Result;

function strict(apply: (value: Datum, context: ValueContext) => Value): Bound {
  return ([value = null], context) => (value === null ? null : apply(value, context));
}

export function bindJsonConstruct(
  construct: JsonBuildConstruct | JsonPredicateConstruct | JsonQueryConstruct,
  call: CallSite,
): Bound<Value | DefaultRequest> {
  if (construct.kind === 'query') return bindQuery(construct, call);
  if (construct.kind === 'is') return bindPredicate(construct, call);
  const { kind, absentOnNull, uniqueKeys } = construct;
  const type = call.resultType.oid === TypeOid.jsonb ? 'jsonb' : 'json';
  switch (kind) {
    case 'object':
    case 'array': {
      const build = kind === 'object' ? objectConstructor : arrayConstructor;
      return build((position) => call.argumentType(position), { type, absentOnNull, uniqueKeys, aggregates: false });
    }
    case 'scalar': {
      const converter = converterFor(call.argumentType(0));
      return strict((value, context) =>
        type === 'jsonb' ? toJsonb(converter, value, context) : converter.json(value, context),
      );
    }
    case 'serialize':
      return strict((value) => (value instanceof Uint8Array ? printJsonb(value) : value));
    case 'parse':
      return strict((value) => {
        if (!uniqueKeys) return value;
        const text = value as string;
        checkDecodableJson(text);
        if (!hasUniqueKeys(text)) throw duplicateKey();
        return type === 'jsonb' ? parseJsonb(text) : text;
      });
  }
}

function itemTypeOf(kind: Kind): JsonPredicateConstruct['itemType'] {
  if (kind === Kind.Object) return 'object';
  return kind === Kind.Array ? 'array' : 'scalar';
}

/** Binds IS JSON. */
function bindPredicate({ itemType, uniqueKeys }: JsonPredicateConstruct, call: CallSite): Bound {
  const isKnownValid = call.argumentType(0).oid === TypeOid.json;
  const fits = (kind: Kind): boolean => itemType === 'value' || itemType === itemTypeOf(kind);
  return strict((value) => {
    if (typeof value !== 'string') return fits(kindAt(value as Uint8Array, 0));

    const result = attempt(() => {
      if (!fits(jsonKind(value))) return false;
      if (!isKnownValid) checkJson(value);
      return !uniqueKeys || hasUniqueKeys(decodable(value));
    });
    if (result instanceof SqlError && result.is('statement_too_complex')) throw result;
    return result === true;
  });
}

function bindQuery(construct: JsonQueryConstruct, call: CallSite): Bound<Value | DefaultRequest> {
  const reader = new QueryFunction(construct, call.resultType, (position) => call.argumentType(position));
  const optionsOf = bindPassing(construct.passing, call, 2);
  const constantPath = call.constant(1);
  const constantQuery = constantPath ? queryOf(constantPath as JsonPath) : undefined;
  return (values, context) => {
    const query = constantQuery ?? (values[1] ? queryOf(values[1] as JsonPath) : null);
    return reader.evaluate(values[0] as Uint8Array | null, query, optionsOf(values, context), context);
  };
}

export function bindJsonTable(
  construct: JsonTableConstruct,
  call: CallSite,
): (values: readonly Value[], defaults: Defaults, context: ValueContext) => Iterable<RecordValue | Wait> {
  const table = new JsonTable(construct, present(call.resultType.fields), (position) => call.argumentType(position));
  const optionsOf = bindPassing(construct.passing, call, 1);
  return (values, defaults, context) =>
    values[0] ? table.rows(values[0] as Uint8Array, optionsOf(values, context), defaults, context) : [];
}
