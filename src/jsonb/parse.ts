/** Turns JSON text into jsonb in one pass. On bad text it only stops; `syntax.ts` then builds the error message. */
// biome-ignore-all lint/style/noNonNullAssertion: loading documents spends its time in these loops
import { formatNumeric, parseNumeric } from '../types/numeric/text.ts';
import { ByteSink, textOfBytes } from './byte-text.ts';
import { Tag } from './format.ts';
import { MAX_TEXT_BYTES } from './limits.ts';
import { Char, checkDecodableJson, hexValue, isDigit, isHighSurrogate, isLowSurrogate, isSpace } from './syntax.ts';
import { buildJsonb, type JsonbWriter } from './writer.ts';

/** Each reader returns the position after the text that it read, or BAD. */
const BAD = -1;
/** A longer number might exceed the range of numeric. */
const LONGEST_COPIED_NUMBER = 1000;

/** The text as UTF-8, ended by a zero byte at which every loop stops. */
let source: ByteSink | undefined;

export function parseJsonb(text: string): Uint8Array {
  return buildJsonb(writeJsonText, text);
}

/** Writes the value that the text holds. */
export function writeJsonText(writer: JsonbWriter, text: string): void {
  source ??= new ByteSink('JSON text', MAX_TEXT_BYTES);
  try {
    source.appendText(text);
    source.appendByte(0);
    if (readDocument(writer, source.bytes, source.length - 1)) return;
  } finally {
    source.clear();
  }
  checkDecodableJson(text);
  throw new Error('valid JSON was refused');
}

function skipSpace(input: Uint8Array, from: number): number {
  let at = from;
  while (input[at]! <= Char.Space && isSpace(input[at]!)) at++;
  return at;
}

/** Reads one value in each round, without recursion: the writer keeps the stack of open containers. */
function readDocument(writer: JsonbWriter, input: Uint8Array, end: number): boolean {
  const outerDepth = writer.depth;
  let inObject = false;
  let at = skipSpace(input, 0);
  for (;;) {
    // A child of a container is announced, and in an object its key comes first.
    if (writer.depth > outerDepth) writer.element();
    if (inObject) {
      if (input[at] !== Char.Quote) return false;
      at = readString(writer, input, at + 1, end);
      if (at === BAD) return false;
      at = skipSpace(input, at);
      if (input[at] !== Char.Colon) return false;
      at = skipSpace(input, at + 1);
    }

    // The value itself. A container that is not empty stays open, and the next round reads its first child.
    const first = input[at]!;
    if (first === Char.Quote) {
      at = readString(writer, input, at + 1, end);
    } else if (first === Char.OpenBrace || first === Char.OpenBracket) {
      const opensObject = first === Char.OpenBrace;
      writer.begin(opensObject ? Tag.Object : Tag.Array);
      at = skipSpace(input, at + 1);
      if (input[at] !== (opensObject ? Char.CloseBrace : Char.CloseBracket)) {
        inObject = opensObject;
        continue;
      }
      writer.end();
      at++;
    } else {
      at = first <= Char.Nine ? readNumber(writer, input, at) : readKeyword(writer, input, at);
    }
    if (at === BAD) return false;

    // Close the containers that end here, up to the next comma.
    for (;;) {
      at = skipSpace(input, at);
      if (writer.depth === outerDepth) return at === end;
      const next = input[at++];
      if (next === Char.Comma) break;
      if (next !== (inObject ? Char.CloseBrace : Char.CloseBracket)) return false;
      writer.end();
      inObject = writer.depth > outerDepth && writer.inObject;
    }
    at = skipSpace(input, at);
  }
}

function readKeyword(writer: JsonbWriter, input: Uint8Array, at: number): number {
  let word = 'null';
  let tag = Tag.Null;
  if (input[at] === Char.LowerT) {
    word = 'true';
    tag = Tag.True;
  } else if (input[at] === Char.LowerF) {
    word = 'false';
    tag = Tag.False;
  }

  for (let i = 0; i < word.length; i++) {
    if (input[at + i] !== word.charCodeAt(i)) return BAD;
  }
  writer.appendByte(tag);
  return at + word.length;
}

