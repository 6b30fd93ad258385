/** The extension `fuzzystrmatch`: the distance between texts, and codes for how they sound. */

import { present, SqlError } from '../../../runtime/sql-error.ts';
import { replaceMatches } from '../../../types/long-texts.ts';
import { characterCount } from '../../../types/text.ts';
import { SqlArray } from '../../../types/value.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import type { ExtensionCode } from '../../functions/extension-code.ts';
import { daitchMokotoff } from './daitch-mokotoff.ts';
import { doubleMetaphone } from './double-metaphone.ts';
import { metaphone, upperCaseBytes } from './metaphone.ts';

const PAIR = ['text', 'text'] as const;
const COSTS = ['int4', 'int4', 'int4'] as const;
const MAX_CHARACTERS = 255;
const CODE_LENGTH = 4;
/** The Soundex digit of each letter from A to Z. */
const SOUNDEX_DIGITS = '01230120022455012623010202';

/** The edit distance. If `limit` is not negative, any greater distance is returned as `limit + 1`. */
function levenshtein(
  source: string,
  target: string,
  insertion: number,
  deletion: number,
  substitution: number,
  limit = -1,
): number {
  const sourceLength = characterCount(source);
  const targetLength = characterCount(target);
  if (sourceLength === 0 || targetLength === 0) return (targetLength * insertion + sourceLength * deletion) | 0;
  if (Math.max(sourceLength, targetLength) > MAX_CHARACTERS) {
    const message = `levenshtein argument exceeds maximum length of ${MAX_CHARACTERS} characters`;
    throw new SqlError('invalid_parameter_value', message);
  }

  const from = [...source];
  const to = [...target];
  const row = Int32Array.from(from, (_, i) => (i + 1) * deletion);
  for (const [j, wanted] of to.entries()) {
    let diagonal = j * insertion;
    let left = diagonal + insertion;
    for (let i = 0; i < row.length; i++) {
      const above = row[i] ?? 0;
      left = Math.min(above + insertion, left + deletion, diagonal + (from[i] === wanted ? 0 : substitution));
      row[i] = left;
      diagonal = above;
    }
  }
  const distance = present(row.at(-1));
  return limit < 0 ? distance : Math.min(distance, limit + 1);
}

function soundex(text: string): string {
  const word = upperCaseBytes(text).replace(/^[^A-Z]+/, '');
  const digits = replaceMatches(word, /./gs, (letter) => SOUNDEX_DIGITS[letter.charCodeAt(0) - 65] ?? letter);
  const kept = [...digits].filter(
    (digit, i) => i > 0 && /[A-Z]/.test(word.charAt(i)) && digit !== '0' && digit !== digits[i - 1],
  );

  if (word === '') return '';
  return `${word[0]}${kept.join('')}000`.slice(0, CODE_LENGTH);
}

function difference(a: string, b: string): number {
  const left = soundex(a);
  const right = soundex(b);
  return [0, 1, 2, 3].filter((i) => left[i] === right[i]).length;
}

function functions(): Builtin[] {
  return [
    scalar('levenshtein', PAIR, 'int4', (a, b) => levenshtein(a, b, 1, 1, 1)),
    scalar('levenshtein', [...PAIR, ...COSTS], 'int4', (a, b, insertion, deletion, substitution) =>
      levenshtein(a, b, insertion, deletion, substitution),
    ),
    scalar('levenshtein_less_equal', [...PAIR, 'int4'], 'int4', (a, b, limit) => levenshtein(a, b, 1, 1, 1, limit)),
    scalar('levenshtein_less_equal', [...PAIR, ...COSTS, 'int4'], 'int4', levenshtein),
    ...['soundex', 'text_soundex'].map((name) => scalar(name, ['text'], 'text', soundex)),
    scalar('difference', PAIR, 'int4', difference),
    scalar('metaphone', ['text', 'int4'], 'text', metaphone),
    scalar('dmetaphone', ['text'], 'text', (text) => doubleMetaphone(text, false)),
    scalar('dmetaphone_alt', ['text'], 'text', (text) => doubleMetaphone(text, true)),
    scalar('daitch_mokotoff', ['text'], 'text[]', (text) => {
      const codes = daitchMokotoff(text);
      return codes.length > 0 ? SqlArray.of(codes) : null;
    }),
  ];
}

export const extension: ExtensionCode = { family: { functions } };
