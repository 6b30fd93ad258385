/** Carries out entries, in the order in which they were written. Indexes stay empty until all have been read. */
import { BTree } from '../../storage/btree.ts';
import { ByteReader } from '../../storage/disk/bytes.ts';
import { Heap } from '../../storage/heap.ts';
import { InvertedIndex } from '../../storage/inverted-index.ts';
import { SequenceState } from '../../storage/sequence-state.ts';
import type { Space, Store } from '../../storage/space.ts';
import { reserveTransactionIds } from '../../storage/transaction.ts';
import { VersionedObjects } from '../../storage/versioned-objects.ts';
import type { Field } from '../../types/data-type.ts';
import { present } from '../../types/sql-error.ts';
import { type Catalog, reserveOids } from '../catalog/catalog.ts';
import { restoreCollations } from '../catalog/collations.ts';
import { keysOf } from '../catalog/object-keys.ts';
import type { CatalogObject } from '../catalog/objects.ts';
import { loadExtension } from '../extensions/available.ts';
import { type Cluster, Database } from '../session/cluster.ts';
import { fromJson, restoreObjects, type StoredObject } from './definitions.ts';
import { Entry, SHARED_SETS, type SharedSet, type StoredChanges, sharedSet, storedTable } from './entries.ts';
import type { OfflineSession } from './offline-session.ts';
import { readNumber, ValueReader } from './values.ts';

function emptyStore(object: CatalogObject, space: Space): Store {
  if (object.kind === 'sequence') return new SequenceState(0, false);
  if (object.kind !== 'index') return new Heap(space);
  return object.structure === 'inverted' ? new InvertedIndex(space) : new BTree(space);
}

const storeOf = (object: CatalogObject | undefined): number | undefined =>
  object && 'store' in object ? object.store : undefined;

const tableWithOid = (catalog: Catalog, oid: number): ReturnType<typeof storedTable> =>
  storedTable(catalog, catalog.object(oid));

export class Replay {
  private current: OfflineSession | undefined = undefined;
  private table: { readonly heap: Heap; readonly fields: readonly Field[] } | undefined = undefined;

  /** Empties the cluster of what it was set up with. */
  constructor(
    private readonly cluster: Cluster,
    private readonly sessionOn: (database: Database) => OfflineSession,
  ) {
    for (const name of SHARED_SETS) {
      const set = sharedSet(cluster, name);
      for (const { oid } of set.all()) set.restore(oid, undefined);
    }
    cluster.contents.clear();
  }

  /** One frame. The result is a promise only if extensions must be loaded. */
  apply(content: Buffer): Promise<void> | undefined {
    return this.applyFrom(new ByteReader(content));
  }

  private get session(): OfflineSession {
    return present(this.current, 'database');
  }

  private applyFrom(input: ByteReader): Promise<void> | undefined {
    let values: ValueReader | undefined;
    while (!input.atEnd) {
      const kind = input.byte();
      if (kind === Entry.row) {
        const { heap, fields } = present(this.table, 'table');
        values ??= new ValueReader(input, this.session);
        heap.restore(input.count(), input.count(), values.row(fields));
      } else if (kind === Entry.objects)
        return this.applyObjects(fromJson(input.text())).then(() => this.applyFrom(input));
      else this.applyEntry(kind, input);
      if (kind === Entry.database) values = undefined;
    }
    return undefined;
  }

  private applyEntry(kind: number, input: ByteReader): void {
    switch (kind) {
      case Entry.counters:
        reserveOids(input.count());
        reserveTransactionIds(input.count());
        break;
      case Entry.collations:
        restoreCollations(fromJson(input.text()));
        break;
      case Entry.shared:
        this.applyShared(input.text() as SharedSet, fromJson(input.text()));
        break;
      case Entry.newDatabase:
        this.addDatabase(input.count(), input.count());
        break;
      case Entry.database:
        this.current = this.sessionOn(this.database(input.count()));
        break;
      case Entry.table: {
        const { store, fields } = present(this.session.catalog.derived(tableWithOid, input.count()), 'table');
        this.table = { heap: this.session.database.space.heap(store), fields };
        break;
      }
      case Entry.deletion:
        present(this.table, 'table').heap.erase(input.count());
        break;
      case Entry.sameRows:
        this.session.database.space.share(input.count(), this.database(input.count()).space);
        break;
      case Entry.sequence:
        this.applySequence(input.count(), input.count() === 1, readNumber(input));
        break;
      default:
        throw new Error(`an entry has the unknown kind ${kind}`);
    }
  }

  private database(oid: number): Database {
    return present(this.cluster.contents.get(oid), 'database');
  }

  private applyShared(name: SharedSet, { written, removed }: StoredChanges<{ readonly oid: number }>): void {
    const set = sharedSet(this.cluster, name);
    for (const object of written) set.restore(object.oid, object);
    for (const oid of removed) {
      set.restore(oid, undefined);
      if (name === 'databases') this.cluster.contents.delete(oid);
    }
  }

  private addDatabase(oid: number, template: number): void {
    const definition = present(this.cluster.databases.get(oid, undefined), 'database');
    const database =
      template === 0
        ? new Database(oid, definition.collation, new VersionedObjects(keysOf))
        : this.database(template).copyAs(definition);
    this.cluster.contents.set(oid, database);
  }

  /** A sequence of a transaction that was still open then is written again when that commits. */
  private applySequence(store: number, isCalled: boolean, lastValue: number | bigint): void {
    const { space } = this.session.database;
    if (space.has(store)) space.put(store, new SequenceState(lastValue, isCalled));
  }

  private async applyObjects({ written, removed }: StoredChanges<StoredObject>): Promise<void> {
    for (const object of written) if (object.kind === 'extension') await loadExtension(object.name);
    const { session } = this;
    const { objects, space } = session.database;
    const kept = new Set(written.map(storeOf));
    for (const oid of [...removed, ...written.map((object) => object.oid)]) {
      const store = storeOf(objects.get(oid, undefined));
      if (store !== undefined && !kept.has(store)) space.remove(store);
    }
    for (const object of written) {
      const store = storeOf(object);
      if (store !== undefined && !space.has(store)) space.put(store, emptyStore(object, space));
    }
    for (const oid of removed) objects.restore(oid, undefined);
    restoreObjects(session, written);
  }
}
