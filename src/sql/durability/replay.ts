/**
 * Carries out entries, in the order in which they were written.
 *
 * Indexes stay empty until all entries have been read. Meanwhile, an index whose keys are stored has a heap of those
 * keys in the place of its store, so copies of a database share them as they share rows.
 */

import { present } from '../../runtime/sql-error.ts';
import { ByteReader } from '../../storage/disk/bytes.ts';
import { Heap } from '../../storage/heap.ts';
import { SequenceState } from '../../storage/sequence-state.ts';
import { Space } from '../../storage/space.ts';
import { VersionedObjects } from '../../storage/versioned-objects.ts';
import { type Cluster, Database } from '../session/cluster.ts';
import { type DecodedObject, decodeObject, decodePlain } from './definitions/codec.ts';
import { NewerData, type Shape } from './definitions/shapes.ts';
import { importedCollations } from './definitions/shared-objects.ts';
import { DATABASES, Entry, SHARED_SETS, type StoredRows, storedTable, storeOf } from './entries.ts';
import { decodeFormat1, restoreFormat1Objects } from './format-1/definitions.ts';
import { addMissingStores, applyObjects } from './object-changes.ts';
import type { OfflineSession } from './offline-session.ts';
import type { OpeningMemory } from './opening-memory.ts';
import { EarlierValues } from './values/earlier-values.ts';
import { readNumber } from './values/tags.ts';
import { type ShareValue, ValueReader } from './values/value-reader.ts';
import { NumberedValues } from './values/value-tables.ts';

/** These entries are short, and yet can take much memory. */
const EXPANDING_ENTRIES: ReadonlySet<number> = new Set([
  Entry.newDatabase,
  Entry.objectsOfFormat1,
  Entry.endOfObjects,
  Entry.sameCatalog,
  Entry.copiedRows,
]);

/** Where the next rows go. */
interface Target extends StoredRows {
  readonly heap: Heap;
  readonly share: ShareValue;
}

/** What lasts from the start of a record to its end. */
class RecordState {
  readonly numberedValues = new NumberedValues();
  /** What a database held before the record gave it new content. */
  readonly formerContents = new Map<number, Database>();
  writtenObjects: DecodedObject[] = [];
  removedObjects: number[] = [];
}

export class Replay {
  private format = 0;
  private record = new RecordState();
  private current: OfflineSession | undefined = undefined;
  private target: Target | undefined = undefined;
  private rowId = 0;
  private readonly earlierValues = new EarlierValues();

  /** Empties the cluster of what it was set up with. */
  constructor(
    private readonly cluster: Cluster,
    private readonly sessionOn: (database: Database) => OfflineSession,
    private readonly memory: OpeningMemory,
  ) {
    for (const set of SHARED_SETS) {
      const objects = set.objectsIn(cluster);
      for (const { oid } of objects.all()) objects.restore(oid, undefined);
    }
    cluster.contents.clear();
  }

  startRecord(format: number): void {
    this.format = format;
    this.record = new RecordState();
  }

  async applyFrame(content: Buffer): Promise<void> {
    this.memory.check(content.length);

    const input = new ByteReader(content);
    let values: ValueReader | undefined;
    while (!input.atEnd) {
      const kind = input.byte();
      if (kind === Entry.row) {
        values ??= new ValueReader(input, this.session, this.format > 1 ? this.record.numberedValues : undefined);
        this.addRow(input, values);
        continue;
      }

      if (kind === Entry.endOfObjects) await this.finishObjects();
      else if (kind === Entry.objectsOfFormat1) await restoreFormat1Objects(this.session, input.text());
      else this.applyEntry(kind, input);

      if (kind === Entry.database) values = undefined;
      if (EXPANDING_ENTRIES.has(kind)) this.memory.check();
    }
  }

  private get session(): OfflineSession {
    return present(this.current, 'database');
  }

  private applyEntry(kind: number, input: ByteReader): void {
    switch (kind) {
      case Entry.counters:
        this.cluster.engine.oids.reserve(input.count());
        this.cluster.engine.transactions.reserveIds(input.count());
        break;
      case Entry.collations:
        this.cluster.engine.collations.restore(this.decode(input.text(), importedCollations));
        break;
      case Entry.shared:
        this.applyShared(input.text(), input.text());
        break;

      case Entry.newDatabase:
        this.addDatabase(input.count(), input.count());
        break;
      case Entry.database:
        this.current = this.sessionOn(this.database(input.count()));
        break;

      case Entry.object:
        this.record.writtenObjects.push(decodeObject(this.cluster.engine, input.text()));
        break;
      case Entry.removedObject:
        this.record.removedObjects.push(input.count());
        break;
      case Entry.sameObjects:
        this.addSameObjects(input);
        break;
      case Entry.sameCatalog:
        this.takeCatalog(this.source(input.count()));
        break;

      case Entry.table:
        this.select(present(storedTable(this.session.catalog, input.count()), 'table'));
        break;
      case Entry.keys:
        this.selectKeys(input.count(), input.count() === 1);
        break;
      case Entry.deletion:
        present(this.target, 'table').heap.erase(input.count());
        break;
      case Entry.sameRows:
        this.session.database.space.share(input.count(), this.source(input.count()).space);
        break;
      case Entry.copiedRows:
        this.copyRows(this.source(input.count()), input.count(), input.count());
        break;
      case Entry.sequence:
        this.applySequence(input.count(), input.count() === 1, readNumber(input));
        break;

      default:
        throw new NewerData(`the entry ${kind}`);
    }
  }

