/** What one transaction has changed, as entries. The catalog is read as that transaction leaves it. */
import type { Heap } from '../../storage/heap.ts';
import type { ChangedRows, Transaction } from '../../storage/transaction.ts';
import { present } from '../../types/sql-error.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { CatalogObject } from '../catalog/objects.ts';
import type { Cluster } from '../session/cluster.ts';
import type { Session } from '../session/session.ts';
import { storedForm } from './definitions.ts';
import { type Changes, type EntryWriter, SHARED_SETS, type StoredTable, sharedSet, storedTable } from './entries.ts';
import { writeRows } from './images.ts';

function ownersOfStores(catalog: Catalog): Map<number, CatalogObject> {
  return new Map(catalog.userObjects().flatMap((object) => ('store' in object ? [[object.store, object]] : [])));
}

function tableIn(catalog: Catalog, store: number): StoredTable | undefined {
  return storedTable(catalog, catalog.derived(ownersOfStores, undefined).get(store));
}

function isStored({ catalog }: Session, { heap }: ChangedRows): boolean {
  return catalog.derived(tableIn, heap.id) !== undefined;
}

export function changesStoredData(session: Session, transaction: Transaction): boolean {
  return (
    transaction.movedSequence ||
    transaction.changes.some((change) => isStored(session, change)) ||
    session.database.objects.changesOf(transaction) !== undefined ||
    SHARED_SETS.some((set) => sharedSet(session.cluster, set).changesOf(transaction))
  );
}

function writeSharedChanges(entries: EntryWriter, cluster: Cluster, transaction: Transaction): void {
  for (const set of SHARED_SETS) {
    const changes = sharedSet(cluster, set).changesOf(transaction);
    if (changes) entries.shared(set, changes);
  }
  for (const [oid, definition] of cluster.databases.changesOf(transaction) ?? []) {
    if (!definition || cluster.databases.get(oid, undefined)) continue;
    entries.newDatabase(oid, present(cluster.contents.get(oid)?.template, 'template'));
  }
}

/** Those whose text may no longer be read back, now that `before` has become `after`. */
function objectsAffected(catalog: Catalog, before: CatalogObject, after: CatalogObject | undefined): CatalogObject[] {
  // No dependency tells who uses a cast.
  if (before.kind === 'cast') return after ? [] : catalog.userObjects();
  if (!after || !('rowType' in before && 'rowType' in after)) return [];
  const isMoved = before.kind === 'table' && after.kind === 'table' && before.parents !== after.parents;
  if (before.columns === after.columns && !isMoved) return [];
  const dependencies = [after.oid, after.rowType].flatMap((oid) => catalog.dependentsOf({ oid }));
  return dependencies.flatMap(({ from }) => catalog.object(from.oid) ?? []);
}

/** A checkpoint prints every definition anew, so a commit must leave none that would fail it from then on. */
function checkOthersStorable(session: Session, changes: Changes<CatalogObject>): void {
  const affected = [...changes].flatMap(([oid, after]) => {
    const before = session.database.objects.get(oid, undefined);
    return before ? objectsAffected(session.catalog, before, after) : [];
  });
  for (const object of new Set(affected)) if (!changes.has(object.oid)) storedForm(session, object);
}

/** A store that is new is written whole, since its rows may come from another. Returns those heaps. */
function writeObjects(entries: EntryWriter, session: Session, transaction: Transaction): Set<Heap> | undefined {
  const { objects, space } = session.database;
  const changes = objects.changesOf(transaction);
  if (!changes) return undefined;
  checkOthersStorable(session, changes);
  entries.objects(session, changes);
  const whole = new Set<Heap>();
  for (const [oid, object] of changes) {
    if (object?.kind === 'sequence') entries.sequence(space, object.store);
    const [table, before] = [storedTable(session.catalog, object), objects.get(oid, undefined)];
    if (!table || (before && 'store' in before && before.store === table.store)) continue;
    const heap = space.heap(table.store);
    for (const _ of writeRows(entries, table, heap, transaction.finalSnapshot()));
    whole.add(heap);
  }
  return whole;
}

/** A version that the transaction both made and removed is left out. */
function writeChangedRows(entries: EntryWriter, change: ChangedRows, transaction: Transaction): void {
  const { heap, stamp, created } = change;
  for (let rowId = change.firstRowId; rowId <= change.lastRowId; rowId++) {
    const [creation, deletion] = [heap.creationOf(rowId), heap.deletionOf(rowId)];
    if (created && creation === stamp && !deletion) entries.row(rowId, stamp.transactionId, present(heap.row(rowId)));
    else if (!created && deletion?.stamp === stamp && creation?.transaction !== transaction) entries.deletion(rowId);
    entries.out.mayEndFrame();
  }
}

/** Sequences move outside transactions, so any record takes along those that have moved in its database. */
export function writeMovedSequences(entries: EntryWriter, { database: { space } }: Session): void {
  for (const store of space.movedSequences) if (space.has(store)) entries.sequence(space, store);
}

export function writeCommit(entries: EntryWriter, session: Session, transaction: Transaction): void {
  writeSharedChanges(entries, session.cluster, transaction);
  entries.database(session);
  const whole = writeObjects(entries, session, transaction);
  let current: StoredTable | undefined;
  for (const change of transaction.changes) {
    const table = session.catalog.derived(tableIn, change.heap.id);
    if (!table || whole?.has(change.heap)) continue;
    if (table !== current) entries.table(table);
    current = table;
    writeChangedRows(entries, change, transaction);
  }
  writeMovedSequences(entries, session);
}
