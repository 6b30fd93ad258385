/** Splits date, time and interval input into tokens, and reads the pieces that they share. */

import { SqlError } from '../../runtime/sql-error.ts';
import { roundHalfEven } from '../float-arithmetic.ts';
import { findKeyword } from './keywords.ts';
import { fitsInt4, MICROS_PER_SECOND } from './microseconds.ts';
import type { Clock } from './time.ts';

export interface Token {
  /** A `date` is anything with inner punctuation, such as a zone's name. A `signed` token is a number or a time. */
  readonly kind: 'number' | 'date' | 'time' | 'signed' | 'word';
  readonly text: string;
}

/** The text being read, which every error quotes. */
export class Source {
  constructor(
    readonly text: string,
    readonly typeName: string,
  ) {}

  malformed(): SqlError {
    return new SqlError('invalid_datetime_format', `invalid input syntax for type ${this.typeName}: "${this.text}"`);
  }

  fieldOverflow(hint?: string): SqlError {
    if (this.typeName === 'interval') {
      return new SqlError('interval_field_overflow', `interval field value out of range: "${this.text}"`);
    }
    return new SqlError('datetime_field_overflow', `date/time field value out of range: "${this.text}"`, { hint });
  }

  offsetOverflow(): SqlError {
    return new SqlError('invalid_time_zone_displacement_value', `time zone displacement out of range: "${this.text}"`);
  }

  outOfRange(subject: string): SqlError {
    return new SqlError('datetime_field_overflow', `${subject} out of range: "${this.text}"`);
  }

  /** No digits at all count as zero. */
  integer(digits = ''): number {
    const value = Number(digits);
    if (!fitsInt4(value)) throw this.fieldOverflow();
    return value;
  }

  /** Reads a point and the digits after it. */
  fraction(text: string): number {
    if (!/^\.\d*$/.test(text)) throw this.malformed();
    return Number(`0${text}`);
  }

  microseconds(text: string): number {
    return roundHalfEven(this.fraction(text) * MICROS_PER_SECOND);
  }
}

const MAX_TOKENS = 25;
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['time', /\d+:[\d:.]*/y],
  ['date', /\d+(?:-\d+(?:-[\d-]*)?|\/\d+(?:\/[\d/]*)?|\.\d+\.[\d.]*)/y],
  ['number', /\d+\.\d+|\.\d*/y],
  ['date', /\d+(?:-[a-z\d-]*|\/[a-z\d/]*|\.[a-z\d.]*)/y],
  ['number', /\d+/y],
  ['signed', /[+-][ \t-\r]*\d[\d:.-]*/y],
  ['word', /(?:[+-][ \t-\r]*)?[a-z]+/y],
];
const REST_OF_NAME = /[-+/_.:a-z\d]*/y;
const SEPARATORS = /[ \t-\r!-*,/:-@[-`{-~]*/y;

function matchAt(pattern: RegExp, text: string, position: number): string {
  pattern.lastIndex = position;
  return pattern.exec(text)?.[0] ?? '';
}

function tokenAt(text: string, position: number): Token | undefined {
  for (const [kind, pattern] of PATTERNS) {
    const found = matchAt(pattern, text, position);
    if (found === '') continue;
    if (kind === 'word' && found >= 'a') {
      // In `j2451187` and `t040506` a keyword ends at the digit; in `est5edt` the name goes on.
      const next = text.charAt(position + found.length);
      if (/[-/.]/.test(next) || (/[+\d]/.test(next) && !findKeyword(found))) {
        return { kind: 'date', text: matchAt(REST_OF_NAME, text, position) };
      }
    }
    return { kind, text: found };
  }
  return undefined;
}

/** `capacity` is PostgreSQL's limit on the tokens' total length, with one more for each. */
export function tokenize(source: Source, capacity: number): Token[] {
  if (/[^\t-\r -~]/.test(source.text)) throw source.malformed();

  const text = source.text.toLowerCase();
  const tokens: Token[] = [];
  let used = 0;
  let position = matchAt(SEPARATORS, text, 0).length;
  while (position < text.length) {
    const token = tokenAt(text, position);
    if (!token || tokens.length === MAX_TOKENS) throw source.malformed();
    position += token.text.length;
    position += matchAt(SEPARATORS, text, position).length;

    const compact = token.text.replace(/\s+/, '');
    used += compact.length + 1;
    if (used > capacity) throw source.malformed();
    tokens.push({ kind: token.kind, text: compact });
  }
  return tokens;
}

/** Reads `h:m`, `h:m:s.f` or `m:s.f`. The hour is not bounded. */
export function readClock(text: string, source: Source, twoPartsAreMinutes = false): Clock {
  const match = /^(\d+):(\d*)(?::(\d*))?(.*)$/.exec(text);
  if (!match) throw source.malformed();
  const [, first, middle, last, rest = ''] = match;
  const clock = { hour: Number(first), minute: source.integer(middle), second: source.integer(last), microsecond: 0 };
  if (rest !== '') clock.microsecond = source.microseconds(rest);

  if (last === undefined && (rest !== '' || twoPartsAreMinutes)) {
    clock.second = clock.minute;
    clock.minute = clock.hour;
    clock.hour = 0;
  }
  if (clock.minute > 59 || clock.second > 60) throw source.fieldOverflow();
  return clock;
}

/** Reads `+8`, `-0830` or `+08:30:15`. */
export function readOffset(text: string, source: Source): number {
  const match = /^[+-]([+-]?\d+)?(?::(-?\d+)?(?::(-?\d+)?)?)?/.exec(text);
  if (!match) throw source.malformed();
  let [hours = 0, minutes = 0, seconds = 0] = match.slice(1).map((part) => Number(part ?? 0));
  if (text.length > 3 && match[0] === text && !text.includes(':')) {
    minutes = hours % 100;
    hours = Math.trunc(hours / 100);
  }

  if (hours < 0 || hours > 15 || minutes < 0 || minutes > 59 || seconds < 0 || seconds > 59) {
    throw source.offsetOverflow();
  }
  if (match[0] !== text) throw source.malformed();

  const size = hours * 3600 + minutes * 60 + seconds;
  return text.startsWith('-') ? 0 - size : size;
}
