/** The values of a PASSING clause, as the variables of a path. */
import { JSONB_NULL } from '../../../jsonb/format.ts';
import { jsonbOfNumeric } from '../../../jsonb/number.ts';
import type { Datetime } from '../../../jsonb/path/datetime.ts';
import type { PathOptions } from '../../../jsonb/path/evaluation.ts';
import type { DataType, ValueContext } from '../../../types/data-type.ts';
import { numericFromFloat4, numericFromFloat8 } from '../../../types/numeric/conversion.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Datum, Value } from '../../../types/value.ts';
import type { CallSite } from '../builtin.ts';
import { converterFor, toJsonb } from './converters.ts';
import { wrongShape } from './shape-errors.ts';

type ToVariable = (value: Datum, context: ValueContext) => Uint8Array | Datetime;

const DATETIME_TYPES = ['date', 'time', 'timetz', 'timestamp', 'timestamptz'] as const;
const PLAIN_TYPES = [
  'bool',
  'int2',
  'int4',
  'int8',
  'float4',
  'float8',
  'numeric',
  'text',
  'varchar',
  'jsonb',
] as const;

/** Whether a path takes values of this type as they are. Others are passed as jsonb. */
export function isVariableType(oid: number): boolean {
  return [...DATETIME_TYPES, ...PLAIN_TYPES].some((name) => TypeOid[name] === oid);
}

function floatConverter({ oid }: DataType): typeof numericFromFloat8 | undefined {
  if (oid === TypeOid.float4) return numericFromFloat4;
  return oid === TypeOid.float8 ? numericFromFloat8 : undefined;
}

function variableConverter(type: DataType): ToVariable {
  const datetimeType = DATETIME_TYPES.find((name) => TypeOid[name] === type.oid);
  if (datetimeType) return (value) => ({ type: datetimeType, value, offset: 0 }) as Datetime;

  const converter = converterFor(type);
  const fromFloat = floatConverter(type);
  const isSupported = isVariableType(type.oid) || type.oid === TypeOid.json;
  return (value, context) => {
    if (!isSupported) throw wrongShape(`could not convert value of type ${type.displayName} to jsonpath`);
    return fromFloat && Number.isFinite(value)
      ? jsonbOfNumeric(fromFloat(value as number))
      : toJsonb(converter, value, context);
  };
}

const NO_VARIABLES: PathOptions = { variables: undefined, usesZone: true, silent: false };

/**
 * Returns a function that makes a path's options from a construct's arguments. The PASSING values begin at `first`.
 */
export function bindPassing(
  names: readonly string[],
  call: CallSite,
  first: number,
): (values: readonly Value[], context: ValueContext) => PathOptions {
  if (names.length === 0) return () => NO_VARIABLES;
  const clauses = names.map((name, i) => ({ name, convert: variableConverter(call.argumentType(first + i)) }));
  return (values, context) => {
    const variables = new Map<string, Uint8Array | Datetime>();
    for (const [i, { name, convert }] of clauses.entries()) {
      const value = values[first + i] ?? null;
      if (!variables.has(name)) variables.set(name, value === null ? JSONB_NULL : convert(value, context));
    }
    return { variables, usesZone: true, silent: false };
  };
}