  private decode<T>(text: string, shape: Shape<T>): T {
    return this.format === 1 ? decodeFormat1(text, shape) : decodePlain(text, shape);
  }

  private database(oid: number): Database {
    return present(this.cluster.contents.get(oid), 'database');
  }

  /** A database that the current one takes something from. */
  private source(oid: number): Database {
    if (oid !== this.session.database.oid) return this.database(oid);
    return present(this.record.formerContents.get(oid), 'former content');
  }

  private applyShared(name: string, text: string): void {
    const set = SHARED_SETS.find((each) => each.name === name);
    if (!set) throw new NewerData(`the set "${name}"`);

    const { written, removed } = this.decode(text, set.changes);
    const objects = set.objectsIn(this.cluster);
    for (const object of written) objects.restore(object.oid, object);
    for (const oid of removed) {
      objects.restore(oid, undefined);
      if (set === DATABASES) this.cluster.contents.delete(oid);
    }
  }

  private addDatabase(oid: number, template: number): void {
    const { contents, databases, engine } = this.cluster;
    const former = contents.get(oid);
    if (former) this.record.formerContents.set(oid, former);

    const definition = present(databases.get(oid, undefined), 'database');
    const database =
      template === 0
        ? new Database(
            oid,
            definition.collation,
            new Space(engine.transactions),
            new VersionedObjects(engine.kinds.keysOf),
          )
        : this.database(template).copyAs(definition);
    contents.set(oid, database);
  }

  private addSameObjects(input: ByteReader): void {
    const { objects } = this.source(input.count());
    for (let left = input.count(); left > 0; left--) {
      this.record.writtenObjects.push({ object: present(objects.get(input.count(), undefined), 'object') });
    }
  }

  private async finishObjects(): Promise<void> {
    const { record } = this;
    await applyObjects(this.session, { written: record.writtenObjects, removed: record.removedObjects });
    record.writtenObjects = [];
    record.removedObjects = [];
  }

  private takeCatalog(source: Database): void {
    const { database } = this.session;
    database.objects = source.objects.copy();
    addMissingStores(database.space, database.objects.all());
  }

  private selectKeys(indexOid: number, startsOver: boolean): void {
    const { catalog, database } = this.session;
    const table = storedTable(catalog, catalog.get('index', indexOid).table);
    const index = present(table?.indexes.find(({ oid }) => oid === indexOid));

    const { space } = database;
    if (startsOver || !space.findHeap(index.store)) space.put(index.store, new Heap(space));
    this.select(index);
  }

  private select(rows: StoredRows): void {
    const { cluster, earlierValues } = this;
    const { oid: databaseOid, space } = this.session.database;
    let tableNumber: number | undefined;

    const share: ShareValue = (value, hash) => {
      tableNumber ??= earlierValues.numberOf(`${databaseOid} ${rows.oid}`, heapFinder(cluster, databaseOid, rows.oid));
      return earlierValues.share(value, hash, tableNumber, this.rowId);
    };
    this.target = { ...rows, heap: space.heap(rows.store), share };
  }

  private addRow(input: ByteReader, values: ValueReader): void {
    const { heap, fields, share } = present(this.target, 'table');
    this.rowId = input.count();
    heap.restore(this.rowId, input.count(), values.row(fields, share));
  }

  private copyRows(source: Database, firstRowId: number, count: number): void {
    const { store } = present(this.target, 'table');

    // An index that has never had a key has no heap for them.
    if (source.space.findHeap(store)) {
      this.session.database.space.shareRows(store, source.space, firstRowId, firstRowId + count);
    }
  }

  /** A sequence of a transaction that was still open then is written again when that commits. */
  private applySequence(store: number, isCalled: boolean, lastValue: number | bigint): void {
    const { space } = this.session.database;
    if (space.has(store)) space.put(store, new SequenceState(lastValue, isCalled));
  }
}

/** The result holds on to no database, so one that is dropped later in the log is freed. */
function heapFinder(cluster: Cluster, databaseOid: number, oid: number): () => Heap | undefined {
  return () => {
    const database = cluster.contents.get(databaseOid);
    const store = storeOf(database?.objects.get(oid, undefined));
    return store === undefined ? undefined : database?.space.findHeap(store);
  };
}
