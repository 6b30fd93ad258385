/** The text form of arrays. */

import { countBytes } from '../../runtime/metering.ts';
import { SqlError } from '../../runtime/sql-error.ts';
import { nullPart } from '../container-parts.ts';
import type { DataType, ValueContext } from '../data-type.ts';
import { joinTexts, replaceCharacters, withoutBackslashes } from '../long-texts.ts';
import { type Dimension, SqlArray, type Value } from '../value.ts';
import { isSpace, skipSpaces } from '../whitespace.ts';
import {
  arrayTooLarge,
  checkGrowth,
  EMPTY_ARRAY,
  formatDimensions,
  MAX_DIMENSIONS,
  MAX_SUBSCRIPT,
  subscriptError,
} from './dimensions.ts';

const BOUND = /[+-]?\d+/y;

function tooManyDimensions(): SqlError {
  const message = `number of array dimensions exceeds the maximum allowed (${MAX_DIMENSIONS})`;
  return new SqlError('program_limit_exceeded', message);
}

function spellsNull(text: string): boolean {
  return text.length === 4 && text.toLowerCase() === 'null';
}

class ArrayParser {
  private offset = 0;
  private readonly elements: Value[] = [];
  private readonly lowerBounds: number[] = [];
  /** For each level, its length as declared or as first seen. */
  private readonly lengths: (number | undefined)[] = [];
  /** The deepest level so far, which is final once the bounds or an element have been read. */
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly element: DataType,
    private readonly typmod: number,
    private readonly context: ValueContext,
  ) {}

  parse(): SqlArray {
    this.readBounds();
    if (this.depth > 0 && !this.accept('=')) throw this.malformed('Missing "=" after array dimensions.');
    if (this.peek() !== '{') {
      throw this.malformed(
        this.depth > 0
          ? 'Array contents must start with "{".'
          : 'Array value must start with "{" or dimension information.',
      );
    }

    this.readLevel(1);
    if (this.peek() !== '') throw this.malformed('Junk after closing right brace.');
    if (this.elements.length === 0) return EMPTY_ARRAY;
    const dimensions = this.lengths.map((length = 0, i) => ({ lowerBound: this.lowerBounds[i] ?? 1, length }));
    return new SqlArray(this.elements, dimensions);
  }

  private malformed(detail: string): SqlError {
    return new SqlError('invalid_text_representation', `malformed array literal: "${this.text}"`, { detail });
  }

  private unexpected(character: string): SqlError {
    return this.malformed(character === '' ? 'Unexpected end of input.' : `Unexpected "${character}" character.`);
  }

  private mismatch(): SqlError {
    return this.malformed(
      this.lowerBounds.length > 0
        ? 'Specified array dimensions do not match array contents.'
        : 'Multidimensional arrays must have sub-arrays with matching dimensions.',
    );
  }

  /** The next character that is not white space. */
  private peek(): string {
    this.offset = skipSpaces(this.text, this.offset);
    return this.text.charAt(this.offset);
  }

  private accept(character: string): boolean {
    if (this.text[this.offset] !== character) return false;
    this.offset++;
    return true;
  }

  private readBounds(): void {
    while (this.peek() === '[') {
      this.offset++;
      if (this.depth++ >= MAX_DIMENSIONS) throw tooManyDimensions();
      let lower = 1;
      let upper = this.readBound('"[" must introduce explicitly-specified array dimensions.');
      if (this.accept(':')) {
        lower = upper;
        upper = this.readBound('Missing array dimension value.');
      }
      if (!this.accept(']')) throw this.malformed('Missing "]" after array dimensions.');

      if (upper < lower) throw subscriptError('upper bound cannot be less than lower bound');
      if (upper === MAX_SUBSCRIPT) {
        throw new SqlError('program_limit_exceeded', `array upper bound is too large: ${upper}`);
      }
      if (upper - lower >= MAX_SUBSCRIPT) throw arrayTooLarge();
      this.lowerBounds.push(lower);
      this.lengths.push(upper - lower + 1);
    }
  }

  private readBound(detailIfMissing: string): number {
    BOUND.lastIndex = this.offset;
    const digits = BOUND.exec(this.text)?.[0];
    if (digits === undefined) throw this.malformed(detailIfMissing);
    this.offset += digits.length;
    const bound = Number(digits);
    if (bound !== (bound | 0)) throw new SqlError('program_limit_exceeded', 'array bound is out of integer range');
    return bound | 0;
  }

  private readLevel(level: number): void {
    if (level > MAX_DIMENSIONS) throw tooManyDimensions();
    if (level > this.depth) {
      if (this.lowerBounds.length > 0 || this.elements.length > 0) throw this.mismatch();
      this.depth = level;
    }

    this.offset++;
    let length = 0;
    for (let next = this.peek(); next !== '}'; next = this.peek()) {
      if (length++ > 0 && !this.accept(this.element.delimiter)) {
        if (next === '{') throw this.unexpected(next);
        this.readElementText();
        throw this.malformed('Unexpected array element.');
      }
      if (this.peek() === '{') this.readLevel(level + 1);
      else this.readElement(level);
    }

    this.offset++;
    this.lengths[level - 1] ??= length;
    if (this.lengths[level - 1] !== length) throw this.mismatch();
  }

  private readElement(level: number): void {
    const { element, context } = this;
    const text = this.readElementText();
    checkGrowth(this.elements.length + 1);
    countBytes(0);
    this.elements.push(text === null ? nullPart(element, context) : element.codec.parse(text, this.typmod, context));
    if (level !== this.depth) throw this.mismatch();
  }

  private readElementText(): string | null {
    const first = this.text.charAt(this.offset);
    if (first === '}' || first === this.element.delimiter) throw this.unexpected(first);
    return this.accept('"') ? this.readQuoted() : this.readUnquoted();
  }

  private readQuoted(): string {
    const { text } = this;
    const start = this.offset;
    let hasEscapes = false;
    for (; text[this.offset] !== '"'; this.offset++) {
      if (this.offset >= text.length) throw this.unexpected('');
      if (text[this.offset] !== '\\') continue;
      hasEscapes = true;
      this.offset++;
    }
    const written = text.slice(start, this.offset++);
    const content = hasEscapes ? withoutBackslashes(written) : written;

    const next = this.peek();
    if (next === this.element.delimiter || next === '}' || next === '{') return content;
    throw next === '' ? this.unexpected(next) : this.malformed('Incorrectly quoted array element.');
  }

  private readUnquoted(): string | null {
    const { text } = this;
    const start = this.offset;
    let end = start;
    let hasEscapes = false;
    for (;;) {
      const character = text.charAt(this.offset);
      if (character === this.element.delimiter || character === '}') break;
      if (character === '' || character === '{') throw this.unexpected(character);
      if (character === '"') throw this.malformed('Incorrectly quoted array element.');
      if (character === '\\') hasEscapes = true;
      this.offset += character === '\\' ? 2 : 1;
      if (!isSpace(character.charCodeAt(0))) end = this.offset;
    }

    const content = text.slice(start, end);
    if (hasEscapes) return withoutBackslashes(content);
    return spellsNull(content) && this.context.format.arrayNulls ? null : content;
  }
}

