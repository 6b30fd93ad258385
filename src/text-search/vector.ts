/** `tsvector`: distinct lexemes in code point order, each with its positions in ascending order. */
import { present, SqlError } from '../runtime/sql-error.ts';
import { compareCodePoints } from '../types/text.ts';

/** A place in the document in the low 14 bits and a weight above them, as in the binary form. */
export type Position = number;

export interface Lexeme {
  readonly word: string;
  readonly positions: readonly Position[];
}

export interface TsVector {
  readonly lexemes: readonly Lexeme[];
}

export const MAX_PLACE = 16383;
export const MAX_POSITIONS = 256;
export const MAX_WORD_BYTES = 2047;
export const MAX_TOTAL_BYTES = 1048575;
/** The letters of the weights 0 to 3. */
export const WEIGHT_LETTERS = 'DCBA';

export const placeOf = (position: Position): number => position & MAX_PLACE;
export const weightOf = (position: Position): number => position >> 14;
export const positionAt = (place: number, weight: number): Position => Math.min(place, MAX_PLACE) | (weight << 14);

/** Returns -1 for a letter that names no weight. */
export function weightNamed(letter: string): number {
  return /^[a-d]$/i.test(letter) ? WEIGHT_LETTERS.indexOf(letter.toUpperCase()) : -1;
}

/** A set of weights has a bit for each. The empty set stands for all. */
export function hasWeightIn(weights: number, position: Position): boolean {
  return weights === 0 || (weights & (1 << weightOf(position))) !== 0;
}

/** The bytes that PostgreSQL needs for the words and positions. They decide the size limit and the sort order. */
function storedBytes(lexemes: readonly Lexeme[]): number {
  let bytes = 0;
  for (const { word, positions } of lexemes) {
    bytes += Buffer.byteLength(word);
    if (positions.length > 0) bytes += (bytes % 2) + 2 + 2 * positions.length;
  }
  return bytes;
}

function distinctPositions(positions: Position[], limit: number): Position[] {
  if (positions.length < 2) return positions;
  positions.sort((a, b) => placeOf(a) - placeOf(b) || b - a);
  return positions.filter((each, i) => i === 0 || placeOf(each) !== placeOf(present(positions[i - 1]))).slice(0, limit);
}

/** Collects words in any order. Of two positions at one place, the heavier stays. */
export class VectorBuilder {
  private readonly words = new Map<string, Position[]>();

  add(word: string, positions: readonly Position[]): void {
    const known = this.words.get(word);
    if (known) {
      for (const position of positions) known.push(position);
    } else {
      this.words.set(word, [...positions]);
    }
  }

  finish(maxPositions = MAX_POSITIONS): TsVector {
    const lexemes = Array.from(this.words, ([word, all]) => ({
      word,
      positions: distinctPositions(all, maxPositions),
    }));
    lexemes.sort((a, b) => compareCodePoints(a.word, b.word));
    const bytes = storedBytes(lexemes);
    if (bytes <= MAX_TOTAL_BYTES) return { lexemes };
    const message = `string is too long for tsvector (${bytes} bytes, max ${MAX_TOTAL_BYTES} bytes)`;
    throw new SqlError('program_limit_exceeded', message);
  }
}

export function vectorOf(lexemes: Iterable<Lexeme>): TsVector {
  const builder = new VectorBuilder();
  for (const { word, positions } of lexemes) builder.add(word, positions);
  return builder.finish();
}

/** Joins two vectors. The places of the second are shifted to follow the last place of the first. */
export function concatenateVectors(first: TsVector, second: TsVector): TsVector {
  const offset = first.lexemes.reduce((last, { positions }) => Math.max(last, placeOf(positions.at(-1) ?? 0)), 0);
  const shifted = second.lexemes.map(({ word, positions }) => ({
    word,
    positions: positions.map((position) => positionAt(placeOf(position) + offset, weightOf(position))),
  }));
  return vectorOf([...first.lexemes, ...shifted]);
}

/** The lexeme that is `word`, or all that start with it. */
export function findLexemes({ lexemes }: TsVector, word: string, isPrefix: boolean): readonly Lexeme[] {
  let low = 0;
  for (let high = lexemes.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (compareCodePoints(present(lexemes[middle]).word, word) < 0) low = middle + 1;
    else high = middle;
  }
  let end = low;
  if (isPrefix) {
    while (lexemes[end]?.word.startsWith(word)) end++;
  } else if (lexemes[end]?.word === word) {
    end++;
  }
  return lexemes.slice(low, end);
}

function compareLexemes(a: Lexeme, b: Lexeme): number {
  let order =
    Math.sign(b.positions.length) - Math.sign(a.positions.length) ||
    compareCodePoints(a.word, b.word) ||
    b.positions.length - a.positions.length;
  for (let i = 0; order === 0 && i < a.positions.length; i++) {
    const left = present(a.positions[i]);
    const right = present(b.positions[i]);
    order = placeOf(right) - placeOf(left) || right - left;
  }
  return order;
}

export function compareVectors({ lexemes: a }: TsVector, { lexemes: b }: TsVector): number {
  let order = storedBytes(a) - storedBytes(b) + 4 * (a.length - b.length) || a.length - b.length;
  for (let i = 0; order === 0 && i < a.length; i++) order = compareLexemes(present(a[i]), present(b[i]));
  return Math.sign(order);
}
