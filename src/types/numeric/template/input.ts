/** `to_number`: reads a number along a template, forgiving much of what does not match. */

import { requireRoomToDissect } from '../../../runtime/metering.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import { isSpace } from '../../whitespace.ts';
import { multiply } from '../arithmetic.ts';
import { applyNumericTypmod, numericTypmod } from '../codec.ts';
import { numericFromInt8 } from '../conversion.ts';
import type { Numeric } from '../numeric.ts';
import { parseNumeric } from '../text.ts';
import { power } from '../transcendental.ts';
import { MAX_ROMAN_LENGTH, parseRoman } from './roman.ts';
import type { NumberTemplate, Pattern } from './template.ts';

function isDigit(character: string): boolean {
  return character >= '0' && character <= '9';
}

function isSign(character: string): boolean {
  return character === '-' || character === '+';
}

class NumberReader {
  private position = 0;
  /** The number's sign, or a space until one is found. */
  private sign = ' ';
  private whole = '';
  /** The digits after the point, or undefined until the point is found. */
  private fraction: string | undefined;
  private wholeDigits: number;

  constructor(
    private readonly characters: readonly string[],
    private readonly template: NumberTemplate,
  ) {
    this.wholeDigits = template.wholeDigits + template.shiftedDigits;
  }

  read(): Numeric {
    for (const { pattern } of this.template.parts) {
      if (this.position >= this.characters.length) break;
      this.readPart(pattern);
    }
    const fraction = this.fraction ?? '';
    const value = parseNumeric(`${this.sign}${this.whole}${fraction === '' ? '' : '.'}${fraction}`);
    return applyNumericTypmod(value, numericTypmod(this.wholeDigits + fraction.length, fraction.length));
  }

  private peek(ahead = 0): string {
    return this.characters[this.position + ahead] ?? '';
  }

  private readPart(pattern: Pattern | undefined): void {
    switch (pattern) {
      case undefined:
        this.position++;
        break;
      case '9':
      case '0':
      case '.':
      case 'D':
        this.readDigit(pattern === '9' || pattern === '0');
        this.position++;
        break;
      case ',':
      case 'G':
        if (!this.template.isFillMode && this.peek() === ',') this.position++;
        break;
      case 'L':
        this.skipDecoration(1);
        break;
      case 'RN':
        this.readRoman();
        break;
      case 'TH':
        if (!this.template.isRoman && !this.template.hasPoint) this.skipDecoration(2);
        break;
      case 'MI':
      case 'PL':
      case 'SG': {
        const takesMinus = pattern !== 'PL' && this.peek() === '-';
        const takesPlus = pattern !== 'MI' && this.peek() === '+';
        if (takesMinus || takesPlus) this.takeSign();
        else this.skipDecoration(1);
        break;
      }
    }
  }

  private takeSign(): void {
    this.sign = this.peek() === '+' ? '+' : '-';
    this.position++;
  }

  private skipDecoration(count: number): void {
    for (let i = 0; i < count && !'0123456789.,+-'.includes(this.peek()); i++) this.position++;
  }

  private get hasDigits(): boolean {
    return this.whole !== '' || Boolean(this.fraction);
  }

  private readDigit(mayHaveSign: boolean): void {
    const { template } = this;
    if (this.peek() === ' ') this.position++;
    const opensBracket = template.hasBrackets && this.peek() === '<';
    if (mayHaveSign && this.sign === ' ' && !this.hasDigits && (isSign(this.peek()) || opensBracket)) this.takeSign();

    const character = this.peek();
    const isPoint = character === '.' && template.hasPoint && this.fraction === undefined;
    if (isPoint) {
      this.fraction = '';
    } else if (isDigit(character)) {
      if (this.fraction === undefined) this.whole += character;
      else if (this.fraction.length < template.fractionDigits) this.fraction += character;
      else return;
    }

    // A sign may also follow the digits.
    if (this.sign !== ' ' || !this.hasDigits) return;
    if (template.hasAnchoredSign && (isPoint || isDigit(character)) && isSign(this.peek(1))) {
      this.position++;
      this.sign = this.peek();
    } else if ((template.hasPlus || template.hasMinus) && isSign(character)) {
      this.sign = character;
    }
  }

  private readRoman(): void {
    while (isSpace(this.peek().charCodeAt(0))) this.position++;

    let numeral = '';
    while (numeral.length < MAX_ROMAN_LENGTH && /[ivxlcdm]/i.test(this.peek())) {
      numeral += this.peek();
      this.position++;
    }
    const value = parseRoman(numeral.toUpperCase());
    if (value === undefined) throw new SqlError('invalid_text_representation', 'invalid Roman numeral');
    this.whole += value;
    this.wholeDigits = `${value}`.length;
  }
}

export function toNumber(text: string, template: NumberTemplate): Numeric {
  requireRoomToDissect(text);
  if (template.isScientific) throw new SqlError('feature_not_supported', '"EEEE" not supported for input');
  const value = new NumberReader([...text], template).read();
  if (!template.hasShift) return value;
  return multiply(value, power(numericFromInt8(10), numericFromInt8(0 - template.shiftedDigits)));
}
