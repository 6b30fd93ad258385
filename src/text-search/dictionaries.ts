/** The dictionaries, which put a word in lower case, drop it if it is a stop word, and stem it. */

import { createRequire } from 'node:module';
import { generatedData } from '../runtime/generated-data.ts';
import { lazy } from '../runtime/lazy.ts';
import { notSupported } from '../runtime/sql-error.ts';
import { simpleCases } from '../types/letter-case.ts';
import { stemEnglish, stemGerman } from './stemmers.ts';

/** Gives undefined for a stop word, and null for a word that it does not know. */
export type Lexizer = (word: string) => string | undefined | null;

type Stemmer = (word: string) => string;

const MAX_STEMMED_BYTES = 1000;
const MAX_REMEMBERED_WORDS = 20000;
const PACKAGED =
  'arabic armenian danish dutch finnish french greek hindi hungarian indonesian irish italian lithuanian nepali ' +
  'norwegian portuguese romanian russian serbian spanish swedish tamil turkish';
/** The languages whose stemmers come from `snowball-stemmers`, because `@orama/stemmers` lacks them. */
const PACKAGED_APART = ['basque', 'catalan', 'porter'];
const WITHOUT_STEMMER = ['estonian', 'yiddish'];

/** The package removes this `t` only after `lös`. It must follow a syllable and at least three letters. */
const SWEDISH_PARTICIPLE = /(?<=[aeiouyäåö].*(?<=..)[klnprtv]ös|[aeiouyäåö][^aeiouyäåö].*[iu]ös)t$/;

const stopWordLists = lazy(() => generatedData<Record<string, string>>(import.meta.url, 'stop-words'));
const load = createRequire(import.meta.url);

export function hasStemmer(language: string): boolean {
  return ['english', 'german', ...PACKAGED.split(' '), ...PACKAGED_APART, ...WITHOUT_STEMMER].includes(language);
}

function packagedStemmer(name: string): Stemmer {
  const { stemmer }: { stemmer: Stemmer } = load(`@orama/stemmers/${name}`);
  // Some of the package's stemmers return nothing for a word that they leave alone.
  return (word) => stemmer(word) || word;
}

function loadStemmer(language: string): Stemmer {
  if (WITHOUT_STEMMER.includes(language)) throw notSupported(`the text search dictionary ${language}_stem`);
  if (language === 'english') return stemEnglish;
  if (language === 'german') return stemGerman;
  if (PACKAGED_APART.includes(language)) {
    const stemmer: { stem: Stemmer } = load('snowball-stemmers').newStemmer(language);
    return (word) => stemmer.stem(word);
  }
  const stem = packagedStemmer(language === 'hindi' ? 'indian' : language);
  if (language === 'swedish') return (word) => stem(word).replace(SWEDISH_PARTICIPLE, '');
  if (language !== 'romanian') return stem;
  // The package knows these two letters with a cedilla, and PostgreSQL writes them with a comma.
  return (word) => stem(word.replaceAll('ș', 'ş').replaceAll('ț', 'ţ')).replaceAll('ş', 'ș').replaceAll('ţ', 'ț');
}

export function stopWordsOf(language: string): ReadonlySet<string> | undefined {
  const list = Object.entries(stopWordLists()).find(([name]) => name === language)?.[1];
  return list === undefined ? undefined : new Set(list.split(' '));
}

/**
 * The `simple` dictionary. Unless `accepts` is set, it passes every word but the stop words on to the next dictionary.
 */
export function simpleLexizer(stopWords: ReadonlySet<string>, accepts: boolean): Lexizer {
  const [lower] = simpleCases('libc');
  return (original) => {
    const word = lower(original);
    if (word === '' || stopWords.has(word)) return undefined;
    return accepts ? word : null;
  };
}

export function stemmingLexizer(language: string, stopWords: ReadonlySet<string>): Lexizer {
  const [lower] = simpleCases('libc');
  const stemmer = lazy(() => loadStemmer(language));
  const stems = new Map<string, string>();
  return (original) => {
    const word = lower(original);
    if (word === '' || stopWords.has(word)) return undefined;
    let stem = stems.get(word);
    if (stem !== undefined) return stem;
    if (Buffer.byteLength(original) > MAX_STEMMED_BYTES) return word;
    if (stems.size === MAX_REMEMBERED_WORDS) stems.clear();
    stem = stemmer()(word);
    stems.set(word, stem);
    return stem;
  };
}
