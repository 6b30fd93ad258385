/** Finds parts of a document. Each function returns the offset of what it found, or `MISSING`. */
// biome-ignore-all lint/style/noNonNullAssertion: scans look keys up in every row
import { childAt, childCount, compareKeys, isArray, isObject, stringEnd, tableField, tableOf } from './format.ts';
import { jsonbString } from './writer.ts';

export const MISSING = -1;

/** The position of a key in an object's table. */
export function keyPosition(bytes: Uint8Array, at: number, key: Uint8Array, keyAt: number): number {
  const width = bytes[at]! & 3;
  const table = tableOf(bytes, at);
  let low = 0;
  let high = tableField(bytes, table, width, 0);
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = compareKeys(bytes, at + tableField(bytes, table, width, middle + 1), key, keyAt);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return MISSING;
}

/** The value that an object has for a key. */
export function findMember(bytes: Uint8Array, at: number, key: Uint8Array, keyAt: number): number {
  const position = keyPosition(bytes, at, key, keyAt);
  return position === MISSING ? MISSING : stringEnd(bytes, childAt(bytes, at, position));
}

/** An element of an array. A negative index counts from the end. */
export function findElement(bytes: Uint8Array, at: number, index: number): number {
  if (!isArray(bytes, at)) return MISSING;
  const count = childCount(bytes, at);
  const position = index < 0 ? count + index : index;
  return position >= 0 && position < count ? childAt(bytes, at, position) : MISSING;
}

/** A key that is looked up in many objects. Rows tend to share a shape, so it first tries where it was last found. */
export class Key {
  readonly encoded: Uint8Array;
  private lastPosition = 0;

  constructor(readonly text: string) {
    this.encoded = jsonbString(text);
  }

  /** The value of this key, if (bytes, at) is an object that has it. */
  findIn(bytes: Uint8Array, at: number): number {
    if (!isObject(bytes, at)) return MISSING;

    const { encoded } = this;
    const width = bytes[at]! & 3;
    const table = tableOf(bytes, at);
    if (this.lastPosition < tableField(bytes, table, width, 0)) {
      const keyAt = at + tableField(bytes, table, width, this.lastPosition + 1);
      const size = encoded.length;
      let i = 0;
      while (i < size && bytes[keyAt + i] === encoded[i]) i++;
      if (i === size) return keyAt + size;
    }

    const position = keyPosition(bytes, at, encoded, 0);
    if (position === MISSING) return MISSING;
    this.lastPosition = position;
    return at + tableField(bytes, table, width, position + 1) + encoded.length;
  }

  /** The `?` operator: is this a key of the object, an element of the array, or the string itself? */
  existsIn(document: Uint8Array): boolean {
    if (isObject(document, 0)) return this.findIn(document, 0) !== MISSING;
    if (!isArray(document, 0)) return compareKeys(this.encoded, 0, document, 0) === 0;
    for (let i = childCount(document, 0) - 1; i >= 0; i--) {
      if (compareKeys(this.encoded, 0, document, childAt(document, 0, i)) === 0) return true;
    }
    return false;
  }
}

const MAX_RECENT_KEYS = 256;
const MAX_RECENT_KEY_LENGTH = 256;
const recentKeys = new Map<string, Key>();

/** A key that is only known at run time. The few that a statement uses are encoded once. */
export function keyNamed(text: string): Key {
  let key = recentKeys.get(text);
  if (key) return key;
  key = new Key(text);
  if (recentKeys.size === MAX_RECENT_KEYS) recentKeys.clear();
  if (text.length <= MAX_RECENT_KEY_LENGTH) recentKeys.set(text, key);
  return key;
}

/** Reads an element of a path as an array index, as C's strtol does. */
export function pathIndex(text: string): number | undefined {
  if (!/^[ \t-\r]*[+-]?\d+$/.test(text)) return undefined;
  const index = Number(text);
  return index >= -0x80000000 && index <= 0x7fffffff ? index | 0 : undefined;
}

/** Follows a path whose elements are keys where they meet an object, and indexes where they meet an array. */
export function findPath(document: Uint8Array, path: readonly (string | null)[]): number {
  let at = 0;
  for (let i = 0; i < path.length && at !== MISSING; i++) {
    const step = path[i];
    if (typeof step !== 'string') return MISSING;
    if (isObject(document, at)) at = keyNamed(step).findIn(document, at);
    else at = findElement(document, at, pathIndex(step) ?? Number.NaN);
  }
  return at;
}

/** `findPath` for a path that is followed in many documents. */
export function preparePath(path: readonly unknown[]): (document: Uint8Array) => number {
  if (path.includes(null)) return () => MISSING;
  const steps = path.map(String).map((text) => ({ key: new Key(text), index: pathIndex(text) ?? Number.NaN }));
  return (document) => {
    let at = 0;
    for (let i = 0; i < steps.length && at !== MISSING; i++) {
      const { key, index } = steps[i]!;
      at = isObject(document, at) ? key.findIn(document, at) : findElement(document, at, index);
    }
    return at;
  };
}
