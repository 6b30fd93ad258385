/** Functions that cut, pad, trim and otherwise rework text by position. */

import { reserveBytes } from '../../../runtime/metering.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import { trimPadding } from '../../../types/character.ts';
import { foldCase, lowerCase, titleCase, upperCase } from '../../../types/letter-case.ts';
import { replaceMatches, TextBuilder } from '../../../types/long-texts.ts';
import {
  characterAt,
  characterCount,
  characterOffset,
  characterWidth,
  MAX_TEXT_LENGTH,
  precedingWidth,
  textTooLong,
} from '../../../types/text.ts';
import { type Builtin, scalar, scalarFor } from '../builtin.ts';
import { collated } from './collated.ts';

/** PostgreSQL reserves four bytes for each character of a padded string. */
const MAX_PADDED_LENGTH = 268435454;

function negativeLength(): SqlError {
  return new SqlError('substring_error', 'negative substring length not allowed');
}

/** How many of `length` positions from `start` on lie at position 1 or later. */
export function substringLength(start: number, length: number): number {
  if (length < 0) throw negativeLength();
  return start < 1 ? Math.max(length + start - 1, 0) : length;
}

/** The position at which the text resumes after an overlay. */
export function overlayEnd(start: number, length: number): number {
  if (start < 1) throw negativeLength();
  if (start + length > 2147483647) throw new SqlError('numeric_value_out_of_range', 'integer out of range');
  return start + length;
}

export function concatenate(a: string, b: string): string {
  const length = a.length + b.length;
  if (length > MAX_TEXT_LENGTH) throw textTooLong();
  // A text that grows piece by piece is checked once for each megabyte.
  if (length >>> 20 !== Math.max(a.length, b.length) >>> 20) reserveBytes(length);
  return a + b;
}

function substring(text: string, start: number, length: number): string {
  const from = characterOffset(text, Math.max(start - 1, 0));
  return text.slice(from, characterOffset(text, substringLength(start, length), from));
}

function suffix(text: string, start: number): string {
  return text.slice(characterOffset(text, Math.max(start - 1, 0)));
}

function overlay(text: string, replacement: string, start: number, length: number): string {
  const end = overlayEnd(start, length);
  return concatenate(left(text, start - 1), concatenate(replacement, suffix(text, end)));
}

function left(text: string, count: number): string {
  return text.slice(0, characterOffset(text, count < 0 ? Math.max(characterCount(text) + count, 0) : count));
}

function right(text: string, count: number): string {
  return suffix(text, count < 0 ? 1 - count : characterCount(text) - count + 1);
}

function repeat(text: string, count: number): string {
  if (text.length * count > MAX_TEXT_LENGTH) throw textTooLong();
  if (count <= 0) return '';
  reserveBytes(text.length * count);
  return text.repeat(count);
}

function pad(text: string, length: number, fill: string, atStart: boolean): string {
  const missing = length - characterCount(text);
  if (missing <= 0 || fill === '') return left(text, Math.max(length, 0));
  if (length > MAX_PADDED_LENGTH) throw textTooLong();
  const fillLength = characterCount(fill);
  const padding = repeat(fill, Math.floor(missing / fillLength)) + left(fill, missing % fillLength);
  return atStart ? padding + text : text + padding;
}

function trimStart(text: string, characters: string): string {
  let start = 0;
  while (start < text.length && characters.includes(characterAt(text, start))) start += characterWidth(text, start);
  return text.slice(start);
}

function trimEnd(text: string, characters: string): string {
  let end = text.length;
  while (end > 0 && characters.includes(text.slice(end - precedingWidth(text, end), end)))
    end -= precedingWidth(text, end);
  return text.slice(0, end);
}

function reverse(text: string): string {
  // Reversing the code units also swaps the halves of each surrogate pair, so those are swapped back.
  const reversed = Buffer.from(text, 'utf16le').reverse().swap16().toString('utf16le');
  return replaceMatches(reversed, /[\udc00-\udfff][\ud800-\udbff]/g, (pair) => pair.charAt(1) + pair.charAt(0));
}

function translate(text: string, from: string, to: string): string {
  const result = new TextBuilder();
  let copied = 0;
  for (let offset = 0; offset < text.length; offset += characterWidth(text, offset)) {
    const character = characterAt(text, offset);
    const found = from.indexOf(character);
    if (found < 0) continue;

    const replacement = characterAt(to, characterOffset(to, characterCount(from, found)));
    result.add(text.slice(copied, offset) + replacement);
    copied = offset + character.length;
  }
  return result.text() + text.slice(copied);
}

export function editingFunctions(): Builtin[] {
  return [
    scalar('textcat', ['text', 'text'], 'text', concatenate),
    ...['substr', 'substring'].flatMap((name) => [
      scalar(name, ['text', 'int4'], 'text', suffix),
      scalar(name, ['text', 'int4', 'int4'], 'text', substring),
    ]),
    scalar('overlay', ['text', 'text', 'int4', 'int4'], 'text', overlay),
    scalar('overlay', ['text', 'text', 'int4'], 'text', (text, part, start) =>
      overlay(text, part, start, characterCount(part)),
    ),
    scalar('left', ['text', 'int4'], 'text', left),
    scalar('right', ['text', 'int4'], 'text', right),
    scalar('repeat', ['text', 'int4'], 'text', repeat),

    scalar('lpad', ['text', 'int4'], 'text', (text, length) => pad(text, length, ' ', true)),
    scalar('rpad', ['text', 'int4'], 'text', (text, length) => pad(text, length, ' ', false)),
    scalar('lpad', ['text', 'int4', 'text'], 'text', (text, length, fill) => pad(text, length, fill, true)),
    scalar('rpad', ['text', 'int4', 'text'], 'text', (text, length, fill) => pad(text, length, fill, false)),

    scalar('ltrim', ['text'], 'text', (text) => trimStart(text, ' ')),
    scalar('rtrim', ['text'], 'text', trimPadding),
    scalar('btrim', ['text'], 'text', (text) => trimStart(trimPadding(text), ' ')),
    scalar('ltrim', ['text', 'text'], 'text', trimStart),
    scalar('rtrim', ['text', 'text'], 'text', trimEnd),
    scalar('btrim', ['text', 'text'], 'text', (text, characters) => trimStart(trimEnd(text, characters), characters)),

    scalar('reverse', ['text'], 'text', reverse),
    scalar('translate', ['text', 'text', 'text'], 'text', translate),

    scalarFor('lower', ['text'], 'text', collated('lower() function', lowerCase)),
    scalarFor('upper', ['text'], 'text', collated('upper() function', upperCase)),
    scalarFor('initcap', ['text'], 'text', collated('initcap() function', titleCase)),
    scalarFor('casefold', ['text'], 'text', collated('lower() function', foldCase)),
  ];
}
