/** `parse_ident`, which splits a qualified name into its parts. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { asciiLower } from '../../../types/letter-case.ts';
import { SqlArray } from '../../../types/value.ts';
import { skipSpaces } from '../../../types/whitespace.ts';
import { type Builtin, scalar } from '../builtin.ts';

const UNQUOTED = /[A-Za-z_\x80-\uffff][\w$\x80-\uffff]*/y;

/** The offset of the quote that closes the one at `start`, or -1. */
function closingQuote(text: string, start: number): number {
  let end = text.indexOf('"', start + 1);
  while (end >= 0 && text[end + 1] === '"') end = text.indexOf('"', end + 2);
  return end;
}

/** Unless `isStrict`, any text may follow the last name. Names are not cut to 63 bytes. */
function parseQualifiedName(text: string, isStrict: boolean): SqlArray<string> {
  const invalid = (detail?: string): SqlError =>
    new SqlError('invalid_parameter_value', `string is not a valid identifier: "${text}"`, { detail });

  const names: string[] = [];
  let offset = 0;
  do {
    offset = skipSpaces(text, offset);
    if (text[offset] === '"') {
      const end = closingQuote(text, offset);
      if (end < 0) throw invalid('String has unclosed double quotes.');
      if (end === offset + 1) throw invalid('Quoted identifier must not be empty.');
      names.push(text.slice(offset + 1, end).replaceAll('""', '"'));
      offset = end + 1;
    } else {
      UNQUOTED.lastIndex = offset;
      const name = UNQUOTED.exec(text)?.[0];
      if (text[offset] === '.') throw invalid('No valid identifier before ".".');
      if (name === undefined) throw invalid(names.length > 0 ? 'No valid identifier after ".".' : undefined);
      names.push(asciiLower(name));
      offset += name.length;
    }
    offset = skipSpaces(text, offset);
  } while (text[offset++] === '.');

  if (isStrict && offset <= text.length) throw invalid();
  return SqlArray.of(names);
}

export function identifierFunctions(): Builtin[] {
  return [scalar('parse_ident', ['text', 'bool'], 'text[]', parseQualifiedName)];
}
