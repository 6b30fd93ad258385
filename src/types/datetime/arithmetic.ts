/** Arithmetic on dates, times and timestamps. A timestamp without time zone is treated as one in UTC. */

import { SqlError } from '../../runtime/sql-error.ts';
import { exactNegation, exactRemainder, exactSum } from '../integer-arithmetic.ts';
import type { Int8 } from '../value.ts';
import { calendarFromDays, daysFromCalendar, daysInMonth, floorModulo } from './calendar.ts';
import { dateOutOfTimestampRange, dateToTimestamp } from './conversion.ts';
import { Interval } from './interval.ts';
import { intervalOfMicros, justifyHours, negateInterval, sumOfInfinities } from './interval-arithmetic.ts';
import { fitsInt8, MICROS_PER_DAY, remainder } from './microseconds.ts';
import type { TimeTz } from './time.ts';
import {
  checkDate,
  checkTimestamp,
  combine,
  dayOf,
  infiniteTimestamp,
  infinitySign,
  isFiniteDate,
  isFiniteTimestamp,
  isValidTimestamp,
  outOfRange,
  timeOfDay,
} from './timestamp.ts';
import { instantOf, localTimeOf } from './zone.ts';
import type { Zone } from './zone-rules.ts';

function overflow(message: string): SqlError {
  return new SqlError('datetime_field_overflow', message);
}

export function addDays(date: number, days: number): number {
  return isFiniteDate(date) ? checkDate(date + days) : date;
}

export function subtractDates(a: number, b: number): number {
  if (!isFiniteDate(a) || !isFiniteDate(b)) throw overflow('cannot subtract infinite dates');
  return a - b;
}

export function dateAtTime(date: number, time: number): Int8 {
  const midnight = dateToTimestamp(date);
  return isFiniteDate(date) ? checkTimestamp(exactSum(midnight, time)) : midnight;
}

export function dateAtTimeTz(date: number, time: TimeTz): Int8 {
  if (!isFiniteDate(date)) return infiniteTimestamp(date);
  const instant = exactSum(dateToTimestamp(date), time.universalTime);
  if (!isValidTimestamp(instant)) throw dateOutOfTimestampRange();
  return instant;
}

/** PostgreSQL lets the sum wrap around 64 bits before it wraps around midnight. */
function wrapTime(sum: Int8): number {
  return floorModulo(remainder(typeof sum === 'number' ? sum : BigInt.asIntN(64, sum), MICROS_PER_DAY), MICROS_PER_DAY);
}

export function addToTime(time: number, interval: Interval): number {
  if (interval.infinitySign !== 0) throw overflow('cannot add infinite interval to time');
  return wrapTime(exactSum(time, interval.micros));
}

export function subtractFromTime(time: number, interval: Interval): number {
  if (interval.infinitySign !== 0) throw overflow('cannot subtract infinite interval from time');
  return wrapTime(exactSum(time, exactNegation(interval.micros)));
}

function addMonths(local: Int8, months: number): Int8 {
  const date = calendarFromDays(dayOf(local));
  const count = date.year * 12 + date.month - 1 + months;
  const year = Math.floor(count / 12);
  const month = count - year * 12 + 1;
  return combine(daysFromCalendar(year, month, Math.min(date.day, daysInMonth(year, month))), timeOfDay(local));
}

/** Months and then days are added to the local date in the zone. The time is then added as elapsed time. */
export function addInterval(timestamp: Int8, interval: Interval, zone: Zone): Int8 {
  if (interval.infinitySign !== 0) {
    if (infinitySign(timestamp) === -interval.infinitySign) throw outOfRange('timestamp');
    return infiniteTimestamp(interval.infinitySign);
  }
  if (!isFiniteTimestamp(timestamp)) return timestamp;

  const { months, days, micros } = interval;
  let result = timestamp;
  if (months !== 0) result = checkTimestamp(instantOf(addMonths(localTimeOf(result, zone), months), zone));
  if (days !== 0) result = checkTimestamp(instantOf(combine(days, localTimeOf(result, zone)), zone));
  return checkTimestamp(exactSum(result, micros));
}

export function subtractInterval(timestamp: Int8, interval: Interval, zone: Zone): Int8 {
  return addInterval(timestamp, negateInterval(interval), zone);
}

export function subtractTimestamps(a: Int8, b: Int8): Interval {
  if (!isFiniteTimestamp(a) || !isFiniteTimestamp(b)) return sumOfInfinities(infinitySign(a), -infinitySign(b));
  return justifyHours(intervalOfMicros(exactSum(a, exactNegation(b))));
}

/** The difference field by field. A borrowed month has the length of the earlier timestamp's month. */
export function age(a: Int8, b: Int8, zone: Zone): Interval {
  if (!isFiniteTimestamp(a) || !isFiniteTimestamp(b)) return subtractTimestamps(a, b);
  if (a < b) return negateInterval(age(b, a, zone));

  const later = localTimeOf(a, zone);
  const earlier = localTimeOf(b, zone);
  const to = calendarFromDays(dayOf(later));
  const from = calendarFromDays(dayOf(earlier));

  const time = timeOfDay(later) - timeOfDay(earlier);
  const days = to.day - from.day - (time < 0 ? 1 : 0);
  const months = (to.year - from.year) * 12 + to.month - from.month - (days < 0 ? 1 : 0);
  return new Interval(
    months,
    days < 0 ? days + daysInMonth(from.year, from.month) : days,
    floorModulo(time, MICROS_PER_DAY),
  );
}

export function binTimestamp(stride: Interval, timestamp: Int8, origin: Int8): Int8 {
  if (!isFiniteTimestamp(timestamp)) return timestamp;
  if (!isFiniteTimestamp(origin)) throw outOfRange('origin');
  if (stride.infinitySign !== 0) throw overflow('timestamps cannot be binned into infinite intervals');
  if (stride.months !== 0) {
    throw new SqlError(
      'feature_not_supported',
      'timestamps cannot be binned into intervals containing months or years',
    );
  }

  const width = stride.span;
  if (!fitsInt8(width)) throw outOfRange('interval');
  if (width <= 0) throw overflow('stride must be greater than zero');
  const distance = exactSum(timestamp, exactNegation(origin));
  if (!fitsInt8(distance)) throw outOfRange('interval');
  const excess = exactRemainder(distance, width);
  return checkTimestamp(exactSum(timestamp, exactNegation(excess < 0 ? exactSum(excess, width) : excess)));
}
