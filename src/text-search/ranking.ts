/** `ts_rank` and `ts_rank_cd`. The first is computed in single precision, step by step, to give the same digits. */
import { present } from '../runtime/sql-error.ts';
import { compareCodePoints } from '../types/text.ts';
import { isSatisfied } from './matching.ts';
import { type Operand, operandsOf, type QueryNode } from './query.ts';
import { findLexemes, hasWeightIn, MAX_PLACE, type Position, placeOf, type TsVector, weightOf } from './vector.ts';

/** `worth` gives the value of each weight, and `normalization` has the bits that the manual lists. */
export type Ranking = (vector: TsVector, root: QueryNode, worth: readonly number[], normalization: number) => number;

enum Divisor {
  LogLength = 1,
  Length = 2,
  CoverDistance = 4,
  Words = 8,
  LogWords = 16,
  ItselfPlusOne = 32,
}

const single = Math.fround;
const log2 = (value: number): number => Math.log(value) / Math.LN2;
/** Stands in for the positions of a stripped lexeme. */
const UNKNOWN: readonly Position[] = [MAX_PLACE];
/** The limit of the sum of 1/n², to PostgreSQL's precision. */
const SERIES_LIMIT = 1.64493406685;

function documentLength({ lexemes }: TsVector): number {
  return lexemes.reduce((sum, { positions }) => sum + (positions.length || 1), 0);
}

/** For each word of the query, the positions of each lexeme that it matches. */
type Occurrences = readonly (readonly (readonly Position[])[])[];

function rankByCount(occurrences: Occurrences, worthOf: (position: Position) => number): number {
  let rank = 0;
  for (const positions of occurrences.flat()) {
    const values = positions.map(worthOf);
    const sum = values.reduce((total, value, i) => single(total + single(value / (i + 1) ** 2)), 0);
    const best = Math.max(...values);
    const promoted = single(single(best + sum) - single(best / (values.indexOf(best) + 1) ** 2));
    rank = single(rank + promoted / SERIES_LIMIT);
  }
  return single(rank / occurrences.length);
}

function closeness(distance: number): number {
  return single(distance > 100 ? 1e-30 : 1 / (1.005 + 0.05 * Math.exp(distance / 1.5 - 2)));
}

function rankByProximity(occurrences: Occurrences, worthOf: (position: Position) => number): number {
  let rank: number | undefined;
  const addPairs = (own: readonly Position[], other: readonly Position[]): void => {
    for (const a of own) {
      for (const b of other) {
        const distance = Math.abs(placeOf(a) - placeOf(b));
        if (distance === 0 && own !== UNKNOWN && other !== UNKNOWN) continue;
        const value = single(Math.sqrt(single(single(worthOf(a) * worthOf(b)) * closeness(distance || MAX_PLACE))));
        rank = rank === undefined ? value : single(1 - (1 - rank) * (1 - value));
      }
    }
  };

  // If an earlier word is a prefix that matches several lexemes, only the last of them counts.
  const earlier: (readonly Position[])[] = [];
  for (const lexemes of occurrences) {
    for (const own of lexemes) {
      for (const other of earlier) addPairs(own, other);
    }
    earlier.push(...lexemes.slice(-1));
  }
  return rank ?? single(1e-20);
}

export const rankByFrequency: Ranking = (vector, root, worth, normalization) => {
  const occurrences = operandsOf(root)
    .sort((a, b) => compareCodePoints(a.word, b.word))
    .filter(({ word }, i, all) => word !== all[i - 1]?.word)
    .map(({ word, isPrefix }) =>
      findLexemes(vector, word, isPrefix).map(({ positions }) => (positions.length > 0 ? positions : UNKNOWN)),
    );

  const needsAll = (root.kind === 'and' || root.kind === 'phrase') && occurrences.length > 1;
  const worthOf = (position: Position): number => present(worth[weightOf(position)]);
  let rank = needsAll ? rankByProximity(occurrences, worthOf) : rankByCount(occurrences, worthOf);

  if (normalization & Divisor.LogLength) rank = single(rank / log2(documentLength(vector) + 1));
  if (normalization & Divisor.Length) rank = single(rank / documentLength(vector));
  if (normalization & Divisor.Words) rank = single(rank / vector.lexemes.length);
  if (normalization & Divisor.LogWords) rank = single(rank / log2(vector.lexemes.length + 1));
  return normalization & Divisor.ItselfPlusOne ? single(rank / single(rank + 1)) : rank;
};

/** One occurrence of a lexeme, with the operands that it matches. */
interface Hit {
  readonly word: string;
  readonly position: Position;
  readonly operands: Operand[];
}

function hitsOf(vector: TsVector, root: QueryNode): Hit[] {
  const hits = new Map<string, Hit>();
  for (const operand of operandsOf(root)) {
    for (const { word, positions } of findLexemes(vector, operand.word, operand.isPrefix)) {
      for (const position of positions.filter((each) => hasWeightIn(operand.weights, each))) {
        const key = `${position} ${word}`;
        hits.set(key, { word, position, operands: [...(hits.get(key)?.operands ?? []), operand] });
      }
    }
  }
  return [...hits.values()].sort(
    (a, b) => placeOf(a.position) - placeOf(b.position) || a.position - b.position || compareCodePoints(a.word, b.word),
  );
}

/** The shortest runs of hits that satisfy the query. */
function* coversOf(hits: readonly Hit[], root: QueryNode): Generator<readonly Hit[]> {
  const extend = (from: number, step: 1 | -1, floor: number): number | undefined => {
    const seen = new Map<Operand, number[]>();
    for (let i = from; i >= floor && i < hits.length; i += step) {
      const { position, operands } = present(hits[i]);
      for (const operand of operands) {
        const places = seen.get(operand) ?? [];
        seen.set(operand, places);
        places.splice(step > 0 ? places.length : 0, 0, placeOf(position));
      }
      if (isSatisfied(root, (operand) => seen.get(operand) ?? [])) return i;
    }
    return undefined;
  };

  for (let start = 0; ; start++) {
    const last = extend(start, 1, start);
    if (last === undefined) return;
    const first = extend(last, -1, start);
    if (first === undefined) continue;
    yield hits.slice(first, last + 1);
    start = first;
  }
}

export const rankByCoverDensity: Ranking = (vector, root, worth, normalization) => {
  let rank = 0;
  let covers = 0;
  let nearness = 0;
  let previousMiddle = 0;
  for (const cover of coversOf(hitsOf(vector, root), root)) {
    const start = placeOf(present(cover[0]).position);
    const end = placeOf(present(cover.at(-1)).position);
    const inverseSum = cover.reduce((sum, { position }) => sum + 1 / present(worth[weightOf(position)]), 0);
    const otherWords = end - start - (cover.length - 1);
    rank += cover.length / inverseSum / (1 + (otherWords < 0 ? (cover.length - 1) >> 1 : otherWords));

    const middle = (start + end) / 2;
    if (covers++ > 0 && middle > previousMiddle) nearness += 1 / (middle - previousMiddle);
    previousMiddle = middle;
  }

  if (normalization & Divisor.LogLength) rank /= Math.log(documentLength(vector) + 1);
  if (normalization & Divisor.Length) rank /= documentLength(vector);
  if (normalization & Divisor.CoverDistance && nearness > 0) rank /= covers / nearness;
  if (normalization & Divisor.Words) rank /= vector.lexemes.length;
  if (normalization & Divisor.LogWords) rank /= log2(vector.lexemes.length + 1);
  return single(normalization & Divisor.ItselfPlusOne ? rank / (rank + 1) : rank);
};
