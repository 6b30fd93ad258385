/** The words of date and time input, other than zones. */
import { lazy } from '../../runtime/lazy.ts';
import { DAY_NAMES, MONTH_NAMES } from './calendar.ts';
import { LABELS, type Unit } from './units.ts';

const SPECIAL_WORDS = ['now', 'today', 'tomorrow', 'yesterday', 'allballs', 'epoch', 'infinity', '-infinity'] as const;
export type SpecialWord = (typeof SPECIAL_WORDS)[number];

export type Keyword =
  | { readonly kind: 'special'; readonly word: SpecialWord }
  | { readonly kind: 'month'; readonly month: number }
  | { readonly kind: 'label'; readonly unit: Unit }
  | { readonly kind: 'weekday' | 'am' | 'pm' | 'ad' | 'bc' | 'dst' | 't' | 'noise' };

function listKeywords(): Map<string, Keyword> {
  const all = new Map<string, Keyword>();
  const addName = (name: string, keyword: Keyword): void => {
    all.set(name.toLowerCase(), keyword).set(name.slice(0, 3).toLowerCase(), keyword);
  };
  for (const word of SPECIAL_WORDS) all.set(word, { kind: 'special', word });
  for (const [index, name] of MONTH_NAMES.entries()) addName(name, { kind: 'month', month: index + 1 });
  for (const name of [...DAY_NAMES, 'tues', 'weds', 'thur', 'thurs']) addName(name, { kind: 'weekday' });
  for (const [word, unit] of Object.entries(LABELS)) all.set(word, { kind: 'label', unit });
  for (const kind of ['am', 'pm', 'ad', 'bc', 'dst', 't'] as const) all.set(kind, { kind });
  for (const word of ['at', 'on']) all.set(word, { kind: 'noise' });
  return all.set('+infinity', { kind: 'special', word: 'infinity' }).set('sept', { kind: 'month', month: 9 });
}

const keywords = lazy(listKeywords);

export function findKeyword(word: string): Keyword | undefined {
  return keywords().get(word);
}
