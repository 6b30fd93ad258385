/**
 * Interprets the tokens of a date or a time, by the rules of the manual's appendix "Date/Time Input Interpretation".
 *
 *     'Jan 8 99 04:05 PST'    MONTH, DAY, YEAR, TIME, ZONE
 *
 * Tokens are read from left to right, and `seen` has a bit for each field so far. The meaning of a lone number depends
 * on those bits and on DateStyle.
 */
import { present } from '../../runtime/sql-error.ts';
import type { ValueContext } from '../data-type.ts';
import { type Abbreviation, abbreviationOffsetOfLocal, findAbbreviation } from './abbreviations.ts';
import { type CalendarDate, calendarFromDays, daysFromCalendar, daysInMonth, JULIAN_DAY_OF_2000 } from './calendar.ts';
import { findKeyword, type Keyword, type SpecialWord } from './keywords.ts';
import { MICROS_PER_DAY, SECONDS_PER_DAY } from './microseconds.ts';
import { type Clock, isValidClock, joinClock, splitClock } from './time.ts';
import { dayOf, timeOfDay } from './timestamp.ts';
import { readClock, readOffset, type Source, type Token } from './tokens.ts';
import type { Unit } from './units.ts';
import { findZone, localTimeOf, periodOf, sessionZone, zoneNotRecognized } from './zone.ts';
import type { Zone } from './zone-rules.ts';

export interface Moment {
  readonly days: number;
  /** Microseconds since midnight, up to and including a whole day. */
  readonly time: number;
  readonly offset: number;
}

export type Constant = 'epoch' | 'infinity' | '-infinity';

// Each token supplies some of these fields, and none may be supplied twice.
const YEAR = 1;
const MONTH = 2;
const DAY = 4;
const DATE = YEAR | MONTH | DAY;
const TIME = 8;
const ZONE = 16;
const DAY_OF_YEAR = 32;
/** Marks a zone that is more than a plain offset: it is on daylight-saving time, or its meaning has changed. */
const ZONE_KIND = 64;
const DST_WORD = 128;
const MERIDIEM = 256;
const ERA = 512;
const WEEKDAY = 1024;

/** Throws unless the month and the day, where given, exist. */
function checkMonthAndDay(source: Source, year?: number, month?: number, day?: number): void {
  if ((month !== undefined && (month < 1 || month > 12)) || (day !== undefined && (day < 1 || day > 31))) {
    throw source.fieldOverflow('Perhaps you need a different "DateStyle" setting.');
  }
  if (year === undefined || month === undefined || day === undefined) return;
  if (day > daysInMonth(year, month)) throw source.fieldOverflow();
}

export class FieldReader {
  private seen = 0;
  private date: CalendarDate = { year: 0, month: 0, day: 0 };
  private clock: Clock = { hour: 0, minute: 0, second: 0, microsecond: 0 };
  private dayOfYear = 0;
  private offset = 0;
  private zone: Zone | undefined;
  private abbreviation: Abbreviation | undefined;
  private constant: Constant | undefined;
  /** The meaning that the previous token announced for the next one, as `J` does for a Julian day. */
  private label: Unit | 'time' | undefined;
  private meridiem: 'am' | 'pm' | undefined;
  private isTimeOnly = false;
  private isBc = false;
  private isJulian = false;
  private hasShortYear = false;
  private hasMonthName = false;

  constructor(
    private readonly source: Source,
    private readonly tokens: readonly Token[],
    private readonly context: ValueContext,
  ) {}

  readDateAndTime(): Moment | Constant {
    this.readTokens();
    if (this.constant) return this.constant;
    this.settleFields();
    return this.toMoment(this.givenDays());
  }

  /** A date may accompany the time, to decide the offset of its zone. */
  readTime(): Moment {
    this.isTimeOnly = true;
    this.readTokens();
    this.settleFields();
    if (!isValidClock(this.clock)) throw this.source.fieldOverflow();
    if (!this.has(TIME)) throw this.source.malformed();

    if (this.zone) return this.toMoment(this.zone.fixedOffset === undefined ? this.givenDays() : 0);
    if (this.has(ZONE) && !this.abbreviation) return this.toMoment(0);
    return this.toMoment(this.seen & DATE ? this.givenDays() : this.now().days);
  }

  private has(fields: number): boolean {
    return (this.seen & fields) === fields;
  }

