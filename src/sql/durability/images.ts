/** Whole databases as entries. Copies that have not gone apart are written once, and share their rows again when read. */
import type { Chunk } from '../../storage/chunk.ts';
import type { Heap } from '../../storage/heap.ts';
import type { Snapshot } from '../../storage/stamp.ts';
import { committedSnapshot } from '../../storage/transaction.ts';
import type { DataType, Field } from '../../types/data-type.ts';
import { importedCollations } from '../catalog/collations.ts';
import type { Cluster, Database } from '../session/cluster.ts';
import type { Session } from '../session/session.ts';
import { type Changes, type EntryWriter, SHARED_SETS, type StoredTable, sharedSet, storedTable } from './entries.ts';

function asChanges<T extends { readonly oid: number }>(objects: readonly T[]): Changes<T> {
  return new Map(objects.map((object) => [object.oid, object]));
}

/** It pauses whenever a frame has been written. */
export function* writeRows(entries: EntryWriter, table: StoredTable, heap: Heap, snapshot: Snapshot): Iterable<void> {
  entries.table(table);
  for (const [rowId, row] of heap.versions(snapshot)) {
    entries.row(rowId, heap.creatorId(rowId), row);
    if (entries.out.mayEndFrame()) yield;
  }
}

function writeDefinitions(entries: EntryWriter, sessions: readonly Session[]): void {
  const byCatalog = new Map<number, number>();
  for (const session of sessions) {
    const { oid, objects, space } = session.database;
    const twin = byCatalog.get(session.catalog.version);
    entries.newDatabase(oid, twin);
    entries.database(session);
    if (twin === undefined) entries.objects(session, asChanges(objects.all()));
    byCatalog.set(session.catalog.version, twin ?? oid);
    for (const { store } of session.catalog.all('sequence')) entries.sequence(space, store);
    entries.out.mayEndFrame();
  }
}

interface FixedRows {
  readonly session: Session;
  readonly tables: readonly { readonly table: StoredTable; readonly heap: Heap }[];
}

function fixRows(session: Session): FixedRows {
  const { objects, space } = session.database;
  const frozen = space.copy();
  const tables = objects.all().flatMap((object) => storedTable(session.catalog, object) ?? []);
  return { session, tables: tables.map((table) => ({ table, heap: frozen.heap(table.store) })) };
}

/** Columns and attributes come and go with no change to the rows, but they decide what is written of them. */
function layoutOf(fields: readonly Field[]): string {
  const ofType = ({ oid, fields: parts, element, subtype, range }: DataType): string => {
    const inner = element ?? subtype ?? range;
    return `${oid}(${parts ? layoutOf(parts) : inner ? ofType(inner) : ''})`;
  };
  return fields.map(({ dropped, type }) => (dropped ? '-' : ofType(type))).join();
}

function* writeAllRows(entries: EntryWriter, databases: readonly FixedRows[], snapshot: Snapshot): Iterable<void> {
  const writtenIn = new Map<readonly Chunk[], Map<string, number>>();
  for (const { session, tables } of databases) {
    entries.database(session);
    for (const { table, heap } of tables.filter((each) => each.heap.rowCount > 0)) {
      const [byLayout, layout] = [writtenIn.get(heap.chunks) ?? new Map<string, number>(), layoutOf(table.fields)];
      const twin = byLayout.get(layout);
      writtenIn.set(heap.chunks, byLayout.set(layout, twin ?? session.database.oid));
      if (twin === undefined) yield* writeRows(entries, table, heap, snapshot);
      else entries.sameRows(table.store, twin);
    }
  }
  entries.out.endRecord();
}

/**
 * Writes the definitions at once, and fixes the rows as they are committed now. The result writes those in steps,
 * between which the databases may change, and ends the record.
 */
export function writeDatabases(entries: EntryWriter, sessions: readonly Session[]): Iterable<void> {
  entries.counters();
  if (importedCollations().length > 0) entries.collations();
  writeDefinitions(entries, sessions);
  return writeAllRows(entries, sessions.map(fixRows), committedSnapshot());
}

export function writeCluster(
  entries: EntryWriter,
  cluster: Cluster,
  sessionOn: (database: Database) => Session,
): Iterable<void> {
  for (const set of SHARED_SETS) entries.shared(set, asChanges(sharedSet(cluster, set).all()));
  const databases = cluster.databases.all().flatMap(({ oid }) => cluster.contents.get(oid) ?? []);
  return writeDatabases(entries, databases.map(sessionOn));
}
