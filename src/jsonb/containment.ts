/** The operator `@>`, with a faster form for a pattern that is used on many documents. */
// biome-ignore-all lint/style/noNonNullAssertion: a prepared pattern runs for every row, where for-of costs a tenth more
import { equalsScalar } from './compare.ts';
import { childAt, childCount, isArray, isContainer, isObject, kindAt, stringAt, stringEnd } from './format.ts';
import { findMember, Key, MISSING } from './lookup.ts';
import { Layout, printJsonb } from './print.ts';

/** From this many wanted elements on, a set of the array's scalars is cheaper than a search for each. */
const MANY_ELEMENTS = 32;
/** A larger pattern is not worth preparing. */
const PREPARED_PATTERN_BYTES = 2048;
const REPEATS_TO_PREPARE = 16;

/** The `@>` operator. */
export function contains(document: Uint8Array, pattern: Uint8Array): boolean {
  if (isContainer(pattern, 0) || !isArray(document, 0)) return containsAt(document, 0, pattern, 0);
  // Only at the top level does an array contain a bare scalar.
  for (let i = childCount(document, 0) - 1; i >= 0; i--) {
    if (equalsScalar(document, childAt(document, 0, i), pattern, 0)) return true;
  }
  return false;
}

/** Objects and arrays are handled in one function, so that a level of nesting costs only one frame of the stack. */
function containsAt(bytes: Uint8Array, at: number, pattern: Uint8Array, patternAt: number): boolean {
  if (!isContainer(pattern, patternAt)) return equalsScalar(bytes, at, pattern, patternAt);
  if (kindAt(bytes, at) !== kindAt(pattern, patternAt)) return false;

  const wantedCount = childCount(pattern, patternAt);
  if (isObject(bytes, at)) {
    for (let i = 0; i < wantedCount; i++) {
      const keyAt = childAt(pattern, patternAt, i);
      const value = findMember(bytes, at, pattern, keyAt);
      if (value === MISSING || !containsAt(bytes, value, pattern, stringEnd(pattern, keyAt))) return false;
    }
    return true;
  }

  const count = childCount(bytes, at);
  const scalars = wantedCount >= MANY_ELEMENTS ? scalarsOf(bytes, at) : undefined;
  // Each search goes round the array from the last match, so that arrays in the same order take one pass.
  for (let i = 0, position = 0; i < wantedCount; i++) {
    const wanted = childAt(pattern, patternAt, i);
    if (scalars && !isContainer(pattern, wanted)) {
      if (!scalars.has(printJsonb(pattern, wanted, Layout.Canonical))) return false;
      continue;
    }
    for (let tried = 0; ; tried++) {
      if (tried === count) return false;
      if (containsAt(bytes, childAt(bytes, at, position), pattern, wanted)) break;
      position = position + 1 === count ? 0 : position + 1;
    }
  }
  return true;
}

function scalarsOf(bytes: Uint8Array, at: number): Set<string> {
  const scalars = new Set<string>();
  for (let i = childCount(bytes, at) - 1; i >= 0; i--) {
    const element = childAt(bytes, at, i);
    if (!isContainer(bytes, element)) scalars.add(printJsonb(bytes, element, Layout.Canonical));
  }
  return scalars;
}

/** A member that a prepared pattern asks for: a nested object, or else the value at `valueAt`. */
interface WantedMember {
  readonly key: Key;
  readonly valueAt: number;
  readonly members: readonly WantedMember[] | undefined;
}

function wantedMembers(pattern: Uint8Array, at: number): WantedMember[] {
  return Array.from({ length: childCount(pattern, at) }, (_, i) => {
    const keyAt = childAt(pattern, at, i);
    const valueAt = stringEnd(pattern, keyAt);
    const nests = isObject(pattern, valueAt) && childCount(pattern, valueAt) > 0;
    return {
      key: new Key(stringAt(pattern, keyAt)),
      valueAt,
      members: nests ? wantedMembers(pattern, valueAt) : undefined,
    };
  });
}

function hasMembers(bytes: Uint8Array, at: number, pattern: Uint8Array, wanted: readonly WantedMember[]): boolean {
  for (let i = 0; i < wanted.length; i++) {
    const { key, valueAt, members } = wanted[i]!;
    const value = key.findIn(bytes, at);
    if (value === MISSING) return false;
    if (!(members ? hasMembers(bytes, value, pattern, members) : containsAt(bytes, value, pattern, valueAt))) {
      return false;
    }
  }
  return true;
}

/**
 * Makes the `@>` of one call site. It prepares a pattern that is passed repeatedly, as a constant or a parameter is.
 */
export function containmentTest(): (document: Uint8Array, pattern: Uint8Array) => boolean {
  let last: Uint8Array | undefined;
  let repeats = 0;
  let prepared: ((document: Uint8Array) => boolean) | undefined;
  return (document, pattern) => {
    if (pattern !== last) {
      last = pattern;
      repeats = 0;
      prepared = undefined;
    } else if (!prepared && ++repeats === REPEATS_TO_PREPARE) {
      prepared = prepareContainment(pattern);
    }
    return prepared ? prepared(document) : contains(document, pattern);
  };
}

function prepareContainment(pattern: Uint8Array): (document: Uint8Array) => boolean {
  if (!isObject(pattern, 0) || childCount(pattern, 0) === 0 || pattern.length > PREPARED_PATTERN_BYTES) {
    return (document) => contains(document, pattern);
  }
  const members = wantedMembers(pattern, 0);
  return (document) => hasMembers(document, 0, pattern, members);
}
