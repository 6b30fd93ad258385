/** The ranges of dates and timestamps, and their parts. The infinities are the extreme integers, as on the wire. */

import { SqlError } from '../../runtime/sql-error.ts';
import { INT8_MAX, INT8_MIN } from '../integer.ts';
import { exactProduct, exactSum } from '../integer-arithmetic.ts';
import type { Int8 } from '../value.ts';
import { DAY_OF_1970, JULIAN_DAY_OF_2000 } from './calendar.ts';
import { INT4_MAX, INT4_MIN, MICROS_PER_DAY, remainder, roundMicros, wholeUnits } from './microseconds.ts';

export const DATE_INFINITY = INT4_MAX;
export const DATE_NEGATIVE_INFINITY = INT4_MIN;
const TIMESTAMP_INFINITY = INT8_MAX;
const TIMESTAMP_NEGATIVE_INFINITY = INT8_MIN;
export const TIMESTAMP_OF_1970 = DAY_OF_1970 * MICROS_PER_DAY;

/** 5874898-01-01 and 294277-01-01 are the first days out of range. Both types begin at Julian day 0. */
const END_DATE = 2145031949;
const END_TIMESTAMP = 9223371331200000000n;
const FIRST_TIMESTAMP = -211813488000000000n;

export function outOfRange(subject: string): SqlError {
  return new SqlError('datetime_field_overflow', `${subject} out of range`);
}

export function isFiniteDate(date: number): boolean {
  return date !== DATE_INFINITY && date !== DATE_NEGATIVE_INFINITY;
}

export function isValidDate(date: number): boolean {
  return date >= -JULIAN_DAY_OF_2000 && date < END_DATE;
}

export function checkDate(date: number): number {
  if (!isValidDate(date)) throw outOfRange('date');
  return date;
}

export function isFiniteTimestamp(timestamp: Int8): boolean {
  return typeof timestamp === 'number' || (timestamp !== INT8_MAX && timestamp !== INT8_MIN);
}

export function isValidTimestamp(timestamp: Int8): boolean {
  return typeof timestamp === 'number' || (timestamp >= FIRST_TIMESTAMP && timestamp < END_TIMESTAMP);
}

export function checkTimestamp(timestamp: Int8): Int8 {
  if (!isValidTimestamp(timestamp)) throw outOfRange('timestamp');
  return timestamp;
}

/** 1 or -1 for an infinity, and otherwise 0. */
export function infinitySign(timestamp: Int8): number {
  return isFiniteTimestamp(timestamp) ? 0 : Math.sign(Number(timestamp));
}

export function infiniteTimestamp(sign: Int8): Int8 {
  return sign < 0 ? TIMESTAMP_NEGATIVE_INFINITY : TIMESTAMP_INFINITY;
}

/** Makes a timestamp of a day and a time, without checking its range. */
export function combine(days: number, time: Int8): Int8 {
  return exactSum(exactProduct(days, MICROS_PER_DAY), time);
}

export function dayOf(timestamp: Int8): number {
  if (typeof timestamp === 'number') return Math.floor(timestamp / MICROS_PER_DAY);
  return wholeUnits(timestamp, MICROS_PER_DAY) - (remainder(timestamp, MICROS_PER_DAY) < 0 ? 1 : 0);
}

export function timeOfDay(timestamp: Int8): number {
  if (typeof timestamp === 'number') return timestamp - Math.floor(timestamp / MICROS_PER_DAY) * MICROS_PER_DAY;
  const rest = remainder(timestamp, MICROS_PER_DAY);
  return rest < 0 ? rest + MICROS_PER_DAY : rest;
}

export function roundTimestamp(timestamp: Int8, precision: number): Int8 {
  if (!isFiniteTimestamp(timestamp)) return timestamp;
  if (precision < -1 || precision > 6) {
    throw new SqlError('invalid_parameter_value', `timestamp(${precision}) precision must be between 0 and 6`);
  }
  return roundMicros(timestamp, precision);
}
