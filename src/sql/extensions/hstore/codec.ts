/** The type `hstore`: pairs of texts, sorted by the length and then the bytes of their keys. */

import { countBytes } from '../../../runtime/metering.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import { requireBytes, requireExactBytes } from '../../../types/binary-form.ts';
import type { Codec, Ordering } from '../../../types/data-type.ts';
import { encodeInt4 } from '../../../types/integer.ts';
import { joinTexts, replaceCharacters, withoutBackslashes } from '../../../types/long-texts.ts';
import { characterAt, compareCodePoints, decodeUtf8 } from '../../../types/text.ts';
import { skipSpaces } from '../../../types/whitespace.ts';

export type Pair = readonly [key: string, value: string | null];

export interface Hstore {
  readonly pairs: readonly Pair[];
}

const FIRST_FLAG = 0x80000000;
const NULL_FLAG = 0x40000000;

/** Makes an hstore from pairs in any order. If several pairs have the same key, the first one is kept. */
export function hstoreOf(pairs: readonly (readonly [string | null, string | null])[]): Hstore {
  const values = new Map<string, string | null>();
  for (const [key, value] of pairs) {
    if (key === null) throw new SqlError('null_value_not_allowed', 'null value not allowed for hstore key');
    if (!values.has(key)) values.set(key, value);
  }
  return {
    pairs: [...values].sort(([a], [b]) => Buffer.byteLength(a) - Buffer.byteLength(b) || compareCodePoints(a, b)),
  };
}

/** Returns the value of a key, or undefined if the key is missing. */
export function lookUp({ pairs }: Hstore, key: string | null): string | null | undefined {
  return pairs.find((pair) => pair[0] === key)?.[1];
}

function parse(text: string): Hstore {
  let offset = skipSpaces(text, 0);
  const unexpected = (): SqlError => {
    if (offset >= text.length) return new SqlError('syntax_error', 'syntax error in hstore: unexpected end of string');
    const position = Buffer.byteLength(text.slice(0, offset));
    return new SqlError(
      'syntax_error',
      `syntax error in hstore, near "${characterAt(text, offset)}" at position ${position}`,
    );
  };

  const take = (pattern: RegExp): string => {
    pattern.lastIndex = offset;
    const found = pattern.exec(text)?.[0];
    if (found === undefined) throw unexpected();
    offset += found.length;
    return found;
  };

  const word = (unquoted: RegExp): string => {
    const isQuoted = take(/"?/y) !== '';
    const written = take(isQuoted ? /(?:[^"\\]|\\.?)*/sy : unquoted);
    if (isQuoted) take(/"/y);
    else if (written.replace(/\\./gs, '').endsWith('\\')) throw unexpected();
    offset = skipSpaces(text, offset);
    return withoutBackslashes(written);
  };

  const pairs: Pair[] = [];
  while (offset < text.length) {
    const key = word(/(?:[^\t-\r =\\]|\\.?)+/sy);
    take(/=/y);
    take(/>[\t-\r ]*/y);
    const isQuoted = text[offset] === '"';
    const value = word(/,?(?:[^\t-\r ,\\]|\\.?)+|,/sy);
    pairs.push([key, !isQuoted && value.toLowerCase() === 'null' ? null : value]);
    countBytes(0);
    take(/,[\t-\r ]*|$/y);
  }
  return hstoreOf(pairs);
}

function format({ pairs }: Hstore): string {
  const quote = (text: string | null): string =>
    text === null ? 'NULL' : `"${replaceCharacters(text, /["\\]/g, '\\$&')}"`;
  return joinTexts(
    pairs.map(([key, value]) => `${quote(key)}=>${quote(value)}`),
    ', ',
  );
}

function decode(bytes: Buffer): Hstore {
  let offset = 0;
  const advance = (length: number): number => {
    offset += length;
    requireBytes(bytes, offset);
    return offset - length;
  };
  const field = (): string | null => {
    const length = bytes.readInt32BE(advance(4));
    return length < 0 ? null : decodeUtf8(bytes, advance(length), offset);
  };

  const pairs: [string | null, string | null][] = [];
  for (let left = bytes.readUInt32BE(advance(4)); left > 0; left--) pairs.push([field(), field()]);
  requireExactBytes(bytes, offset);
  return hstoreOf(pairs);
}

function encode({ pairs }: Hstore): Uint8Array {
  const field = (text: string | null): Buffer[] =>
    text === null ? [encodeInt4(-1)] : [encodeInt4(Buffer.byteLength(text)), Buffer.from(text)];
  return Buffer.concat([encodeInt4(pairs.length), ...pairs.flat().flatMap(field)]);
}

/** The bytes that PostgreSQL stores and hashes: the count, the offset at which each text ends, and the texts. */
export function storedForm({ pairs }: Hstore): Buffer {
  const texts = pairs.flat();
  const header = Buffer.alloc(4 + 4 * texts.length);
  header.writeUInt32LE(FIRST_FLAG + pairs.length);
  let end = 0;
  for (const [i, text] of texts.entries()) {
    end += Buffer.byteLength(text ?? '');
    header.writeUInt32LE(end + (i === 0 ? FIRST_FLAG : 0) + (text === null ? NULL_FLAG : 0), 4 + 4 * i);
  }
  return Buffer.concat([header, Buffer.from(texts.join(''))]);
}

export function compareHstores(a: Hstore, b: Hstore): number {
  const left = a.pairs.flat();
  const right = b.pairs.flat();
  let order = compareCodePoints(left.join(''), right.join('')) || left.length - right.length;
  for (let i = 0; order === 0 && i < left.length; i++) {
    const byLength = (left[i]?.length ?? 0) - (right[i]?.length ?? 0);
    order = byLength || Number(left[i] === null) - Number(right[i] === null);
  }
  return Math.sign(order);
}

const ordering: Ordering<Hstore> = { compare: compareHstores, hashKey: format };

export const hstoreCodec: Codec<Hstore> = { parse, format, decode, encode, ordering: () => ordering };
