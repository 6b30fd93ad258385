/** The templates of `to_char` and `to_number` for numbers: their patterns, and what those say about the whole. */

import { requireRoomToDissect } from '../../../runtime/metering.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import { characterWidth } from '../../text.ts';

const PATTERNS = ['EEEE', 'FM', 'MI', 'PL', 'PR', 'RN', 'SG', 'SP', 'TH', 'B', 'C', 'D', 'G', 'L', 'S', 'V'] as const;
const SYMBOLS = ['0', '9', '.', ','] as const;

export type Pattern = (typeof PATTERNS)[number] | (typeof SYMBOLS)[number];

/** A pattern with its text as written, or a single literal character if `pattern` is undefined. */
export interface TemplatePart {
  readonly pattern: Pattern | undefined;
  readonly text: string;
}

function splitTemplate(template: string): TemplatePart[] {
  requireRoomToDissect(template);
  const parts: TemplatePart[] = [];
  let isQuoted = false;
  for (let position = 0; position < template.length; ) {
    if (template[position] === '"') {
      isQuoted = !isQuoted;
      position++;
      continue;
    }
    const next = template[position + 1];
    if (template[position] === '\\' && (isQuoted ? next !== undefined : next === '"')) position++;

    const isAt = (word: string): boolean =>
      template.startsWith(word, position) || template.startsWith(word.toLowerCase(), position);
    const pattern = isQuoted ? undefined : (SYMBOLS.find(isAt) ?? PATTERNS.find(isAt));
    const length = pattern?.length ?? characterWidth(template, position);
    parts.push({ pattern, text: template.slice(position, position + length) });
    position += length;
  }
  return parts;
}

function refuse(condition: boolean, message: string, detail?: string): void {
  if (condition) throw new SqlError('syntax_error', message, { detail });
}

export class NumberTemplate {
  readonly parts: readonly TemplatePart[];
  /** Digit positions before the point, after it, and after V. */
  wholeDigits = 0;
  fractionDigits = 0;
  shiftedDigits = 0;
  /** The digit position of the first 0 before the point, from which leading zeros are shown. */
  firstZero: number | undefined;
  /** The number of digit positions up to the last 0. */
  zerosEnd = 0;
  /** For an S before the point, the number of digit positions before it. */
  digitsBeforeSign: number | undefined;
  hasPoint = false;
  hasShift = false;
  hasBlank = false;
  hasAnchoredSign = false;
  hasMinus = false;
  hasPlus = false;
  hasBrackets = false;
  isFillMode = false;
  isRoman = false;
  isScientific = false;

  constructor(template: string) {
    this.parts = splitTemplate(template);
    for (const { pattern } of this.parts) {
      if (pattern === undefined) continue;
      refuse(this.isScientific && pattern !== 'EEEE', '"EEEE" must be the last pattern used');
      this.include(pattern);
      refuse(
        this.isRoman && (this.hasPoint || this.firstZero !== undefined || this.hasDecoration),
        '"RN" is incompatible with other formats',
        '"RN" may only be used together with "FM".',
      );
    }
  }

  private get hasSign(): boolean {
    return this.hasAnchoredSign || this.hasMinus || this.hasPlus;
  }

  private get hasDecoration(): boolean {
    return this.hasSign || this.hasBrackets || this.hasBlank || this.hasShift;
  }

  private include(pattern: Pattern): void {
    switch (pattern) {
      case '9':
      case '0':
        this.includeDigit(pattern);
        break;
      case '.':
      case 'D':
      case 'V':
        refuse(this.hasPoint && pattern !== 'V', 'multiple decimal points');
        if (pattern === 'V') this.hasShift = true;
        else this.hasPoint = true;
        refuse(this.hasPoint && this.hasShift, 'cannot use "V" and decimal point together');
        break;
      case 'B':
        this.hasBlank ||= this.wholeDigits + this.fractionDigits === 0;
        break;
      case 'FM':
        this.isFillMode = true;
        break;
      case 'S':
        refuse(this.hasAnchoredSign, 'cannot use "S" twice');
        refuse(this.hasSign || this.hasBrackets, 'cannot use "S" and "PL"/"MI"/"SG"/"PR" together');
        this.hasAnchoredSign = true;
        if (!this.hasPoint) this.digitsBeforeSign = this.wholeDigits;
        break;
      case 'MI':
      case 'PL':
      case 'SG':
        refuse(this.hasAnchoredSign, `cannot use "S" and "${pattern}" together`);
        this.hasMinus ||= pattern !== 'PL';
        this.hasPlus ||= pattern !== 'MI';
        break;
      case 'PR':
        refuse(this.hasSign, 'cannot use "PR" and "S"/"PL"/"MI"/"SG" together');
        this.hasBrackets = true;
        break;
      case 'RN':
        refuse(this.isRoman, 'cannot use "RN" twice');
        this.isRoman = true;
        break;
      case 'EEEE':
        refuse(this.isScientific, 'cannot use "EEEE" twice');
        refuse(
          this.hasDecoration || this.isFillMode || this.isRoman,
          '"EEEE" is incompatible with other formats',
          '"EEEE" may only be used together with digit and decimal point patterns.',
        );
        this.isScientific = true;
        break;
    }
  }

  private includeDigit(pattern: '0' | '9'): void {
    refuse(this.hasBrackets, `"${pattern}" must be ahead of "PR"`);
    if (pattern === '0' && !this.hasPoint) this.firstZero ??= this.wholeDigits;
    if (pattern === '9' && this.hasShift) this.shiftedDigits++;
    else if (this.hasPoint) this.fractionDigits++;
    else this.wholeDigits++;
    if (pattern === '0') this.zerosEnd = this.wholeDigits + this.fractionDigits;
  }
}
