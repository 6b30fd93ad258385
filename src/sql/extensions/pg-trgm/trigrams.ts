/**
 * The trigrams of a text, and the measures of how many two texts share. Each word is put in lower case and padded, so
 * the trigrams of "Cat" are "  c", " ca", "cat" and "at ".
 */

import { countBytes, requireRoomToDissect, reserveBytes } from '../../../runtime/metering.ts';
import { checksum } from '../../../text-search/query.ts';
import { simpleCases } from '../../../types/letter-case.ts';
import { isAscii } from '../../../types/text.ts';

const [lower] = simpleCases('libc');
/** The approximate memory that one trigram takes in a list. */
const TRIGRAM_BYTES = 48;

/** A word is padded with two spaces before it and one after it. */
function trigramsOfWord(word: string): string[] {
  reserveBytes(word.length * TRIGRAM_BYTES);
  const characters = [...`  ${lower(word)} `];
  return characters.slice(2).map((last, i) => `${characters[i]}${characters[i + 1]}${last}`);
}

function wordsOf(text: string, word: RegExp): string[] {
  requireRoomToDissect(text);
  return text.match(word) ?? [];
}

function trigramsByWord(text: string): string[][] {
  return wordsOf(text, /[\p{Alphabetic}\p{Nd}]+/gu).map(trigramsOfWord);
}

export function trigramsOf(text: string): string[] {
  return [...new Set(trigramsByWord(text).flat())];
}

/** The trigrams that every text must have if it matches a LIKE pattern. */
export function trigramsOfPattern(pattern: string): string[] {
  // A wildcard becomes a NUL, which no text has, and counts as a letter so that no padding is assumed beside it.
  const marked = pattern.replace(/\\(.)|[%_]/gsu, (_, escaped?: string) => escaped ?? '\0');
  const words = wordsOf(marked, /[\p{Alphabetic}\p{Nd}\0]+/gu);
  return words.flatMap(trigramsOfWord).filter((trigram) => !trigram.includes('\0'));
}

/**
 * `show_trgm`. PostgreSQL stores a trigram in three bytes, a hash unless it is ASCII, and sorts these as signed
 * bytes.
 */
export function showTrigrams(text: string): string[] {
  const stored = trigramsOf(text).map((trigram) => {
    if (isAscii(trigram)) return Buffer.from(trigram);
    const hash = checksum(trigram);
    return Buffer.of(hash, hash >> 8, hash >> 16);
  });
  return stored
    .sort((a, b) => (a.readUIntBE(0, 3) ^ 0x808080) - (b.readUIntBE(0, 3) ^ 0x808080))
    .map((bytes) => (/^[ A-Za-z\d]+$/.test(bytes.toString()) ? bytes.toString() : `0x${bytes.toString('hex')}`));
}

function ratio(shared: number, first: number, second: number): number {
  return shared === 0 ? 0 : Math.fround(shared / (first + second - shared));
}

export function similarity(a: string, b: string): number {
  const first = new Set(trigramsOf(a));
  const second = trigramsOf(b);
  return ratio(second.filter((trigram) => first.has(trigram)).length, first.size, second.length);
}

/** The best similarity to an extent of the text. As in PostgreSQL, the extent's start only ever moves forward. */
export function wordSimilarity(sought: string, text: string, wholeWords: boolean): number {
  const wanted = new Set(trigramsOf(sought));
  const trigrams = trigramsByWord(text).flat();

  let best = 0;
  let start = wholeWords ? 0 : trigrams.findIndex((trigram) => wanted.has(trigram));
  for (const [end, last] of trigrams.entries()) {
    if (wholeWords ? !last.endsWith(' ') : !wanted.has(last)) continue;
    countBytes(end - start);

    const seen = new Set<string>();
    let shared = 0;
    let score = 0;
    let bestStart = start;
    for (let i = end; i >= start; i--) {
      const trigram = trigrams[i] as string;
      if (wanted.has(trigram) && !seen.has(trigram)) shared++;
      seen.add(trigram);

      const candidate = ratio(shared, wanted.size, seen.size);
      const canStartHere = !wholeWords || trigram.startsWith('  ');
      if (candidate >= score && canStartHere) {
        score = candidate;
        bestStart = i;
      }
    }
    start = bestStart;
    best = Math.max(best, score);
  }
  return best;
}
