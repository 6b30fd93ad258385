/** `extract` and `date_part`. Each exported function resolves the unit for one type. */
import { INT8_MAX } from '../integer.ts';
import { exactProduct, exactSum } from '../integer-arithmetic.ts';
import { add, divide, nonFinite, round } from '../numeric/arithmetic.ts';
import { Numeric } from '../numeric/numeric.ts';
import type { Int8 } from '../value.ts';
import {
  calendarFromDays,
  DAY_OF_1970,
  dayOfWeek,
  dayOfYear,
  isoWeek,
  isoYear,
  JULIAN_DAY_OF_2000,
  quotient,
} from './calendar.ts';
import { DAYS_PER_MONTH, type Interval } from './interval.ts';
import { findKeyword } from './keywords.ts';
import {
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  remainder,
  SECONDS_PER_DAY,
  wholeUnits,
} from './microseconds.ts';
import type { TimeTz } from './time.ts';
import { dayOf, infinitySign, isFiniteDate, TIMESTAMP_OF_1970, timeOfDay } from './timestamp.ts';
import { findUnit, foldUnit, type Unit, unitError, YEARS_IN } from './units.ts';
import { localTimeOf, periodOf } from './zone.ts';
import type { Zone } from './zone-rules.ts';

/** One field of a value, for `date_part` and for `extract`. They round differently, so neither derives from the other. */
export interface Extraction<T, Result = never> {
  float(value: T, zone: Zone): number | Result;
  exact(value: T, zone: Zone): Numeric | Result;
}

type WholeFields = Readonly<Partial<Record<Unit, (value: number) => number>>>;

function wholeField<T>(float: (value: T, zone: Zone) => number): Extraction<T> {
  return { float, exact: (value, zone) => new Numeric(float(value, zone), 0) };
}

/** Applies a field to a part of a value, such as the date of a timestamp. */
function through<T, Part>(
  part: (value: T, zone: Zone) => Part,
  field: Extraction<Part> | undefined,
): Extraction<T> | undefined {
  return (
    field && {
      float: (value, zone) => field.float(part(value, zone), zone),
      exact: (value, zone) => field.exact(part(value, zone), zone),
    }
  );
}

/** Extends a field to infinite values: a field that grows with the value is infinite, and one that cycles is null. */
function withInfinities<T>(field: Extraction<T>, grows: boolean, signOf: (value: T) => number): Extraction<T, null> {
  return {
    float(value, zone) {
      const sign = signOf(value);
      if (sign === 0) return field.float(value, zone);
      return grows ? sign * Infinity : null;
    },
    exact(value, zone) {
      const sign = signOf(value);
      if (sign === 0) return field.exact(value, zone);
      return grows ? nonFinite(sign * Infinity) : null;
    },
  };
}

/** There is no year, century or millennium zero. */
function ordinal(year: number, size: number): number {
  return year > 0 ? Math.ceil(year / size) : Math.floor((year - 1) / size);
}

const GROWING_DATE_FIELDS: WholeFields = {
  year: (days) => ordinal(calendarFromDays(days).year, 1),
  decade: (days) => Math.floor(calendarFromDays(days).year / 10),
  century: (days) => ordinal(calendarFromDays(days).year, 100),
  millennium: (days) => ordinal(calendarFromDays(days).year, 1000),
  isoyear: (days) => ordinal(isoYear(days), 1),
  julian: (days) => days + JULIAN_DAY_OF_2000,
  epoch: (days) => (days - DAY_OF_1970) * SECONDS_PER_DAY,
};

const CYCLIC_DATE_FIELDS: WholeFields = {
  day: (days) => calendarFromDays(days).day,
  month: (days) => calendarFromDays(days).month,
  quarter: (days) => Math.ceil(calendarFromDays(days).month / 3),
  week: isoWeek,
  dow: dayOfWeek,
  isodow: (days) => dayOfWeek(days) || 7,
  doy: dayOfYear,
};

