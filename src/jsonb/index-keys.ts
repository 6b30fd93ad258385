/**
 * The keys of GIN indexes on jsonb. Every match is checked again, so keys are hashes, small enough for V8 to hold
 * unboxed. Arrays leave no trace in a key, because lax paths see through them.
 *
 * - `jsonb_path_ops` files each scalar together with all the object keys that lead to it.
 * - `jsonb_ops` files each object key, and each scalar together with the nearest key above it. That is as many entries
 *   as PostgreSQL makes, and far more selective than a scalar alone.
 */
// biome-ignore-all lint/style/noNonNullAssertion: building an index hashes every byte of every document
import { ALL_ROWS, allOf, anyOf, hasKey, type IndexKey, type KeyQuery } from '../types/key-query.ts';
import { childAt, childCount, endOf, isContainer, isObject, Kind, kindAt, stringEnd, textStart } from './format.ts';
import { significantEnd } from './number.ts';
import { literalItem } from './path/compile.ts';
import { type Expression, isLiteral, type JsonPath } from './path/tree.ts';
import { jsonbString } from './writer.ts';

const TOP_LEVEL = 0x2545f491;
const KEY_MASK = 0x3fffffff;

function hashScalar(seed: number, bytes: Uint8Array, at: number): number {
  const kind = kindAt(bytes, at);
  const start = kind === Kind.String || kind === Kind.Number ? textStart(bytes, at) : at;
  const end = kind === Kind.Number ? significantEnd(bytes, at) : endOf(bytes, at);
  let hash = Math.imul(seed ^ (kind + 1), 0x9e3779b1);
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i]!, 0x01000193);
  return hash ^ (hash >>> 15);
}

/** The hash of the keys above a value, or undefined after a wildcard. */
type Place = number | undefined;

/** The place that a path has reached, and the index keys that it has required on the way. */
interface Trail {
  readonly place: Place;
  readonly required: readonly KeyQuery[];
}

export class JsonbIndexKeys {
  constructor(private readonly filesKeys: boolean) {}

  readonly keys = (document: Uint8Array): IndexKey[] => {
    const keys: number[] = [];
    this.collect(document, 0, TOP_LEVEL, keys);
    return keys;
  };

  private collect(bytes: Uint8Array, at: number, place: number, keys: number[]): void {
    if (!isContainer(bytes, at)) {
      keys.push(hashScalar(place, bytes, at) & KEY_MASK);
      return;
    }
    const count = childCount(bytes, at);
    const hasKeys = isObject(bytes, at);
    for (let i = 0; i < count; i++) {
      const child = childAt(bytes, at, i);
      if (!hasKeys) {
        this.collect(bytes, child, place, keys);
        continue;
      }
      const inner = hashScalar(this.filesKeys ? TOP_LEVEL : place, bytes, child);
      if (this.filesKeys) keys.push(inner & KEY_MASK);
      this.collect(bytes, stringEnd(bytes, child), inner, keys);
    }
  }

  /** The search for the operator `@>`. */
  contains(pattern: Uint8Array): KeyQuery {
    const keys = new Set(this.keys(pattern));
    if (this.filesKeys) dropImpliedKeys(pattern, 0, keys);
    return allOf(Array.from(keys, hasKey));
  }

  /**
   * The search for `?`, in `jsonb_ops` only. A key has the same hash as a string at the top level, which `?` also
   * finds.
   */
  exists(key: string): KeyQuery {
    return hasKey(hashScalar(TOP_LEVEL, jsonbString(key), 0) & KEY_MASK);
  }

  /** The search for the operator `@?`. */
  pathExists({ expression }: JsonPath): KeyQuery {
    return this.yields(expression, undefined);
  }

  /** The search for the operator `@@`. */
  pathMatches({ expression }: JsonPath): KeyQuery {
    return expression.accessors.length === 0 ? this.holds(expression, undefined) : ALL_ROWS;
  }

  private yields(expression: Expression, current: Place): KeyQuery {
    return allOf(this.follow(expression, current).required);
  }

  private holds({ head }: Expression, current: Place): KeyQuery {
    switch (head.kind) {
      case 'logic': {
        const sides = [this.holds(head.left, current), this.holds(head.right, current)];
        return head.operator === '&&' ? allOf(sides) : anyOf(sides);
      }
      case 'exists':
      case 'likeRegex':
        return this.yields(head.operand, current);
      case 'comparison':
      case 'startsWith': {
        const { left, right } = head;
        const equality =
          head.operator === '==' && (this.equals(left, right, current) ?? this.equals(right, left, current));
        return equality || allOf([this.yields(left, current), this.yields(right, current)]);
      }
      default:
        return ALL_ROWS;
    }
  }

  private equals(path: Expression, { head, accessors }: Expression, current: Place): KeyQuery | undefined {
    if (!isLiteral(head) || accessors.length > 0) return undefined;
    const { place } = this.follow(path, current);
    return place === undefined ? undefined : hasKey(hashScalar(place, literalItem(head), 0) & KEY_MASK);
  }

  private follow({ head, accessors }: Expression, current: Place): Trail {
    let place: Place;
    if (head.kind === 'root') place = TOP_LEVEL;
    else if (head.kind === 'current') place = current;
    let required: KeyQuery[] = [];
    if (place === undefined) return { place, required };

    // A key that is merely there selects little, so it is only asked for when no filter says more.
    const presentKeys: KeyQuery[] = [];
    for (const accessor of accessors) {
      if (accessor.kind === 'key') {
        const seed: Place = this.filesKeys ? TOP_LEVEL : place;
        place = seed === undefined ? undefined : hashScalar(seed, jsonbString(accessor.name), 0);
        if (this.filesKeys) presentKeys.push(this.exists(accessor.name));
      } else if (accessor.kind === 'filter') {
        required.push(this.holds(accessor.predicate, place));
      } else if (accessor.kind === 'anyKey' || accessor.kind === 'descendants') {
        place = undefined;
      } else if (accessor.kind !== 'anyElement' && accessor.kind !== 'elements') {
        // The result of a method is no longer part of the document.
        place = undefined;
        break;
      }
    }

    if (allOf(required).kind === 'all') required = presentKeys;
    return { place, required };
  }
}

/**
 * Removes the entries of object keys that have a scalar beneath them: the scalar's entry implies the key's, which most
 * rows have. Returns whether the value at `at` holds a scalar.
 */
function dropImpliedKeys(pattern: Uint8Array, at: number, keys: Set<IndexKey>): boolean {
  if (!isContainer(pattern, at)) return true;
  let hasScalar = false;
  for (let i = childCount(pattern, at) - 1; i >= 0; i--) {
    const child = childAt(pattern, at, i);
    const hasKeys = isObject(pattern, at);
    if (!dropImpliedKeys(pattern, hasKeys ? stringEnd(pattern, child) : child, keys)) continue;
    hasScalar = true;
    if (hasKeys) keys.delete(hashScalar(TOP_LEVEL, pattern, child) & KEY_MASK);
  }
  return hasScalar;
}

export const jsonbOps = new JsonbIndexKeys(true);
export const jsonbPathOps = new JsonbIndexKeys(false);
