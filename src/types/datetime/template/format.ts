/** `to_char` of timestamps and intervals. */
import { present } from '../../../runtime/sql-error.ts';
import type { Int8 } from '../../value.ts';
import {
  type CalendarDate,
  calendarFromDays,
  DAY_NAMES,
  dayOfWeek,
  dayOfYear,
  daysFromCalendar,
  floorModulo,
  isoWeek,
  isoYear,
  isoYearStart,
  JULIAN_DAY_OF_2000,
  MONTH_NAMES,
  quotient,
  yearOfEra,
} from '../calendar.ts';
import { DAYS_PER_MONTH, type Interval } from '../interval.ts';
import type { Period } from '../posix-zone.ts';
import { type Clock, splitClock } from '../time.ts';
import { dayOf, isFiniteTimestamp, timeOfDay } from '../timestamp.ts';
import { periodOf, shift } from '../zone.ts';
import type { Zone } from '../zone-rules.ts';
import { compileTemplate, type Field, ROMAN_MONTHS, templateError, ZONE_PATTERN } from './template.ts';

interface Subject {
  readonly date: CalendarDate;
  readonly days: number;
  readonly clock: Clock;
  /** The zone's period at the timestamp. It is undefined for an interval. */
  readonly period: Period | undefined;
}

/** The sign counts towards the width. */
function padded(value: number, width: number): string {
  return value < 0 ? `-${String(-value).padStart(width - 1, '0')}` : String(value).padStart(width, '0');
}

function filled(field: Field, value: number, width: number): string {
  return padded(value, field.prefix === 'FM' ? 0 : width);
}

function signed(field: Field, value: number, digits: number, sign = value): string {
  return filled(field, value, sign < 0 ? digits + 1 : digits);
}

function inCaseOf({ spelling, pattern }: Field, text: string): string {
  if (spelling === pattern) return text.toUpperCase();
  return spelling.charAt(0) === pattern.charAt(0) ? text : text.toLowerCase();
}

function calendarOnly({ period }: Subject): Period {
  if (period) return period;
  const hint = 'Intervals are not tied to specific calendar dates.';
  throw templateError('invalid format specification for an interval value', undefined, hint);
}

function shownYear(year: number, subject: Subject): number {
  return subject.period ? yearOfEra(year) : year;
}

function formatYear(field: Field, subject: Subject): string {
  const { year } = subject.date;
  const shown = shownYear(field.pattern.startsWith('I') ? isoYear(subject.days) : year, subject);
  const digits = field.pattern.length;
  return signed(field, digits === 4 ? shown : shown % 10 ** digits, digits, shownYear(year, subject));
}

function century({ date: { year }, period }: Subject): number {
  if (!period) return quotient(year, 100);
  return year > 0 ? Math.ceil(year / 100) : quotient(year, 100) - 1;
}

function ordinalDay({ date, days, period }: Subject): number {
  return period ? dayOfYear(days) : (date.year * 12 + date.month) * DAYS_PER_MONTH + date.day;
}

function weekday(subject: Subject): number {
  calendarOnly(subject);
  return dayOfWeek(subject.days);
}

function formatName(field: Field, name: string | undefined): string {
  const full = inCaseOf(field, present(name));
  if (field.pattern === 'MON' || field.pattern === 'DY') return full.slice(0, 3);
  return field.prefix === undefined ? full.padEnd(9) : full;
}

function formatRomanMonth(field: Field, { year, month }: CalendarDate): string {
  if (year === 0 && month === 0) return '';
  const numeral = present(ROMAN_MONTHS[floorModulo((month || year) < 0 ? month : month - 1, 12)]);
  return inCaseOf(field, field.prefix === 'FM' ? numeral : numeral.padEnd(4));
}

function formatOffset(field: Field, offset: number): string {
  const sign = offset < 0 ? '-' : '+';
  const hours = quotient(Math.abs(offset), 3600);
  const minutes = padded(quotient(Math.abs(offset) % 3600, 60), 2);
  if (field.pattern === 'TZM') return minutes;
  if (field.pattern === 'TZH') return sign + padded(hours, 2);
  return sign + filled(field, hours, 2) + (offset % 3600 === 0 ? '' : `:${minutes}`);
}

function formatDecimals(microsecond: number, digits: number): string {
  return padded(quotient(microsecond, 10 ** (6 - digits)), digits);
}

function formatMark(field: Field, mark: string): string {
  return inCaseOf(field, field.pattern.length === 2 ? mark.replaceAll('.', '') : mark);
}