const OFFSET_FIELDS: WholeFields = {
  timezone: (offset) => offset,
  timezone_hour: (offset) => quotient(offset, 3600),
  timezone_minute: (offset) => remainder(quotient(offset, 60), 60),
};

function fieldIn(fields: WholeFields, unit: Unit): Extraction<number> | undefined {
  const field = fields[unit];
  return field && wholeField(field);
}

function dateField(unit: Unit): Extraction<number> | undefined {
  return fieldIn(GROWING_DATE_FIELDS, unit) ?? fieldIn(CYCLIC_DATE_FIELDS, unit);
}

function secondsField(scale: number): Extraction<Int8> {
  const unit = 10 ** scale;
  return {
    float(micros) {
      const withinMinute = remainder(micros, MICROS_PER_MINUTE);
      const fraction = remainder(withinMinute, MICROS_PER_SECOND);
      return (withinMinute - fraction) / unit + fraction / unit;
    },
    exact: (micros) => new Numeric(remainder(micros, MICROS_PER_MINUTE), scale),
  };
}

function clockField(unit: Unit): Extraction<Int8> | undefined {
  if (unit === 'hour') return wholeField((micros) => wholeUnits(micros, MICROS_PER_HOUR));
  if (unit === 'minute') return wholeField((micros) => quotient(remainder(micros, MICROS_PER_HOUR), MICROS_PER_MINUTE));
  if (unit === 'second') return secondsField(6);
  if (unit === 'millisecond') return secondsField(3);
  return unit === 'microsecond' ? secondsField(0) : undefined;
}

function resolve<Field>(
  text: string,
  typeName: string,
  hasDate: boolean,
  find: (unit: Unit) => Field | undefined,
): Field {
  const word = foldUnit(text);
  const keyword = findKeyword(word);
  const unit = word === 'epoch' ? word : (findUnit(word) ?? (keyword?.kind === 'label' ? keyword.unit : undefined));
  const field = unit && find(unit);
  if (field) return field;
  throw unitError(word, unit || (hasDate && keyword?.kind === 'special') ? 'supported' : 'recognized', typeName);
}

export function dateExtraction(text: string): Extraction<number, null> {
  return resolve(text, 'date', true, (unit) => {
    const field = dateField(unit);
    return (
      field && withInfinities(field, unit in GROWING_DATE_FIELDS, (date) => (isFiniteDate(date) ? 0 : Math.sign(date)))
    );
  });
}

const TIMESTAMP_EPOCH: Extraction<Int8> = {
  float: (timestamp) => Number(exactSum(timestamp, -TIMESTAMP_OF_1970)) / MICROS_PER_SECOND,
  exact(timestamp) {
    const micros = exactSum(timestamp, -TIMESTAMP_OF_1970);
    if (typeof micros === 'number' || micros < INT8_MAX) return new Numeric(micros, 6);
    // Past 64 bits PostgreSQL divides, which loses the last digits.
    return round(divide(new Numeric(micros, 0), new Numeric(MICROS_PER_SECOND, 0)), 6);
  },
};

const JULIAN_DATE: Extraction<Int8> = {
  float(local) {
    const time = timeOfDay(local);
    const seconds = wholeUnits(time, MICROS_PER_SECOND) + (time % MICROS_PER_SECOND) / MICROS_PER_SECOND;
    return dayOf(local) + JULIAN_DAY_OF_2000 + seconds / SECONDS_PER_DAY;
  },
  exact: (local) =>
    add(
      new Numeric(dayOf(local) + JULIAN_DAY_OF_2000, 0),
      divide(new Numeric(timeOfDay(local), 0), new Numeric(MICROS_PER_DAY, 0)),
    ),
};

