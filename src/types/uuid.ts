/** A UUID is held as its standard text, in lower case. */

import { invalidInput } from '../runtime/sql-error.ts';
import { requireExactBytes } from './binary-form.ts';
import type { Codec } from './data-type.ts';
import { codePointOrdering } from './text.ts';

const STANDARD = /^[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}$/;
const LOOSE = /^(?:[\da-f]{4}-?){7}[\da-f]{4}$/i;

export function uuidFromHex(hex: string): string {
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}

function parseUuid(text: string): string {
  if (STANDARD.test(text)) return text;
  const bare = text.startsWith('{') && text.endsWith('}') ? text.slice(1, -1) : text;
  if (!LOOSE.test(bare)) throw invalidInput('uuid', text);
  return uuidFromHex(bare.replaceAll('-', '').toLowerCase());
}

export function uuidBytes(uuid: string): Buffer {
  return Buffer.from(uuid.replaceAll('-', ''), 'hex');
}

export const uuidCodec: Codec<string> = {
  parse: parseUuid,
  format: (uuid) => uuid,
  decode: (bytes) => uuidFromHex(requireExactBytes(bytes, 16).toString('hex')),
  encode: uuidBytes,
  ordering: () => codePointOrdering,
};
