/** `date_trunc`. Each exported function resolves a unit, and returns a function that truncates to it. */
import { exactSum } from '../integer-arithmetic.ts';
import type { Int8 } from '../value.ts';
import { calendarFromDays, daysFromCalendar, floorModulo, mondayOnOrBefore, quotient } from './calendar.ts';
import { Interval } from './interval.ts';
import { truncateTo } from './microseconds.ts';
import { checkTimestamp, combine, dayOf, isFiniteTimestamp, timeOfDay } from './timestamp.ts';
import { findUnit, foldUnit, MICROS_IN, type Unit, unitError, YEARS_IN } from './units.ts';
import { instantOf, localTimeOf } from './zone.ts';
import type { Zone } from './zone-rules.ts';

function monthsIn(unit: Unit): number | undefined {
  const years = YEARS_IN[unit];
  if (years !== undefined) return years * 12;
  if (unit === 'quarter') return 3;
  return unit === 'month' ? 1 : undefined;
}

function firstDayOf(unit: Unit): ((days: number) => number) | undefined {
  if (unit === 'day') return (days) => days;
  if (unit === 'week') return mondayOnOrBefore;
  const months = monthsIn(unit);
  if (months === undefined) return undefined;
  // Centuries and millennia begin with year 1, and decades with year 0.
  const firstYear = unit === 'century' || unit === 'millennium' ? 1 : 0;
  return (days) => {
    const { year, month } = calendarFromDays(days);
    const count = (year - firstYear) * 12 + month - 1;
    const start = count - floorModulo(count, months);
    return daysFromCalendar(Math.floor(start / 12) + firstYear, floorModulo(start, 12) + 1, 1);
  };
}

export function timestampTruncation(text: string, typeName: string): (timestamp: Int8, zone: Zone) => Int8 {
  const word = foldUnit(text);
  const unit = findUnit(word);
  if (unit === undefined) throw unitError(word, 'recognized', typeName);

  const micros = MICROS_IN[unit];
  if (micros !== undefined) {
    // Within a day the offset stays, so that the two runs of a repeated hour stay apart.
    return (timestamp, zone) =>
      isFiniteTimestamp(timestamp)
        ? checkTimestamp(exactSum(timestamp, -(timeOfDay(localTimeOf(timestamp, zone)) % micros)))
        : timestamp;
  }

  const firstDay = firstDayOf(unit);
  if (!firstDay) throw unitError(word, 'supported', typeName);
  return (timestamp, zone) =>
    isFiniteTimestamp(timestamp)
      ? checkTimestamp(instantOf(combine(firstDay(dayOf(localTimeOf(timestamp, zone))), 0), zone))
      : timestamp;
}

export function intervalTruncation(text: string): (interval: Interval) => Interval {
  const word = foldUnit(text);
  const unit = findUnit(word);
  if (unit === undefined) throw unitError(word, 'recognized', 'interval');

  const micros = MICROS_IN[unit];
  const months = monthsIn(unit);
  if (micros === undefined && months === undefined && unit !== 'day') {
    throw unitError(
      word,
      'supported',
      'interval',
      unit === 'week' ? 'Months usually have fractional weeks.' : undefined,
    );
  }

  return (interval) => {
    if (interval.infinitySign !== 0) return interval;
    if (months !== undefined) return new Interval(quotient(interval.months, months) * months, 0, 0);
    return new Interval(interval.months, interval.days, micros === undefined ? 0 : truncateTo(interval.micros, micros));
  };
}