function timestampField(unit: Unit, hasZone: boolean): Extraction<Int8> | undefined {
  if (unit === 'epoch') return TIMESTAMP_EPOCH;
  if (unit === 'julian') return through(localTimeOf, JULIAN_DATE);
  return (
    through((timestamp: Int8, zone) => dayOf(localTimeOf(timestamp, zone)), dateField(unit)) ??
    through((timestamp: Int8, zone): Int8 => timeOfDay(localTimeOf(timestamp, zone)), clockField(unit)) ??
    through(
      (timestamp: Int8, zone) => periodOf(timestamp, zone).offset,
      hasZone ? fieldIn(OFFSET_FIELDS, unit) : undefined,
    )
  );
}

export function timestampExtraction(text: string, hasZone: boolean): Extraction<Int8, null> {
  const typeName = `timestamp ${hasZone ? 'with' : 'without'} time zone`;
  // Even without a zone, the zone's fields of an infinity are null rather than an error.
  const unsupported = wholeField<Int8>(() => {
    throw unitError(foldUnit(text), 'supported', typeName);
  });
  return resolve(text, typeName, true, (unit) =>
    withInfinities(timestampField(unit, hasZone) ?? unsupported, unit in GROWING_DATE_FIELDS, infinitySign),
  );
}

export function timeExtraction(text: string): Extraction<number> {
  const epoch: Extraction<number> = {
    float: (time) => time / MICROS_PER_SECOND,
    exact: (time) => new Numeric(time, 6),
  };
  return resolve(text, 'time without time zone', false, (unit) => (unit === 'epoch' ? epoch : clockField(unit)));
}

export function timeTzExtraction(text: string): Extraction<TimeTz> {
  const epoch: Extraction<TimeTz> = {
    float: ({ time, offset }) => time / MICROS_PER_SECOND - offset,
    exact: (value) => new Numeric(value.universalTime, 6),
  };
  return resolve(text, 'time with time zone', false, (unit) =>
    unit === 'epoch'
      ? epoch
      : (through((value: TimeTz): Int8 => value.time, clockField(unit)) ??
        through((value: TimeTz) => value.offset, fieldIn(OFFSET_FIELDS, unit))),
  );
}

const SECONDS_PER_YEAR = 365.25 * SECONDS_PER_DAY;
const SECONDS_PER_MONTH = DAYS_PER_MONTH * SECONDS_PER_DAY;

function withCalendarSeconds(seconds: number, { months, days }: Interval): number {
  return seconds + SECONDS_PER_YEAR * quotient(months, 12) + SECONDS_PER_MONTH * (months % 12) + SECONDS_PER_DAY * days;
}

const INTERVAL_EPOCH: Extraction<Interval> = {
  float: (interval) => withCalendarSeconds(Number(interval.micros) / MICROS_PER_SECOND, interval),
  exact: (interval) =>
    new Numeric(exactSum(exactProduct(withCalendarSeconds(0, interval), MICROS_PER_SECOND), interval.micros), 6),
};

function intervalField(unit: Unit): Extraction<Interval> | undefined {
  const years = YEARS_IN[unit];
  if (years !== undefined) return wholeField(({ months }) => quotient(months, years * 12));
  if (unit === 'quarter') return wholeField(({ months }) => quotient(months % 12, 3) + (months < 0 ? -1 : 1));
  if (unit === 'month') return wholeField(({ months }) => remainder(months, 12));
  if (unit === 'week') return wholeField(({ days }) => quotient(days, 7));
  if (unit === 'day') return wholeField(({ days }) => days);
  return unit === 'epoch' ? INTERVAL_EPOCH : through((interval: Interval) => interval.micros, clockField(unit));
}

export function intervalExtraction(text: string): Extraction<Interval, null> {
  return resolve(text, 'interval', false, (unit) => {
    const field = intervalField(unit);
    const grows = unit in YEARS_IN || unit === 'day' || unit === 'hour' || unit === 'epoch';
    return field && withInfinities(field, grows, (interval) => interval.infinitySign);
  });
}
