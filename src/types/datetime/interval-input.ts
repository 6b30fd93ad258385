/** Reads intervals in PostgreSQL's own syntax, the SQL standard's and ISO 8601's. */

import { SqlError } from '../../runtime/sql-error.ts';
import { roundHalfEven } from '../float-arithmetic.ts';
import { exactNegation, exactProduct, exactSum } from '../integer-arithmetic.ts';
import { canonicalInt8, type Int8 } from '../value.ts';
import {
  applyIntervalTypmod,
  DAYS_PER_MONTH,
  FIELD_RANGES,
  Interval,
  infiniteInterval,
  leastField,
} from './interval.ts';
import { findKeyword } from './keywords.ts';
import { fitsInt4, fitsInt8, fromFloat, MICROS_PER_DAY, MICROS_PER_HOUR } from './microseconds.ts';
import { joinClock } from './time.ts';
import { outOfRange } from './timestamp.ts';
import { readClock, Source, type Token, tokenize } from './tokens.ts';
import { findUnit, MICROS_IN, type Unit, YEARS_IN } from './units.ts';

const SECOND_UNITS: readonly Unit[] = ['second', 'millisecond', 'microsecond'];
const CLOCK_UNITS: readonly Unit[] = ['hour', 'minute', ...SECOND_UNITS];

/** The sums so far. A fraction of a unit spills into the finer fields. */
class Totals {
  years = 0;
  months = 0;
  days = 0;
  micros: Int8 = 0;

  constructor(private readonly source: Source) {}

  add(unit: Unit, whole: Int8, fraction: number): void {
    const micros = MICROS_IN[unit];
    const years = YEARS_IN[unit];
    if (micros !== undefined) {
      this.addMicros(exactProduct(whole, micros));
      this.addFractionalMicros(fraction * micros);
    } else if (years !== undefined) {
      this.years = this.sum(this.years, Number(whole) * years);
      this.months = this.sum(this.months, roundHalfEven(fraction * years * 12));
    } else if (unit === 'month') {
      this.months = this.sum(this.months, Number(whole));
      this.addFractionalDays(fraction * DAYS_PER_MONTH);
    } else if (unit === 'week' || unit === 'day') {
      const days = unit === 'week' ? 7 : 1;
      this.days = this.sum(this.days, Number(whole) * days);
      this.addFractionalDays(fraction * days);
    } else {
      throw this.source.malformed();
    }
  }

  negate(): void {
    this.years = this.sum(0, 0 - this.years);
    this.months = this.sum(0, 0 - this.months);
    this.days = this.sum(0, 0 - this.days);
    this.micros = exactNegation(this.micros);
    if (!fitsInt8(this.micros)) throw this.source.fieldOverflow();
  }

  toInterval(): Interval {
    const months = this.years * 12 + this.months;
    if (!fitsInt4(months)) throw outOfRange('interval');
    return new Interval(months | 0, this.days | 0, this.micros);
  }

  private sum(total: number, amount: number): number {
    if (!fitsInt4(amount) || !fitsInt4(total + amount)) throw this.source.fieldOverflow();
    return total + amount;
  }

  private addMicros(amount: Int8): void {
    this.micros = exactSum(this.micros, amount);
    if (!fitsInt8(amount) || !fitsInt8(this.micros)) throw this.source.fieldOverflow();
  }

  private addFractionalMicros(amount: number): void {
    const whole = Math.trunc(amount);
    this.addMicros(whole + roundHalfEven(amount - whole));
  }

  private addFractionalDays(amount: number): void {
    const whole = Math.trunc(amount);
    this.days = this.sum(this.days, whole);
    this.addFractionalMicros((amount - whole) * MICROS_PER_DAY);
  }
}

/** Reads the tokens from right to left, since a unit follows its number. */
class TokenReader {
  private readonly totals: Totals;
  private readonly seen = new Set<Unit>();
  /** The unit of the next number. None may stand directly before `ago` or `infinity`. */
  private unit: Unit | undefined;
  private unitAwaitsNumber = false;
  private isAgo = false;
  private infinitySign = 0;

