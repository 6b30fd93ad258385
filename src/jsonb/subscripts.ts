/** Reading and assigning through subscripts, as in `document['a'][0]`. */
import { EMPTY_ARRAY, EMPTY_OBJECT, JSONB_NULL, viewOf } from './format.ts';
import { findPath, MISSING } from './lookup.ts';
import { editAtPath } from './path-edit.ts';

/** `document[a][b]`, with integer subscripts as their text. */
export function jsonbElement(document: Uint8Array, path: readonly string[]): Uint8Array | null {
  const at = findPath(document, path);
  return at === MISSING ? null : viewOf(document, at);
}

/** `document[a][b] = value`. A null document becomes an array if the first subscript is an integer, else an object. */
export function assignJsonbElement(
  document: Uint8Array | null,
  path: readonly (string | number)[],
  value: Uint8Array | null,
): Uint8Array {
  const target = document ?? (typeof path[0] === 'number' ? EMPTY_ARRAY : EMPTY_OBJECT);
  return editAtPath(target, path.map(String), 'assign', value ?? JSONB_NULL);
}
