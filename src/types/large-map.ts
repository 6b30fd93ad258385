/**
 * A map for keys that come from rows. V8's own `Map` and `Set` refuse more than 2^24 entries, so this one begins another
 * `Map` whenever the last is full. Until then a lookup costs what it does in a plain `Map`.
 */

/** How many entries go into one `Map`. Tests lower it. */
export const mapCapacity = { entries: 2 ** 24 };

/** Entries cannot be removed, and no value may be undefined. */
export class LargeMap<K, V extends NonNullable<unknown> | null> {
  /** The map that takes new keys. */
  private current = new Map<K, V>();
  private full: Map<K, V>[] | undefined = undefined;

  get size(): number {
    return this.current.size + (this.full?.reduce((sum, map) => sum + map.size, 0) ?? 0);
  }

  get(key: K): V | undefined {
    const value = this.current.get(key);
    return value !== undefined || this.full === undefined ? value : this.fullMapWith(key)?.get(key);
  }

  has(key: K): boolean {
    return this.get(key) !== undefined;
  }

  set(key: K, value: V): void {
    const map = this.full === undefined ? this.current : (this.fullMapWith(key) ?? this.current);
    map.set(key, value);
    if (this.current.size < mapCapacity.entries) return;

    this.full ??= [];
    this.full.push(this.current);
    this.current = new Map();
  }

  /** Visits the entries in the order in which their keys were added. */
  forEach(visit: (value: V, key: K) => void): void {
    for (const map of this.full ?? []) map.forEach(visit);
    this.current.forEach(visit);
  }

  private fullMapWith(key: K): Map<K, V> | undefined {
    return this.full?.find((map) => map.has(key));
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
