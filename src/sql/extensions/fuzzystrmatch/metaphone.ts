/** Lawrence Philips's first Metaphone, in the variant that PostgreSQL has. */

import { requireRoomToDissect } from '../../../runtime/metering.ts';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { bytesAsUnits } from '../../../types/bytea.ts';

const MAX_BYTES = 255;

/** PostgreSQL's phonetic codes see bytes, and know only the letters of ASCII. */
export function upperCaseBytes(text: string): string {
  requireRoomToDissect(text);
  return bytesAsUnits(Buffer.from(text)).replace(/[a-z]+/g, (letters) => letters.toUpperCase());
}

/** The sounds of letters. The first rule that matches counts, and a letter without a rule is silent. */
const RULES: readonly (readonly [letters: string, sound: string])[] = [
  ['^AE', 'E'],
  ...[...'AEIOU'].map((vowel) => [`^${vowel}`, vowel] as const),
  ['^[GKP]N', 'N'],
  ['^WH', 'H'],
  ['^WR', 'R'],
  ['^X', 'S'],
  ...[...'BDFGHJKLMNPQRSTVWXYZ'].map((letter) => [`(?<=${letter})${letter}`, ''] as const),
  ['(?<!M)B', 'B'],
  ['CI(?=A)', 'X'],
  ['(?<=S)C(?=[EIY])', ''],
  ['C(?=[EIY])', 'S'],
  ['CH(?=R)|(?<=S)CH', 'K'],
  ['CH', 'X'],
  ['C|Q|(?<!C)K', 'K'],
  ['DG(?=[EIY])', 'J'],
  ['D', 'T'],
  ['(?<![BDH]..|H...)GH', 'F'],
  ['G(?=H|N(?![A-Z])|NED)', ''],
  ['G(?=[EIY])', 'J'],
  ['G', 'K'],
  ['(?<![CGPST])H(?=[AEIOU])', 'H'],
  ['P(?=H)|V', 'F'],
  ['[ST](?=I[AO])|SH|SCH(?=W)', 'X'],
  ['TH', '0'],
  ['W(?=[AEIOU])', 'W'],
  ['X', 'KS'],
  ['Y(?=[AEIOU])', 'Y'],
  ['Z', 'S'],
  ...[...'FJLMNPRST'].map((letter) => [letter, letter] as const),
];

/** Turns a word into its sounds in one pass. A rule is a regular expression without groups that capture. */
export function soundsBy<Sound>(rules: readonly (readonly [string, Sound])[]): (word: string) => Sound[] {
  const pattern = new RegExp(rules.map(([letters]) => `(${letters})`).join('|'), 'gs');
  return (word) =>
    Array.from(word.matchAll(pattern), ([, ...groups]) => {
      const [, sound] = present(rules[groups.findIndex((group) => group !== undefined)]);
      return sound;
    });
}

const soundsOf = soundsBy(RULES);

export function metaphone(text: string, length: number): string {
  if (text === '') return '';
  const tooLong = (what: string): SqlError =>
    new SqlError('invalid_parameter_value', `${what} exceeds the maximum length of ${MAX_BYTES} bytes`);
  if (Buffer.byteLength(text) > MAX_BYTES) throw tooLong('argument');
  if (length > MAX_BYTES) throw tooLong('output');
  if (length <= 0) throw new SqlError('zero_length_character_string', 'output cannot be empty string');

  return soundsOf(upperCaseBytes(text).replace(/^[^A-Z]+/, ''))
    .join('')
    .slice(0, length);
}
