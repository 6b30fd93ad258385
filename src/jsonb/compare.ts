/** The equality and sort order of jsonb, computed on the bytes. */
// biome-ignore-all lint/style/noNonNullAssertion: sorts and filters spend their time in these loops
import type { Ordering } from '../types/data-type.ts';
import {
  childAt,
  childCount,
  compareKeys,
  isArray,
  isContainer,
  Kind,
  kindAt,
  stringEnd,
  Tag,
  textStart,
} from './format.ts';
import { compareNumbers } from './number.ts';
import { Layout, printJsonb } from './print.ts';

/** Compares strings by code point, which is the order of their UTF-8. */
function compareStrings(a: Uint8Array, aAt: number, b: Uint8Array, bAt: number): number {
  const aEnd = stringEnd(a, aAt);
  const bEnd = stringEnd(b, bAt);
  let i = textStart(a, aAt);
  let j = textStart(b, bAt);
  for (; i < aEnd && j < bEnd; i++, j++) {
    if (a[i] !== b[j]) return a[i]! < b[j]! ? -1 : 1;
  }
  if (i < aEnd) return 1;
  return j < bEnd ? -1 : 0;
}

/** Whether a value equals a scalar. */
export function equalsScalar(bytes: Uint8Array, at: number, scalar: Uint8Array, scalarAt: number): boolean {
  const tag = scalar[scalarAt]!;
  if (tag >= Tag.String) return compareKeys(scalar, scalarAt, bytes, at) === 0;
  if (tag < Tag.Number) return bytes[at] === tag;
  if (kindAt(bytes, at) !== Kind.Number) return false;

  // Equal numbers differ only by zeros at the end, so most unequal ones show in the text that both have.
  const longer = Math.max(tag, bytes[at]!);
  const commonLength = longer === Tag.LongNumber ? 0 : Math.min(tag, bytes[at]!) - Tag.Number;
  for (let i = commonLength; i > 0; i--) {
    if (bytes[at + i] !== scalar[scalarAt + i]) return false;
  }
  return compareNumbers(bytes, at, scalar, scalarAt) === 0;
}

export function compareValues(a: Uint8Array, aAt: number, b: Uint8Array, bAt: number): number {
  const kind = kindAt(a, aAt);
  if (kind !== kindAt(b, bAt)) return kind < kindAt(b, bAt) ? -1 : 1;
  if (kind === Kind.String) return compareStrings(a, aAt, b, bAt);
  if (kind === Kind.Number) return compareNumbers(a, aAt, b, bAt);
  if (kind < Kind.Array) return a[aAt]! - b[bAt]!;

  const count = childCount(a, aAt);
  if (count !== childCount(b, bAt)) return count < childCount(b, bAt) ? -1 : 1;
  for (let i = 0; i < count; i++) {
    const aChild = childAt(a, aAt, i);
    const bChild = childAt(b, bAt, i);
    let order = compareValues(a, aChild, b, bChild);
    if (order === 0 && kind === Kind.Object) order = compareValues(a, stringEnd(a, aChild), b, stringEnd(b, bChild));
    if (order !== 0) return order;
  }
  return 0;
}

function isEmptyArray(document: Uint8Array): boolean {
  return isArray(document, 0) && childCount(document, 0) === 0;
}

export const jsonbOrdering: Ordering<Uint8Array> = {
  compare(a, b) {
    // A quirk that PostgreSQL keeps for its indexes: at the top level, an empty array sorts before every scalar.
    if (!isContainer(b, 0) && isEmptyArray(a)) return -1;
    if (!isContainer(a, 0) && isEmptyArray(b)) return 1;
    return compareValues(a, 0, b, 0);
  },
  hashKey: (document) => printJsonb(document, 0, Layout.Canonical),
};
