/** What one transaction has changed, as entries. The catalog is read as that transaction leaves it. */

import { present } from '../../runtime/sql-error.ts';
import type { ChangedRows, Transaction } from '../../storage/transaction.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { CatalogObject } from '../catalog/objects.ts';
import { keepsKeys } from '../executor/indexes.ts';
import type { Cluster } from '../session/cluster.ts';
import type { Session } from '../session/session.ts';
import { encodeObject } from './definitions/codec.ts';
import { type Changes, SHARED_SETS, type StoredRows, type StoredTable, storedTable, storeOf } from './entries.ts';
import type { EntryWriter } from './entry-writer.ts';

function ownersOfStores(catalog: Catalog): Map<number, number> {
  return new Map(catalog.userObjects().flatMap((object) => ('store' in object ? [[object.store, object.oid]] : [])));
}

function tableIn(catalog: Catalog, store: number): StoredTable | undefined {
  const oid = catalog.derived.ownersOfStores.get(undefined, ownersOfStores).get(store);
  return oid === undefined ? undefined : storedTable(catalog, oid);
}

export function changesStoredData(session: Session, transaction: Transaction): boolean {
  return (
    transaction.movedSequence ||
    session.database.objects.changesOf(transaction) !== undefined ||
    transaction.changes.some(({ heap }) => tableIn(session.catalog, heap.id) !== undefined) ||
    SHARED_SETS.some((set) => set.objectsIn(session.cluster).changesOf(transaction))
  );
}

function writeSharedChanges(entries: EntryWriter, cluster: Cluster, transaction: Transaction): void {
  for (const set of SHARED_SETS) {
    const changes = set.objectsIn(cluster).changesOf(transaction);
    if (changes) entries.shared(set, changes);
  }

  for (const [oid, definition] of cluster.databases.changesOf(transaction) ?? []) {
    if (!definition || cluster.databases.get(oid, undefined)) continue;
    entries.newDatabase(oid, present(cluster.contents.get(oid)?.template, 'template'));
  }
}

/** Sequences move outside transactions, so any record takes along those that have moved in its database. */
export function writeMovedSequences(entries: EntryWriter, { database: { space } }: Session): void {
  for (const store of space.movedSequences) {
    if (space.has(store)) entries.sequence(space, store);
  }
}

class CommitRecord {
  /** The stores that have been written whole, so that their changes need not be. */
  private readonly wholeStores = new Set<number>();
  private current: StoredRows | undefined = undefined;

  constructor(
    private readonly entries: EntryWriter,
    private readonly session: Session,
    private readonly transaction: Transaction,
  ) {}

  write(): void {
    const { entries, session, transaction } = this;
    writeSharedChanges(entries, session.cluster, transaction);
    entries.database(session);

    const changes = session.database.objects.changesOf(transaction);
    if (changes) {
      this.writeObjects(changes);
      for (const object of changes.values()) this.writeNewStore(object);
    }

    for (const change of transaction.changes) this.writeChangedRows(change);
    this.writeComputedKeys();
    writeMovedSequences(entries, session);
  }

  private writeObjects(changes: Changes<CatalogObject>): void {
    const { entries, session } = this;
    for (const [oid, object] of changes) {
      if (object) entries.object(encodeObject(session, object));
      else entries.removedObject(oid);
    }
    entries.endOfObjects();
  }

  /** A store that is new is written whole, since its rows may come from another. */
  private writeNewStore(object: CatalogObject | undefined): void {
    if (!object || !('store' in object)) return;

    const { catalog, database } = this.session;
    const before = database.objects.get(object.oid, undefined);
    if (object.kind === 'sequence') {
      this.entries.sequence(database.space, object.store);
    } else if (object.kind === 'index') {
      const hadKeys = before?.kind === 'index' && before.store === object.store && keepsKeys(before);
      const table = hadKeys ? undefined : storedTable(catalog, object.table);
      const index = table?.indexes.find(({ oid }) => oid === object.oid);
      if (table && index) this.writeAllKeys(table, index);
    } else if (storeOf(before) !== object.store) {
      const table = storedTable(catalog, object.oid);
      if (table) this.writeAllRows(table);
    }
  }

