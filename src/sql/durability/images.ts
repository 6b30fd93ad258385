/**
 * Whole databases as entries. What copies share in memory is written once, and is shared again when it is read: a
 * catalog, an object, a table's rows or a part of them, and the stored keys of those rows.
 */

import { present } from '../../runtime/sql-error.ts';
import type { Heap } from '../../storage/heap.ts';
import type { Space } from '../../storage/space.ts';
import type { Snapshot } from '../../storage/stamp.ts';
import type { CatalogObject } from '../catalog/objects.ts';
import type { Cluster, Database } from '../session/cluster.ts';
import type { Session } from '../session/session.ts';
import { encodeObject } from './definitions/codec.ts';
import { SHARED_SETS, type StoredRows, storedTable } from './entries.ts';
import type { EntryWriter } from './entry-writer.ts';
import { type CopiedRun, StoredVersions } from './stored-versions.ts';
import { storedFormOf } from './type-forms.ts';

interface LaidOutRows extends StoredRows {
  /** Rows can only be shared between databases that give them the same form. */
  readonly form: string;
}

interface LaidOutTable extends LaidOutRows {
  readonly indexes: readonly LaidOutRows[];
}

/** What is needed of a catalog to write its rows. */
interface Layout {
  readonly tables: readonly LaidOutTable[];
  readonly indexForms: ReadonlySet<string>;
}

/** A database whose rows no longer change. */
interface FixedDatabase {
  readonly session: Session;
  readonly space: Space;
  readonly layout: Layout;
}

function laidOut(rows: StoredRows): LaidOutRows {
  return { ...rows, form: `${rows.store} ${storedFormOf(rows.fields)}` };
}

function layoutOf({ catalog, database }: Session): Layout {
  const stored = database.objects.all().flatMap(({ oid }) => storedTable(catalog, oid) ?? []);
  const tables = stored.map((table) => ({ ...laidOut(table), indexes: table.indexes.map(laidOut) }));
  return { tables, indexForms: new Set(tables.flatMap(({ indexes }) => indexes.map(({ form }) => form))) };
}

/** The runs must be in order. */
function isInRuns(runs: readonly CopiedRun[], rowId: number): boolean {
  let low = 0;
  let high = runs.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    const { firstRowId, endRowId } = runs[middle] as CopiedRun;
    if (rowId < firstRowId) high = middle;
    else if (rowId >= endRowId) low = middle + 1;
    else return true;
  }
  return false;
}

class ImageWriter {
  private readonly snapshot: Snapshot;
  /** These three say which database the reader can take something from. Catalogs are known by their versions. */
  private readonly catalogSources = new Map<number, number>();
  private readonly objectSources = new Map<CatalogObject, number>();
  private readonly rowSources = new Map<string, StoredVersions>();
  private readonly layoutsByVersion = new Map<number, Layout>();
  private readonly layoutsOfSources = new Map<number, Layout>();

  constructor(private readonly entries: EntryWriter) {
    this.snapshot = entries.engine.transactions.committedSnapshot();
  }

  /** For a database that the reader has when the record starts. It must not change until the record ends. */
  addSource(session: Session): void {
    const { oid, space } = session.database;
    const layout = this.layoutFor(session);
    this.catalogSources.set(session.catalog.version, oid);
    this.layoutsOfSources.set(oid, layout);

    for (const table of layout.tables) this.versionsOf(table).add(space.heap(table.store), oid);
  }

  /** Writes all but the rows, and fixes those as they are committed now. */
  writeDefinitions(session: Session): FixedDatabase {
    const { entries } = this;
    const { catalog, database } = session;
    entries.newDatabase(database.oid);
    entries.database(session);

    const twin = this.catalogSources.get(catalog.version);
    if (twin === undefined) this.writeObjects(session);
    else entries.sameCatalog(twin);
    this.catalogSources.set(catalog.version, twin ?? database.oid);

    for (const { store } of catalog.all('sequence')) entries.sequence(database.space, store);
    entries.out.mayEndFrame();
    return { session, space: database.space.copy(), layout: this.layoutFor(session) };
  }

  /** It pauses whenever a frame has been written, and ends the record. */
  *writeRows(databases: readonly FixedDatabase[]): Iterable<void> {
    for (const database of databases) {
      const { session, space, layout } = database;
      this.entries.database(session);

      for (const table of layout.tables) {
        const heap = space.heap(table.store);
        if (heap.rowCount === 0) continue;
        yield* this.writeTable(space, table);
        if (database !== databases.at(-1)) this.versionsOf(table).add(heap, session.database.oid);
      }
      this.layoutsOfSources.set(session.database.oid, layout);
    }
    this.entries.out.endRecord();
  }

