/** `to_date`, `to_timestamp` and jsonpath's `.datetime(template)`: combines the numbers that a text gives. */
import type { ValueContext } from '../../data-type.ts';
import type { Int8 } from '../../value.ts';
import { abbreviationOffsetOfLocal } from '../abbreviations.ts';
import {
  type CalendarDate,
  calendarFromDays,
  daysFromCalendar,
  daysInMonth,
  isoYearStart,
  JULIAN_DAY_OF_2000,
  quotient,
} from '../calendar.ts';
import { fitsInt4, MICROS_PER_SECOND, SECONDS_PER_DAY, wholeUnits } from '../microseconds.ts';
import { type Clock, isValidClock, joinClock, roundTime, TimeTz } from '../time.ts';
import { combine, isValidDate, isValidTimestamp, outOfRange, roundTimestamp } from '../timestamp.ts';
import { Source } from '../tokens.ts';
import { instantOf, sessionZone, shift } from '../zone.ts';
import { Scanner } from './scanner.ts';
import { compileTemplate, type Template, templateError, ZONE_PATTERN } from './template.ts';

interface Reading {
  readonly source: Source;
  readonly days: number;
  readonly time: number;
  readonly offset: number | undefined;
  readonly precision: number;
}

function resolveTime({ numbers, hasTwelveHourClock }: Scanner): Clock {
  const { secondOfDay } = numbers;
  let hour = numbers.hour || quotient(secondOfDay, 3600);
  if (hasTwelveHourClock) {
    if (hour < 1 || hour > 12) {
      const hint = 'Use the 24-hour clock, or give an hour between 1 and 12.';
      throw templateError(`hour "${hour}" is invalid for the 12-hour clock`, undefined, hint);
    }
    hour = (hour % 12) + 12 * numbers.pm;
  }
  return {
    hour,
    minute: numbers.minute || quotient(secondOfDay % 3600, 60),
    second: numbers.second || secondOfDay % 60,
    microsecond: numbers.millisecond * 1000 + numbers.microsecond,
  };
}

/** Without a year or a century, the year is 1 BC. */
function resolveYear({ numbers, yearDigits }: Scanner): number {
  const sign = numbers.bc ? -1 : 1;
  const century = sign * numbers.century;
  if (numbers.year !== 0 && (century === 0 || yearDigits > 2)) {
    const year = sign * numbers.year;
    return year < 0 ? year + 1 : year;
  }
  if (century === 0) return 0;
  if (numbers.year === 0) return (century > 0 ? century - 1 : century) * 100 + 1;
  const withinCentury = numbers.year % 100 || 100;
  return century > 0 ? (century - 1) * 100 + withinCentury : (century + 1) * 100 - withinCentury + 1;
}

/** A month or a day above 1 that was given outright wins over the day of the year. */
function applyDayOfYear(date: CalendarDate, dayOfYear: number): void {
  let month = 1;
  let day = dayOfYear;
  while (month <= 12 && day > daysInMonth(date.year, month)) day -= daysInMonth(date.year, month++);
  if (date.month <= 1) date.month = month;
  if (date.day <= 1) date.day = day;
}

function resolveDays(scanner: Scanner, source: Source): number {
  const { numbers } = scanner;
  const isIso = scanner.calendar === 'iso';
  let date = { year: resolveYear(scanner), month: 1, day: 1 };
  let { dayOfYear } = numbers;
  if (!fitsInt4(date.year)) throw source.fieldOverflow();

  if (numbers.julianDay !== 0) date = calendarFromDays(numbers.julianDay - JULIAN_DAY_OF_2000);
  if (numbers.weekOfYear !== 0 && isIso) {
    // The weekday counts from Sunday as 1. Without one, the week's Monday is meant.
    let sinceMonday = 0;
    if (numbers.weekday > 1) sinceMonday = numbers.weekday - 2;
    else if (numbers.weekday !== 0) sinceMonday = 6;
    date = calendarFromDays(isoYearStart(date.year) + (numbers.weekOfYear - 1) * 7 + sinceMonday);
  } else if (numbers.weekOfYear !== 0) {
    dayOfYear = (numbers.weekOfYear - 1) * 7 + 1;
    if (!fitsInt4(dayOfYear)) throw source.fieldOverflow();
  }

  const day = numbers.weekOfMonth === 0 ? numbers.day : (numbers.weekOfMonth - 1) * 7 + 1;
  date.day = day || date.day;
  date.month = numbers.month || date.month;
  if (dayOfYear !== 0 && (date.month <= 1 || date.day <= 1)) {
    if (date.year === 0 && !numbers.bc) throw templateError('cannot calculate day of year without year information');
    if (isIso) date = calendarFromDays(isoYearStart(date.year) + dayOfYear - 1);
    else applyDayOfYear(date, dayOfYear);
  }

  const hasYear = numbers.year !== 0 || numbers.century !== 0 || numbers.julianDay !== 0;
  const lastDay = hasYear ? daysInMonth(date.year, date.month) : 31;
  if (date.month < 1 || date.month > 12 || date.day < 1 || date.day > lastDay) throw source.fieldOverflow();
  return daysFromCalendar(date.year, date.month, date.day);
}