  private writeAllRows(table: StoredTable): void {
    const { entries } = this;
    const heap = this.session.database.space.heap(table.store);
    this.wholeStores.add(table.store);

    entries.table(table);
    for (const [rowId, row] of heap.versions(this.transaction.finalSnapshot())) {
      entries.row(rowId, heap.creatorId(rowId), row);
      entries.out.mayEndFrame();
    }

    for (const index of table.indexes) this.writeAllKeys(table, index);
  }

  /** The locks that building an index takes have kept out all other writers. */
  private writeAllKeys(table: StoredTable, index: StoredRows): void {
    if (this.wholeStores.has(index.store)) return;
    this.wholeStores.add(index.store);

    const { entries } = this;
    const { space } = this.session.database;
    const heap = space.heap(table.store);
    const snapshot = this.transaction.finalSnapshot();

    entries.keys(index, true);
    for (const [key, rowId] of space.btree(index.store).entries()) {
      if (heap.visibleRow(rowId, snapshot)) entries.key(rowId, key);
      entries.out.mayEndFrame();
    }
  }

  /** A version that the transaction both made and removed is left out. */
  private writeChangedRows(change: ChangedRows): void {
    const { entries } = this;
    const { heap, stamp } = change;
    const table = tableIn(this.session.catalog, heap.id);
    if (!table || this.wholeStores.has(table.store)) return;

    if (table !== this.current) entries.table(table);
    this.current = table;

    if (!change.created) {
      this.writeDeletions(change);
      for (const index of table.indexes) {
        if (this.selectKeys(index)) this.writeDeletions(change);
      }
      return;
    }

    for (let rowId = change.firstRowId; rowId <= change.lastRowId; rowId++) {
      if (heap.creationOf(rowId) !== stamp || heap.deletionOf(rowId)) continue;
      entries.row(rowId, stamp.transactionId, present(heap.row(rowId)));
      entries.out.mayEndFrame();
    }
  }

  private writeDeletions({ heap, stamp, firstRowId, lastRowId }: ChangedRows): void {
    for (let rowId = firstRowId; rowId <= lastRowId; rowId++) {
      if (heap.deletionOf(rowId)?.stamp !== stamp || heap.creationOf(rowId)?.transaction === this.transaction) continue;
      this.entries.deletion(rowId);
      this.entries.out.mayEndFrame();
    }
  }

  private writeComputedKeys(): void {
    const { computedKeys } = this.transaction;
    if (!computedKeys) return;

    const { catalog, database } = this.session;
    const snapshot = this.transaction.finalSnapshot();
    for (const [store, { rowIds, keys }] of computedKeys) {
      const indexOid = catalog.derived.ownersOfStores.get(undefined, ownersOfStores).get(store) ?? 0;
      const table = storedTable(catalog, catalog.find('index', indexOid)?.table ?? 0);
      const index = table?.indexes.find(({ oid }) => oid === indexOid);
      if (!table || !index || !this.selectKeys(index)) continue;

      const heap = database.space.heap(table.store);
      for (const [position, rowId] of rowIds.entries()) {
        if (heap.visibleRow(rowId, snapshot)) this.entries.key(rowId, keys[position] ?? null);
        this.entries.out.mayEndFrame();
      }
    }
  }

  /** Makes the next entries change the keys of an index. Returns false if they have been written whole. */
  private selectKeys(index: StoredRows): boolean {
    if (this.wholeStores.has(index.store)) return false;
    this.entries.keys(index, false);
    this.current = index;
    return true;
  }
}

export function writeCommit(entries: EntryWriter, session: Session, transaction: Transaction): void {
  new CommitRecord(entries, session, transaction).write();
}
