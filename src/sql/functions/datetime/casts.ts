/** Casts between the date and time types, and their conversion to and from text by a template. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { addToTime, dateAtTime, dateAtTimeTz } from '../../../types/datetime/arithmetic.ts';
import {
  dateToTimestamp,
  dateToTimestampTz,
  timestampToDate,
  timestampTzToDate,
  timestampTzToTimeTz,
  timeToTimeTz,
  toInstant,
  toLocal,
} from '../../../types/datetime/conversion.ts';
import { applyIntervalTypmod, Interval } from '../../../types/datetime/interval.ts';
import { formatIntervalByTemplate, formatTimestampByTemplate } from '../../../types/datetime/template/format.ts';
import { parseDateByTemplate, parseTimestampByTemplate } from '../../../types/datetime/template/parse.ts';
import { roundTime, TimeTz } from '../../../types/datetime/time.ts';
import { isFiniteTimestamp, roundTimestamp, timeOfDay } from '../../../types/datetime/timestamp.ts';
import { fixedZone, sessionZone } from '../../../types/datetime/zone.ts';
import { type Builtin, scalar } from '../builtin.ts';

function intervalToTime(interval: Interval): number {
  if (interval.infinitySign === 0) return addToTime(0, interval);
  throw new SqlError('datetime_field_overflow', 'cannot convert infinite interval to time');
}

export function castFunctions(): Builtin[] {
  const namelessZone = fixedZone(0);
  return [
    scalar('date', ['timestamp'], 'date', timestampToDate),
    scalar('date', ['timestamptz'], 'date', (instant, context) => timestampTzToDate(instant, sessionZone(context))),

    scalar('time', ['time', 'int4'], 'time', roundTime),
    scalar('time', ['timetz'], 'time', ({ time }) => time),
    scalar('time', ['timestamp'], 'time', (timestamp) => (isFiniteTimestamp(timestamp) ? timeOfDay(timestamp) : null)),
    scalar(
      'time',
      ['timestamptz'],
      'time',
      (instant, context) => timestampTzToTimeTz(instant, sessionZone(context))?.time ?? null,
    ),
    scalar('time', ['interval'], 'time', intervalToTime),

    scalar(
      'timetz',
      ['timetz', 'int4'],
      'timetz',
      ({ time, offset }, precision) => new TimeTz(roundTime(time, precision), offset),
    ),
    scalar('timetz', ['time'], 'timetz', timeToTimeTz),
    scalar('timetz', ['timestamptz'], 'timetz', (instant, context) =>
      timestampTzToTimeTz(instant, sessionZone(context)),
    ),

    scalar('timestamp', ['timestamp', 'int4'], 'timestamp', roundTimestamp),
    scalar('timestamp', ['date'], 'timestamp', dateToTimestamp),
    scalar('timestamp', ['date', 'time'], 'timestamp', dateAtTime),
    scalar('timestamp', ['timestamptz'], 'timestamp', (instant, context) => toLocal(instant, sessionZone(context))),

    scalar('timestamptz', ['timestamptz', 'int4'], 'timestamptz', roundTimestamp),
    scalar('timestamptz', ['date'], 'timestamptz', (date, context) => dateToTimestampTz(date, sessionZone(context))),
    scalar('timestamptz', ['date', 'time'], 'timestamptz', (date, time, context) =>
      toInstant(dateAtTime(date, time), sessionZone(context)),
    ),
    scalar('timestamptz', ['date', 'timetz'], 'timestamptz', dateAtTimeTz),
    scalar('timestamptz', ['timestamp'], 'timestamptz', (local, context) => toInstant(local, sessionZone(context))),

    scalar('interval', ['interval', 'int4'], 'interval', applyIntervalTypmod),
    scalar('interval', ['time'], 'interval', (time) => new Interval(0, 0, time)),

    scalar('to_char', ['timestamp', 'text'], 'text', (timestamp, template) =>
      formatTimestampByTemplate(timestamp, template, namelessZone),
    ),
    scalar('to_char', ['timestamptz', 'text'], 'text', (instant, template, context) =>
      formatTimestampByTemplate(instant, template, sessionZone(context)),
    ),
    scalar('to_char', ['interval', 'text'], 'text', formatIntervalByTemplate),
    scalar('to_date', ['text', 'text'], 'date', parseDateByTemplate),
    scalar('to_timestamp', ['text', 'text'], 'timestamptz', parseTimestampByTemplate),
  ];
}
