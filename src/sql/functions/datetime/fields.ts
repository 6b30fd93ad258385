/** Taking values apart into their fields, and making them from fields. */
import {
  makeDate,
  makeTime,
  makeTimestamp,
  placeInZone,
  timestampFromUnixSeconds,
} from '../../../types/datetime/construction.ts';
import { dateToTimestamp, toInstant } from '../../../types/datetime/conversion.ts';
import {
  dateExtraction,
  type Extraction,
  intervalExtraction,
  timeExtraction,
  timestampExtraction,
  timeTzExtraction,
} from '../../../types/datetime/extraction.ts';
import { intervalTruncation, timestampTruncation } from '../../../types/datetime/truncation.ts';
import { sessionZone, UTC } from '../../../types/datetime/zone.ts';
import { zoneArgument } from '../../../types/datetime/zone-argument.ts';
import { type Builtin, scalar, scalarFor, type TypeName, type ValueOf } from '../builtin.ts';

/**
 * Remembers how the last unit was resolved, since the unit is nearly always a constant. It is resolved at the first row
 * and not when the plan is made, because a bad unit is no error in a query without rows.
 */
function rememberingLast<T>(resolve: (unit: string) => T): (unit: string) => T {
  let last: { readonly unit: string; readonly resolved: T } | undefined;
  return (unit) => {
    if (last?.unit !== unit) last = { unit, resolved: resolve(unit) };
    return last.resolved;
  };
}

function extract<T extends TypeName>(type: T, resolve: (unit: string) => Extraction<ValueOf<T>, null>): Builtin {
  const hasZone = type === 'timestamptz';
  return scalarFor('extract', ['text', type], 'numeric', () => {
    const field = rememberingLast(resolve);
    return (unit, value, context) => field(unit).exact(value, hasZone ? sessionZone(context) : UTC);
  });
}

function extractors<T extends TypeName>(type: T, resolve: (unit: string) => Extraction<ValueOf<T>, null>): Builtin[] {
  const hasZone = type === 'timestamptz';
  return [
    extract(type, resolve),
    scalarFor('date_part', ['text', type], 'float8', () => {
      const field = rememberingLast(resolve);
      return (unit, value, context) => field(unit).float(value, hasZone ? sessionZone(context) : UTC);
    }),
  ];
}

function truncations(): Builtin[] {
  const withZone = (unit: string): ReturnType<typeof timestampTruncation> =>
    timestampTruncation(unit, 'timestamp with time zone');
  return [
    scalarFor('date_trunc', ['text', 'timestamp'], 'timestamp', () => {
      const truncation = rememberingLast((unit) => timestampTruncation(unit, 'timestamp without time zone'));
      return (unit, timestamp) => truncation(unit)(timestamp, UTC);
    }),
    scalarFor('date_trunc', ['text', 'timestamptz'], 'timestamptz', () => {
      const truncation = rememberingLast(withZone);
      return (unit, instant, context) => truncation(unit)(instant, sessionZone(context));
    }),
    scalarFor('date_trunc', ['text', 'timestamptz', 'text'], 'timestamptz', () => {
      const truncation = rememberingLast(withZone);
      return (unit, instant, name, context) => {
        const zone = zoneArgument(name, context);
        return truncation(unit)(instant, zone);
      };
    }),
    scalarFor('date_trunc', ['text', 'interval'], 'interval', () => {
      const truncation = rememberingLast(intervalTruncation);
      return (unit, interval) => truncation(unit)(interval);
    }),
  ];
}

export function fieldFunctions(): Builtin[] {
  const fields = ['int4', 'int4', 'int4', 'int4', 'int4', 'float8'] as const;
  return [
    extract('date', dateExtraction),
    scalarFor('date_part', ['text', 'date'], 'float8', () => {
      const field = rememberingLast((unit) => timestampExtraction(unit, false));
      return (unit, date) => {
        const timestamp = dateToTimestamp(date);
        return field(unit).float(timestamp, UTC);
      };
    }),
    ...extractors('time', timeExtraction),
    ...extractors('timetz', timeTzExtraction),
    ...extractors('timestamp', (unit) => timestampExtraction(unit, false)),
    ...extractors('timestamptz', (unit) => timestampExtraction(unit, true)),
    ...extractors('interval', intervalExtraction),
    ...truncations(),
    scalar('make_date', ['int4', 'int4', 'int4'], 'date', makeDate),
    scalar('make_time', ['int4', 'int4', 'float8'], 'time', makeTime),
    scalar('make_timestamp', fields, 'timestamp', makeTimestamp),
    scalar('make_timestamptz', fields, 'timestamptz', (year, month, day, hour, minute, second, context) =>
      toInstant(makeTimestamp(year, month, day, hour, minute, second), sessionZone(context)),
    ),
    scalar(
      'make_timestamptz',
      [...fields, 'text'],
      'timestamptz',
      (year, month, day, hour, minute, second, zone, context) =>
        placeInZone(makeTimestamp(year, month, day, hour, minute, second), zone, context),
    ),
    scalar('to_timestamp', ['float8'], 'timestamptz', timestampFromUnixSeconds),
  ];
}
