/** The syntax of range and multirange literals, apart from what their bounds mean. */

import { SqlError } from '../../runtime/sql-error.ts';
import { replaceCharacters, TextBuilder } from '../long-texts.ts';
import { skipSpaces } from '../whitespace.ts';

interface RangeLiteral {
  readonly lower: string | null;
  readonly upper: string | null;
  readonly includesLower: boolean;
  readonly includesUpper: boolean;
}

class Cursor {
  position = 0;

  constructor(
    readonly text: string,
    private readonly kind: 'range' | 'multirange',
  ) {}

  malformed(detail: string): SqlError {
    return new SqlError('invalid_text_representation', `malformed ${this.kind} literal: "${this.text}"`, { detail });
  }

  /** Passes white space, and returns the character after it. */
  peek(): string {
    this.position = skipSpaces(this.text, this.position);
    return this.text.charAt(this.position);
  }

  take(): string {
    if (this.position >= this.text.length) throw this.malformed('Unexpected end of input.');
    return this.text.charAt(this.position++);
  }

  takeEmpty(): boolean {
    const isEmpty = this.peek() !== '' && this.text.slice(this.position, this.position + 5).toLowerCase() === 'empty';
    if (isEmpty) this.position += 5;
    return isEmpty;
  }

  /** Reads up to a delimiter outside quotes. An omitted bound gives null, whereas `""` gives the empty string. */
  takeBound(delimiters: string): string | null {
    const start = this.position;
    const bound = new TextBuilder();
    let isQuoted = false;
    for (let character = this.take(); isQuoted || !delimiters.includes(character); character = this.take()) {
      if (character === '\\' || (character === '"' && isQuoted && this.text[this.position] === '"')) {
        bound.add(this.take());
      } else if (character === '"') {
        isQuoted = !isQuoted;
      } else {
        bound.add(character);
      }
    }
    return --this.position === start ? null : bound.text();
  }
}

/** Splits a range literal into its bounds. Returns undefined for the empty range. */
export function splitRange(text: string): RangeLiteral | undefined {
  const cursor = new Cursor(text, 'range');
  if (cursor.takeEmpty()) {
    if (cursor.peek() !== '') throw cursor.malformed('Junk after "empty" key word.');
    return undefined;
  }

  if (cursor.peek() !== '[' && cursor.peek() !== '(') throw cursor.malformed('Missing left parenthesis or bracket.');
  const includesLower = cursor.take() === '[';
  const lower = cursor.takeBound(',)]');
  if (cursor.take() !== ',') throw cursor.malformed('Missing comma after lower bound.');

  const upper = cursor.takeBound(',)]');
  const closing = cursor.take();
  if (closing === ',') throw cursor.malformed('Too many commas.');
  if (cursor.peek() !== '') throw cursor.malformed('Junk after right parenthesis or bracket.');
  return { lower, upper, includesLower, includesUpper: closing === ']' };
}

/** Yields the text of each range as it is found, so that an error in it comes before any later one. */
export function* splitMultirange(text: string): Generator<string> {
  const cursor = new Cursor(text, 'multirange');
  if (cursor.peek() !== '{') throw cursor.malformed('Missing left brace.');
  cursor.take();

  let delimiter = cursor.peek() === '}' ? cursor.take() : ',';
  while (delimiter === ',') {
    if (!cursor.takeEmpty()) {
      const start = cursor.position;
      if (!'[('.includes(cursor.take())) throw cursor.malformed('Expected range start.');
      cursor.takeBound(')]');
      yield text.slice(start, ++cursor.position);
    }
    cursor.peek();
    delimiter = cursor.take();
  }

  if (delimiter !== '}') throw cursor.malformed('Expected comma or end of multirange.');
  if (cursor.peek() !== '') throw cursor.malformed('Junk after closing right brace.');
}

export function quoteBound(text: string): string {
  return text === '' || /["\\()[\], \t-\r]/.test(text) ? `"${replaceCharacters(text, /["\\]/g, '$&$&')}"` : text;
}
