/** Prints intervals in each IntervalStyle. */
import type { FormatSettings } from '../data-type.ts';
import { exactMagnitude } from '../integer-arithmetic.ts';
import type { Int8 } from '../value.ts';
import { quotient } from './calendar.ts';
import type { Interval } from './interval.ts';
import { MICROS_PER_MINUTE, MICROS_PER_SECOND, remainder } from './microseconds.ts';
import { formatFraction, formatInfinity, formatTime } from './output.ts';
import { splitClock } from './time.ts';

function unsignedTime(micros: Int8): string {
  return formatTime(exactMagnitude(micros));
}

function formatSeconds(micros: number): string {
  const size = Math.abs(micros);
  return `${micros < 0 ? '-' : ''}${quotient(size, MICROS_PER_SECOND)}${formatFraction(size % MICROS_PER_SECOND)}`;
}

function calendarParts({ months, days }: Interval): [number, string][] {
  return [
    [quotient(months, 12), 'year'],
    [months % 12, 'mon'],
    [days, 'day'],
  ];
}

function countOf(value: number, unit: string): string {
  return `${value} ${unit}${value === 1 ? '' : 's'}`;
}

function postgresStyle(interval: Interval): string {
  const parts: string[] = [];
  let plusSign = '';
  for (const [value, unit] of calendarParts(interval)) {
    if (value === 0) continue;
    parts.push((value > 0 ? plusSign : '') + countOf(value, unit));
    plusSign = value < 0 ? '+' : '';
  }
  const { micros } = interval;
  if (micros !== 0 || parts.length === 0) parts.push((micros < 0 ? '-' : plusSign) + unsignedTime(micros));
  return parts.join(' ');
}

/** The first field decides whether the whole is "ago". */
function verboseStyle(interval: Interval): string {
  const { hour, minute } = splitClock(interval.micros);
  const all: [number, string][] = [...calendarParts(interval), [hour, 'hour'], [minute, 'min']];
  const fields = all.filter(([value]) => value !== 0);
  const seconds = remainder(interval.micros, MICROS_PER_MINUTE);
  const sign = Math.sign(fields[0]?.[0] ?? seconds);
  if (sign === 0) return '@ 0';

  const parts = fields.map(([value, unit]) => countOf(sign * value, unit));
  if (seconds !== 0) {
    parts.push(`${formatSeconds(sign * seconds)} sec${Math.abs(seconds) === MICROS_PER_SECOND ? '' : 's'}`);
  }
  return `@ ${parts.join(' ')}${sign < 0 ? ' ago' : ''}`;
}

/**
 * An interval that the standard cannot express (mixed signs, or months with days) gets a sign on each of three groups.
 */
function standardStyle({ months, days, micros }: Interval): string {
  const isNegative = months < 0 || days < 0 || micros < 0;
  const isPositive = months > 0 || days > 0 || micros > 0;
  if (!isNegative && !isPositive) return '0';

  const yearMonth = `${quotient(Math.abs(months), 12)}-${Math.abs(months) % 12}`;
  const time = unsignedTime(micros).replace(/^0/, '');
  if ((isNegative && isPositive) || (months !== 0 && (days !== 0 || micros !== 0))) {
    const sign = (value: Int8): string => (value < 0 ? '-' : '+');
    return `${sign(months)}${yearMonth} ${sign(days)}${Math.abs(days)} ${sign(micros)}${time}`;
  }

  const sign = isNegative ? '-' : '';
  if (months !== 0) return sign + yearMonth;
  return days === 0 ? sign + time : `${days} ${time}`;
}

function isoStyle({ months, days, micros }: Interval): string {
  if (months === 0 && days === 0 && micros === 0) return 'PT0S';
  const part = (value: number, designator: string): string => (value === 0 ? '' : value + designator);
  const date = `P${part(quotient(months, 12), 'Y')}${part(months % 12, 'M')}${part(days, 'D')}`;
  if (micros === 0) return date;
  const { hour, minute } = splitClock(micros);
  const seconds = remainder(micros, MICROS_PER_MINUTE);
  return `${date}T${part(hour, 'H')}${part(minute, 'M')}${seconds === 0 ? '' : `${formatSeconds(seconds)}S`}`;
}

const STYLES = {
  postgres: postgresStyle,
  postgres_verbose: verboseStyle,
  sql_standard: standardStyle,
  iso_8601: isoStyle,
};

export function formatInterval(interval: Interval, style: FormatSettings['intervalStyle']): string {
  return interval.infinitySign === 0 ? STYLES[style](interval) : formatInfinity(interval.infinitySign);
}
