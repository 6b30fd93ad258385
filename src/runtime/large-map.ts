/**
 * A map for keys that come from rows, which can be very many or very few.
 *
 * V8's own `Map` and `Set` refuse more than 2^24 entries, so this one begins another `Map` whenever the last is full.
 * A key of several values is a path through nested maps, most of which get one entry only. So the first entry is kept
 * in two fields, and a `Map`, which takes 200 bytes, is made for the second.
 */

const MAX_MAP_ENTRIES = 2 ** 24;

/** Compares as a `Map` does, to which NaN equals itself. */
function isSameKey(a: unknown, b: unknown): boolean {
  return a === b || (Number.isNaN(a) && Number.isNaN(b));
}

/** Entries cannot be removed, and no value may be undefined. */
export class LargeMap<K, V extends NonNullable<unknown> | null> {
  /** The only entry, for as long as there is no `current` map. */
  private onlyKey: K | undefined = undefined;
  private onlyValue: V | undefined = undefined;
  /** The map that takes new keys. */
  private current: Map<K, V> | undefined = undefined;
  private full: Map<K, V>[] | undefined = undefined;

  get size(): number {
    if (this.current === undefined) return this.onlyValue === undefined ? 0 : 1;
    return this.current.size + (this.full?.length ?? 0) * MAX_MAP_ENTRIES;
  }

  get(key: K): V | undefined {
    if (this.current === undefined) return isSameKey(key, this.onlyKey) ? this.onlyValue : undefined;

    const value = this.current.get(key);
    return value !== undefined || this.full === undefined ? value : this.fullMapWith(key)?.get(key);
  }

  has(key: K): boolean {
    return this.get(key) !== undefined;
  }

  set(key: K, value: V): void {
    if (this.current === undefined) {
      if (this.onlyValue === undefined || isSameKey(key, this.onlyKey)) {
        this.onlyKey = key;
        this.onlyValue = value;
        return;
      }
      this.current = new Map<K, V>().set(this.onlyKey as K, this.onlyValue);
    }

    const map = this.full === undefined ? this.current : (this.fullMapWith(key) ?? this.current);
    map.set(key, value);
    if (this.current.size < MAX_MAP_ENTRIES) return;

    this.full ??= [];
    this.full.push(this.current);
    this.current = new Map();
  }

  /** Visits the entries in the order in which their keys were added. */
  forEach(visit: (value: V, key: K) => void): void {
    for (const map of this.full ?? []) map.forEach(visit);

    if (this.current !== undefined) this.current.forEach(visit);
    else if (this.onlyValue !== undefined) visit(this.onlyValue, this.onlyKey as K);
  }

  private fullMapWith(key: K): Map<K, V> | undefined {
    for (const map of this.full ?? []) {
      if (map.has(key)) return map;
    }
    return undefined;
  }
}

export class LargeSet<K> {
  private readonly keys = new LargeMap<K, true>();

  constructor(keys: Iterable<K> = []) {
    for (const key of keys) this.add(key);
  }

  get size(): number {
    return this.keys.size;
  }

  has(key: K): boolean {
    return this.keys.has(key);
  }

  add(key: K): void {
    this.keys.set(key, true);
  }
}
