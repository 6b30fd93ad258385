/** Walks a text along a template and collects the numbers that it gives, without yet combining them. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { isSpace, skipSpaces } from '../../whitespace.ts';
import { type Abbreviation, findAbbreviation } from '../abbreviations.ts';
import { DAY_NAMES, MONTH_NAMES } from '../calendar.ts';
import { fitsInt4, INT4_MAX, INT4_MIN } from '../microseconds.ts';
import { MAX_ABBREVIATION_LENGTH } from '../output.ts';
import type { Zone } from '../zone-rules.ts';
import {
  type Field,
  isSeparator,
  type Literal,
  type Pattern,
  ROMAN_MONTHS,
  type Template,
  templateError,
  ZONE_PATTERN,
} from './template.ts';

/** Zero means "not given", as in PostgreSQL, so that a month of 00 is January. */
class ScannedNumbers {
  century = 0;
  year = 0;
  bc = 0;
  month = 0;
  day = 0;
  dayOfYear = 0;
  /** Sunday is 1. */
  weekday = 0;
  weekOfMonth = 0;
  weekOfYear = 0;
  julianDay = 0;
  hour = 0;
  pm = 0;
  minute = 0;
  second = 0;
  secondOfDay = 0;
  millisecond = 0;
  microsecond = 0;
  offsetHours = 0;
  offsetMinutes = 0;
}

type Slot = keyof ScannedNumbers;

/** The patterns that are just a number, with where it goes and its width. A quarter is read and ignored. */
const PLAIN_SLOTS: Readonly<Partial<Record<Pattern, readonly [Slot | undefined, number]>>> = {
  CC: ['century', 2],
  Q: [undefined, 1],
  MM: ['month', 2],
  DD: ['day', 2],
  DDD: ['dayOfYear', 3],
  IDDD: ['dayOfYear', 3],
  D: ['weekday', 1],
  ID: ['weekday', 1],
  W: ['weekOfMonth', 1],
  WW: ['weekOfYear', 2],
  IW: ['weekOfYear', 2],
  J: ['julianDay', 1],
  HH: ['hour', 2],
  HH12: ['hour', 2],
  HH24: ['hour', 2],
  MI: ['minute', 2],
  SS: ['second', 2],
  SSSS: ['secondOfDay', 4],
  SSSSS: ['secondOfDay', 5],
  TZM: ['offsetMinutes', 2],
};

const GREGORIAN = /^(?:D+|MM|MON|MONTH|RM|WW?|Y.*)$/;
const STARTS_WITHOUT_DIGIT = /^(?:[ABP].*|DAY|DY|FX|MON|MONTH|OF|RM|TZH?)$/;
const INTEGER = /[ \t-\r]*[+-]?\d+/y;
const FIXED_WIDTH_HINT = 'If your source string is not fixed-width, try using the "FM" modifier.';

function integerAt(text: string, position: number): string {
  INTEGER.lastIndex = position;
  return INTEGER.exec(text)?.[0] ?? '';
}

/** A short year means the one nearest to 2020. */
function completeYear(year: number): number {
  if (year < 70) return year + 2000;
  if (year < 100) return year + 1900;
  if (year < 520) return year + 2000;
  return year < 1000 ? year + 1000 : year;
}

export class Scanner {
  readonly numbers = new ScannedNumbers();
  calendar: 'gregorian' | 'iso' | undefined;
  hasTwelveHourClock = false;
  yearDigits = 0;
  precision = -1;
  offsetSign = 0;
  abbreviation: Abbreviation | undefined;
  private position = 0;
  private partIndex = 0;
  private isFixed: boolean;
  /** How many more characters were skipped since the last field than the template has separators. */
  private surplus = 0;

  constructor(
    private readonly text: string,
    private readonly template: Template,
    private readonly isStandard: boolean,
    private readonly sessionZone: Zone,
  ) {
    this.isFixed = isStandard;
  }

  scan(): this {
    for (const [index, part] of this.template.entries()) {
      if (this.position >= this.text.length) {
        if (this.isStandard) throw templateError('input string is too short for datetime format');
        break;
      }

      this.partIndex = index;
      if (part.kind === 'field' ? part.pattern !== 'FX' : index === 0) this.skipSpaces();
      if (part.kind !== 'field') {
        this.passLiteral(part);
        continue;
      }
      this.chooseCalendar(part);
      this.readField(part);
      this.surplus = 0;
      this.skipSpaces();
    }
    if (this.isStandard && skipSpaces(this.text, this.position) < this.text.length) {
      throw templateError('trailing characters remain in input string after datetime format');
    }
    return this;
  }

