/** Writes the committed contents of a cluster as a saved state. `parts.ts` has the layout. */

import type { ByteWriter } from '../../../storage/disk/bytes.ts';
import type { Field } from '../../../types/data-type.ts';
import type { Row, Value } from '../../../types/value.ts';
import type { CatalogObject, Index } from '../../catalog/objects.ts';
import { computesKeys, keepsKeys } from '../../executor/indexes.ts';
import { storingMethod } from '../../indexes/methods.ts';
import type { Cluster, Database } from '../../session/cluster.ts';
import { withComputedKeys } from '../computed-keys.ts';
import { encodeObject, encodePlain } from '../definitions/codec.ts';
import { importedCollations } from '../definitions/shared-objects.ts';
import { keyFields, SHARED_SETS, storedTable, storeOf } from '../entries.ts';
import { OfflineSession } from '../offline-session.ts';
import { writeNumber } from '../values/tags.ts';
import { ValueWriter, WrittenValues } from '../values/value-writer.ts';
import { bytesOf, encodeTable } from './lookup-table.ts';
import { Part, type SavedDatabase, type Summary } from './parts.ts';

type WriteRow = (rowId: number, creatorId: number, row: Row) => void;

class StateWriter {
  private readonly parts: [name: string, bytes: Buffer][] = [];
  private sizeBytes = 0;

  constructor(
    private readonly cluster: Cluster,
    private readonly limitBytes: number,
  ) {}

  write(): Buffer {
    const { cluster } = this;
    const { engine } = cluster;
    for (const set of SHARED_SETS) {
      const written = set.objectsIn(cluster).all();
      this.addText(Part.shared(set.name), encodePlain({ written, removed: [] }, set.changes));
    }
    this.addText(Part.collations, encodePlain(engine.collations.imported, importedCollations));

    const databases = cluster.databases.all().flatMap(({ oid }) => cluster.contents.get(oid) ?? []);
    const summary: Summary = {
      latestOid: engine.oids.latest,
      latestTransactionId: engine.transactions.latestId,
      databases: databases.map((database) => this.addDatabase(database)),
    };
    this.addText(Part.summary, JSON.stringify(summary));

    const table = encodeTable(this.parts);
    this.sizeBytes = 0;
    this.checkRoomFor(table.length);
    return table;
  }

  private addDatabase(database: Database): SavedDatabase {
    const { oid, clock } = database;
    const session = new OfflineSession(this.cluster, database);
    const objects = database.objects.all();
    this.addKeys(oid, objects);

    for (const object of objects) {
      this.addText(Part.object(oid, object.oid), encodeObject(session, object).text);

      const store = storeOf(object);
      if (store === undefined) continue;
      const content = bytesOf((out) => this.writeStore(session, object, out));
      this.add(Part.store(oid, store), content);
    }

    return { oid, clock: clock && { time: String(clock.read()), isFrozen: clock.isFrozen } };
  }

  private addKeys(database: number, objects: readonly CatalogObject[]): void {
    const oidsByKey = new Map<string, number[]>();
    for (const object of objects) {
      for (const key of this.cluster.engine.kinds.keysOf(object)) {
        const oids = oidsByKey.get(key) ?? [];
        oids.push(object.oid);
        oidsByKey.set(key, oids);
      }
    }

    for (const [key, oids] of oidsByKey) this.addText(Part.key(database, key), JSON.stringify(oids));
    this.addText(Part.oids(database), JSON.stringify(objects.map(({ oid }) => oid)));
  }

  private writeStore(session: OfflineSession, object: CatalogObject, out: ByteWriter): void {
    const { catalog, database, engine } = session;
    out.count(object.oid);

    if (object.kind === 'sequence') {
      const { lastValue, isCalled } = database.space.sequence(object.store);
      writeNumber(out, lastValue);
      out.count(Number(isCalled));
      return;
    }

    if (object.kind === 'index') {
      const writeRow = this.rowWriter(session, keyFields(catalog, object), out);
      for (const [key, rowId] of computedKeysOf(session, object)) {
        writeRow(rowId, 0, object.keys.length === 1 ? [key] : (key as Row));
      }
      return;
    }

    const table = storedTable(catalog, object.oid);
    if (!table) return;
    const heap = database.space.heap(table.store);
    const writeRow = this.rowWriter(session, table.fields, out);
    for (const [rowId, row] of heap.versions(engine.transactions.committedSnapshot())) {
      writeRow(rowId, heap.creatorId(rowId), row);
    }
  }

  private rowWriter(session: OfflineSession, fields: readonly Field[], out: ByteWriter): WriteRow {
    const values = new ValueWriter(out, session, new WrittenValues());
    return (rowId, creatorId, row) => {
      out.count(rowId);
      out.count(creatorId);
      values.row(row, fields);
      this.checkRoomFor(out.position);
    };
  }

  private addText(name: string, text: string): void {
    this.add(name, Buffer.from(text));
  }

  private add(name: string, bytes: Buffer): void {
    this.checkRoomFor(bytes.length);
    this.sizeBytes += bytes.length;
    this.parts.push([name, bytes]);
  }

  private checkRoomFor(comingBytes: number): void {
    if (this.sizeBytes + comingBytes <= this.limitBytes) return;
    throw new Error(`the state takes more than ${Math.round(this.limitBytes / 2 ** 20)} MB`);
  }
}

/**
 * The keys of an index with an expression or a predicate, in the order of their rows. They are saved because the index
 * is built in the middle of some later statement, where no user's function may run.
 */
function computedKeysOf(session: OfflineSession, index: Index): (readonly [key: Value, rowId: number])[] {
  const table = storedTable(session.catalog, index.table);
  if (!table || !computesKeys(index) || !storingMethod(index) || index.awaitsReindex) return [];

  const { space } = session.database;
  const heap = space.heap(table.store);
  const snapshot = session.engine.transactions.committedSnapshot();
  if (keepsKeys(index)) {
    const entries = [...space.btree(index.store).entries()];
    return entries.filter(([, rowId]) => heap.visibleRow(rowId, snapshot)).sort((a, b) => a[1] - b[1]);
  }

  // An inverted index holds only the pieces of its keys, so the keys are computed again.
  const keys: [Value, number][] = [];
  if (heap.rowCount === 0) return keys;
  withComputedKeys(session, index, [], (keyOf) => {
    for (const [rowId, row] of heap.versions(snapshot)) {
      const key = keyOf(row);
      if (key !== undefined) keys.push([key, rowId]);
    }
  });
  return keys;
}

/** Throws if the state would take more than `limitBytes`. */
export function saveState(cluster: Cluster, limitBytes: number): Buffer {
  return new StateWriter(cluster, limitBytes).write();
}
