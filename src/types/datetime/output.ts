/** Prints dates, times and timestamps in each DateStyle, and in the ISO 8601 form that JSON uses. */

import { present } from '../../runtime/sql-error.ts';
import type { FormatSettings } from '../data-type.ts';
import type { Int8 } from '../value.ts';
import { type CalendarDate, calendarFromDays, DAY_NAMES, dayOfWeek, MONTH_NAMES, yearOfEra } from './calendar.ts';
import type { Period } from './posix-zone.ts';
import { splitClock, type TimeTz } from './time.ts';
import { dayOf, isFiniteDate, isFiniteTimestamp, timeOfDay } from './timestamp.ts';
import { formatOffset, periodOf, shift } from './zone.ts';
import type { Zone } from './zone-rules.ts';

type DateStyle = Pick<FormatSettings, 'dateStyle' | 'dateOrder'>;
const ISO: DateStyle = { dateStyle: 'ISO', dateOrder: 'YMD' };
export const MAX_ABBREVIATION_LENGTH = 10;

function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : `${value}`;
}

/** The point and the decimals of a second, without trailing zeros. */
export function formatFraction(microsecond: number): string {
  if (microsecond === 0) return '';
  let digits = microsecond + 1_000_000;
  while (digits % 10 === 0) digits /= 10;
  return `.${String(digits).slice(1)}`;
}

export function formatInfinity(sign: Int8): string {
  return sign < 0 ? '-infinity' : 'infinity';
}

function formatYear(year: number): string {
  return year >= 1000 ? `${year}` : String(yearOfEra(year)).padStart(4, '0');
}

function eraSuffix(date: CalendarDate): string {
  return date.year > 0 ? '' : ' BC';
}

function formatCalendar({ year, month, day }: CalendarDate, { dateStyle, dateOrder }: DateStyle): string {
  if (dateStyle === 'ISO') return `${formatYear(year)}-${twoDigits(month)}-${twoDigits(day)}`;
  const parts = dateStyle === 'German' || dateOrder === 'DMY' ? [day, month] : [month, day];
  return [...parts.map(twoDigits), formatYear(year)].join({ SQL: '/', German: '.', Postgres: '-' }[dateStyle]);
}

export function formatDate(days: number, style: DateStyle): string {
  if (!isFiniteDate(days)) return formatInfinity(days);
  const date = calendarFromDays(days);
  return formatCalendar(date, style) + eraSuffix(date);
}

/** Also prints the time of an interval, which is not negative but may exceed a day. */
export function formatTime(time: Int8): string {
  const { hour, minute, second, microsecond } = splitClock(time);
  return `${twoDigits(hour)}:${twoDigits(minute)}:${twoDigits(second)}${formatFraction(microsecond)}`;
}

export function formatTimeTz({ time, offset }: TimeTz): string {
  return formatTime(time) + formatOffset(offset);
}

function zoneSuffix({ offset, abbreviation }: Period, style: DateStyle): string {
  if (style.dateStyle !== 'ISO') return ` ${abbreviation.slice(0, MAX_ABBREVIATION_LENGTH)}`;
  return offset === 0 ? '+00' : formatOffset(offset);
}

function formatLocal(local: Int8, style: DateStyle, separator: string, suffix: string): string {
  const days = dayOf(local);
  const date = calendarFromDays(days);
  const time = formatTime(timeOfDay(local));
  if (style.dateStyle !== 'Postgres') return formatCalendar(date, style) + separator + time + suffix + eraSuffix(date);
  const weekday = present(DAY_NAMES[dayOfWeek(days)]).slice(0, 3);
  const month = present(MONTH_NAMES[date.month - 1]).slice(0, 3);
  const monthAndDay = style.dateOrder === 'DMY' ? `${twoDigits(date.day)} ${month}` : `${month} ${twoDigits(date.day)}`;
  return `${weekday} ${monthAndDay} ${time} ${formatYear(date.year)}${suffix}${eraSuffix(date)}`;
}

export function formatTimestamp(timestamp: Int8, style: DateStyle): string {
  return isFiniteTimestamp(timestamp) ? formatLocal(timestamp, style, ' ', '') : formatInfinity(timestamp);
}

export function formatTimestampTz(instant: Int8, zone: Zone, style: DateStyle): string {
  if (!isFiniteTimestamp(instant)) return formatInfinity(instant);
  const period = periodOf(instant, zone);
  return formatLocal(shift(instant, period.offset), style, ' ', zoneSuffix(period, style));
}

export function formatJsonDate(days: number): string {
  return formatDate(days, ISO);
}

export function formatJsonTimeTz({ time, offset }: TimeTz): string {
  return formatTime(time) + formatOffset(offset, true);
}

export function formatJsonTimestamp(timestamp: Int8): string {
  return isFiniteTimestamp(timestamp) ? formatLocal(timestamp, ISO, 'T', '') : formatInfinity(timestamp);
}

export function formatJsonTimestampTz(instant: Int8, zone: Zone): string {
  if (!isFiniteTimestamp(instant)) return formatInfinity(instant);
  const { offset } = periodOf(instant, zone);
  return formatLocal(shift(instant, offset), ISO, 'T', formatOffset(offset, true));
}