  private get next(): string {
    const code = this.text.codePointAt(this.position);
    return code === undefined ? '' : String.fromCodePoint(code);
  }

  private skipSpaces(): void {
    if (this.isFixed) return;
    const end = skipSpaces(this.text, this.position);
    this.surplus += end - this.position;
    this.position = end;
  }

  private passLiteral({ kind, character }: Literal): void {
    const { next } = this;
    if (this.isStandard && next !== character) {
      throw templateError(`unmatched format ${kind === 'character' ? kind : 'separator'} "${character}"`);
    }
    const matches = kind === 'character' ? this.surplus <= 0 : isSpace(next.charCodeAt(0)) || isSeparator(next);
    if (this.isFixed || matches) this.position += next.length;
    else this.surplus--;
  }

  private chooseCalendar({ pattern }: Field): void {
    if (!pattern.startsWith('I') && !GREGORIAN.test(pattern)) return;
    const calendar = pattern.startsWith('I') ? 'iso' : 'gregorian';
    this.calendar ??= calendar;
    if (this.calendar === calendar) return;
    const hint = 'Do not mix Gregorian and ISO week date conventions in a formatting template.';
    throw templateError('invalid combination of date conventions', undefined, hint);
  }

  private store(field: Field, slot: Slot, value: number): void {
    if (this.numbers[slot] !== 0 && this.numbers[slot] !== value) {
      const detail = 'This value contradicts a previous setting for the same field type.';
      throw templateError(`conflicting values for "${field.spelling}" field in formatting string`, detail);
    }
    this.numbers[slot] = value + 0;
  }

  /** A number has a fixed width only where digits follow it directly. */
  private hasFixedWidth(field: Field): boolean {
    const following = this.template[this.partIndex + 1];
    if (field.prefix === 'FM' || field.ordinal !== undefined || following === undefined) return false;
    return following.kind === 'field' ? !STARTS_WITHOUT_DIGIT.test(following.pattern) : /\d/.test(following.character);
  }

  /** Returns the number of characters read. */
  private readNumber(field: Field, slot: Slot | undefined, width = field.pattern.length): number {
    const start = this.position;
    const afterSpaces = skipSpaces(this.text, start);
    const window = this.text.slice(afterSpaces, afterSpaces + width);
    const invalid = `invalid value "${window}" for "${field.spelling}"`;
    const isFixed = this.hasFixedWidth(field);
    const digits = isFixed ? integerAt(window, 0) : integerAt(this.text, start);

    if (isFixed && window.length < width) {
      const message = `source string too short for "${field.spelling}" formatting field`;
      const detail = `Field requires ${width} characters, but only ${window.length} remain.`;
      throw templateError(message, detail, FIXED_WIDTH_HINT);
    }
    if (isFixed && digits !== '' && digits.length < width) {
      const detail = `Field requires ${width} characters, but only ${digits.length} could be parsed.`;
      throw templateError(invalid, detail, FIXED_WIDTH_HINT);
    }

    this.position = (isFixed ? afterSpaces : start) + digits.length;
    if (this.position === start) throw templateError(invalid, 'Value must be an integer.');
    if (!fitsInt4(Number(digits))) {
      throw new SqlError('datetime_field_overflow', `value for "${field.spelling}" in source string is out of range`, {
        detail: `Value must be in the range ${INT4_MIN} to ${INT4_MAX}.`,
      });
    }

    if (slot) this.store(field, slot, Number(digits));
    const length = this.position - start;
    this.skipOrdinal(field);
    return length;
  }

  private skipOrdinal(field: Field): void {
    if (field.ordinal === undefined || ZONE_PATTERN.test(field.pattern)) return;
    this.position += this.next.length;
    this.position += this.next.length;
  }

  /** Returns the index of the longest name that stands here. */
  private readName(field: Field, names: readonly string[]): number {
    const ahead = this.text.slice(this.position, this.position + 9).toLowerCase();
    const [name] = names.filter((each) => ahead.startsWith(each.toLowerCase())).sort((a, b) => b.length - a.length);
    if (name === undefined) {
      const [word] = this.text.slice(this.position).split(/[ \t-\r]/, 1);
      const detail = 'The given value did not match any of the allowed values for this field.';
      throw templateError(`invalid value "${word}" for "${field.spelling}"`, detail);
    }
    this.position += name.length;
    return names.indexOf(name);
  }

  private readCalendarName(field: Field, slot: Slot, names: readonly string[]): void {
    const isShort = field.pattern === 'MON' || field.pattern === 'DY';
    const index = this.readName(field, isShort ? names.map((name) => name.slice(0, 3)) : names);
    // A day's name is checked against earlier values before it is counted from 1.
    this.store(field, slot, slot === 'weekday' ? index : index + 1);
    if (slot === 'weekday') this.numbers.weekday++;
  }