  private mark(fields: number): void {
    if (this.seen & fields) throw this.source.malformed();
    this.seen |= fields;
  }

  private now(): Moment {
    const zone = sessionZone(this.context);
    const instant = this.context.transactionTimestamp;
    const local = localTimeOf(instant, zone);
    return { days: dayOf(local), time: timeOfDay(local), offset: periodOf(instant, zone).offset };
  }

  private givenDays(): number {
    if (!this.has(DATE)) throw this.source.malformed();
    return daysFromCalendar(this.date.year, this.date.month, this.date.day);
  }

  private toMoment(days: number): Moment {
    const time = joinClock(this.clock);
    if (this.has(ZONE) && !this.zone && !this.abbreviation) return { days, time, offset: this.offset };
    if (this.has(DST_WORD)) throw this.source.malformed();

    const local = days * SECONDS_PER_DAY + this.clock.hour * 3600 + this.clock.minute * 60 + this.clock.second;
    if (this.abbreviation) return { days, time, offset: abbreviationOffsetOfLocal(this.abbreviation, local) };
    return { days, time, offset: (this.zone ?? sessionZone(this.context)).offsetOfLocal(local) };
  }

  private readTokens(): void {
    for (const [index, { kind, text }] of this.tokens.entries()) {
      if (kind === 'date') this.readPunctuated(text, index);
      else if (kind === 'time') this.readClockToken(text);
      else if (kind === 'signed') this.setOffset(readOffset(text, this.source));
      else if (kind === 'word') this.readWord(text);
      else if (this.label !== undefined) this.readLabelledNumber(text);
      else if (this.isTimeOnly) this.readNumberInTime(text, index);
      else this.readNumberInDate(text);
    }
    if (this.label !== undefined) throw this.source.malformed();
  }

  private setOffset(offset: number): void {
    this.offset = offset;
    this.mark(ZONE);
  }

  private takeTimeLabel(): void {
    if (this.label !== undefined && this.label !== 'time') throw this.source.malformed();
    this.label = undefined;
  }

  private readClockToken(text: string): void {
    this.takeTimeLabel();
    this.clock = readClock(text, this.source);
    if (!this.isTimeOnly && !isValidClock(this.clock)) throw this.source.fieldOverflow();
    this.mark(TIME);
  }

  /** Reads a token that is a date, a zone's name, or run-together digits with a negative offset. */
  private readPunctuated(text: string, index: number): void {
    const { tokens } = this;
    const startsWithDigit = /^\d/.test(text);
    if (this.isTimeOnly) {
      const isDate = index === 0 && tokens.length > 1 && (tokens.at(-1)?.kind === 'date' || tokens[1]?.kind === 'time');
      if (isDate) this.readDate(text);
      else if (startsWithDigit) this.readDigitsAndOffset(text);
      else this.readZoneName(text);
    } else if (this.label === 'julian') {
      const digits = /^\d*/.exec(text)?.[0] ?? '';
      this.setJulianDay(digits);
      this.setOffset(readOffset(text.slice(digits.length), this.source));
      this.mark(TIME);
    } else if (this.label !== undefined || (startsWithDigit && this.has(MONTH | DAY))) {
      this.takeTimeLabel();
      this.readDigitsAndOffset(text);
    } else if (this.has(MONTH | DAY)) {
      this.readZoneName(text);
    } else {
      this.readDate(text);
    }
  }

  private readDigitsAndOffset(text: string): void {
    const sign = text.indexOf('-');
    if (this.has(TIME) || sign < 0) throw this.source.malformed();
    this.setOffset(readOffset(text.slice(sign), this.source));
    this.readRunTogether(text.slice(0, sign), this.isTimeOnly);
  }

  private readZoneName(name: string): void {
    this.zone = findZone(name);
    if (!this.zone) throw zoneNotRecognized(name);
    this.mark(ZONE);
  }

  private readDate(text: string): void {
    // The character after a part is dropped, whatever it is.
    const matches = [...text.matchAll(/[^a-z\d]*(\d+|[a-z]+).?/gy)];
    if (matches.map(([whole]) => whole).join('') !== text) throw this.source.malformed();
    const parts = matches.map(([, part]) => present(part));

    // The month's name is read first, because it decides what the numbers mean.
    const words = parts.filter((part) => part >= 'a');
    for (const word of words) {
      const keyword = findKeyword(word);
      if (keyword?.kind !== 'month') throw this.source.malformed();
      this.setDateField(MONTH, keyword.month);
    }
    for (const part of parts) {
      if (part < 'a') this.readPlainNumber(part, words.length > 0, this.seen & DATE);
    }
    if ((this.seen & ~(DAY_OF_YEAR | ZONE)) !== DATE) throw this.source.malformed();
  }