  constructor(
    private readonly source: Source,
    private readonly typmod: number,
    private readonly allNegative: boolean,
  ) {
    this.totals = new Totals(source);
    this.unit = leastField(typmod);
  }

  read(tokens: readonly Token[]): Interval {
    for (const [index, { kind, text }] of tokens.toReversed().entries()) {
      if (kind === 'word') {
        this.readWord(text, index === 0);
        continue;
      }
      if (kind === 'time') this.readTime(text, this.allNegative);
      else if (kind === 'signed' && text.includes(':')) this.readSignedTime(text);
      else this.readNumber(text);
      this.unitAwaitsNumber = false;
    }

    if (this.seen.size === 0 || this.unitAwaitsNumber) throw this.source.malformed();
    if (this.infinitySign !== 0) return infiniteInterval(this.infinitySign);
    if (this.isAgo) this.totals.negate();
    return this.totals.toInterval();
  }

  private mark(units: readonly Unit[]): void {
    for (const unit of units) {
      if (this.seen.has(unit)) throw this.source.malformed();
      this.seen.add(unit);
    }
  }

  private readWord(word: string, isLast: boolean): void {
    if (this.unitAwaitsNumber) throw this.source.malformed();
    const keyword = findKeyword(word);
    this.unit = findUnit(word) ?? (keyword?.kind === 'label' ? keyword.unit : undefined);
    if (this.unit !== undefined) {
      this.unitAwaitsNumber = true;
    } else if (isLast && word === 'ago') {
      this.isAgo = true;
    } else if (isLast && keyword?.kind === 'special' && word.endsWith('infinity')) {
      this.infinitySign = word.startsWith('-') ? -1 : 1;
      this.mark(['year', 'month', 'day', ...CLOCK_UNITS]);
    } else if (keyword?.kind === 'noise') {
      this.unit = leastField(this.typmod);
    } else {
      throw this.source.malformed();
    }
  }

  private readTime(text: string, isNegative: boolean): void {
    const clock = readClock(text, this.source, FIELD_RANGES[this.typmod >> 16] === 'minute to second');
    const micros = exactSum(exactProduct(fromFloat(clock.hour), MICROS_PER_HOUR), joinClock({ ...clock, hour: 0 }));
    if (!fitsInt8(micros)) throw this.source.fieldOverflow();
    this.totals.micros = isNegative ? exactNegation(micros) : micros;
    this.mark(CLOCK_UNITS);
    this.unit = 'day';
  }

  /** A token that fails as a time is tried as a number, so that its error is that of a number. */
  private readSignedTime(text: string): void {
    try {
      this.readTime(text.slice(1), text.startsWith('-'));
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      this.readNumber(text);
    }
  }

  private readNumber(text: string): void {
    const { source } = this;
    const digits = /^[+-]?\d+/.exec(text)?.[0] ?? '';
    const rest = text.slice(digits.length);
    const sign = text.startsWith('-') ? -1 : 1;
    let whole = canonicalInt8(BigInt(digits));
    let fraction = 0;
    if (!fitsInt8(whole)) throw source.fieldOverflow();

    if (rest.startsWith('-')) {
      const monthDigits = /^-(-?\d+)?/.exec(rest)?.[1] ?? '';
      const months = Number(monthDigits);
      if (months < 0 || months > 11) throw source.fieldOverflow();
      if (rest.length > monthDigits.length + 1) throw source.malformed();
      this.unit = 'month';
      whole = exactSum(exactProduct(whole, 12), sign * months);
    } else if (rest !== '') {
      fraction = sign * source.fraction(rest);
    }

    if (this.allNegative) {
      if (whole > 0) whole = exactNegation(whole);
      fraction = -Math.abs(fraction);
    }

    if (this.unit === undefined) throw source.malformed();
    this.totals.add(this.unit, whole, fraction);
    this.mark(this.unit === 'second' && fraction !== 0 ? SECOND_UNITS : [this.unit]);
    if (this.unit === 'hour') this.unit = 'day';
  }
}

