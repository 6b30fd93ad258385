/** The functions that return a changed copy of a document, such as `jsonb_set`. */

import { concatenate, deleteElement, deleteKeys, stripNulls } from '../../../jsonb/edit.ts';
import { JSONB_NULL } from '../../../jsonb/format.ts';
import { decodable, stripJsonNulls } from '../../../jsonb/json-text.ts';
import { editAtPath } from '../../../jsonb/path-edit.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import { subscriptError } from '../../../types/array/dimensions.ts';
import type { SqlArray } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';
import { wrongShape } from './shape-errors.ts';

export function listOf({ dimensions, elements }: SqlArray<string>): readonly (string | null)[] {
  if (dimensions.length > 1) throw subscriptError('wrong number of array subscripts');
  return elements;
}

function set(document: Uint8Array, path: SqlArray<string>, value: Uint8Array, creates: boolean): Uint8Array {
  return editAtPath(document, listOf(path), creates ? 'create' : 'replace', value);
}

function deletePath(document: Uint8Array, path: SqlArray<string>): Uint8Array {
  return editAtPath(document, listOf(path), 'delete');
}

function setLax(
  document: Uint8Array | null,
  path: SqlArray<string> | null,
  value: Uint8Array | null,
  creates: boolean | null,
  treatment: string | null,
): Uint8Array | null {
  if (document === null || path === null || creates === null) return null;
  if (value !== null && treatment !== null) return set(document, path, value, creates);
  switch (treatment) {
    case 'use_json_null':
      return set(document, path, JSONB_NULL, creates);
    case 'delete_key':
      return deletePath(document, path);
    case 'return_target':
      return document;
    case 'raise_exception':
      throw new SqlError('null_value_not_allowed', 'JSON value must not be null', {
        detail: 'Exception was raised because null_value_treatment is "raise_exception".',
        hint: 'To avoid, either change the null_value_treatment argument or ensure that an SQL NULL is not passed.',
      });
    default:
      throw wrongShape(
        'null_value_treatment must be "delete_key", "return_target", "use_json_null", or "raise_exception"',
      );
  }
}

export function editingFunctions(): Builtin[] {
  return [
    scalar('jsonb_concat', ['jsonb', 'jsonb'], 'jsonb', concatenate),
    scalar('jsonb_delete', ['jsonb', 'text'], 'jsonb', (document, key) => deleteKeys(document, new Set([key]))),
    scalar('jsonb_delete', ['jsonb', 'text[]'], 'jsonb', (document, keys) =>
      deleteKeys(document, new Set(listOf(keys))),
    ),
    scalar('jsonb_delete', ['jsonb', 'int4'], 'jsonb', deleteElement),
    scalar('jsonb_delete_path', ['jsonb', 'text[]'], 'jsonb', deletePath),
    scalar('jsonb_set', ['jsonb', 'text[]', 'jsonb', 'bool'], 'jsonb', set),
    scalar('jsonb_set_lax', ['jsonb?', 'text[]?', 'jsonb?', 'bool?', 'text?'], 'jsonb', setLax),
    scalar('jsonb_insert', ['jsonb', 'text[]', 'jsonb', 'bool'], 'jsonb', (document, path, value, after) =>
      editAtPath(document, listOf(path), after ? 'insertAfter' : 'insertBefore', value),
    ),
    scalar('jsonb_strip_nulls', ['jsonb', 'bool'], 'jsonb', stripNulls),
    scalar('json_strip_nulls', ['json', 'bool'], 'json', (json, inArrays) => stripJsonNulls(decodable(json), inArrays)),
  ];
}