  private readDecimals(field: Field, slot: Slot, digits: number, width: number): void {
    const length = this.readNumber(field, slot, width);
    if (length < digits) this.numbers[slot] *= 10 ** (digits - length);
  }

  private readYear(field: Field): void {
    this.yearDigits = field.pattern.length;
    if (this.readNumber(field, 'year') < 4 && this.yearDigits < 4) this.numbers.year = completeYear(this.numbers.year);
  }

  private readYearWithComma(field: Field): void {
    const rest = this.text.slice(this.position);
    const match = /^\s*([+-]?\d+),\s*([+-]\d{1,2}|\d{1,3})/.exec(rest);
    if (!match) throw templateError(`invalid value "${rest}" for "Y,YYY"`);
    const year = Number(match[1]) * 1000 + Number(match[2]);
    if (!fitsInt4(year)) {
      throw new SqlError('datetime_field_overflow', 'value for "Y,YYY" in source string is out of range');
    }

    this.store(field, 'year', year);
    this.yearDigits = 4;
    this.position += match[0].length;
    this.skipOrdinal(field);
  }

  private readAbbreviation(field: Field): boolean {
    const rest = this.text.slice(this.position);
    const letters = /^[a-z]*/i.exec(rest.slice(0, MAX_ABBREVIATION_LENGTH))?.[0] ?? '';
    if (letters === '') return false;
    for (let length = letters.length; length > 0; length--) {
      this.abbreviation = findAbbreviation(letters.slice(0, length), this.sessionZone);
      if (!this.abbreviation) continue;
      this.offsetSign = 0;
      this.position += length;
      return true;
    }
    throw templateError(`invalid value "${rest}" for "${field.spelling}"`, 'Time zone abbreviation is not recognized.');
  }

  private readOffset(field: Field): void {
    const { next } = this;
    const hasSign = next === '+' || next === '-' || next === ' ';
    // The minus sign may have been skipped as a separator.
    const isNegative = hasSign ? next === '-' : this.surplus > 0 && this.text[this.position - 1] === '-';
    this.offsetSign = isNegative ? -1 : 1;
    if (hasSign) this.position++;

    this.readNumber(field, 'offsetHours', 2);
    if (field.pattern === 'TZH' || this.next !== ':') return;
    this.position++;
    this.readNumber(field, 'offsetMinutes', 2);
  }

  private readField(field: Field): void {
    const { pattern } = field;
    const plain = PLAIN_SLOTS[pattern];
    if (plain) {
      const [slot, width] = plain;
      this.readNumber(field, slot, width);
      if (slot === 'hour' && pattern !== 'HH24') this.hasTwelveHourClock = true;
      if (pattern === 'ID') this.numbers.weekday = this.numbers.weekday >= 7 ? 1 : this.numbers.weekday + 1;
      if (pattern === 'TZM') this.offsetSign ||= 1;
      return;
    }

    switch (pattern) {
      case 'FX':
        this.isFixed = true;
        break;
      case 'AM':
      case 'PM':
      case 'A.M.':
      case 'P.M.':
        this.store(field, 'pm', this.readName(field, pattern.length === 2 ? ['am', 'pm'] : ['a.m.', 'p.m.']));
        this.hasTwelveHourClock = true;
        break;
      case 'AD':
      case 'BC':
      case 'A.D.':
      case 'B.C.':
        this.store(field, 'bc', this.readName(field, pattern.length === 2 ? ['ad', 'bc'] : ['a.d.', 'b.c.']));
        break;
      case 'MONTH':
      case 'MON':
        this.readCalendarName(field, 'month', MONTH_NAMES);
        break;
      case 'RM':
        this.readCalendarName(field, 'month', ROMAN_MONTHS);
        break;
      case 'DAY':
      case 'DY':
        this.readCalendarName(field, 'weekday', DAY_NAMES);
        break;
      case 'MS':
        this.readDecimals(field, 'millisecond', 3, 3);
        break;
      case 'US':
        this.readDecimals(field, 'microsecond', 6, 6);
        break;
      case 'FF1':
      case 'FF2':
      case 'FF3':
      case 'FF4':
      case 'FF5':
      case 'FF6':
        this.precision = Number(pattern[2]);
        this.readDecimals(field, 'microsecond', 6, this.precision);
        break;
      case 'TZ':
      case 'TZH':
      case 'OF':
        if (pattern !== 'TZ' || !this.readAbbreviation(field)) this.readOffset(field);
        break;
      case 'Y,YYY':
        this.readYearWithComma(field);
        break;
      default:
        this.readYear(field);
    }
  }
}
