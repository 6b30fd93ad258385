/** Finds and changes the texts within a JSON document. The functions here expect valid JSON. */
import { decodable } from '../../../jsonb/json-text.ts';
import { printJsonb, quoteJson } from '../../../jsonb/print.ts';
import { SqlError } from '../../../runtime/sql-error.ts';

const PARTS = ['string', 'numeric', 'boolean', 'key'] as const;

type JsonPart = (typeof PARTS)[number];

/** A string, with the colon that makes it a key; or a number; or a boolean; or white space. */
const PIECE = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|([-\d][-+.\deE]*)|(true|false)|\s+/g;

/** Reads the filter of `jsonb_to_tsvector`. */
export function partsNamed(filter: Uint8Array): JsonPart[] {
  const names: unknown = JSON.parse(printJsonb(filter));
  if (typeof names === 'object' && names !== null && !Array.isArray(names))
    throw new SqlError('invalid_parameter_value', 'wrong flag type, only arrays and scalars are allowed');

  const hint = 'Possible values are: "string", "numeric", "boolean", "key", and "all".';
  return [names].flat().flatMap((name) => {
    if (typeof name !== 'string')
      throw new SqlError('invalid_parameter_value', 'flag array element is not a string', { hint });
    const parts = PARTS.filter((part) => [part, 'all'].includes(name.toLowerCase()));
    if (parts.length > 0) return parts;
    throw new SqlError('invalid_parameter_value', `wrong flag in flag array: "${name}"`, { hint });
  });
}

/** The kind of part that a match of `PIECE` is. White space is none. */
function partOf([, quoted, colon, number, truth]: RegExpMatchArray): JsonPart | undefined {
  if (colon) return 'key';
  if (quoted) return 'string';
  if (number) return 'numeric';
  return truth ? 'boolean' : undefined;
}

export function textsOfJson(json: string, parts: readonly JsonPart[]): string[] {
  const texts: string[] = [];
  for (const match of decodable(json).matchAll(PIECE)) {
    const [piece, quoted] = match;
    const part = partOf(match);
    if (part && parts.includes(part)) texts.push(quoted ? JSON.parse(quoted) : piece);
  }
  return texts;
}

/** Changes each string that is not a key, and drops the white space. */
export function mapJsonStrings(json: string, change: (text: string) => string): string {
  return decodable(json).replace(PIECE, (piece: string, quoted?: string, colon?: string) => {
    if (!quoted) return piece.trim();
    return colon ? `${quoteJson(JSON.parse(quoted))}:` : quoteJson(change(JSON.parse(quoted)));
  });
}