function skipDigits(input: Uint8Array, from: number): number {
  let at = from;
  while (isDigit(input[at]!)) at++;
  return at === from ? BAD : at;
}

function readNumber(writer: JsonbWriter, input: Uint8Array, start: number): number {
  const digits = input[start] === Char.Minus ? start + 1 : start;
  let at = input[digits] === Char.Zero ? digits + 1 : skipDigits(input, digits);
  if (at !== BAD && input[at] === Char.Point) at = skipDigits(input, at + 1);
  if (at === BAD) return BAD;

  // A number can be copied as it is, unless it is very long, is a negative zero or has an exponent.
  let printsAsWritten = at - start <= LONGEST_COPIED_NUMBER && !(digits > start && isZero(input, digits, at));
  if ((input[at]! | 0x20) === Char.LowerE) {
    at = skipDigits(input, input[at + 1] === Char.Plus || input[at + 1] === Char.Minus ? at + 2 : at + 1);
    if (at === BAD) return BAD;
    printsAsWritten = false;
  }

  if (printsAsWritten) {
    const tagAt = writer.length;
    writer.appendByte(Tag.Number);
    writer.appendBytes(input, start, at);
    writer.closeText(tagAt, Tag.Number, Tag.LongNumber);
  } else {
    writer.number(formatNumeric(parseNumeric(textOfBytes(input, start, at))));
  }
  return at;
}

function isZero(input: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    if (input[at]! > Char.Zero) return false;
  }
  return true;
}

function readString(writer: JsonbWriter, input: Uint8Array, from: number, end: number): number {
  // No string is longer than the rest of the input, so the loop needs no check for room.
  writer.reserve(end - from + 1);
  const { bytes, length: tagAt } = writer;
  let to = tagAt + 1;
  let at = from;

  for (;;) {
    const byte = input[at++]!;
    if (byte === Char.Quote) break;
    if (byte < Char.Space) return BAD;
    if (byte !== Char.Backslash) {
      bytes[to++] = byte;
    } else if (input[at] === Char.LowerU) {
      const codePoint = escapedCodePoint(input, at + 1);
      if (codePoint <= 0) return BAD;
      to = writeCodePoint(bytes, to, codePoint);
      at += codePoint > 0xffff ? 11 : 5;
    } else {
      const index = '"\\/bfnrt'.indexOf(String.fromCharCode(input[at++]!));
      if (index < 0) return BAD;
      bytes[to++] = '"\\/\b\f\n\r\t'.charCodeAt(index);
    }
  }

  writer.length = to;
  writer.closeText(tagAt, Tag.String, Tag.LongString);
  return at;
}

function escapedUnit(input: Uint8Array, start: number): number {
  let unit = 0;
  for (let at = start; at < start + 4; at++) {
    const digit = hexValue(input[at]!);
    if (digit < 0) return BAD;
    unit = unit * 16 + digit;
  }
  return unit;
}

function escapedCodePoint(input: Uint8Array, at: number): number {
  const unit = escapedUnit(input, at);
  if (!isHighSurrogate(unit)) return isLowSurrogate(unit) ? BAD : unit;
  if (input[at + 4] !== Char.Backslash || input[at + 5] !== Char.LowerU) return BAD;
  const low = escapedUnit(input, at + 6);
  return isLowSurrogate(low) ? 0x10000 + ((unit - 0xd800) << 10) + (low - 0xdc00) : BAD;
}

/** How many bytes follow the first one in the UTF-8 of a code point. */
function trailingByteCount(codePoint: number): number {
  if (codePoint < 0x80) return 0;
  if (codePoint < 0x800) return 1;
  return codePoint < 0x10000 ? 2 : 3;
}

function writeCodePoint(bytes: Uint8Array, start: number, codePoint: number): number {
  const trailing = trailingByteCount(codePoint);
  let to = start;
  bytes[to++] = trailing === 0 ? codePoint : (0xff80 >> trailing) | (codePoint >> (6 * trailing));
  for (let shift = 6 * (trailing - 1); shift >= 0; shift -= 6) bytes[to++] = 0x80 | ((codePoint >> shift) & 0x3f);
  return to;
}
