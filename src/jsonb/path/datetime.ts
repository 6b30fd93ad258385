/** The datetime items of paths: how they are read from strings, converted, compared and printed. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import { MAX_PRECISION } from '../../types/datetime/codecs.ts';
import {
  compareDateToTimestamp,
  compareDateToTimestampTz,
  compareTimestampToTimestampTz,
  dateToTimestamp,
  dateToTimestampTz,
  timestampToDate,
  timestampTzToDate,
  timestampTzToTimeTz,
  timeToTimeTz,
  toInstant,
  toLocal,
} from '../../types/datetime/conversion.ts';
import {
  formatJsonDate,
  formatJsonTimestamp,
  formatJsonTimestampTz,
  formatJsonTimeTz,
  formatTime,
} from '../../types/datetime/output.ts';
import { parseByStandardTemplate } from '../../types/datetime/template/parse.ts';
import { compileTemplate } from '../../types/datetime/template/template.ts';
import { compareTimeTz, roundTime, TimeTz } from '../../types/datetime/time.ts';
import { roundTimestamp, timeOfDay } from '../../types/datetime/timestamp.ts';
import { fixedZone, periodOf, sessionZone } from '../../types/datetime/zone.ts';
import type { Zone } from '../../types/datetime/zone-rules.ts';
import { compareNatively, type Int8 } from '../../types/value.ts';
import { attempt } from '../attempt.ts';
import type { Evaluation, Failure } from './evaluation.ts';
import type { DatetimeCall, DatetimeMethod } from './tree.ts';

export type Datetime =
  | { readonly type: 'date'; readonly value: number }
  | { readonly type: 'time'; readonly value: number }
  | { readonly type: 'timetz'; readonly value: TimeTz }
  | { readonly type: 'timestamp'; readonly value: Int8 }
  /** A timestamptz item prints with its own offset, in seconds east of Greenwich. */
  | { readonly type: 'timestamptz'; readonly value: Int8; readonly offset: number };

type DatetimeType = Datetime['type'];

export const DATETIME_TYPE_NAMES = {
  date: 'date',
  time: 'time without time zone',
  timetz: 'time with time zone',
  timestamp: 'timestamp without time zone',
  timestamptz: 'timestamp with time zone',
};

export function formatDatetime(datetime: Datetime): string {
  switch (datetime.type) {
    case 'date':
      return formatJsonDate(datetime.value);
    case 'time':
      return formatTime(datetime.value);
    case 'timetz':
      return formatJsonTimeTz(datetime.value);
    case 'timestamp':
      return formatJsonTimestamp(datetime.value);
    case 'timestamptz':
      return formatJsonTimestampTz(datetime.value, fixedZone(datetime.offset));
  }
}

/** The one ISO template that a text could match. */
function isoTemplateFor(text: string): string {
  const time = /:\s*[+-]?\d+:\s*[+-]?\d+(\.\s*\d*)?\s*(\S)?/.exec(text);
  if (!time) return 'yyyy-mm-dd';

  let date = '';
  const startsWithTime = /^\s*[+-]?\d+:/.test(text);
  if (!startsWithTime) date = text.lastIndexOf('T', time.index) >= 0 ? 'yyyy-mm-dd"T"' : 'yyyy-mm-dd ';
  return `${date}HH24:MI:SS${time[1] ? '.US' : ''}${time[2] ? 'TZ' : ''}`;
}

export function readDatetime(
  text: string,
  { name, template, precision }: DatetimeCall,
  run: Evaluation,
): Datetime | Failure {
  // A fault in the template itself is never suppressed.
  if (template !== undefined) compileTemplate(template, true);
  const parsed = attempt(() => parseByStandardTemplate(text, template ?? isoTemplateFor(text), run.context));
  if (parsed instanceof SqlError && template !== undefined) return () => parsed;

  const converted = parsed instanceof SqlError ? undefined : convert(parsed, name, run);
  if (converted) return precision ? rounded(converted, Number(precision.coefficient), run) : converted;

  const hint = name === 'datetime' ? 'Use a datetime template argument to specify the input data format.' : undefined;
  return () =>
    new SqlError('invalid_argument_for_sql_json_datetime_function', `${name} format is not recognized: "${text}"`, {
      hint,
    });
}