function resolveOffset(
  { numbers, offsetSign, abbreviation }: Scanner,
  local: number,
  source: Source,
): number | undefined {
  if (offsetSign === 0) return abbreviation && abbreviationOffsetOfLocal(abbreviation, local);
  const { offsetHours, offsetMinutes } = numbers;
  if (offsetHours < 0 || offsetHours > 15 || offsetMinutes < 0 || offsetMinutes > 59) throw source.offsetOverflow();
  return offsetSign * (offsetHours * 3600 + offsetMinutes * 60) + 0;
}

function read(text: string, template: Template, isStandard: boolean, context: ValueContext): Reading {
  const source = new Source(text, 'timestamp');
  const scanner = new Scanner(text, template, isStandard, sessionZone(context)).scan();
  const clock = resolveTime(scanner);
  const days = resolveDays(scanner, source);
  if (!isValidClock(clock) || clock.hour > 23 || clock.second > 59 || clock.microsecond >= MICROS_PER_SECOND) {
    throw source.fieldOverflow();
  }

  const time = joinClock(clock);
  const offset = resolveOffset(scanner, days * SECONDS_PER_DAY + wholeUnits(time, MICROS_PER_SECOND), source);
  return { source, days, time, offset, precision: scanner.precision };
}

function dateOf({ days, source }: Reading): number {
  if (!isValidDate(days)) throw source.outOfRange('date');
  return days;
}

function rounded(timestamp: Int8, { precision }: Reading, typeName: string): Int8 {
  if (!isValidTimestamp(timestamp)) throw outOfRange(typeName);
  return roundTimestamp(timestamp, precision);
}

export function parseDateByTemplate(text: string, template: string, context: ValueContext): number {
  return dateOf(read(text, compileTemplate(template), false, context));
}

export function parseTimestampByTemplate(text: string, template: string, context: ValueContext): Int8 {
  const reading = read(text, compileTemplate(template), false, context);
  const local = combine(reading.days, reading.time);
  const instant = reading.offset === undefined ? instantOf(local, sessionZone(context)) : shift(local, -reading.offset);
  return rounded(instant, reading, 'timestamp');
}

const TIME_PATTERN = /^(?:[AP]\.?M\.?|HH.*|MI|S+|MS|US|FF\d)$/;
const DATE_PATTERN = /^(?:A\.?D\.?|[BCDIJQRWY].*|MM|MON|MONTH)$/;

function hasPattern(template: Template, patterns: RegExp): boolean {
  return template.some((part) => part.kind === 'field' && patterns.test(part.pattern));
}

export function templateHasZone(template: string): boolean {
  return hasPattern(compileTemplate(template), ZONE_PATTERN);
}

/** `offset` is the one that the text gave, or 0 for a type without zone. */
type TemplateValue = { readonly offset: number } & (
  | { readonly type: 'date' | 'time'; readonly value: number }
  | { readonly type: 'timetz'; readonly value: TimeTz }
  | { readonly type: 'timestamp' | 'timestamptz'; readonly value: Int8 }
);

/** Reads by the SQL standard's strict rules. The template's patterns decide the type. */
export function parseByStandardTemplate(text: string, templateText: string, context: ValueContext): TemplateValue {
  const template = compileTemplate(templateText, true);
  const reading = read(text, template, true, context);
  const hasDate = hasPattern(template, DATE_PATTERN);
  const hasZone = hasPattern(template, ZONE_PATTERN);
  const offset = reading.offset ?? 0;

  if (!hasPattern(template, TIME_PATTERN)) {
    if (!hasDate) throw templateError('datetime format is not dated and not timed');
    if (hasZone) throw templateError('datetime format is zoned but not timed');
    return { type: 'date', value: dateOf(reading), offset };
  }
  if (hasDate) {
    const type = hasZone ? 'timestamptz' : 'timestamp';
    return { type, value: rounded(shift(combine(reading.days, reading.time), -offset), reading, type), offset };
  }
  const time = roundTime(reading.time, reading.precision);
  return hasZone ? { type: 'timetz', value: new TimeTz(time, offset), offset } : { type: 'time', value: time, offset };
}
