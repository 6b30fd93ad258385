/** What the dictionaries do to a word: put it in lower case, drop it if it is a stop word, and stem it. */
import { createRequire } from 'node:module';
import { lazy } from '../lazy.ts';
import { simpleCases } from '../letter-case.ts';
import { notSupported } from '../sql-error.ts';
import stopWordLists from './generated/stop-words.json' with { type: 'json' };
import { stemEnglish, stemGerman } from './stemmers.ts';

/** Gives undefined for a stop word. */
export type Lexizer = (word: string) => string | undefined;

type Stemmer = (word: string) => string;

const MAX_STEMMED_BYTES = 1000;
const MAX_REMEMBERED_WORDS = 20000;
const WITHOUT_STEMMER = ['basque', 'catalan', 'estonian', 'yiddish'];

function packagedStemmer(name: string): Stemmer {
  const { stemmer }: { stemmer: Stemmer } = createRequire(import.meta.url)(`@orama/stemmers/${name}`);
  // Some give nothing for a word that they leave alone.
  return (word) => stemmer(word) || word;
}

function loadStemmer(language: string): Stemmer {
  if (WITHOUT_STEMMER.includes(language)) throw notSupported(`the text search dictionary ${language}_stem`);
  if (language === 'english') return stemEnglish;
  if (language === 'german') return stemGerman;
  const stem = packagedStemmer(language === 'hindi' ? 'indian' : language);
  if (language !== 'romanian') return stem;
  // The package knows these two letters with a cedilla, and PostgreSQL writes them with a comma.
  return (word) => stem(word.replaceAll('ș', 'ş').replaceAll('ț', 'ţ')).replaceAll('ş', 'ș').replaceAll('ţ', 'ț');
}

/** `language` is that of a Snowball dictionary, or `simple`. */
export function lexizerFor(language: string): Lexizer {
  const [lower] = simpleCases('libc');
  if (language === 'simple') return (word) => lower(word) || undefined;
  const stemmer = lazy(() => loadStemmer(language));
  const stopWords = lazy(() => new Set((stopWordLists as Record<string, string>)[language]?.split(' ')));
  const stems = new Map<string, string>();
  return (original) => {
    const word = lower(original);
    if (word === '' || stopWords().has(word)) return undefined;
    let stem = stems.get(word);
    if (stem !== undefined) return stem;
    if (Buffer.byteLength(original) > MAX_STEMMED_BYTES) return word;
    if (stems.size === MAX_REMEMBERED_WORDS) stems.clear();
    stem = stemmer()(word);
    stems.set(word, stem);
    return stem;
  };
}