function formatField(field: Field, subject: Subject): string {
  const { date, days, clock } = subject;
  switch (field.pattern) {
    case 'YYYY':
    case 'YYY':
    case 'YY':
    case 'Y':
    case 'IYYY':
    case 'IYY':
    case 'IY':
    case 'I':
      return formatYear(field, subject);
    case 'MM':
      return signed(field, date.month, 2);
    case 'DD':
      return filled(field, date.day, 2);
    case 'HH24':
      return signed(field, clock.hour, 2);
    case 'MI':
      return signed(field, clock.minute, 2);
    case 'SS':
      return signed(field, clock.second, 2);
    case 'HH':
    case 'HH12':
      return signed(field, clock.hour % 12 || 12, 2, clock.hour);
    case 'MS':
      return formatDecimals(clock.microsecond, 3);
    case 'US':
      return formatDecimals(clock.microsecond, 6);
    case 'FF1':
    case 'FF2':
    case 'FF3':
    case 'FF4':
    case 'FF5':
    case 'FF6':
      return formatDecimals(clock.microsecond, Number(field.pattern[2]));
    case 'SSSS':
    case 'SSSSS':
      return String(clock.hour * 3600 + clock.minute * 60 + clock.second);
    case 'AM':
    case 'PM':
    case 'A.M.':
    case 'P.M.':
      return formatMark(field, clock.hour % 24 >= 12 ? 'P.M.' : 'A.M.');
    case 'AD':
    case 'BC':
    case 'A.D.':
    case 'B.C.':
      calendarOnly(subject);
      return formatMark(field, date.year > 0 ? 'A.D.' : 'B.C.');
    case 'MONTH':
    case 'MON':
      calendarOnly(subject);
      return formatName(field, MONTH_NAMES[date.month - 1]);
    case 'DAY':
    case 'DY':
      return formatName(field, DAY_NAMES[weekday(subject)]);
    case 'D':
      return String(weekday(subject) + 1);
    case 'ID':
      return String(weekday(subject) || 7);
    case 'DDD':
      return filled(field, ordinalDay(subject), 3);
    case 'IDDD':
      return filled(field, days - isoYearStart(isoYear(days)) + 1, 3);
    case 'W':
      return String(quotient(date.day - 1, 7) + 1);
    case 'WW':
      return filled(field, quotient(ordinalDay(subject) - 1, 7) + 1, 2);
    case 'IW':
      return filled(field, isoWeek(days), 2);
    case 'Q':
      return date.month === 0 ? '' : String(quotient(date.month - 1, 3) + 1);
    case 'CC':
      return signed(field, century(subject), 2);
    case 'Y,YYY':
      return `${quotient(shownYear(date.year, subject), 1000)},${padded(shownYear(date.year, subject) % 1000, 3)}`;
    case 'J':
      return String(days + JULIAN_DAY_OF_2000);
    case 'RM':
      return formatRomanMonth(field, date);
    case 'TZ':
      return inCaseOf(field, calendarOnly(subject).abbreviation);
    case 'TZH':
    case 'TZM':
    case 'OF':
      return formatOffset(field, calendarOnly(subject).offset);
    case 'FX':
      return '';
  }
}

function ordinalSuffix({ pattern, ordinal }: Field, text: string): string {
  if (ordinal === undefined || !/\d$/.test(text) || ZONE_PATTERN.test(pattern)) return '';
  const isTeen = text.at(-2) === '1';
  const suffix = isTeen ? 'th' : (['th', 'st', 'nd', 'rd'][Number(text.at(-1))] ?? 'th');
  return ordinal === 'TH' ? suffix.toUpperCase() : suffix;
}

function formatSubject(subject: Subject, template: string): string {
  let result = '';
  for (const part of compileTemplate(template)) {
    if (part.kind === 'field') {
      const text = formatField(part, subject);
      result += text + ordinalSuffix(part, text);
    } else {
      result += part.character;
    }
  }
  return result;
}

export function formatTimestampByTemplate(timestamp: Int8, template: string, zone: Zone): string | null {
  if (template === '' || !isFiniteTimestamp(timestamp)) return null;
  const period = periodOf(timestamp, zone);
  const local = shift(timestamp, period.offset);
  const days = dayOf(local);
  return formatSubject({ date: calendarFromDays(days), days, clock: splitClock(timeOfDay(local)), period }, template);
}

export function formatIntervalByTemplate(interval: Interval, template: string): string | null {
  if (template === '' || interval.infinitySign !== 0) return null;
  const date = { year: quotient(interval.months, 12), month: interval.months % 12, day: interval.days };
  const days = daysFromCalendar(date.year, date.month, date.day);
  return formatSubject({ date, days, clock: splitClock(interval.micros), period: undefined }, template);
}
