/** Makes changed copies of documents: concatenation, and the removal of keys, elements and nulls. */
import { SqlError } from '../runtime/sql-error.ts';
import {
  childAt,
  childCount,
  childValueAt,
  compareKeys,
  isArray,
  isContainer,
  isObject,
  Kind,
  kindAt,
  stringAt,
  Tag,
} from './format.ts';
import { findElement, MISSING } from './lookup.ts';
import { buildJsonb, type JsonbWriter } from './writer.ts';

/** Adds the children from `from` up to `to` to the open container, which is of the same kind and depth. */
export function copyChildren(
  writer: JsonbWriter,
  bytes: Uint8Array,
  at: number,
  from = 0,
  to = childCount(bytes, at),
): void {
  if (isObject(bytes, at)) {
    for (let i = from; i < to; i++) writer.copyMember(bytes, childAt(bytes, at, i));
  } else {
    for (let i = from; i < to; i++) {
      writer.element().copy(bytes, childAt(bytes, at, i));
    }
  }
}

/** The `||` operator. Two objects merge; otherwise whatever is not an array counts as an array of one. */
export function concatenate(a: Uint8Array, b: Uint8Array): Uint8Array {
  const merges = isObject(a, 0) && isObject(b, 0);
  return buildJsonb((writer) => {
    writer.begin(merges ? Tag.Object : Tag.Array);
    if (merges) {
      mergeMembers(writer, a, b);
    } else {
      for (const part of [a, b]) {
        if (isArray(part, 0)) copyChildren(writer, part, 0);
        else writer.element().embed(part);
      }
    }
    writer.end();
  });
}

/** Leaves out the members that `b` replaces, which the writer would keep as unlisted bytes. */
function mergeMembers(writer: JsonbWriter, a: Uint8Array, b: Uint8Array): void {
  const aCount = childCount(a, 0);
  const bCount = childCount(b, 0);
  let i = 0;
  let j = 0;
  while (i < aCount && j < bCount) {
    const order = compareKeys(a, childAt(a, 0, i), b, childAt(b, 0, j));
    if (order < 0) writer.copyMember(a, childAt(a, 0, i));
    else writer.copyMember(b, childAt(b, 0, j++));
    if (order <= 0) i++;
  }
  copyChildren(writer, a, 0, i);
  copyChildren(writer, b, 0, j);
}

function withoutChildren(document: Uint8Array, isRemoved: (childOffset: number) => boolean): Uint8Array {
  if (!isContainer(document, 0)) throw new SqlError('invalid_parameter_value', 'cannot delete from scalar');
  return buildJsonb((writer) => {
    writer.begin(isObject(document, 0) ? Tag.Object : Tag.Array);
    const count = childCount(document, 0);
    for (let i = 0; i < count; i++) {
      if (!isRemoved(childAt(document, 0, i))) copyChildren(writer, document, 0, i, i + 1);
    }
    writer.end();
  });
}

/** Removes the members of an object that have these keys, or these strings from an array. */
export function deleteKeys(document: Uint8Array, keys: ReadonlySet<string | null>): Uint8Array {
  return withoutChildren(document, (at) => kindAt(document, at) === Kind.String && keys.has(stringAt(document, at)));
}

export function deleteElement(document: Uint8Array, index: number): Uint8Array {
  if (isObject(document, 0)) {
    throw new SqlError('invalid_parameter_value', 'cannot delete from object using integer index');
  }
  const removed = findElement(document, 0, index);
  return withoutChildren(document, (at) => at === removed);
}

/** Decides about a value at any depth. `keyAt` is `MISSING` for an element of an array. */
type RemovalTest = (valueAt: number, keyAt: number) => boolean;

export function prune(document: Uint8Array, isRemoved: RemovalTest): Uint8Array {
  return buildJsonb((writer) => writePruned(writer, document, 0, isRemoved));
}

function writePruned(writer: JsonbWriter, bytes: Uint8Array, at: number, isRemoved: RemovalTest): void {
  if (!isContainer(bytes, at)) {
    writer.copy(bytes, at);
    return;
  }
  const hasKeys = isObject(bytes, at);
  const count = childCount(bytes, at);
  writer.begin(hasKeys ? Tag.Object : Tag.Array);
  for (let i = 0; i < count; i++) {
    const keyAt = hasKeys ? childAt(bytes, at, i) : MISSING;
    const valueAt = childValueAt(bytes, at, i);
    if (isRemoved(valueAt, keyAt)) continue;
    writePruned(hasKeys ? writer.copyKey(bytes, keyAt) : writer.element(), bytes, valueAt, isRemoved);
  }
  writer.end();
}

export function stripNulls(document: Uint8Array, inArrays: boolean): Uint8Array {
  return prune(document, (valueAt, keyAt) => document[valueAt] === Tag.Null && (inArrays || keyAt !== MISSING));
}
