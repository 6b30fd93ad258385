/**
 * Snowball's English and German algorithms, in the revisions that PostgreSQL 18 has. The stemming package has Porter's
 * first algorithm for English and an older one for German, which give other stems for common words.
 *
 * Most endings are removed only within a region: R1 follows the first consonant after a vowel, and R2 is the R1 of R1.
 * A vowel that serves as a consonant is held in upper case meanwhile.
 */

function regionAfter(word: string, start: number, boundary: RegExp): number {
  const found = word.slice(start).search(boundary);
  return found < 0 ? word.length : start + found + 2;
}

/** Replaces the longest ending that matches, if it lies in the region. */
function strip(word: string, region: number, ending: RegExp, replacements: Record<string, string> = {}): string {
  const found = ending.exec(word);
  return found && found.index >= region ? word.slice(0, found.index) + (replacements[found[0]] ?? '') : word;
}

const IRREGULAR = new Map([
  ['skis', 'ski'],
  ['skies', 'sky'],
  ['dying', 'die'],
  ['lying', 'lie'],
  ['tying', 'tie'],
  ['idly', 'idl'],
  ['gently', 'gentl'],
  ['ugly', 'ugli'],
  ['early', 'earli'],
  ['only', 'onli'],
  ['singly', 'singl'],
  ['sky', 'sky'],
  ['news', 'news'],
  ['howe', 'howe'],
  ['atlas', 'atlas'],
  ['cosmos', 'cosmos'],
  ['bias', 'bias'],
  ['andes', 'andes'],
]);

const COMPOUND_ENDINGS = {
  tional: 'tion',
  enci: 'ence',
  anci: 'ance',
  abli: 'able',
  entli: 'ent',
  izer: 'ize',
  ization: 'ize',
  ational: 'ate',
  ation: 'ate',
  ator: 'ate',
  alism: 'al',
  aliti: 'al',
  alli: 'al',
  fulness: 'ful',
  ousli: 'ous',
  ousness: 'ous',
  iveness: 'ive',
  iviti: 'ive',
  biliti: 'ble',
  bli: 'ble',
  fulli: 'ful',
  lessli: 'less',
  ogi: 'og',
};
const COMPOUND_ENDING =
  /(?:a?tional|[ae]nci|a?bli|(?:ent|al|ous|ful|less)li|izer|(?:iz)?ation|ator|alism|(?:al|iv|bil)iti|(?:ful|ous|ive)ness|(?<=l)ogi|(?<=[cdeghkmnrt])li)$/;
const DERIVED_ENDINGS = { tional: 'tion', ational: 'ate', alize: 'al', icate: 'ic', iciti: 'ic', ical: 'ic' };
const LAST_ENDING = /(?:al|[ae]nce|er|ic|[ai]ble|ant|(?:e?m)?ent|ism|ate|iti|ous|ive|ize|(?<=[st])ion)$/;
const SHORT_SYLLABLE = /(?:[^aeiouy][aeiouy][^aeiouywxY]|^[aeiouy][^aeiouy])$/;

function withoutPlural(word: string): string {
  if (word.endsWith('sses')) return word.slice(0, -2);
  if (/ie[ds]$/.test(word)) return word.slice(0, word.length > 4 ? -2 : -1);
  return /[aeiouy].*[^us]s$/.test(word) ? word.slice(0, -1) : word;
}

function withoutTense(word: string, r1: number): string {
  if (/eed(?:ly)?$/.test(word)) return strip(word, r1, /eed(?:ly)?$/, { eed: 'ee', eedly: 'ee' });
  const stem = word.replace(/(?:ed|ing)(?:ly)?$/, '');
  if (stem === word || !/[aeiouy]/.test(stem)) return word;
  if (/([bdfgmnprt])\1$/.test(stem)) return /^[aeo]..$/.test(stem) ? stem : stem.slice(0, -1);
  return /(?:at|bl|iz)$/.test(stem) || (stem.length === r1 && SHORT_SYLLABLE.test(stem)) ? `${stem}e` : stem;
}

export function stemEnglish(original: string): string {
  const irregular = IRREGULAR.get(original);
  if (irregular !== undefined || original.length < 3) return irregular ?? original;

  let word = original.replace(/^'/, '').replace(/(^|[aeiouy])y/g, '$1Y');
  const r1 = /^(?:gener|commun|arsen)/.exec(word)?.[0].length ?? regionAfter(word, 0, /[aeiouy][^aeiouy]/);
  const r2 = regionAfter(word, r1, /[aeiouy][^aeiouy]/);

  word = withoutPlural(word.replace(/'(?:s'?)?$/, ''));
  if (/^(?:(?:inn|out|cann|herr|earr)ing|(?:pro|ex|suc)ceed)$/.test(word)) return word;
  word = withoutTense(word, r1).replace(/(?<=.[^aeiouy])[yY]$/, 'i');

  word = strip(word, r1, COMPOUND_ENDING, COMPOUND_ENDINGS);
  word = strip(
    word,
    word.endsWith('ative') ? r2 : r1,
    /(?:a?tional|alize|ic(?:ate|iti|al)|ful|ness|ative)$/,
    DERIVED_ENDINGS,
  );
  word = strip(word, r2, LAST_ENDING);
  word = strip(word, word.endsWith('e') && !SHORT_SYLLABLE.test(word.slice(0, -1)) ? r1 : r2, /(?:e|(?<=l)l)$/);
  return word.replaceAll('Y', 'y');
}

const GERMAN_SPELLINGS: Record<string, string> = { ß: 'ss', ae: 'ä', oe: 'ö', ue: 'ü' };
const PLAIN_LETTERS: Record<string, string> = { ä: 'a', ö: 'o', ü: 'u', U: 'u', Y: 'y' };

function withoutGermanDerivation(word: string, r1: number, r2: number): string {
  const stem = strip(word, r2, /(?:end|ung|(?<!e)(?:ig|ik|isch)|lich|[hk]eit)$/);
  const ending = word.slice(stem.length);
  if (ending === 'end' || ending === 'ung') return strip(stem, r2, /(?<!e)ig$/);
  if (ending === 'lich' || ending === 'heit') return strip(stem, r1, /e[rn]$/);
  return ending === 'keit' ? strip(stem, r2, /(?:lich|ig)$/) : stem;
}

export function stemGerman(original: string): string {
  const word = original
    .replace(/([aeiouyäöü])([uy])(?=[aeiouyäöü])/g, (_, vowel: string, glide: string) => vowel + glide.toUpperCase())
    .replace(/ß|[ao]e|(?<!q)ue/g, (spelling) => GERMAN_SPELLINGS[spelling] ?? spelling);

  const boundary = /[aeiouyäöü][^aeiouyäöü]/;
  const first = regionAfter(word, 0, boundary);
  const r1 = Math.max(first, 3);
  const r2 = regionAfter(word, first, boundary);

  let stem = strip(word, r1, /(?:(?<!syst)em|ern?|erin(?:nen)?|e[ns]?|lns?|(?<=[bdfghklmnrt])s)$/, {
    ln: 'l',
    lns: 'l',
  });
  if (/^e[ns]?$/.test(word.slice(stem.length))) stem = stem.replace(/niss$/, 'nis');
  stem = strip(stem, r1, /(?:e[nr]|est|(?<=...[bdfghklmnt])st)$/);
  return withoutGermanDerivation(stem, r1, r2).replace(/[äöüUY]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}
