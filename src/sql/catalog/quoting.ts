/** Quotes identifiers and string constants for SQL text. */

import { lazy } from '../../runtime/lazy.ts';
import { replaceCharacters } from '../../types/long-texts.ts';
import { facts } from './facts.ts';

/** Any keyword but an unreserved one needs quotes somewhere, and so gets them everywhere. */
const restrictedWords = lazy(() => {
  const categories = ['C', 'T', 'R'] as const;
  const keywords = categories.flatMap((category) => facts.keywords.filter('category', category));
  return new Set(keywords.map(({ word }) => word));
});

export function forceQuotes(name: string): string {
  return `"${replaceCharacters(name, /"/g, '""')}"`;
}

/** Quotes a name only where it would otherwise be read as something else. */
export function quoteIdentifier(name: string): string {
  return /^[a-z_][a-z\d_]*$/.test(name) && !restrictedWords().has(name) ? name : forceQuotes(name);
}

/** A string constant that means the same whatever `standard_conforming_strings` is. */
export function quoteLiteral(text: string): string {
  return `${text.includes('\\') ? 'E' : ''}'${replaceCharacters(text, /['\\]/g, '$&$&')}'`;
}
