/** The text and binary forms of boolean. */
import { invalidInput } from '../runtime/sql-error.ts';
import { requireExactBytes } from './binary-form.ts';
import type { Codec } from './data-type.ts';
import { nativeOrdering } from './integer.ts';
import { trimSpaces } from './whitespace.ts';

/** Accepts any unambiguous prefix of true, false, yes, no, on and off, and 1 and 0, but no white space. */
export function parseBoolean(text: string): boolean | undefined {
  if (text === '' || text.length > 5) return undefined;
  const word = text.toLowerCase();
  if ('true'.startsWith(word) || 'yes'.startsWith(word) || word === 'on' || word === '1') return true;
  if ('false'.startsWith(word) || 'no'.startsWith(word) || word === 'of' || word === 'off' || word === '0') {
    return false;
  }
  return undefined;
}

export const booleanCodec: Codec<boolean> = {
  parse(text) {
    const value = parseBoolean(trimSpaces(text));
    if (value === undefined) throw invalidInput('boolean', text);
    return value;
  },
  format: (value) => (value ? 't' : 'f'),
  decode: (bytes) => requireExactBytes(bytes, 1)[0] !== 0,
  encode: (value) => Uint8Array.of(value ? 1 : 0),
  ordering: () => nativeOrdering,
};
