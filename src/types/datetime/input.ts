/** Reads dates, times and timestamps. Plain ISO 8601 takes a short cut; every other spelling goes by its tokens. */
import type { ValueContext } from '../data-type.ts';
import type { Int8 } from '../value.ts';
import { DAY_OF_1970, daysFromCalendar, daysInMonth } from './calendar.ts';
import { type Constant, FieldReader, type Moment } from './field-reader.ts';
import { MICROS_PER_SECOND } from './microseconds.ts';
import { roundTime, TimeTz } from './time.ts';
import {
  combine,
  DATE_INFINITY,
  DATE_NEGATIVE_INFINITY,
  infiniteTimestamp,
  isValidDate,
  isValidTimestamp,
  roundTimestamp,
  TIMESTAMP_OF_1970,
} from './timestamp.ts';
import { Source, tokenize } from './tokens.ts';
import { instantOf, sessionZone, shift } from './zone.ts';

// The short cut gives NaN for any text that it does not accept, and NaN passes through its arithmetic.

function digitAt(text: string, position: number): number {
  const digit = text.charCodeAt(position) - 48;
  return digit >= 0 && digit <= 9 ? digit : Number.NaN;
}

function pairAt(text: string, position: number, maximum: number): number {
  const value = digitAt(text, position) * 10 + digitAt(text, position + 1);
  return value <= maximum ? value : Number.NaN;
}

/** Reads `yyyy-mm-dd` at the start of the text. */
function isoDays(text: string): number {
  if (text.length < 10 || text[4] !== '-' || text[7] !== '-') return Number.NaN;
  const year = pairAt(text, 0, 99) * 100 + pairAt(text, 2, 99);
  const month = pairAt(text, 5, 12);
  const day = pairAt(text, 8, daysInMonth(year, month));
  return year > 0 && month > 0 && day > 0 ? daysFromCalendar(year, month, day) : Number.NaN;
}

/** Reads `hh:mm:ss` with up to six decimals, which must fill the text from `start` to `end`. */
function isoTime(text: string, start: number, end: number): number {
  const length = end - start;
  if (length < 8 || length > 15 || text[start + 2] !== ':' || text[start + 5] !== ':') return Number.NaN;
  if (length > 8 && text[start + 8] !== '.') return Number.NaN;
  const seconds = pairAt(text, start, 23) * 3600 + pairAt(text, start + 3, 59) * 60 + pairAt(text, start + 6, 59);
  let micros = seconds * MICROS_PER_SECOND;
  for (let position = start + 9, unit = 100_000; position < end; position++, unit /= 10) {
    micros += digitAt(text, position) * unit;
  }
  return micros;
}

/** Reads `Z`, `+hh` or `+hh:mm`, which must end the text. */
function isoOffset(text: string, start: number): number {
  const length = text.length - start;
  const sign = text[start];
  if (length === 1) return sign === 'Z' ? 0 : Number.NaN;
  if ((sign !== '+' && sign !== '-') || (length !== 3 && (length !== 6 || text[start + 3] !== ':'))) return Number.NaN;
  const size = pairAt(text, start + 1, 15) * 3600 + (length === 6 ? pairAt(text, start + 4, 59) * 60 : 0);
  return sign === '-' ? -size : size;
}

function isoTimestamp(text: string, hasZone: boolean, context: ValueContext): Int8 | undefined {
  const days = isoDays(text);
  let time = 0;
  let end = 10;
  if (text.length > 10) {
    if (text[10] !== ' ' && text[10] !== 'T') return undefined;
    end = text.length > 19 && text[19] === '.' ? 20 : 19;
    while (end < text.length && digitAt(text, end) >= 0) end++;
    time = isoTime(text, 11, end);
  }

  const offset = end < text.length ? isoOffset(text, end) : 0;
  if (Number.isNaN(days + time + offset)) return undefined;

  const local = combine(days, time);
  if (!hasZone) return local;
  return end < text.length ? shift(local, -offset) : instantOf(local, sessionZone(context));
}

const TOKEN_CAPACITY = 129;
const TIMESTAMP_TOKEN_CAPACITY = 153;

function readMoment(source: Source, capacity: number, context: ValueContext): Moment | Constant {
  return new FieldReader(source, tokenize(source, capacity), context).readDateAndTime();
}

export function parseDate(text: string, context: ValueContext): number {
  const days = text.length === 10 ? isoDays(text) : Number.NaN;
  if (!Number.isNaN(days)) return days;

  const source = new Source(text, 'date');
  const moment = readMoment(source, TOKEN_CAPACITY, context);
  if (moment === 'epoch') return DAY_OF_1970;
  if (typeof moment === 'string') return moment === 'infinity' ? DATE_INFINITY : DATE_NEGATIVE_INFINITY;
  if (!isValidDate(moment.days)) throw source.outOfRange('date');
  return moment.days;
}

export function parseTimestamp(text: string, precision: number, hasZone: boolean, context: ValueContext): Int8 {
  const iso = isoTimestamp(text, hasZone, context);
  if (iso !== undefined) return roundTimestamp(iso, precision);

  const source = new Source(text, hasZone ? 'timestamp with time zone' : 'timestamp');
  const moment = readMoment(source, TIMESTAMP_TOKEN_CAPACITY, context);
  if (moment === 'epoch') return TIMESTAMP_OF_1970;
  if (typeof moment === 'string') return infiniteTimestamp(moment === 'infinity' ? 1 : -1);

  const timestamp = shift(combine(moment.days, moment.time), hasZone ? -moment.offset : 0);
  if (!isValidTimestamp(timestamp)) throw source.outOfRange('timestamp');
  return roundTimestamp(timestamp, precision);
}

function readTime(source: Source, context: ValueContext): Moment {
  return new FieldReader(source, tokenize(source, TOKEN_CAPACITY), context).readTime();
}

export function parseTime(text: string, precision: number, context: ValueContext): number {
  const iso = isoTime(text, 0, text.length);
  return roundTime(Number.isNaN(iso) ? readTime(new Source(text, 'time'), context).time : iso, precision);
}

export function parseTimeTz(text: string, precision: number, context: ValueContext): TimeTz {
  const { time, offset } = readTime(new Source(text, 'time with time zone'), context);
  return new TimeTz(roundTime(time, precision), offset);
}
