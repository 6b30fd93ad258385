/** Changing case, by the rules of each kind of collation. */
import { isWordCharacter } from './character-classes.ts';
import { type CharacterRules, characterRules, languageTag } from './collation.ts';
import type { Collation } from './data-type.ts';
import { replaceMatches, TextBuilder } from './long-texts.ts';
import { isAscii } from './text.ts';

type CaseMapping = (text: string) => string;

const CAPITAL_I_WITH_DOT = '\u0130';
const DOTLESS_I = '\u0131';
const CHEROKEE = /\p{Script=Cherokee}/u;
const GEORGIAN_MKHEDRULI = /[\u10d0-\u10ff]/;
const IOTA_SUBSCRIPT = '\u0345';
/** JavaScript maps whole strings. These are the characters whose mapping differs when it must be one for one. */
const SPECIAL_IN_LOWER = /[\u0130\u03a3]/;
const DIGRAPH_TITLES = ['ǅ', 'ǈ', 'ǋ', 'ǲ'];

function eachCharacter(text: string, map: CaseMapping): string {
  const mapped = new TextBuilder();
  for (const character of text) mapped.add(map(character));
  return mapped.text();
}

export function asciiLower(text: string): string {
  return isAscii(text) ? text.toLowerCase() : replaceMatches(text, /[A-Z]+/g, (run) => run.toLowerCase());
}

function asciiUpper(text: string): string {
  return isAscii(text) ? text.toUpperCase() : replaceMatches(text, /[a-z]+/g, (run) => run.toUpperCase());
}

function simpleLower(text: string): string {
  if (!SPECIAL_IN_LOWER.test(text)) return text.toLowerCase();
  return eachCharacter(text, (character) => (character === CAPITAL_I_WITH_DOT ? 'i' : character.toLowerCase()));
}

function simpleUpper(text: string): string {
  const upper = text.toUpperCase();
  if (upper.length === text.length) return upper;
  return eachCharacter(text, (character) => {
    const mapped = character.toUpperCase();
    if (mapped.length === character.length) return mapped;
    const title = fullTitle(character);
    return title.length === 1 ? title : character;
  });
}

function fullTitle(character: string): string {
  if (GEORGIAN_MKHEDRULI.test(character)) return character;
  const upper = character.toUpperCase();
  if (upper.length === character.length) return DIGRAPH_TITLES.find((title) => title.toUpperCase() === upper) ?? upper;

  const parts = character.normalize('NFD');
  if (!parts.endsWith(IOTA_SUBSCRIPT)) return upper.replace(/(?<=\p{Lu}.*)./gu, (rest) => rest.toLowerCase());
  const capital = parts.slice(0, -1).normalize('NFC').toUpperCase();
  const composed = (capital + IOTA_SUBSCRIPT).normalize('NFC');
  return composed.length === 1 ? composed : capital + IOTA_SUBSCRIPT;
}

function fullFold(character: string): string {
  if (character === DOTLESS_I) return character;
  if (CHEROKEE.test(character)) return character.toUpperCase();
  return character.toLowerCase().toUpperCase().toLowerCase();
}

/** Characters that fold to a twin although neither has a one-character mapping of case. */
const FOLDED_TWINS: Readonly<Record<string, string>> = { '\u1fd3': '\u0390', '\u1fe3': '\u03b0', '\ufb05': '\ufb06' };

function simpleFold(character: string): string {
  const folded = fullFold(character);
  if (folded.length === character.length) return folded;
  return character === CAPITAL_I_WITH_DOT ? character : (FOLDED_TWINS[character] ?? character.toLowerCase());
}

/** The lower and upper case of a single character, as regular expressions see them. */
export function simpleCases(rules: CharacterRules): readonly [CaseMapping, CaseMapping] {
  return rules === 'ascii' ? [asciiLower, asciiUpper] : [simpleLower, simpleUpper];
}

/** The language, if it is one of the few with rules of case of its own. */
function tailoredLanguage({ provider, locale }: Collation): string | undefined {
  return provider === 'icu' ? /^(tr|az|lt|el)\b/.exec(languageTag(locale))?.[0] : undefined;
}

function mapsStrings(rules: CharacterRules): boolean {
  return rules === 'full' || rules === 'icu';
}

export function lowerCase(collation: Collation): CaseMapping {
  const rules = characterRules(collation);
  const language = tailoredLanguage(collation);
  if (language) return (text) => text.toLocaleLowerCase(language);
  return mapsStrings(rules) ? (text) => text.toLowerCase() : simpleCases(rules)[0];
}

export function upperCase(collation: Collation): CaseMapping {
  const rules = characterRules(collation);
  const language = tailoredLanguage(collation);
  if (language) return (text) => text.toLocaleUpperCase(language);
  return mapsStrings(rules) ? (text) => text.toUpperCase() : simpleCases(rules)[1];
}

function isTurkic(collation: Collation): boolean {
  const language = tailoredLanguage(collation);
  return language === 'tr' || language === 'az';
}

export function foldCase(collation: Collation): CaseMapping {
  const rules = characterRules(collation);
  if (rules === 'ascii' || rules === 'libc') return lowerCase(collation);
  if (isTurkic(collation)) return (text) => eachCharacter(text.toLocaleLowerCase('tr'), fullFold);
  const fold = mapsStrings(rules) ? fullFold : simpleFold;
  return (text) => (isAscii(text) ? text.toLowerCase() : eachCharacter(text, fold));
}

export function titleCase(collation: Collation): CaseMapping {
  const rules = characterRules(collation);
  const lower = lowerCase(collation);
  if (rules === 'icu') return titleByWordBreaks(lower, isTurkic(collation) ? upperCase(collation) : fullTitle);

  const title = rules === 'full' ? fullTitle : upperCase(collation);
  return (text) => {
    // Lowering the whole text lets a final sigma see its neighbours.
    const lowered = lower(text);
    const result = new TextBuilder();
    let offset = 0;
    let inWord = false;

    for (const character of text) {
      const width = character === CAPITAL_I_WITH_DOT ? lower(character).length : character.length;
      const isAlphanumeric = character !== '_' && isWordCharacter(character, rules);
      const isInitial = !inWord && (isAlphanumeric || rules === 'libc');
      result.add(isInitial ? title(character) : lowered.slice(offset, offset + width));
      offset += width;
      inWord = isAlphanumeric;
    }
    return result.text();
  };
}

function titleByWordBreaks(lower: CaseMapping, title: CaseMapping): CaseMapping {
  const segmenter = new Intl.Segmenter('en', { granularity: 'word' });
  const capitalize = (word: string, before: string, initial: string): string =>
    before + title(initial) + lower(word.slice(before.length)).slice(lower(initial).length);
  return (text) => {
    const result = new TextBuilder();
    for (const { segment } of segmenter.segment(text)) {
      result.add(segment.replace(/^(.*?)([\p{L}\p{N}\p{S}]).*/su, capitalize));
    }
    return result.text();
  };
}