function zoneFor(from: DatetimeType, to: DatetimeType, run: Evaluation): Zone {
  if (run.options.usesZone) return sessionZone(run.context);
  throw new SqlError('feature_not_supported', `cannot convert value from ${from} to ${to} without time zone usage`, {
    hint: 'Use *_tz() function for time zone support.',
  });
}

function withZone(time: number, run: Evaluation): TimeTz {
  zoneFor('time', 'timetz', run);
  return timeToTimeTz(time, run.context);
}

function convert(datetime: Datetime, method: DatetimeMethod, run: Evaluation): Datetime | undefined {
  const { type, value } = datetime;
  if (method === 'datetime' || method.replace('_', '') === type) return datetime;
  switch (method) {
    case 'date':
      if (type === 'timestamp') return { type: method, value: timestampToDate(value) };
      return type === 'timestamptz'
        ? { type: method, value: timestampTzToDate(value, zoneFor(type, method, run)) }
        : undefined;
    case 'time':
      if (type === 'timestamp') return { type: method, value: timeOfDay(value) };
      if (type === 'timestamptz') return { type: method, value: timeOfDay(toLocal(value, zoneFor(type, method, run))) };
      if (type !== 'timetz') return undefined;
      zoneFor(type, method, run);
      return { type: method, value: value.time };
    case 'time_tz':
      if (type === 'time') return { type: 'timetz', value: withZone(value, run) };
      if (type !== 'timestamptz') return undefined;
      return { type: 'timetz', value: present(timestampTzToTimeTz(value, sessionZone(run.context))) };
    case 'timestamp':
      if (type === 'date') return { type: method, value: dateToTimestamp(value) };
      return type === 'timestamptz' ? { type: method, value: toLocal(value, zoneFor(type, method, run)) } : undefined;
    case 'timestamp_tz': {
      if (type !== 'date' && type !== 'timestamp') return undefined;
      const zone = zoneFor(type, 'timestamptz', run);
      const instant = type === 'date' ? dateToTimestampTz(value, zone) : toInstant(value, zone);
      return { type: 'timestamptz', value: instant, offset: periodOf(instant, zone).offset };
    }
  }
}

function rounded(datetime: Datetime, wanted: number, run: Evaluation): Datetime {
  if (wanted > MAX_PRECISION) {
    const zoneWords = datetime.type.endsWith('tz') ? ' WITH TIME ZONE' : '';
    const typeName = `${datetime.type.replace('tz', '').toUpperCase()}(${wanted})${zoneWords}`;
    run.context.warn(`${typeName} precision reduced to maximum allowed, ${MAX_PRECISION}`, '22023');
  }
  const precision = Math.min(wanted, MAX_PRECISION);
  switch (datetime.type) {
    case 'date':
      return datetime;
    case 'time':
      return { ...datetime, value: roundTime(datetime.value, precision) };
    case 'timetz':
      return { ...datetime, value: new TimeTz(roundTime(datetime.value.time, precision), datetime.value.offset) };
    default:
      return { ...datetime, value: roundTimestamp(datetime.value, precision) };
  }
}

/** Returns undefined if one item is a time of day and the other is not. */
export function compareDatetimes(a: Datetime, b: Datetime, run: Evaluation): number | undefined {
  if (a.type === 'timetz' && b.type === 'timetz') return compareTimeTz(a.value, b.value);
  if (a.type === b.type && a.type !== 'timetz' && b.type !== 'timetz') return compareNatively(a.value, b.value);
  const forward = compareWithWider(a, b, run);
  if (forward !== undefined) return forward;
  const backward = compareWithWider(b, a, run);
  return backward === undefined ? undefined : -backward;
}

function compareWithWider(a: Datetime, b: Datetime, run: Evaluation): number | undefined {
  if (a.type === 'time' && b.type === 'timetz') return compareTimeTz(withZone(a.value, run), b.value);
  if (a.type === 'date' && b.type === 'timestamp') return compareDateToTimestamp(a.value, b.value);
  if (b.type !== 'timestamptz') return undefined;
  if (a.type === 'date') return compareDateToTimestampTz(a.value, b.value, zoneFor(a.type, b.type, run));
  return a.type === 'timestamp'
    ? compareTimestampToTimestampTz(a.value, b.value, zoneFor(a.type, b.type, run))
    : undefined;
}