  private writeObjects(session: Session): void {
    const { entries, objectSources } = this;
    const oidsBySource = new Map<number, number[]>();

    for (const object of session.database.objects.all()) {
      const source = objectSources.get(object);
      if (source !== undefined) {
        if (!oidsBySource.get(source)?.push(object.oid)) oidsBySource.set(source, [object.oid]);
        continue;
      }
      const encoded = encodeObject(session, object);
      entries.object(encoded);
      if (encoded.isPortable) objectSources.set(object, session.database.oid);
    }

    for (const [source, oids] of oidsBySource) entries.sameObjects(source, oids);
    entries.endOfObjects();
  }

  private *writeTable(space: Space, table: LaidOutTable): Iterable<void> {
    const { entries } = this;
    const heap = space.heap(table.store);
    const versions = this.versionsOf(table);
    const twin = versions.twinOf(heap);
    const runs: CopiedRun[] = [];
    let hasOwnRows = false;

    if (twin === undefined) {
      entries.table(table);
      for (const piece of versions.piecesOf(heap)) {
        if (typeof piece === 'number') {
          entries.row(piece, heap.creatorId(piece), present(heap.row(piece)));
          hasOwnRows = true;
        } else {
          entries.copiedRows(piece.source, piece.firstRowId, piece.endRowId);
          runs.push(piece);
        }
        if (entries.out.mayEndFrame()) yield;
      }
    } else {
      entries.sameRows(table.store, twin);
    }

    for (const index of table.indexes) {
      if (twin !== undefined && this.hasKeysOf(twin, index)) {
        entries.sameRows(index.store, twin);
        continue;
      }
      const runsWithKeys = runs.filter(({ source }) => this.hasKeysOf(source, index));
      entries.keys(index, true);
      for (const { source, firstRowId, endRowId } of runsWithKeys) entries.copiedRows(source, firstRowId, endRowId);

      const hasOwnKeys = hasOwnRows || twin !== undefined || runsWithKeys.length < runs.length;
      if (hasOwnKeys) yield* this.writeOwnKeys(space, heap, index, runsWithKeys);
    }
  }

  private *writeOwnKeys(space: Space, heap: Heap, index: StoredRows, copied: readonly CopiedRun[]): Iterable<void> {
    const { entries } = this;
    for (const [key, rowId] of space.btree(index.store).entries()) {
      if (isInRuns(copied, rowId) || !heap.visibleRow(rowId, this.snapshot)) continue;
      entries.key(rowId, key);
      if (entries.out.mayEndFrame()) yield;
    }
  }

  /** Where two databases have a row and an index in common, they have the same key for that row. */
  private hasKeysOf(source: number, index: LaidOutRows): boolean {
    return this.layoutsOfSources.get(source)?.indexForms.has(index.form) === true;
  }

  private versionsOf({ form }: LaidOutTable): StoredVersions {
    const versions = this.rowSources.get(form) ?? new StoredVersions(this.snapshot);
    this.rowSources.set(form, versions);
    return versions;
  }

  private layoutFor(session: Session): Layout {
    const { version } = session.catalog;
    const layout = this.layoutsByVersion.get(version) ?? layoutOf(session);
    this.layoutsByVersion.set(version, layout);
    return layout;
  }
}

function writeCounters(entries: EntryWriter): void {
  entries.counters();
  if (entries.engine.collations.imported.length > 0) entries.collations();
}

/** Writes a whole record that gives a database new content. The sources are databases as the log has them. */
export function writeReplacement(entries: EntryWriter, session: Session, sources: readonly Session[]): void {
  const writer = new ImageWriter(entries);
  for (const source of sources) writer.addSource(source);

  writeCounters(entries);
  for (const _ of writer.writeRows([writer.writeDefinitions(session)]));
}

/**
 * Writes the definitions at once, and fixes the rows as they are committed now. The result writes those in steps,
 * between which the databases may change, and ends the record.
 */
export function writeCluster(
  entries: EntryWriter,
  cluster: Cluster,
  sessionOn: (database: Database) => Session,
): Iterable<void> {
  for (const set of SHARED_SETS) {
    const objects = set.objectsIn(cluster).all();
    entries.shared(set, new Map(objects.map((object) => [object.oid, object])));
  }
  writeCounters(entries);

  const writer = new ImageWriter(entries);
  const databases = cluster.databases.all().flatMap(({ oid }) => cluster.contents.get(oid) ?? []);
  return writer.writeRows(databases.map((database) => writer.writeDefinitions(sessionOn(database))));
}
