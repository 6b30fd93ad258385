/** Names of objects that arrive as text, as in a `reg*` value or a setting. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import { asciiLower } from '../../types/letter-case.ts';
import { truncateName } from '../../types/text.ts';
import type { Catalog } from './catalog.ts';
import { nameText, type QualifiedName, qualifiedName } from './name-resolver.ts';
import { kindWords } from './objects.ts';
import type { TextSearchKind } from './text-search.ts';

export const invalidName = (): SqlError => new SqlError('invalid_name', 'invalid name syntax');

/** The parts of a dotted name. Unlike in a statement, an unquoted part may hold any character but a space. */
export function splitName(text: string): string[] {
  const names: string[] = [];
  const part = /\s*(?:"((?:[^"]|"")*)"|([^\s."][^\s.]*))\s*(\.|$)/y;
  for (let found = part.exec(text); found; found = part.exec(text)) {
    const [, quoted, bare, separator] = found;
    const name = quoted === undefined ? asciiLower(present(bare)) : quoted.replaceAll('""', '"');
    names.push(truncateName(name));
    if (separator === '') return names;
  }
  throw invalidName();
}

export function hasSchema({ names }: Catalog, { schema }: QualifiedName): boolean {
  return schema === undefined || names.findSchema(schema) !== undefined;
}

export function parseTextSearchName(catalog: Catalog, text: string, kind: TextSearchKind): number {
  const name = qualifiedName(splitName(text));
  if (hasSchema(catalog, name)) return catalog.names.textSearchObject(kind, name).oid;
  throw new SqlError('undefined_object', `${kindWords(kind)} "${nameText(name)}" does not exist`);
}

const SOFT_CONDITIONS = [
  'undefined_table',
  'undefined_object',
  'undefined_function',
  'undefined_parameter',
  'invalid_schema_name',
  'invalid_name',
  'ambiguous_function',
  'invalid_text_representation',
  'too_many_arguments',
  'numeric_value_out_of_range',
] as const;

/** Whether an error only says that a name was not found. `to_regclass` and the like give null for such an error. */
export function isLookupFailure(error: unknown): error is SqlError {
  return error instanceof SqlError && SOFT_CONDITIONS.some((condition) => error.is(condition));
}
