/** Splits a line of the text or the CSV format into its fields. */

import { replaceMatches } from '../../../../types/long-texts.ts';
import { decodeUtf8 } from '../../../../types/text.ts';
import { badFormat } from './input-buffer.ts';
import type { CopyOptions } from './options.ts';

/** The text of a field. Null stands for the NULL marker, and undefined for the marker of the DEFAULT option. */
export type Field = string | null | undefined;

const BACKSLASH = 92;
const CONTROL_CHARACTERS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

export function splitFields(line: string, hasEscapes: boolean, options: CopyOptions): Field[] {
  if (hasEscapes) return options.format === 'csv' ? splitCsv(line, options) : splitText(line, options);

  const fields: Field[] = [];
  for (let start = 0, end = 0; end >= 0; start = end + 1) {
    end = line.indexOf(options.delimiter, start);
    fields.push(orMarker(line.slice(start, end < 0 ? line.length : end), options));
  }
  return fields;
}

function orMarker(text: string, { nullText, defaultText }: CopyOptions): Field {
  if (text === nullText) return null;
  return text === defaultText ? undefined : text;
}

function splitText(line: string, options: CopyOptions): Field[] {
  const delimiter = options.delimiter.charCodeAt(0);
  const fields: Field[] = [];

  for (let start = 0, at = 0; start <= line.length; start = ++at) {
    let isEscaped = false;
    for (; at < line.length; at++) {
      const code = line.charCodeAt(at);
      if (code === delimiter) break;
      if (code !== BACKSLASH) continue;
      isEscaped = true;
      at++;
    }

    const field = orMarker(line.slice(start, at), options);
    fields.push(field && isEscaped ? withoutEscapes(field) : field);
  }
  return fields;
}

/** A run of octal and hexadecimal escapes gives bytes, which must make up whole characters. */
function withoutEscapes(text: string): string {
  return replaceMatches(text, /(?:\\(?:[0-7]{1,3}|x[\da-fA-F]{1,2}))+|\\(.?)/gs, (found, character) => {
    if (character !== undefined) return CONTROL_CHARACTERS[character] ?? character;

    const codes = found.slice(1).split('\\');
    const bytes = codes.map((code) => (code[0] === 'x' ? Number(`0${code}`) : Number(`0o${code}`)));
    return decodeUtf8(Buffer.from(bytes));
  });
}

function splitCsv(line: string, options: CopyOptions): Field[] {
  const delimiter = options.delimiter.charCodeAt(0);
  const quote = options.quote.charCodeAt(0);
  const escaper = options.escape.charCodeAt(0);
  const fields: Field[] = [];

  for (let start = 0, at = 0; start <= line.length; start = ++at) {
    // Once a quote has been met, this holds the field's text before `start`.
    let quoted: string | undefined;
    let inQuotes = false;
    for (; at < line.length; at++) {
      const code = line.charCodeAt(at);
      if (code === delimiter && !inQuotes) break;
      if (code !== quote && code !== escaper) continue;

      const following = line.charCodeAt(at + 1);
      const escapes = inQuotes && code === escaper && (following === quote || following === escaper);
      if (!escapes && code !== quote) continue;

      quoted = (quoted ?? '') + line.slice(start, at);
      start = at + 1;
      if (escapes) at++;
      else inQuotes = !inQuotes;
    }

    if (inQuotes) throw badFormat('unterminated CSV quoted field');
    fields.push(quoted === undefined ? orMarker(line.slice(start, at), options) : quoted + line.slice(start, at));
  }
  return fields;
}
