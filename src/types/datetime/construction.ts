/** Builds dates, times and timestamps from numbers. */

import { SqlError } from '../../runtime/sql-error.ts';
import type { ValueContext } from '../data-type.ts';
import { formatFloat8 } from '../float.ts';
import { roundHalfEven } from '../float-arithmetic.ts';
import type { Int8 } from '../value.ts';
import { DAY_OF_1970, daysFromCalendar, daysInMonth } from './calendar.ts';
import {
  fromFloat,
  INT4_MIN,
  MICROS_PER_DAY,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  SECONDS_PER_DAY,
} from './microseconds.ts';
import { checkTimestamp, combine, infiniteTimestamp, isValidDate, isValidTimestamp } from './timestamp.ts';
import { readOffset, Source } from './tokens.ts';
import { shift } from './zone.ts';
import { offsetAtLocalTime } from './zone-argument.ts';

function rangeError(subject: string, shown: string): SqlError {
  return new SqlError('datetime_field_overflow', `${subject} out of range: ${shown}`);
}

function showDate(year: number, month: number, day: number): string {
  return `${year}-${String(month).padStart(2, '0')}-${String(day).padStart(2, '0')}`;
}

/** Shows a float with six significant digits. */
function showFloat(value: number): string {
  return formatFloat8(value, -9);
}

function showTime(hour: number, minute: number, second: number): string {
  return `${hour}:${String(minute).padStart(2, '0')}:${showFloat(second).padStart(2, '0')}`;
}

/** A negative year is BC. Errors show `shownYear`, on which PostgreSQL's functions disagree. */
function checkedDays(signedYear: number, month: number, day: number, shownYear: number): number {
  const year = signedYear < 0 ? signedYear + 1 : signedYear;
  const isYear = signedYear !== 0 && signedYear !== INT4_MIN;
  if (!isYear || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) {
    throw rangeError('date field value', showDate(shownYear, month, day));
  }
  const days = daysFromCalendar(year, month, day);
  if (!isValidDate(days)) throw rangeError('date', showDate(shownYear, month, day));
  return days;
}

export function makeDate(year: number, month: number, day: number): number {
  return checkedDays(year, month, day, year < 0 && year !== INT4_MIN ? year + 1 : year);
}

export function makeTime(hour: number, minute: number, second: number): number {
  const micros = roundHalfEven(second * MICROS_PER_SECOND);
  const time = (hour * 60 + minute) * MICROS_PER_MINUTE + micros;
  if (hour >= 0 && minute >= 0 && minute < 60 && micros >= 0 && micros <= MICROS_PER_MINUTE && time <= MICROS_PER_DAY) {
    return time;
  }
  throw rangeError('time field value', showTime(hour, minute, second));
}

export function makeTimestamp(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  second: number,
): Int8 {
  const timestamp = combine(checkedDays(year, month, day, year), makeTime(hour, minute, second));
  if (isValidTimestamp(timestamp)) return timestamp;
  throw rangeError('timestamp', `${showDate(year, month, day)} ${showTime(hour, minute, second)}`);
}

/** Unlike everywhere else, `+2` is east of Greenwich here, and not a POSIX specification. */
export function placeInZone(local: Int8, zone: string, context: ValueContext): Int8 {
  if (/^\d/.test(zone)) {
    throw new SqlError('invalid_parameter_value', `invalid input syntax for type numeric time zone: "${zone}"`, {
      hint: 'Numeric time zones must have "-" or "+" as first character.',
    });
  }
  return checkTimestamp(shift(local, -(numericOffset(zone) ?? offsetAtLocalTime(zone, local, context))));
}

function numericOffset(zone: string): number | undefined {
  if (!/^[+-]/.test(zone)) return undefined;
  try {
    return readOffset(zone, new Source(zone, 'numeric time zone'));
  } catch (error) {
    if (error instanceof SqlError && error.is('invalid_datetime_format')) return undefined;
    throw new SqlError('invalid_parameter_value', `numeric time zone "${zone}" out of range`);
  }
}

export function timestampFromUnixSeconds(seconds: number): Int8 {
  if (Number.isNaN(seconds)) throw new SqlError('datetime_field_overflow', 'timestamp cannot be NaN');
  if (!Number.isFinite(seconds)) return infiniteTimestamp(seconds);
  const micros = roundHalfEven((seconds + DAY_OF_1970 * SECONDS_PER_DAY) * MICROS_PER_SECOND);
  if (Number.isFinite(micros) && isValidTimestamp(fromFloat(micros))) return fromFloat(micros);
  throw rangeError('timestamp', `"${showFloat(seconds)}"`);
}
