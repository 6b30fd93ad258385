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
 *
 * The committed layer can lie on an `ObjectSource`, which decodes stored objects when they are asked for. The layer then
 * holds only the objects that have changed since, and the groups that have been used.
 */
import type { Transaction } from './transaction.ts';

/** The keys of an object. No two objects have the same first key, which is their name. */
export type ObjectKeys = readonly [name: string, ...groups: string[]];

/** A set of objects that never changes. It returns the very same object for an OID each time. */
export interface ObjectSource<T> {
  oids(): readonly number[];
  /** Returns undefined if no object has the key. */
  oidsWithKey(key: string): readonly number[] | undefined;
  get(oid: number): T | undefined;
}

export class ObjectBusy extends Error {
  constructor(readonly holder: Transaction) {
    super('another transaction is changing the object');
  }
}

/** A version only stands for an identity. No two are equal, so two sets with the same version have the same content. */
let lastVersion = 0;

const NONE: readonly never[] = [];

/** The objects under one key of a layer. */
class Group<T> {
  /** The objects in order of OID, until one of them changes. In a transaction's layer, the committed ones are included. */
  list: readonly T[] | undefined = undefined;
  /** In a transaction's layer, the committed list that `list` was made from. */
  base: readonly T[] = NONE;

  constructor(readonly oids = new Set<number>()) {}
}

class Layer<T> {
  /** In a transaction's layer and above a source, `undefined` marks a removed object. */
  readonly objects = new Map<number, T | undefined>();
  /** A transaction's layer has a group for each key whose objects it has changed, even if that group is empty. */
  readonly groups = new Map<string, Group<T>>();
  version = ++lastVersion;
  /** In a transaction's layer, the version of the committed layer that `version` was issued for. */
  baseVersion = 0;
  /** Whether a copy of the set uses this layer too, so that it must be copied before a change. */
  shared = false;

  constructor(
    private readonly keysOf: (object: T) => readonly string[],
    private readonly source?: ObjectSource<T>,
  ) {}

  get(oid: number): T | undefined {
    const object = this.objects.get(oid);
    if (object !== undefined || this.source === undefined) return object;
    return this.objects.has(oid) ? undefined : this.source.get(oid);
  }

  /** All OIDs with their objects, including those of the source. */
  entries(): ReadonlyMap<number, T | undefined> {
    if (this.source === undefined) return this.objects;
    const stored = this.source.oids().map((oid) => [oid, this.get(oid)] as const);
    return new Map([...stored, ...this.objects]);
  }

  group(key: string): Group<T> | undefined {
    const known = this.groups.get(key);
    if (known !== undefined || this.source === undefined) return known;

    const oids = this.source.oidsWithKey(key);
    if (oids === undefined) return undefined;
    const group = new Group<T>(new Set(oids));
    this.groups.set(key, group);
    return group;
  }

  copy(): Layer<T> {
    const copy = new Layer(this.keysOf, this.source);
    for (const [oid, object] of this.objects) copy.objects.set(oid, object);
    for (const [key, { oids, list }] of this.groups) {
      const group = new Group<T>(new Set(oids));
      group.list = list;
      copy.groups.set(key, group);
    }
    return copy;
  }

  /** `former` is the object that readers have seen under this OID so far. */
  set(oid: number, object: T | undefined, former: T | undefined): void {
    if (former !== undefined) {
      for (const key of this.keysOf(former)) this.changedGroup(key).oids.delete(oid);
    }
    if (object !== undefined) {
      for (const key of this.keysOf(object)) this.changedGroup(key).oids.add(oid);
    }
    this.objects.set(oid, object);
    this.version = ++lastVersion;
  }

  /** Changes the committed layer, which keeps no trace of a removed object unless it must hide the source's. */
  replace(oid: number, object: T | undefined): void {
    const former = this.get(oid);
    this.set(oid, object, former);
    if (object === undefined && !this.source?.get(oid)) this.objects.delete(oid);
    if (former === undefined) return;

    for (const key of this.keysOf(former)) {
      if (this.groups.get(key)?.oids.size === 0 && !this.source?.oidsWithKey(key)) this.groups.delete(key);
    }
  }

  /** Takes back a transaction's first change of an OID, so that readers see the `committed` object again. */
  forget(oid: number, committed: T | undefined): void {
    this.set(oid, undefined, this.objects.get(oid));
    this.set(oid, undefined, committed);
    this.objects.delete(oid);
  }

  private changedGroup(key: string): Group<T> {
    let group = this.group(key);
    if (group) {
      group.list = undefined;
    } else {
      group = new Group();
      this.groups.set(key, group);
    }
    return group;
  }
}

const byOid = (a: { readonly oid: number }, b: { readonly oid: number }): number => a.oid - b.oid;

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

  /** A set that starts with the objects of a source, and reads each of them only when it is asked for. */
  static over<T extends { readonly oid: number }>(
    keysOf: (object: T) => ObjectKeys,
    source: ObjectSource<T>,
  ): VersionedObjects<T> {
    return new VersionedObjects(keysOf, new Layer(keysOf, source));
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
    const layer = this.layers.size === 0 ? undefined : this.layers.get(transaction);
    return (layer?.objects.has(oid) ? layer : this.committed).get(oid);
  }

  /** The objects with a key, in order of OID. The same list is returned until one of them changes. */
  find(key: string, transaction: Transaction | undefined): readonly T[] {
    const committed = this.findCommitted(key);
    const layer = this.layers.size === 0 ? undefined : this.layers.get(transaction);
    const group = layer?.groups.get(key);
    if (!layer || !group) return committed;

    if (!group.list || group.base !== committed) {
      const list = committed.length === 0 ? [] : committed.filter(({ oid }) => !layer.objects.has(oid));
      for (const oid of group.oids) list.push(layer.objects.get(oid) as T);
      group.list = list.length > 1 ? list.sort(byOid) : list;
      group.base = committed;
    }
    return group.list;
  }

  private findCommitted(key: string): readonly T[] {
    const { committed } = this;
    const group = committed.group(key);
    if (!group) return NONE;

    if (!group.list) {
      const list: T[] = [];
      for (const oid of group.oids) list.push(committed.get(oid) as T);
      group.list = list.length > 1 ? list.sort(byOid) : list;
    }
    return group.list;
  }

  /** All objects that the transaction sees, in no particular order. */
  all(transaction?: Transaction): T[] {
    const changes = this.changesOf(transaction);
    const committed = this.committed.entries();
    const objects = changes ? new Map([...committed, ...changes]) : committed;
    return [...objects.values()].filter((object) => object !== undefined);
  }

  /** The objects that the transaction has written, by OID, with `undefined` for a removed object. */
  changesOf(transaction: Transaction | undefined): ReadonlyMap<number, T | undefined> | undefined {
    return this.layers.get(transaction)?.objects;
  }

  /** Like `write`, but committed at once. */
  restore(oid: number, object: T | undefined): void {
    if (this.committed.shared) this.committed = this.committed.copy();
    this.committed.replace(oid, object);
  }

  /** Adds or replaces an object, or with `undefined` removes it. */
  write(oid: number, object: T | undefined, transaction: Transaction): void {
    const layer = this.layerOf(transaction);
    const name = object && this.keysOf(object)[0];
    this.claim(oid, transaction);
    if (name !== undefined) this.claim(name, transaction);

    const wasChanged = layer.objects.has(oid);
    const former = (wasChanged ? layer : this.committed).get(oid);
    layer.set(oid, object, former);
    transaction.addEffect({
      rollback: () => (wasChanged ? layer.set(oid, former, object) : layer.forget(oid, former)),
    });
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
