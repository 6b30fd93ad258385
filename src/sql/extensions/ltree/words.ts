/** A label to look for, with the modifiers that both kinds of query have. */
import { simpleCases } from '../../../types/letter-case.ts';
import type { LabelReader } from './paths.ts';

export interface Word {
  readonly text: string;
  /** Some of `%@*`, in that order: match the parts between underscores, ignore case, match a prefix. */
  readonly modifiers: string;
}

const MODIFIERS = ['%', '@', '*'];
const [lower] = simpleCases('libc');

export function readModifiers(reader: LabelReader): string {
  const written = reader.takeWhile((character) => MODIFIERS.includes(character));
  return MODIFIERS.filter((modifier) => written.includes(modifier)).join('');
}

export const formatWord = ({ text, modifiers }: Word): string => text + modifiers;

const partsOf = (label: string): string[] => label.split('_').filter((part) => part !== '');

export function wordMatches({ text, modifiers }: Word, label: string): boolean {
  if (modifiers === '') return text === label;

  const ignoresCase = modifiers.includes('@');
  const sought = ignoresCase ? lower(text) : text;
  const found = ignoresCase ? lower(label) : label;
  const fits = (part: string, whole: string): boolean =>
    modifiers.includes('*') ? whole.startsWith(part) : whole === part;
  if (!modifiers.includes('%')) return fits(sought, found);
  return partsOf(sought).every((part) => partsOf(found).some((whole) => fits(part, whole)));
}
