/** The meaning of a collation: its order, and the rules by which it classifies characters and changes their case. */

import { notSupported, present, SqlError } from '../runtime/sql-error.ts';
import type { Collation, Ordering } from './data-type.ts';

/** `ascii` knows no other letters; `libc` and `builtin` map single characters; `full` and `icu` map strings. */
export type CharacterRules = 'ascii' | 'libc' | 'builtin' | 'full' | 'icu';

export function characterRules({ provider, locale }: Collation): CharacterRules {
  if (provider === 'icu') return 'icu';
  if (locale === 'C' || locale === 'POSIX') return 'ascii';
  return locale === 'PG_UNICODE_FAST' ? 'full' : provider;
}

export function ordersByCodePoint({ provider, locale }: Collation): boolean {
  if (provider === 'libc') return locale === 'C' || locale === 'POSIX' || locale.startsWith('C.');
  return provider === 'builtin';
}

/** `purpose` completes the message, as in `string comparison` or `lower() function`. */
export function indeterminateCollation(purpose: string): SqlError {
  return new SqlError('indeterminate_collation', `could not determine which collation to use for ${purpose}`, {
    hint: 'Use the COLLATE clause to set the collation explicitly.',
  });
}

/** The Unicode extension keys for ICU's older spelling, as in `de@colStrength=primary`. */
const LEGACY_KEYWORDS: Readonly<Record<string, string>> = {
  collation: 'co',
  colalternate: 'ka',
  colbackwards: 'kb',
  colcaselevel: 'kc',
  colcasefirst: 'kf',
  colnormalization: 'kk',
  colnumeric: 'kn',
  colreorder: 'kr',
  colstrength: 'ks',
  phonebook: 'phonebk',
  traditional: 'trad',
  primary: 'level1',
  secondary: 'level2',
  tertiary: 'level3',
  quaternary: 'level4',
  identical: 'identic',
  yes: 'true',
  no: 'false',
};

/** The BCP 47 tag for a locale in any of the spellings of libc and ICU. */
export function languageTag(locale: string): string {
  const [name = '', keywords = ''] = locale.split('@');
  const language = name.replace(/\..*/, '').replaceAll('_', '-');
  const base = language === '' || language === 'root' ? 'und' : language;
  if (!keywords.includes('=')) return base;
  const words = keywords.toLowerCase().split(/[;=]/);
  const modern = words.map((word) => (Object.hasOwn(LEGACY_KEYWORDS, word) ? LEGACY_KEYWORDS[word] : word));
  return `${base}-u-${modern.join('-')}`;
}

/** Throws for a locale that cannot be honoured, so that CREATE COLLATION can refuse it. */
export function createCollator({ provider, locale }: Pick<Collation, 'provider' | 'locale'>): Intl.Collator {
  const tag = languageTag(locale);
  const option = (key: string): string | undefined => {
    const found = new RegExp(`-u(?:-\\w+)*?-${key}(?:-(\\w{3,})|(?=-|$))`, 'i').exec(tag);
    return found ? (found[1]?.toLowerCase() ?? 'true') : undefined;
  };

  const strength = option('ks');
  const caseLevel = option('kc') === 'true';
  const shifted = option('ka') === 'shifted';
  const beyondIntl =
    option('kr') !== undefined ||
    option('kv') !== undefined ||
    option('kb') === 'true' ||
    (shifted && (strength === 'level4' || strength === 'identic'));
  if (beyondIntl) throw notSupported(`the collation settings of locale "${locale}"`);

  let sensitivity: Intl.CollatorOptions['sensitivity'] = 'variant';
  if (strength === 'level1') sensitivity = caseLevel ? 'case' : 'base';
  else if (strength === 'level2' && !caseLevel) sensitivity = 'accent';

  try {
    // English has the root order. Without it, an unknown language would take the order of the machine's locale.
    return new Intl.Collator([tag.replace(/^und\b/i, 'en'), 'en'], { sensitivity, ignorePunctuation: shifted });
  } catch {
    const message =
      provider === 'icu'
        ? `could not convert locale name "${locale}" to language tag: U_ILLEGAL_ARGUMENT_ERROR`
        : `could not create locale "${locale}": No such file or directory`;
    throw new SqlError('invalid_parameter_value', message);
  }
}

type Comparison = (a: string, b: string) => number;

const PUNCTUATION = /[\p{P}\p{Z}\p{Sm}\p{Sk}\p{So}\p{Cc}]/gu;
const NOT_PUNCTUATION = /[^\p{P}\p{Z}\p{Sm}\p{Sk}\p{So}\p{Cc}]/gu;

/** In the locales of glibc, spaces and punctuation count only between strings that are otherwise equal. */
function punctuationLast(compare: Comparison, compareCodes: Comparison): Comparison {
  const letters = (text: string): string => text.replace(PUNCTUATION, '');
  const marks = (text: string): string => text.replace(NOT_PUNCTUATION, '\u{10ffff}');
  return (a, b) => compare(letters(a), letters(b)) || compareCodes(marks(a), marks(b));
}

const orderings = new Map<string, Ordering<string>>();

/** Under a deterministic collation, `breakTie` orders the strings that the language regards as equal. */
export function linguisticOrdering(collation: Collation, breakTie: Comparison): Ordering<string> {
  const key = `${collation.provider} ${collation.deterministic} ${collation.locale}`;
  let ordering = orderings.get(key);
  if (ordering === undefined) {
    const collator = createCollator(collation);
    const compare = collation.provider === 'libc' ? punctuationLast(collator.compare, breakTie) : collator.compare;
    ordering = collation.deterministic
      ? { compare: (a, b) => (a === b ? 0 : compare(a, b) || breakTie(a, b)) }
      : { compare, hashKey: firstEqualString(compare) };
    orderings.set(key, ordering);
  }
  return ordering;
}

/** Intl offers no sort keys, so the first string seen of each class of equal strings stands for that class. */
function firstEqualString(compare: Comparison): (text: string) => string {
  const seen: string[] = [];
  return (text) => {
    let low = 0;
    for (let high = seen.length; low < high; ) {
      const middle = (low + high) >>> 1;
      const candidate = present(seen[middle]);
      const order = compare(text, candidate);
      if (order === 0) return candidate;
      if (order < 0) high = middle;
      else low = middle + 1;
    }
    seen.splice(low, 0, text);
    return text;
  };
}
