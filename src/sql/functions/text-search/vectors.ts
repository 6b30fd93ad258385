/** The functions that edit, take apart and rank a `tsvector`. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { checkWordLength } from '../../../text-search/codecs.ts';
import type { TsQuery } from '../../../text-search/query.ts';
import { type Ranking, rankByCoverDensity, rankByFrequency } from '../../../text-search/ranking.ts';
import {
  concatenateVectors,
  type Lexeme,
  placeOf,
  positionAt,
  type TsVector,
  vectorOf,
  WEIGHT_LETTERS,
  weightNamed,
  weightOf,
} from '../../../text-search/vector.ts';
import { type Row, SqlArray } from '../../../types/value.ts';
import { type Builtin, scalar, setOfFor } from '../builtin.ts';
import { resultRecord } from '../session-access.ts';

/** The worth of the weights D, C, B and A in a rank. */
const DEFAULT_WORTH = [0.1, 0.2, 0.4, 1].map(Math.fround);

function requireWeight(letter: string): number {
  const weight = weightNamed(letter);
  if (weight >= 0) return weight;
  throw new SqlError('invalid_parameter_value', `unrecognized weight: "${letter}"`);
}

function withWeight({ lexemes }: TsVector, letter: string, words?: ReadonlySet<string | null>): TsVector {
  const weight = requireWeight(letter);
  const reweigh = ({ word, positions }: Lexeme): Lexeme => ({
    word,
    positions: positions.map((position) => positionAt(placeOf(position), weight)),
  });
  return { lexemes: lexemes.map((lexeme) => (!words || words.has(lexeme.word) ? reweigh(lexeme) : lexeme)) };
}

function withoutWords({ lexemes }: TsVector, words: ReadonlySet<string | null>): TsVector {
  return { lexemes: lexemes.filter(({ word }) => !words.has(word)) };
}

function filterByWeight({ lexemes }: TsVector, letters: SqlArray<string>): TsVector {
  const weights = letters.elements.map((letter) => {
    if (letter === null) throw new SqlError('null_value_not_allowed', 'weight array may not contain nulls');
    return requireWeight(letter);
  });

  const filtered = lexemes.map(({ word, positions }) => ({
    word,
    positions: positions.filter((position) => weights.includes(weightOf(position))),
  }));
  return { lexemes: filtered.filter(({ positions }) => positions.length > 0) };
}

function bareLexeme(word: string | null): Lexeme {
  if (word === null) throw new SqlError('null_value_not_allowed', 'lexeme array may not contain nulls');
  if (word === '') throw new SqlError('zero_length_character_string', 'lexeme array may not contain empty strings');
  checkWordLength(word);
  return { word, positions: [] };
}

function worthOfWeights({ dimensions, elements }: SqlArray<number>): number[] {
  if (dimensions.length !== 1) throw new SqlError('array_subscript_error', 'array of weight must be one-dimensional');
  if (elements.length < DEFAULT_WORTH.length)
    throw new SqlError('array_subscript_error', 'array of weight is too short');
  if (elements.includes(null)) throw new SqlError('null_value_not_allowed', 'array of weight must not contain nulls');

  return DEFAULT_WORTH.map((fallback, weight) => {
    const worth = elements[weight] ?? fallback;
    if (worth > 1) throw new SqlError('invalid_parameter_value', 'weight out of range');
    return worth >= 0 ? worth : fallback;
  });
}

function rankFunctions(name: string, ranking: Ranking): Builtin[] {
  const rank = (vector: TsVector, { root }: TsQuery, normalization: number, worth = DEFAULT_WORTH): number =>
    root && vector.lexemes.length > 0 ? ranking(vector, root, worth, normalization) : 0;
  return [
    scalar(name, ['tsvector', 'tsquery'], 'float4', (vector, query) => rank(vector, query, 0)),
    scalar(name, ['tsvector', 'tsquery', 'int4'], 'float4', (vector, query, flags) => rank(vector, query, flags)),
    scalar(name, ['float4[]', 'tsvector', 'tsquery'], 'float4', (weights, vector, query) =>
      rank(vector, query, 0, worthOfWeights(weights)),
    ),
    scalar(name, ['float4[]', 'tsvector', 'tsquery', 'int4'], 'float4', (weights, vector, query, flags) =>
      rank(vector, query, flags, worthOfWeights(weights)),
    ),
  ];
}

/**
 * A row of `unnest`: the word, its places and their weights. A lexeme without positions has nulls for both lists.
 */
function lexemeRow({ word, positions }: Lexeme): Row {
  if (positions.length === 0) return [word, null, null];
  const weights = positions.map((position) => WEIGHT_LETTERS.charAt(weightOf(position)));
  return [word, SqlArray.of(positions.map(placeOf)), SqlArray.of(weights)];
}

export function vectorFunctions(): Builtin[] {
  return [
    scalar('length', ['tsvector'], 'int4', ({ lexemes }) => lexemes.length),
    scalar('strip', ['tsvector'], 'tsvector', ({ lexemes }) => ({
      lexemes: lexemes.map(({ word }) => bareLexeme(word)),
    })),
    scalar('setweight', ['tsvector', 'char'], 'tsvector', (vector, letter) => withWeight(vector, letter)),
    scalar('setweight', ['tsvector', 'char', 'text[]'], 'tsvector', (vector, letter, words) =>
      withWeight(vector, letter, new Set(words.elements)),
    ),
    scalar('tsvector_concat', ['tsvector', 'tsvector'], 'tsvector', concatenateVectors),
    scalar('ts_delete', ['tsvector', 'text'], 'tsvector', (vector, word) => withoutWords(vector, new Set([word]))),
    scalar('ts_delete', ['tsvector', 'text[]'], 'tsvector', (vector, words) =>
      withoutWords(vector, new Set(words.elements)),
    ),
    scalar('ts_filter', ['tsvector', 'char[]'], 'tsvector', filterByWeight),

    scalar('tsvector_to_array', ['tsvector'], 'text[]', ({ lexemes }) => SqlArray.of(lexemes.map(({ word }) => word))),
    scalar('array_to_tsvector', ['text[]'], 'tsvector', (words) => vectorOf(words.elements.map(bareLexeme))),
    setOfFor('unnest', ['tsvector'], 'record', (call) => {
      return ({ lexemes }) => lexemes.map((lexeme) => resultRecord(call, lexemeRow(lexeme)));
    }),

    ...rankFunctions('ts_rank', rankByFrequency),
    ...rankFunctions('ts_rank_cd', rankByCoverDensity),
  ];
}