  private setJulianDay(digits: string): void {
    this.date = calendarFromDays(this.source.integer(digits) - JULIAN_DAY_OF_2000);
    this.isJulian = true;
    this.label = undefined;
    this.mark(DATE);
  }

  private readLabelledNumber(text: string): void {
    const [digits = '', fraction] = text.split('.');
    this.source.integer(digits);
    if (this.label === 'julian') {
      this.setJulianDay(digits);
      if (fraction === undefined) return;
      this.clock = splitClock(Math.trunc(this.source.fraction(`.${fraction}`) * MICROS_PER_DAY));
      this.mark(TIME);
    } else {
      this.takeTimeLabel();
      this.readRunTogether(text, true);
    }
  }

  private readNumberInDate(text: string): void {
    const point = text.indexOf('.');
    const hasSomeDate = (this.seen & DATE) !== 0;
    if (point >= 0 && !hasSomeDate) this.readDate(text);
    else if (point > 2 || (text.length >= 6 && !(hasSomeDate && this.has(TIME)))) this.readRunTogether(text, false);
    else this.readPlainNumber(text, this.hasMonthName, this.seen & DATE);
  }

  private readNumberInTime(text: string, index: number): void {
    if (text.includes('.') && index === 0 && this.tokens.at(-1)?.kind === 'date') this.readDate(text);
    else this.readRunTogether(text, true);
  }

  /** Reads digits without separators: `yyyymmdd`, `yymmdd`, `hhmmss` or `hhmm`. */
  private readRunTogether(text: string, mustBeTime: boolean): void {
    const { source, clock } = this;
    if (/[^\d.]/.test(text)) throw source.malformed();

    const point = text.indexOf('.');
    const digits = point < 0 ? text : text.slice(0, point);
    if (point >= 0) {
      clock.microsecond = source.microseconds(text.slice(point));
    } else if (!mustBeTime && !this.has(DATE) && digits.length >= 6) {
      // PostgreSQL keeps the low 32 bits of an overlong year.
      const year = Number(digits.slice(0, -4)) | 0;
      this.date = { year, month: Number(digits.slice(-4, -2)), day: Number(digits.slice(-2)) };
      if (digits.length === 6) this.hasShortYear = true;
      this.mark(DATE);
      return;
    }

    if (digits.length !== 6 && digits.length !== 4) throw source.malformed();
    clock.hour = Number(digits.slice(0, 2));
    clock.minute = Number(digits.slice(2, 4));
    clock.second = Number(digits.slice(4));
    this.mark(TIME);
  }

  /** Decides from the fields known so far, and from DateStyle, which field a lone number is. */
  private readPlainNumber(text: string, hasMonthName: boolean, known: number): void {
    const [digits = '', fraction] = text.split('.');
    const value = this.source.integer(digits);
    if (digits === '') throw this.source.malformed();
    if (fraction !== undefined) this.clock.microsecond = this.source.microseconds(`.${fraction}`);

    const isLong = text.length >= 3;
    if (text.length === 3 && known === YEAR && value >= 1 && value <= 366) {
      this.dayOfYear = value;
      this.mark(DAY_OF_YEAR | MONTH | DAY);
    } else if (known === DATE) {
      this.readRunTogether(text, true);
    } else if (known === (YEAR | MONTH) && hasMonthName && isLong && this.hasShortYear) {
      // The short number that was taken for the year was the day.
      this.setDateField(DAY, this.date.year);
      this.date.year = value;
      this.hasShortYear = false;
    } else {
      const field = this.nextDateField(known, isLong, hasMonthName);
      this.setDateField(field, value);
      if (field === YEAR) this.hasShortYear = !isLong;
    }
  }

  private nextDateField(known: number, isLong: boolean, hasMonthName: boolean): number {
    const { dateOrder } = this.context.format;
    const looksLikeYear = isLong || dateOrder === 'YMD';
    if (known === 0 && looksLikeYear) return YEAR;
    if (known === 0) return dateOrder === 'DMY' ? DAY : MONTH;
    if (known === MONTH) return hasMonthName && looksLikeYear ? YEAR : DAY;
    if (known === (YEAR | MONTH)) return DAY;
    return known === (MONTH | DAY) ? YEAR : MONTH;
  }

