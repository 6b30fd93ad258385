/** Text is a JavaScript string. SQL counts code points, so these functions bridge from UTF-16 code units. */
import { isUtf8 } from 'node:buffer';
import { SqlError } from '../runtime/sql-error.ts';
import { linguisticOrdering, ordersByCodePoint } from './collation.ts';
import type { Collation, Ordering } from './data-type.ts';

export const MAX_NAME_BYTES = 63;
/** The longest string that V8 can hold, which is about half of PostgreSQL's limit. */
export const MAX_TEXT_LENGTH = 2 ** 29 - 24;

const LONGEST_CONTRACTION = 3;
const SURROGATE = /[\ud800-\udfff]/;
const BEYOND_ASCII = /[^\0-\x7f]/;

function hasSurrogates(text: string): boolean {
  return SURROGATE.test(text);
}

export function isAscii(text: string): boolean {
  return !BEYOND_ASCII.test(text);
}

/** The number of code units in the character that starts at `offset`. */
export function characterWidth(text: string, offset: number): number {
  return (text.charCodeAt(offset) & 0xfc00) === 0xd800 ? 2 : 1;
}

/** The number of code units in the character that ends at `offset`. */
export function precedingWidth(text: string, offset: number): number {
  return (text.charCodeAt(offset - 1) & 0xfc00) === 0xdc00 ? 2 : 1;
}

export function characterAt(text: string, offset: number): string {
  return text.slice(offset, offset + characterWidth(text, offset));
}

/** The number of characters before the offset `end`. */
export function characterCount(text: string, end = text.length): number {
  if (!hasSurrogates(text)) return end;
  let count = 0;
  for (let offset = 0; offset < end; offset += characterWidth(text, offset)) count++;
  return count;
}

/** The offset that lies `count` characters after `start`, or the end of the text. */
export function characterOffset(text: string, count: number, start = 0): number {
  if (count >= text.length - start) return text.length;
  if (!hasSurrogates(text)) return start + count;
  let offset = start;
  for (let left = count; left > 0 && offset < text.length; left--) offset += characterWidth(text, offset);
  return offset;
}

/** The offset that lies `sizeBytes` into the text's UTF-8 form, or the end of the text. */
export function offsetOfByte(text: string, sizeBytes: number): number {
  if (isAscii(text)) return Math.min(sizeBytes, text.length);
  let offset = 0;
  for (let left = sizeBytes; left > 0 && offset < text.length; offset += characterWidth(text, offset)) {
    left -= encodedWidth(text, offset);
  }
  return offset;
}

/** The number of bytes in the UTF-8 form of the character that starts at `offset`. */
function encodedWidth(text: string, offset: number): number {
  const code = text.charCodeAt(offset);
  if (code < 0x80) return 1;
  if (code < 0x800) return 2;
  return 2 + characterWidth(text, offset);
}

export function compareCodePoints(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const left = a.charCodeAt(i);
    const right = b.charCodeAt(i);
    if (left === right) continue;
    if (left < 0xd800 || right < 0xd800) return left - right;
    // Surrogates stand for code points above U+E000 to U+FFFF.
    return (left < 0xe000 ? left + 0x2800 : left) - (right < 0xe000 ? right + 0x2800 : right);
  }
  return a.length - b.length;
}

export const codePointOrdering: Ordering<string> = { compare: compareCodePoints };

export function textOrdering(collation: Collation | undefined): Ordering<string> {
  if (collation === undefined || ordersByCodePoint(collation)) return codePointOrdering;
  return linguisticOrdering(collation, compareCodePoints);
}

/** Cuts text to the 63 bytes of a `name`, between characters. */
export function truncateName(text: string, maxBytes = MAX_NAME_BYTES): string {
  if (text.length * 3 <= maxBytes) return text;
  let sizeBytes = 0;
  for (let offset = 0; offset < text.length; offset += characterWidth(text, offset)) {
    sizeBytes += encodedWidth(text, offset);
    if (sizeBytes > maxBytes) return text.slice(0, offset);
  }
  return text;
}

/** V8 makes a piece of a text point into the whole, which then cannot be freed. This gives a copy that does not. */
export function detachedText(piece: string): string {
  return ` ${piece}`.slice(1);
}

export function decodeUtf8(bytes: Buffer, start = 0, end = bytes.length): string {
  if (end - start > MAX_TEXT_LENGTH) throw textTooLong();
  const text = bytes.toString('utf8', start, end);
  if (text.includes('\0') || text.includes('\ufffd')) checkUtf8(bytes.subarray(start, end));
  return text;
}

function checkUtf8(bytes: Buffer): void {
  if (isUtf8(bytes) && !bytes.includes(0)) return;
  for (let offset = 0; offset < bytes.length; ) {
    const first = bytes.readUInt8(offset);
    const width = utf8Width(first);
    if (first === 0 || first >= 0x80) {
      const sequence = bytes.subarray(offset, offset + width);
      if (first === 0 || !isUtf8(sequence)) throw invalidByteSequence('UTF8', sequence);
    }
    offset += width;
  }
}

/** The length of the UTF-8 sequence that a first byte announces. */
export function utf8Width(first: number): number {
  if (first < 0xc0 || first >= 0xf8) return 1;
  if (first < 0xe0) return 2;
  return first < 0xf0 ? 3 : 4;
}

export function describeBytes(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => `0x${byte.toString(16).padStart(2, '0')}`).join(' ');
}

export function invalidByteSequence(encoding: string, bytes: Uint8Array): SqlError {
  const message = `invalid byte sequence for encoding "${encoding}": ${describeBytes(bytes)}`;
  return new SqlError('character_not_in_repertoire', message);
}

export function textTooLong(): SqlError {
  return new SqlError('program_limit_exceeded', 'requested length too large');
}

/**
 * The offsets up to which the text from `start` on equals `sought`, under a collation whose equal strings may differ
 * in length. The search ends once no continuation can be equal: U+FFFF sorts after every other character.
 */
export function equalSpanEnds(text: string, start: number, sought: string, { compare }: Ordering<string>): number[] {
  const ends: number[] = [];
  // Letters may contract with those that follow, and digits may form a number, so one miss is not final.
  for (let end = start, misses = 0; end < text.length && misses < LONGEST_CONTRACTION; ) {
    end += characterWidth(text, end);
    const span = text.slice(start, end);
    const order = compare(span, sought);
    if (order === 0) ends.push(end);
    const isAstray = order < 0 ? compare(`${span}\uffff`, sought) < 0 : compare(span, `${sought}\uffff`) > 0;
    if (!isAstray) misses = 0;
    else if (order > 0 || span.length > sought.length || !/\d$/.test(span)) misses++;
  }
  return ends;
}
