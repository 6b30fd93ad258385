/** POSIX zone specifications, such as `CET-1CEST,M3.5.0,M10.5.0/3`. Their offsets count west, unlike all others. */
import { dayOfWeek, daysFromCalendar, daysInMonth, floorModulo, isLeapYear } from './calendar.ts';
import { SECONDS_PER_DAY } from './microseconds.ts';

/** The offset and the abbreviation that a zone has between two transitions. */
export interface Period {
  readonly abbreviation: string;
  readonly offset: number;
  readonly isDaylight: boolean;
}

export interface Transition {
  /** Seconds since 2000-01-01 00:00 UTC. */
  readonly at: number;
  readonly period: Period;
}

export interface ZoneRule {
  /** The standard period, and then the daylight-saving one if there is one. */
  readonly periods: readonly [Period, ...Period[]];
  transitionsIn(year: number): Transition[];
}

const NAME = '<[^>]*>|(?!<)[^\\d,+-]*';
const OFFSET = '[+-]?\\d+(?::\\d+:\\d+(?!\\d)|(?::\\d+)?(?![\\d:]))';
const CHANGE = `(J\\d+|\\d+|M\\d+\\.\\d+\\.\\d+)(?:/(${OFFSET}))?`;
const SPECIFICATION = new RegExp(`^(${NAME})(${OFFSET})(?:(${NAME})(${OFFSET})?(?:,${CHANGE},${CHANGE})?)$`);

/** Reads `h[:m[:s]]` as seconds. Returns NaN if a part is out of range. */
function parseSeconds(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = text.replace(/^[+-]/, '').split(':').map(Number);
  if (hours > 167 || minutes > 59 || seconds > 60) return Number.NaN;
  return (text.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** Reads the day of a transition: `Jn` (without leap days), `n` (from 0), or `Mmonth.week.weekday`. */
function parseDay(text: string): ((year: number) => number) | undefined {
  const [first = 0, week = 0, weekday = 0] = text.replace(/^[JM]/, '').split('.').map(Number);
  if (text.startsWith('J')) {
    if (first < 1 || first > 365) return undefined;
    return (year) => daysFromCalendar(year, 1, first) + (first >= 60 && isLeapYear(year) ? 1 : 0);
  }

  if (!text.startsWith('M')) return first > 365 ? undefined : (year) => daysFromCalendar(year, 1, first + 1);
  if (first < 1 || first > 12 || week < 1 || week > 5 || weekday > 6) return undefined;
  return (year) => {
    const start = daysFromCalendar(year, first, 1);
    const day = floorModulo(weekday - dayOfWeek(start), 7) + 7 * (week - 1);
    return start + (day < daysInMonth(year, first) ? day : day - 7);
  };
}

function unquote(name: string): string {
  return name.startsWith('<') ? name.slice(1, -1) : name;
}

export function constantRule(period: Period): ZoneRule {
  return { periods: [period], transitionsIn: () => [] };
}

export function parseZoneRule(text: string): ZoneRule | undefined {
  const match = SPECIFICATION.exec(text);
  if (!match) return undefined;
  const [, name = '', offset = '', daylightName = '', daylightOffset, startDay, startTime, endDay, endTime] = match;
  const standard = { abbreviation: unquote(name), offset: 0 - parseSeconds(offset), isDaylight: false };
  if (Number.isNaN(standard.offset)) return undefined;
  if (text.length === name.length + offset.length) return constantRule(standard);

  const daylight = {
    abbreviation: unquote(daylightName),
    offset: daylightOffset === undefined ? standard.offset + 3600 : 0 - parseSeconds(daylightOffset),
    isDaylight: true,
  };

  // Without dates, those of the United States apply.
  const start = parseDay(startDay ?? 'M3.2.0');
  const end = parseDay(endDay ?? 'M11.1.0');
  const startSeconds = parseSeconds(startTime ?? '2') - standard.offset;
  const endSeconds = parseSeconds(endTime ?? '2') - daylight.offset;
  if (daylight.abbreviation === '' || !start || !end || Number.isNaN(startSeconds + endSeconds)) return undefined;

  return {
    periods: [standard, daylight],
    transitionsIn: (year) => [
      { at: start(year) * SECONDS_PER_DAY + startSeconds, period: daylight },
      { at: end(year) * SECONDS_PER_DAY + endSeconds, period: standard },
    ],
  };
}
