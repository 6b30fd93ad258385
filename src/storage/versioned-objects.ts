/**
 * A set of immutable objects that transactions change, such as the catalog. As with PostgreSQL's catalogs, a reader
 * sees the latest committed state at any isolation level, with its own changes on top.
 *
 * An object is found by its OID, or by any of the keys that `keysOf` gives it. A write claims the OID and the object's
 * name until the transaction ends; a second writer gets `ObjectBusy`, and is expected to wait and start over.
 *
 *     committed layer    { 1: table a, 2: table b }
 *     layer of T         { 2: undefined, 3: table c }    T has dropped b and created c, so it sees a and c
 *
 * Commit merges a transaction's layer into the committed one, and rollback drops it.
 */
import type { Transaction } from './transaction.ts';

export interface ObjectKeys {
  /** No two objects have the same name key. */
  readonly name?: string | undefined;
  readonly groups: readonly string[];
}

export class ObjectBusy extends Error {
  constructor(readonly holder: Transaction) {
    super('another transaction is changing the object');
  }
}

/** A version only stands for an identity. No two are equal, so two sets with the same version have the same content. */
let lastVersion = 0;

class Layer<T> {
  /** In a transaction's layer, `undefined` marks a removed object. */
  readonly objects = new Map<number, T | undefined>();
  readonly oidsByKey = new Map<string, Set<number>>();
  version = ++lastVersion;
  /** In a transaction's layer, the version of the committed layer that `version` was issued for. */
  baseVersion = 0;
  /** Whether a copy of the set uses this layer too, so that it must be copied before a change. */
  shared = false;

  constructor(private readonly keysOf: (object: T) => ObjectKeys) {}

  copy(): Layer<T> {
    const copy = new Layer(this.keysOf);
    for (const [oid, object] of this.objects) copy.objects.set(oid, object);
    for (const [key, oids] of this.oidsByKey) copy.oidsByKey.set(key, new Set(oids));
    return copy;
  }

  set(oid: number, object: T | undefined): void {
    const before = this.allKeys(this.objects.get(oid));
    const after = this.allKeys(object);
    for (const key of before) {
      if (after.includes(key)) continue;
      const oids = this.oidsByKey.get(key);
      oids?.delete(oid);
      if (oids?.size === 0) this.oidsByKey.delete(key);
    }
    for (const key of after) {
      if (before.includes(key)) continue;
      const oids = this.oidsByKey.get(key);
      if (oids) oids.add(oid);
      else this.oidsByKey.set(key, new Set([oid]));
    }
    this.objects.set(oid, object);
    this.version = ++lastVersion;
  }

  forget(oid: number): void {
    this.set(oid, undefined);
    this.objects.delete(oid);
  }

  private allKeys(object: T | undefined): readonly string[] {
    if (object === undefined) return [];
    const { name, groups } = this.keysOf(object);
    return name === undefined ? groups : [name, ...groups];
  }
}

export class VersionedObjects<T extends { readonly oid: number }> {
  private readonly layers = new Map<Transaction | undefined, Layer<T>>();
  private readonly claims = new Map<number | string, Transaction>();

  constructor(
    private readonly keysOf: (object: T) => ObjectKeys,
    private committed = new Layer(keysOf),
  ) {}

  static of<T extends { readonly oid: number }>(keysOf: (object: T) => ObjectKeys, objects: T[]): VersionedObjects<T> {
    const set = new VersionedObjects(keysOf);
    for (const object of objects) set.restore(object.oid, object);
    return set;
  }

  /** A set with the committed objects of this one. They are shared until either side commits a change. */
  copy(): VersionedObjects<T> {
    this.committed.shared = true;
    return new VersionedObjects(this.keysOf, this.committed);
  }

  /** Returns a number that changes whenever the objects that the transaction sees change. */
  version(transaction: Transaction | undefined): number {
    const layer = this.layers.size === 0 ? undefined : this.layers.get(transaction);
    if (layer === undefined) return this.committed.version;
    if (layer.baseVersion !== this.committed.version) {
      layer.baseVersion = this.committed.version;
      layer.version = ++lastVersion;
    }
    return layer.version;
  }

  get(oid: number, transaction: Transaction | undefined): T | undefined {
    const layer = this.layers.get(transaction);
    return (layer?.objects.has(oid) ? layer : this.committed).objects.get(oid);
  }

  /** The objects with a key, in order of OID. */
  find(key: string, transaction: Transaction | undefined): T[] {
    const layer = this.layers.get(transaction);
    const found: T[] = [];
    const committed = this.committed.oidsByKey.get(key);
    const changed = layer?.oidsByKey.get(key);
    if (committed) {
      for (const oid of committed) {
        if (!layer?.objects.has(oid)) found.push(this.committed.objects.get(oid) as T);
      }
    }
    if (changed) {
      for (const oid of changed) found.push(layer?.objects.get(oid) as T);
    }
    return found.length > 1 ? found.sort((a, b) => a.oid - b.oid) : found;
  }

  /** All objects that the transaction sees, in no particular order. */
  all(transaction?: Transaction): T[] {
    const changes = this.changesOf(transaction);
    const objects = changes ? new Map([...this.committed.objects, ...changes]) : this.committed.objects;
    return [...objects.values()].filter((object) => object !== undefined);
  }

  /** The objects that the transaction has written, by OID, with `undefined` for a removed object. */
  changesOf(transaction: Transaction | undefined): ReadonlyMap<number, T | undefined> | undefined {
    return this.layers.get(transaction)?.objects;
  }

  /** Like `write`, but committed at once. */
  restore(oid: number, object: T | undefined): void {
    if (this.committed.shared) this.committed = this.committed.copy();
    if (object === undefined) this.committed.forget(oid);
    else this.committed.set(oid, object);
  }

  /** Adds or replaces an object, or with `undefined` removes it. */
  write(oid: number, object: T | undefined, transaction: Transaction): void {
    const layer = this.layerOf(transaction);
    const name = object && this.keysOf(object).name;
    this.claim(oid, transaction);
    if (name !== undefined) this.claim(name, transaction);

    const wasChanged = layer.objects.has(oid);
    const previous = layer.objects.get(oid);
    layer.set(oid, object);
    transaction.addEffect({ rollback: () => (wasChanged ? layer.set(oid, previous) : layer.forget(oid)) });
  }

  private claim(key: number | string, transaction: Transaction): void {
    const holder = this.claims.get(key);
    if (holder === transaction) return;
    if (holder) throw new ObjectBusy(holder);
    this.claims.set(key, transaction);
    const release = (): boolean => this.claims.delete(key);
    transaction.addEffect({ commit: release, rollback: release });
  }

  private layerOf(transaction: Transaction): Layer<T> {
    const existing = this.layers.get(transaction);
    if (existing) return existing;
    const layer = new Layer(this.keysOf);
    this.layers.set(transaction, layer);
    const commit = (): void => {
      this.layers.delete(transaction);
      for (const [oid, object] of layer.objects) this.restore(oid, object);
    };
    transaction.addEffect({ commit, rollback: () => this.layers.delete(transaction) });
    return layer;
  }
}
