/**
 * The Soundex of Randy Daitch and Gary Mokotoff.
 *
 * A name is cut into the spellings of `CHART`, longest first, and each adds to a code of six digits. Some have
 * two sounds, so a name can have several codes: the CK of "Beck" is 5 or 45, which gives 750000 and 745000. The search
 * keeps one branch for each unfinished code.
 */

import { requireRoomToDissect } from '../../../runtime/metering.ts';
import { present } from '../../../runtime/sql-error.ts';
import { soundsBy } from './metaphone.ts';

const CODE_LENGTH = 6;
/** The ASCII letter that each character from À to ÿ counts as. */
const LATIN_1 = 'AAAAAAECEEEEIIIIDNOOOOO-OUUUUYDSAAAAAAECEEEEIIIIDNOOOOO-OUUUUYDY';

/**
 * The digits of each spelling: at the start of a name, before a vowel, and elsewhere. `-` means no digit, and a single
 * value stands for all three places.
 */
const CHART: Readonly<Record<string, string>> = {
  'AI AJ AY EI EJ EY OI OJ OY UE UI UJ UY': '0,1,-',
  AU: '0,7,-',
  'A E I O U': '0,-,-',
  EU: '1,1,-',
  'IA IE IO IU Y': '1,-,-',
  'Ą Ę': '-,-,6 or -',
  J: '1,-,- or 4',
  'B F FB P PF PH V W': '7',
  'C CH': '5 or 4',
  CK: '5 or 45',
  'CHS KS X': '5,54,54',
  'D DT T TH': '3',
  Ţ: '3 or 4',
  'G K KH Q': '5',
  H: '5,5,-',
  L: '8',
  'M N': '6',
  'MN NM': '66',
  R: '9',
  'RS RZ': '94 or 4',
  'CS CSZ CZ CZS DRS DRZ DS DSH DSZ DZ DZH DZS S SCH SH SZ Z ZH ZS ZSCH ZSH': '4',
  'TC TCH TRS TRZ TS TSCH TSH TSZ TTCH TTS TTSCH TTSZ TTZ TZ TZS': '4',
  'SC SCHTCH SCHTSCH SCHTSH SHCH SHTCH SHTSH STCH STRS STRZ STSCH STSH SZCS SZCZ ZDZ ZDZH ZHDZH': '2,4,4',
  'SCHD SCHT SD SHD SHT ST SZD SZT ZD ZHD': '2,43,43',
};

type Sound = readonly string[];

const SILENCE: readonly Sound[] = [['-']];

const soundsOf = soundsBy(
  Object.entries(CHART)
    .flatMap(([spellings, digits]) => {
      const sounds: readonly Sound[] = digits.split(' or ').map((sound) => sound.split(','));
      return spellings.split(' ').map((spelling) => [spelling, sounds] as const);
    })
    .sort(([a], [b]) => b.length - a.length),
);

const isVowel = ([initial]: Sound): boolean => initial === '0' || initial === '1';

function digitsOf(sound: Sound, isFirst: boolean, isBeforeVowel: boolean): string {
  const atStart = present(sound[0]);
  if (isFirst) return atStart;
  return sound[isBeforeVowel ? 1 : 2] ?? atStart;
}

/** The ways in which an unfinished code was reached. */
interface Branch {
  readonly lastDigits: Set<string>;
  /** Whether the next letter was taken for a vowel. */
  readonly expectations: Set<boolean>;
}

/** The digits that are added and the last one that was sounded. A digit that repeats the one before it is left out. */
function additionsTo({ lastDigits }: Branch, digits: string): [added: string, last: string][] {
  const first = digits.charAt(0);
  const last = digits.slice(-1);
  if (digits === '-') return [['', last]];
  if (!lastDigits.has(first)) return [[digits, last]];
  if (lastDigits.size === 1) return [[digits.slice(1), last]];

  // If the digit repeats on only one of the ways to this branch, PostgreSQL takes no second digit on the other.
  return [
    [digits.slice(1), last],
    [first, first],
  ];
}

export function daitchMokotoff(text: string): string[] {
  requireRoomToDissect(text);
  const name = text
    .replace(/[À-ÿ]/g, (letter) => LATIN_1.charAt(letter.charCodeAt(0) - 0xc0))
    .replace(/[^a-zA-ZĄąĘęŢţȚț]/g, '')
    .toUpperCase()
    .replaceAll('Ț', 'Ţ');
  if (name === '') return [];

  const letters = soundsOf(name);
  const finished = new Set<string>();
  let branches = new Map<string, Branch>([['', { lastDigits: new Set(), expectations: new Set([true, false]) }]]);
  for (const [i, sounds] of letters.entries()) {
    const grown = new Map<string, Branch>();
    const reach = (code: string, last: string, expectsVowel: boolean): void => {
      const branch = grown.get(code) ?? { lastDigits: new Set(), expectations: new Set() };
      branch.lastDigits.add(last);
      branch.expectations.add(expectsVowel);
      if (code.length < CODE_LENGTH) grown.set(code, branch);
      else finished.add(code.slice(0, CODE_LENGTH));
    };

    for (const [code, branch] of branches) {
      for (const sound of sounds.filter((each) => i === 1 || branch.expectations.has(isVowel(each)))) {
        for (const expectsVowel of (letters[i + 1] ?? SILENCE).map(isVowel)) {
          const digits = digitsOf(sound, i === 0, expectsVowel);
          for (const [added, last] of additionsTo(branch, digits)) reach(code + added, last, expectsVowel);
        }
      }
    }
    branches = grown;
  }

  return [...finished, ...[...branches.keys()].map((code) => code.padEnd(CODE_LENGTH, '0'))];
}
