/**
 * Gives a cluster the contents of a saved state, at a cost that depends on neither its schemas nor its rows.
 *
 * Each saved database becomes an *original*, which nothing ever writes to. The database that clients see starts as a
 * copy of that original. When a statement first needs a definition, a table or an index, the original decodes or builds
 * it, and all copies then share it:
 *
 *     ALTER TABLE item ADD note text    decodes the definition and the rows of `item`, and changes the copy's
 *     SELECT … WHERE id = 7             builds `item_pkey` from the original's rows, with the original's types
 *
 * So the result never depends on when a part is first used, or on what has happened to a copy by then. An index cannot
 * miss a later row, because writing that row uses the index.
 */

import { countBytes, meter, reserveBytes } from '../../../runtime/metering.ts';
import { present } from '../../../runtime/sql-error.ts';
import { runWithoutWaiting } from '../../../runtime/task.ts';
import { ByteReader } from '../../../storage/disk/bytes.ts';
import { Heap } from '../../../storage/heap.ts';
import { SequenceState } from '../../../storage/sequence-state.ts';
import { Space, type Store, type StoreSource } from '../../../storage/space.ts';
import { type ObjectSource, VersionedObjects } from '../../../storage/versioned-objects.ts';
import type { Field } from '../../../types/data-type.ts';
import { canonicalInt8, type Row, type Value } from '../../../types/value.ts';
import type { CatalogObject, Index } from '../../catalog/objects.ts';
import { dropTemporarySchemas } from '../../commands/schema/temporary-objects.ts';
import { BoundIndex, computesKeys } from '../../executor/indexes.ts';
import { loadExtension } from '../../extensions/available.ts';
import { emptyIndexStore, storingMethod } from '../../indexes/methods.ts';
import { type Cluster, Database } from '../../session/cluster.ts';
import { TestClock } from '../../session/test-clock.ts';
import { decodeObject, decodePlain } from '../definitions/codec.ts';
import { importedCollations } from '../definitions/shared-objects.ts';
import { keyFields, SHARED_SETS, storedTable } from '../entries.ts';
import { OfflineSession } from '../offline-session.ts';
import { readNumber } from '../values/tags.ts';
import { ValueReader } from '../values/value-reader.ts';
import { NumberedValues } from '../values/value-tables.ts';
import { LookupTable } from './lookup-table.ts';
import { Part, type SavedDatabase, type Summary } from './parts.ts';

/** What sorting and loading take for each key, beside the key itself. */
const BYTES_PER_KEY = 48;

/** If a statement's time-out could interrupt loading, each later statement would start it again and time out too. */
function withoutDeadline<T>(work: () => T): T {
  const { deadlineMs } = meter;
  meter.deadlineMs = Number.POSITIVE_INFINITY;
  try {
    return work();
  } finally {
    meter.deadlineMs = deadlineMs;
  }
}

class SavedObjects implements ObjectSource<CatalogObject> {
  private readonly decoded = new Map<number, CatalogObject>();

  constructor(
    private readonly parts: LookupTable,
    private readonly database: number,
    private readonly original: () => OfflineSession,
  ) {}

  oids(): readonly number[] {
    return JSON.parse(present(this.parts.get(Part.oids(this.database))).toString());
  }

  oidsWithKey(key: string): readonly number[] | undefined {
    const bytes = this.parts.get(Part.key(this.database, key));
    return bytes && JSON.parse(bytes.toString());
  }

  get(oid: number): CatalogObject | undefined {
    const known = this.decoded.get(oid);
    if (known) return known;

    const bytes = this.parts.get(Part.object(this.database, oid));
    return bytes && withoutDeadline(() => this.decode(oid, bytes.toString()));
  }

  private decode(oid: number, text: string): CatalogObject {
    const session = this.original();
    const { object, complete } = decodeObject(session.engine, text);
    this.decoded.set(oid, object);
    if (!complete) return object;

    // The type of a constant can lead back to this object. That lookup gets it without its constants, and may keep it,
    // so they are filled in afterwards in place.
    try {
      return Object.assign(object, complete(session));
    } catch (error) {
      this.decoded.delete(oid);
      throw error;
    }
  }
}

class SavedStores implements StoreSource {
  private readonly loaded = new Map<number, Store>();

  constructor(
    private readonly parts: LookupTable,
    private readonly database: number,
    private readonly original: () => OfflineSession,
  ) {}