const ISO_NUMBER = /-?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|(?<=-)(?:inf(?:inity)?|nan))/iy;

interface IsoPart {
  readonly designators: Readonly<Record<string, Unit>>;
  /** The units of the alternative format, `P0001-02-03T04:05:06`, and the digits it has without separators. */
  readonly units: readonly [Unit, Unit, Unit];
  readonly separator: string;
  readonly basicWidth: number;
}

const ISO_DATE: IsoPart = {
  designators: { Y: 'year', M: 'month', W: 'week', D: 'day' },
  units: ['year', 'month', 'day'],
  separator: '-',
  basicWidth: 8,
};
const ISO_TIME: IsoPart = {
  designators: { H: 'hour', M: 'minute', S: 'second' },
  units: ['hour', 'minute', 'second'],
  separator: ':',
  basicWidth: 6,
};

class IsoReader {
  private readonly totals: Totals;
  private position = 1;

  constructor(private readonly source: Source) {
    this.totals = new Totals(source);
  }

  read(): Interval {
    let part = ISO_DATE;
    let isFirst = true;
    while (this.next !== '') {
      if (this.next === 'T') {
        this.position++;
        part = ISO_TIME;
        isFirst = true;
        continue;
      }

      const start = this.position;
      const value = this.readNumber();
      const unit = part.designators[this.next];
      if (unit !== undefined) {
        this.position++;
        this.add(unit, value);
      } else if (isFirst) {
        this.readAlternative(part, value, this.source.text.slice(start, this.position));
      } else {
        throw this.source.malformed();
      }
      isFirst = false;
    }
    return this.totals.toInterval();
  }

  private get next(): string {
    return this.source.text.charAt(this.position);
  }

  private readNumber(): number {
    ISO_NUMBER.lastIndex = this.position;
    const text = ISO_NUMBER.exec(this.source.text)?.[0];
    if (text === undefined || Math.abs(Number(text)) === Infinity) throw this.source.malformed();
    this.position += text.length;
    if (!(Math.abs(Number(text)) <= 1e15)) throw this.source.fieldOverflow();
    return Number(text);
  }

  private add(unit: Unit, value: number): void {
    this.totals.add(unit, Math.trunc(value), value - Math.trunc(value));
  }

  private readAlternative(part: IsoPart, first: number, firstText: string): void {
    const [large, medium, small] = part.units;
    const atEnd = (): boolean => this.next === '' || (this.next === 'T' && part === ISO_DATE);
    if (atEnd() && /\d*/.exec(firstText.replace('-', ''))?.[0].length === part.basicWidth) {
      const whole = Math.trunc(first);
      this.add(large, Math.trunc(whole / 10000));
      this.add(medium, Math.trunc(whole / 100) % 100);
      this.add(small, whole % 100);
      this.add(part === ISO_DATE ? 'day' : 'microsecond', first - whole);
      return;
    }

    if (!atEnd() && this.next !== part.separator) throw this.source.malformed();
    this.add(large, first);
    for (const unit of [medium, small]) {
      if (this.next !== part.separator) break;
      this.position++;
      this.add(unit, this.readNumber());
    }
    if (!atEnd()) throw this.source.malformed();
  }
}

function readTokens(source: Source, typmod: number, isSqlStandard: boolean): Interval {
  const tokens = tokenize(source, 256);
  // In the standard, a leading minus sign covers all fields, provided that none has a sign of its own.
  const allNegative =
    isSqlStandard && tokens.every(({ text }, index) => (index === 0 ? text.startsWith('-') : !/^[+-]/.test(text)));
  return new TokenReader(source, typmod, allNegative).read(tokens);
}

export function parseInterval(text: string, typmod: number, isSqlStandard: boolean): Interval {
  const source = new Source(text, 'interval');
  const isIso = text.length > 1 && text.startsWith('P');
  return applyIntervalTypmod(isIso ? new IsoReader(source).read() : readTokens(source, typmod, isSqlStandard), typmod);
}
