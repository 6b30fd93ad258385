/**
 * Lays the digits of a number out along a template. Locale patterns print as in the C locale.
 *
 *     to_char(-12.5, '9999.99')    digits "12.50", padding 2    "  -12.50"
 */
import { SqlError } from '../../../runtime/sql-error.ts';
import { MAX_ROMAN_LENGTH } from './roman.ts';
import type { NumberTemplate, TemplatePart } from './template.ts';

/** Ends the output: PostgreSQL stops where a template has more digit positions than it prepared digits for. */
const END_OF_DIGITS = '\0';

function ordinalSuffix(digits: string): string {
  if (!/\d$/.test(digits)) throw new SqlError('invalid_text_representation', `"${digits}" is not a number`);
  if (digits.at(-2) === '1') return 'th';
  return ['th', 'st', 'nd', 'rd'][Number(digits.at(-1))] ?? 'th';
}

/** The marks that are printed in place of a number that does not fit. */
export function overflowMarks(wholeDigits: number, fractionDigits: number): string {
  return `${'#'.repeat(wholeDigits)}.${'#'.repeat(fractionDigits)}`;
}

class Layout {
  /** The count of digit positions passed, and the index of the next character of `digits`. */
  private position = 0;
  private next = 0;
  private followsDigit = false;
  private isSignDone: boolean;
  private readonly digits: string;
  /** Digit positions before the first digit. */
  private readonly padding: number;
  /** In fill mode, the index of the last character of `digits` that is shown. */
  private readonly lastShown: number | undefined;
  private readonly endPosition: number;
  private readonly hasBrackets: boolean;
  private readonly signTrails: boolean;
  private readonly hidesLeadingZero: boolean;

  constructor(
    private readonly template: NumberTemplate,
    private readonly sign: '+' | '-',
    digits: string,
    fractionDigits: number,
  ) {
    const wholeDigits = template.wholeDigits + template.shiftedDigits;
    const wholeLength = digits.includes('.') ? digits.indexOf('.') : digits.length;
    this.digits = wholeLength > wholeDigits && !template.isRoman ? overflowMarks(wholeDigits, fractionDigits) : digits;
    this.padding = Math.max(wholeDigits - wholeLength, 0);

    const dropsSign = sign === '+' && template.isFillMode && !template.hasAnchoredSign && !template.hasPlus;
    this.isSignDone = template.hasMinus || dropsSign;
    this.hasBrackets = template.hasBrackets && !(dropsSign && !template.hasMinus);
    this.signTrails = template.hasAnchoredSign && (template.digitsBeforeSign ?? wholeDigits) === wholeDigits;

    this.lastShown = template.isFillMode && template.hasPoint ? this.findLastShown() : undefined;
    const stopsShort = this.isSignDone && this.padding === 0;
    this.endPosition = wholeDigits + fractionDigits + Number(template.hasPoint) - Number(stopsShort);
    this.hidesLeadingZero = template.firstZero === undefined && this.digits[0] === '0' && fractionDigits > 0;
  }

  private findLastShown(): number | undefined {
    const { digits } = this;
    if (!digits.includes('.')) return undefined;
    let last = digits.length - 1;
    while (digits[last] === '0' && last > this.template.zerosEnd - this.padding) last--;
    return last;
  }

  write(): string {
    const output = this.template.parts.map((part) => this.textOf(part)).join('');
    return output.split(END_OF_DIGITS, 1).join('');
  }

  private textOf({ pattern, text }: TemplatePart): string {
    const { template, sign } = this;
    const blank = template.isFillMode ? '' : ' ';
    const inSameCase = (word: string): string => (text === pattern ? word.toUpperCase() : word.toLowerCase());
    switch (pattern) {
      case undefined:
        return text;
      case '9':
      case '0':
      case '.':
      case 'D':
        if (template.isRoman) return '';
        return this.leadingSign(blank) + this.digit(pattern === '0', blank) + this.trailingSign();
      case ',':
      case 'G':
        return this.followsDigit ? ',' : blank;
      case 'L':
        return ' ';
      case 'RN':
        return inSameCase(this.digits).padStart(template.isFillMode ? 0 : MAX_ROMAN_LENGTH);
      case 'TH':
        if (template.isRoman || template.hasPoint || sign === '-' || this.digits[0] === '#') return '';
        return inSameCase(ordinalSuffix(this.digits));
      case 'MI':
        return sign === '-' ? sign : blank;
      case 'PL':
        return sign === '+' ? sign : blank;
      case 'SG':
        return sign;
      default:
        return '';
    }
  }

  private get isAtHiddenZero(): boolean {
    return this.hidesLeadingZero && this.next === 0;
  }

  private get endsAtPoint(): boolean {
    return this.lastShown !== undefined && this.digits[this.lastShown] === '.';
  }

  private leadingSign(blank: string): string {
    const startsHere = this.position >= this.padding || this.position === this.template.firstZero;
    if (this.isSignDone || this.signTrails || !startsHere || (this.isAtHiddenZero && !this.endsAtPoint)) return '';
    this.isSignDone = true;
    if (this.template.hasAnchoredSign) return this.sign;
    if (this.hasBrackets) return this.sign === '+' ? ' ' : '<';
    return this.sign === '+' ? blank : '-';
  }

  private digit(isForced: boolean, blank: string): string {
    if (this.position < this.padding) {
      this.followsDigit = this.position >= (this.template.firstZero ?? Infinity);
      return this.followsDigit ? '0' : blank;
    }

    this.followsDigit = false;
    const character = this.digits[this.next] ?? END_OF_DIGITS;
    const isHiddenZero = this.isAtHiddenZero;
    const isDropped = this.next > (this.lastShown ?? Infinity) && !isForced;
    if (character !== END_OF_DIGITS) this.next++;

    if (character === '.') return character;
    if (isDropped) return '';
    if (isHiddenZero) return this.endsAtPoint ? '0' : blank;
    this.followsDigit = true;
    return character;
  }

  private trailingSign(): string {
    this.position++;
    if (this.position !== this.endPosition || this.lastShown === this.next) return '';
    if (this.isSignDone && this.hasBrackets) return this.sign === '+' ? ' ' : '>';
    return this.signTrails ? this.sign : '';
  }
}

/** `number` is decimal text with an optional minus sign, already rounded to `fractionDigits`, or a Roman numeral. */
export function layOutNumber(
  template: NumberTemplate,
  number: string,
  fractionDigits = template.fractionDigits,
): string {
  const isNegative = number[0] === '-';
  return new Layout(template, isNegative ? '-' : '+', isNegative ? number.slice(1) : number, fractionDigits).write();
}