export function parseArray(text: string, element: DataType, typmod: number, context: ValueContext): SqlArray {
  return new ArrayParser(text, element, typmod, context).parse();
}

const NEEDS_QUOTES = /["\\{} \t-\r]|^$/;

export function formatArray({ elements, dimensions }: SqlArray, element: DataType, context: ValueContext): string {
  if (elements.length === 0) return '{}';
  const { codec, delimiter } = element;
  let parts = elements.map((value) => {
    if (value === null) return 'NULL';
    const text = codec.format(value, context);
    countBytes(text.length);
    const isPlain = !NEEDS_QUOTES.test(text) && !text.includes(delimiter) && !spellsNull(text);
    return isPlain ? text : `"${replaceCharacters(text, /["\\]/g, '\\$&')}"`;
  });

  for (let level = dimensions.length - 1; level > 0; level--) {
    const { length } = dimensions[level] as Dimension;
    const rows: string[] = [];
    for (let i = 0; i < parts.length; i += length) rows.push(`{${joinTexts(parts.slice(i, i + length), delimiter)}}`);
    parts = rows;
  }

  const bounds = dimensions.some(({ lowerBound }) => lowerBound !== 1) ? `${formatDimensions(dimensions)}=` : '';
  return `${bounds}{${joinTexts(parts, delimiter)}}`;
}