  private setDateField(field: number, value: number): void {
    this.mark(field);
    if (field === YEAR) this.date.year = value;
    else if (field === MONTH) this.date.month = value;
    else this.date.day = value;
  }

  private readWord(word: string): void {
    const abbreviation = findAbbreviation(word, sessionZone(this.context));
    if (abbreviation && 'offset' in abbreviation) {
      this.setOffset(abbreviation.offset);
      if (abbreviation.isDaylight) this.mark(ZONE_KIND);
      return;
    }

    const keyword = abbreviation ? undefined : findKeyword(word);
    if (keyword) {
      this.readKeyword(keyword);
      return;
    }

    this.mark(abbreviation ? ZONE | ZONE_KIND : ZONE);
    this.abbreviation = abbreviation;
    if (abbreviation) return;
    this.zone = findZone(word);
    if (!this.zone) throw this.source.malformed();
  }

  private readKeyword(keyword: Keyword): void {
    if (this.isTimeOnly && (keyword.kind === 'month' || keyword.kind === 'weekday')) throw this.source.malformed();
    switch (keyword.kind) {
      case 'special':
        this.readSpecial(keyword.word);
        break;
      case 'month':
        // A number that was taken for the month was the day.
        if (this.has(MONTH) && !this.hasMonthName && !this.has(DAY) && this.date.month >= 1 && this.date.month <= 31) {
          this.setDateField(DAY, this.date.month);
        } else {
          this.mark(MONTH);
        }
        this.date.month = keyword.month;
        this.hasMonthName = true;
        break;
      case 'dst':
        this.offset += 3600;
        this.mark(DST_WORD | ZONE_KIND);
        break;
      case 'am':
      case 'pm':
        this.meridiem = keyword.kind;
        this.mark(MERIDIEM);
        break;
      case 'ad':
      case 'bc':
        this.isBc = keyword.kind === 'bc';
        this.mark(ERA);
        break;
      case 'weekday':
        this.mark(WEEKDAY);
        break;
      case 'label':
      case 't':
        if (this.label !== undefined) throw this.source.malformed();
        if (keyword.kind === 't' && !this.isTimeOnly && !this.has(DATE)) throw this.source.malformed();
        this.label = keyword.kind === 'label' ? keyword.unit : 'time';
        break;
      case 'noise':
        break;
    }
  }

  private readSpecial(word: SpecialWord): void {
    if (word === 'allballs') {
      this.setOffset(0);
      this.mark(TIME);
    } else if (word === 'now') {
      const { days, time, offset } = this.now();
      this.date = calendarFromDays(days);
      this.clock = splitClock(time);
      if (!this.isTimeOnly) this.setOffset(offset);
      this.mark(this.isTimeOnly ? TIME : DATE | TIME);
    } else if (this.isTimeOnly) {
      throw this.source.malformed();
    } else if (word === 'today' || word === 'tomorrow' || word === 'yesterday') {
      this.date = calendarFromDays(this.now().days + { yesterday: -1, today: 0, tomorrow: 1 }[word]);
      this.mark(DATE);
    } else {
      this.constant = word;
      this.mark(DATE | TIME | ZONE);
    }
  }

  /** Applies the era, the century, the day of the year and AM or PM, and checks the date. */
  private settleFields(): void {
    const { source, clock } = this;
    if (this.has(YEAR) && !this.isJulian) {
      const { year } = this.date;
      if (year <= 0 && (this.isBc || !this.hasShortYear)) throw source.fieldOverflow();
      if (this.isBc) this.date.year = 1 - year;
      else if (this.hasShortYear) this.date.year += year < 70 ? 2000 : 1900;
    }

    if (this.has(DAY_OF_YEAR)) this.date = calendarFromDays(daysFromCalendar(this.date.year, 1, this.dayOfYear));
    const given = (field: number, value: number): number | undefined => (this.has(field) ? value : undefined);
    checkMonthAndDay(source, given(YEAR, this.date.year), given(MONTH, this.date.month), given(DAY, this.date.day));

    if (this.meridiem === undefined) return;
    if (clock.hour > 12) throw source.fieldOverflow();
    clock.hour = (clock.hour % 12) + (this.meridiem === 'pm' ? 12 : 0);
  }
}
