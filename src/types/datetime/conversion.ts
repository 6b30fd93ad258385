/** Casts and comparisons between dates, times and timestamps. */

import { SqlError } from '../../runtime/sql-error.ts';
import type { ValueContext } from '../data-type.ts';
import { compareNatively, type Int8 } from '../value.ts';
import { TimeTz } from './time.ts';
import {
  checkDate,
  checkTimestamp,
  combine,
  DATE_INFINITY,
  DATE_NEGATIVE_INFINITY,
  dayOf,
  infiniteTimestamp,
  isFiniteDate,
  isFiniteTimestamp,
  isValidTimestamp,
  timeOfDay,
} from './timestamp.ts';
import { instantOf, localTimeOf, periodOf, secondsOf, sessionZone, shift, UTC } from './zone.ts';
import type { Zone } from './zone-rules.ts';

export function dateOutOfTimestampRange(): SqlError {
  return new SqlError('datetime_field_overflow', 'date out of range for timestamp');
}

export function dateToTimestampTz(date: number, zone: Zone): Int8 {
  if (!isFiniteDate(date)) return infiniteTimestamp(date);
  const local = combine(date, 0);
  const instant = instantOf(local, zone);
  if (!isValidTimestamp(local) || !isValidTimestamp(instant)) throw dateOutOfTimestampRange();
  return instant;
}

export function dateToTimestamp(date: number): Int8 {
  return dateToTimestampTz(date, UTC);
}

export function timestampToDate(timestamp: Int8): number {
  if (isFiniteTimestamp(timestamp)) return dayOf(timestamp);
  return timestamp < 0 ? DATE_NEGATIVE_INFINITY : DATE_INFINITY;
}

export function timestampTzToDate(instant: Int8, zone: Zone): number {
  return isFiniteTimestamp(instant) ? checkDate(dayOf(localTimeOf(instant, zone))) : timestampToDate(instant);
}

export function toInstant(local: Int8, zone: Zone): Int8 {
  return isFiniteTimestamp(local) ? checkTimestamp(instantOf(local, zone)) : local;
}

export function toLocal(instant: Int8, zone: Zone): Int8 {
  return isFiniteTimestamp(instant) ? checkTimestamp(localTimeOf(instant, zone)) : instant;
}

/** Gives a time the offset that the session's zone has at that time today. */
export function timeToTimeTz(time: number, context: ValueContext): TimeTz {
  const zone = sessionZone(context);
  const today = dayOf(localTimeOf(context.transactionTimestamp, zone));
  return new TimeTz(time, zone.offsetOfLocal(secondsOf(combine(today, time))));
}

export function timestampTzToTimeTz(instant: Int8, zone: Zone): TimeTz | null {
  if (!isFiniteTimestamp(instant)) return null;
  const { offset } = periodOf(instant, zone);
  return new TimeTz(timeOfDay(shift(instant, offset)), offset);
}

/** Comparison never fails: a finite value beyond the range of timestamps still lies between the infinities. */
function compareFinite(unchecked: Int8, other: Int8): number {
  if (isFiniteTimestamp(other)) return compareNatively(unchecked, other);
  return other < 0 ? 1 : -1;
}

export function compareDateToTimestampTz(date: number, instant: Int8, zone: Zone): number {
  if (!isFiniteDate(date)) return compareNatively(infiniteTimestamp(date), instant);
  return compareFinite(instantOf(combine(date, 0), zone), instant);
}

export function compareDateToTimestamp(date: number, timestamp: Int8): number {
  return compareDateToTimestampTz(date, timestamp, UTC);
}

export function compareTimestampToTimestampTz(local: Int8, instant: Int8, zone: Zone): number {
  return isFiniteTimestamp(local) ? compareFinite(instantOf(local, zone), instant) : compareNatively(local, instant);
}
