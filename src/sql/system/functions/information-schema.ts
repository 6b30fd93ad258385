/** The functions that PostgreSQL's information schema is built on. Drivers call them too. */
import type { RecordValue, Value } from '../../../types/value.ts';
import { type Builtin, scalar, setOfFor } from '../../functions/builtin.ts';
import { catalogOf, resultRecord } from '../../functions/session-access.ts';
import {
  datetimePrecision,
  intervalType,
  maximumLength,
  numericPrecision,
  numericScale,
  octetLength,
  precisionRadix,
} from '../type-measures.ts';

declare module '../../functions/builtin.ts' {
  interface ValueTypes {
    pg_attribute: RecordValue;
    pg_type: RecordValue;
  }
}

function field({ fields, values }: RecordValue, name: string): Value {
  return values[fields.findIndex((each) => each.name === name)] ?? null;
}

/**
 * Makes a function that reads a field of the `pg_type` row if that is a domain, or else one of the
 * `pg_attribute` row.
 */
function throughDomain(ofDomain: string, ofColumn: string): (column: RecordValue, type: RecordValue) => number | null {
  return (column, type) =>
    (field(type, 'typtype') === 'd' ? field(type, ofDomain) : field(column, ofColumn)) as number | null;
}

export function informationSchemaFunctions(): Builtin[] {
  const measures = {
    _pg_char_max_length: maximumLength,
    _pg_char_octet_length: octetLength,
    _pg_numeric_precision: numericPrecision,
    _pg_numeric_precision_radix: precisionRadix,
    _pg_numeric_scale: numericScale,
    _pg_datetime_precision: datetimePrecision,
  };
  return [
    ...Object.entries(measures).map(([name, measure]) =>
      scalar(name, ['oid', 'int4'], 'int4', (type, typmod) => measure(type, typmod) ?? null),
    ),
    scalar('_pg_interval_type', ['oid', 'int4'], 'text', (type, typmod) => intervalType(type, typmod) ?? null),
    scalar('_pg_truetypid', ['pg_attribute', 'pg_type'], 'oid', throughDomain('typbasetype', 'atttypid')),
    scalar('_pg_truetypmod', ['pg_attribute', 'pg_type'], 'int4', throughDomain('typtypmod', 'atttypmod')),
    setOfFor(
      '_pg_expandarray',
      ['anyarray'],
      'record',
      (call) =>
        ({ elements }) =>
          elements.map((element, i) => resultRecord(call, [element, i + 1])),
    ),
    scalar('_pg_index_position', ['oid', 'int2'], 'int4', (oid, column, context) => {
      const { keys = [], included = [] } = catalogOf(context).find('index', oid) ?? {};
      const positions = [
        ...keys.map(({ expression }) => (expression.kind === 'column' ? expression.position : -1)),
        ...included,
      ];
      const found = positions.indexOf(column - 1);
      return found < 0 ? null : found + 1;
    }),
  ];
}