  has(id: number): boolean {
    return this.parts.get(Part.store(this.database, id)) !== undefined;
  }

  get(id: number): Store {
    const store = this.loaded.get(id) ?? withoutDeadline(() => this.load(id));
    this.loaded.set(id, store);
    return store;
  }

  private load(id: number): Store {
    const { catalog } = this.original();
    const input = new ByteReader(present(this.parts.get(Part.store(this.database, id)), 'store'));
    const object = present(catalog.object(input.count()), 'object');

    if (object.kind === 'sequence') return new SequenceState(readNumber(input), input.count() === 1);
    if (object.kind === 'index') return this.buildIndex(object, input);
    return this.readRows(input, () => present(storedTable(catalog, object.oid), 'table').fields);
  }

  /** The fields are looked up only if there is a row, which a temporary table never has. */
  private readRows(input: ByteReader, findFields: () => readonly Field[]): Heap {
    const session = this.original();
    const heap = new Heap(session.database.space);
    if (input.atEnd) return heap;

    const fields = findFields();
    const values = new ValueReader(input, session, new NumberedValues());
    while (!input.atEnd) {
      const start = input.position;
      heap.restore(input.count(), input.count(), values.row(fields));
      countBytes(input.position - start);
    }
    return heap;
  }

  private buildIndex(index: Index, input: ByteReader): Store {
    const session = this.original();
    const { catalog, database } = session;
    const table = catalog.get('table', index.table);
    const method = storingMethod(index);
    if (!method || index.awaitsReindex) return emptyIndexStore(index, database.space);

    const hasSavedKeys = computesKeys(index);
    const rows = hasSavedKeys
      ? this.readRows(input, () => keyFields(catalog, index))
      : database.space.heap(table.store);
    if (rows.rowCount === 0) return emptyIndexStore(index, database.space);

    const plainIndex = hasSavedKeys ? undefined : new BoundIndex(session, table, index);
    const keyOf = (row: Row): Value => {
      if (plainIndex) return plainIndex.plainKey(row);
      return index.keys.length === 1 ? (row[0] ?? null) : row;
    };

    reserveBytes(rows.rowCount * BYTES_PER_KEY);
    const build = method.startBuild(catalog, index, database.space, rows.rowCount);
    for (const [rowId, row] of rows.versions()) {
      build.add(keyOf(row), rowId);
      countBytes(0);
    }

    // The rows were checked for duplicates when they were written.
    return runWithoutWaiting(build.finish());
  }
}

async function addDatabase(cluster: Cluster, parts: LookupTable, { oid, clock }: SavedDatabase): Promise<void> {
  const { engine } = cluster;
  const { collation } = present(cluster.databases.get(oid, undefined), 'database');
  const space = new Space(engine.transactions, new SavedStores(parts, oid, () => original));
  const objects = VersionedObjects.over(engine.kinds.keysOf, new SavedObjects(parts, oid, () => original));
  const original: OfflineSession = new OfflineSession(cluster, new Database(oid, collation, space, objects));
  for (const { name } of original.catalog.all('extension')) await loadExtension(name);

  const database = new Database(oid, collation, space.copy(), objects.copy());
  database.clock = clock && new TestClock(canonicalInt8(BigInt(clock.time)), clock.isFrozen);
  cluster.contents.set(oid, database);

  // These belong to the sessions that were still open when the state was saved.
  runWithoutWaiting(dropTemporarySchemas(new OfflineSession(cluster, database)));
}

/** Replaces all that a new cluster was set up with. The cluster keeps `state`, which must not change. */
export async function loadState(cluster: Cluster, state: Buffer): Promise<void> {
  const { engine } = cluster;
  const parts = new LookupTable(state);
  const textOf = (name: string): string => present(parts.get(name), name).toString();

  const summary: Summary = JSON.parse(textOf(Part.summary));
  engine.oids.reserve(summary.latestOid);
  engine.transactions.reserveIds(summary.latestTransactionId);

  const collations = decodePlain(textOf(Part.collations), importedCollations);
  if (collations.length > 0) engine.collations.restore(collations);

  for (const set of SHARED_SETS) {
    const objects = set.objectsIn(cluster);
    const { written } = decodePlain(textOf(Part.shared(set.name)), set.changes);
    for (const { oid } of objects.all()) objects.restore(oid, undefined);
    for (const object of written) objects.restore(object.oid, object);
  }

  cluster.contents.clear();
  for (const database of summary.databases) await addDatabase(cluster, parts, database);
}
