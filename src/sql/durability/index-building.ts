/**
 * Builds the indexes, once all entries have been read.
 *
 * A sorted index gets its keys from the columns of its table, or from the stored keys. So no expression runs for an
 * index that enforces a constraint, and nothing that happened to its functions can weaken it. Keys are computed only for
 * an inverted index, and for a folder of format 1, which stored none.
 */

import { present, SqlError } from '../../runtime/sql-error.ts';
import { runWithoutWaiting } from '../../runtime/task.ts';
import { Heap } from '../../storage/heap.ts';
import type { Row, Value } from '../../types/value.ts';
import type { Index } from '../catalog/objects.ts';
import { keepsKeys } from '../executor/indexes.ts';
import { emptyIndexStore, storingMethod } from '../indexes/methods.ts';
import { mayQuery, nodesOf, withComputedKeys } from './computed-keys.ts';
import { keyFields } from './entries.ts';
import { differingRowIds, IndexTwins, type Twin } from './index-twins.ts';
import type { OfflineSession } from './offline-session.ts';
import { type OpeningMemory, TooLittleMemory } from './opening-memory.ts';
import { sortedFormOf } from './type-forms.ts';
import { isSameValue } from './values/value-tables.ts';

/** What sorting and loading take for each key, beside the key itself. */
const BYTES_PER_KEY = 48;
const ROWS_PER_MEMORY_CHECK = 256;

export interface BuildingOptions {
  readonly hasStoredKeys: boolean;
  readonly memory: OpeningMemory;
  readonly warn: (message: string) => void;
}

/** Where the keys of one index come from. */
interface KeySource {
  readonly rows: Heap;
  /** Undefined for a row that the index leaves out. */
  keyOf(row: Row): Value | undefined;
  haveSameKey(a: Row, b: Row): boolean;
}

/** A test of whether two rows agree in all that the index reads. */
function sameInputs(index: Index): KeySource['haveSameKey'] {
  const positions = nodesOf(index).flatMap((node) => (node.kind === 'column' ? node.position : []));

  // A negative position stands for the whole row.
  return (a, b) => positions.every((position) => position >= 0 && isSameValue(a[position], b[position] ?? null));
}

class IndexBuilder {
  hasGivenUp = false;
  private readonly twins = new Map<string, IndexTwins>();

  constructor(private readonly options: BuildingOptions) {}

  buildAll(session: OfflineSession): void {
    const indexes = session.catalog.all('index').filter(storingMethod);

    // The queries in a function may use other indexes, so those are built first.
    const pending = new Set(indexes.filter((index) => !this.usesStoredKeys(index) && mayQuery(index)));
    for (const index of [...indexes.filter((each) => !pending.has(each)), ...pending]) {
      const unbuilt = pending.has(index) ? [...pending] : [];
      pending.delete(index);
      try {
        if (!index.awaitsReindex) this.build(session, index, unbuilt);
      } catch (error) {
        this.giveUp(session, index, error as Error);
      }
    }
  }

  private usesStoredKeys(index: Index): boolean {
    return this.options.hasStoredKeys && keepsKeys(index);
  }

  private build(session: OfflineSession, index: Index, unbuilt: readonly Index[]): void {
    const { space } = session.database;
    const table = session.catalog.get('table', index.table);
    const rows = this.usesStoredKeys(index)
      ? (space.findHeap(index.store) ?? new Heap(space))
      : space.heap(table.store);
    space.put(index.store, emptyIndexStore(index, space));
    if (rows.rowCount === 0) return;

    if (this.usesStoredKeys(index)) {
      const keyOf = (row: Row): Value => (index.keys.length === 1 ? (row[0] ?? null) : row);
      this.fill(session, index, { rows, keyOf, haveSameKey: isSameValue });
      return;
    }

    withComputedKeys(session, index, unbuilt, (keyOf) => {
      this.fill(session, index, { rows, keyOf, haveSameKey: sameInputs(index) });
    });
  }

  private fill(session: OfflineSession, index: Index, source: KeySource): void {
    const form = `${index.store} ${sortedFormOf(keyFields(session.catalog, index))}`;
    const twins = this.twins.get(form) ?? new IndexTwins();
    this.twins.set(form, twins);

    const twin = twins.closestTo(source.rows);
    const rowIds = twin && differingRowIds(source.rows, twin.rows, source.haveSameKey);

    // To take an entry out of a tree, its key must be known for certain.
    const cannotRemove = keepsKeys(index) && !this.usesStoredKeys(index);
    if (twin && rowIds && !(cannotRemove && rowIds.length > 0)) this.derive(session, index, source, twin, rowIds);
    else this.buildAnew(session, index, source);

    twins.add({ space: session.database.space, rows: source.rows });
  }

  private derive(
    session: OfflineSession,
    index: Index,
    source: KeySource,
    twin: Twin,
    rowIds: readonly number[],
  ): void {
    const { space } = session.database;
    space.share(index.store, twin.space);
    if (rowIds.length === 0) return;

    const entries = present(storingMethod(index)).bindEntries(session.catalog, index);
    for (const [count, rowId] of rowIds.entries()) {
      const formerRow = entries.remove && twin.rows.row(rowId);
      const formerKey = formerRow && source.keyOf(formerRow);
      if (formerKey !== undefined) entries.remove?.(space, formerKey, rowId);

      const row = source.rows.row(rowId);
      const key = row && source.keyOf(row);
      if (key !== undefined) entries.insert(space, source.rows, key, rowId);
      if (count % ROWS_PER_MEMORY_CHECK === 0) this.options.memory.check();
    }
  }

  private buildAnew({ catalog, database: { space } }: OfflineSession, index: Index, source: KeySource): void {
    const { memory } = this.options;
    const { rowCount, chunks } = source.rows;
    memory.check(rowCount * BYTES_PER_KEY);

    const build = present(storingMethod(index)).startBuild(catalog, index, space, rowCount);
    let count = 0;
    for (const { rows, firstRowId } of chunks) {
      for (let slot = 0; slot < rows.length; slot++) {
        const row = rows[slot];
        const key = row && source.keyOf(row);
        if (key === undefined) continue;
        build.add(key, firstRowId + slot);
        if (++count % ROWS_PER_MEMORY_CHECK === 0) memory.check();
      }
    }

    // The rows were checked for duplicates when they were written.
    space.put(index.store, runWithoutWaiting(build.finish()));
  }

  /** The data opens all the same. An index that only speeds up queries does so no longer, and any other refuses writes. */
  private giveUp(session: OfflineSession, index: Index, error: Error): void {
    if (error instanceof TooLittleMemory) throw error;
    if (error instanceof SqlError && error.code === '53200') throw this.options.memory.shortage();

    const { objects, space } = session.database;
    const enforces = index.unique || index.constraint !== undefined;
    const unbuilt = { ...index, structure: undefined, ...(enforces ? { invalid: true, awaitsReindex: true } : {}) };
    this.hasGivenUp = true;
    objects.restore(index.oid, unbuilt);
    space.put(index.store, emptyIndexStore(unbuilt, space));

    const outcome = enforces ? 'refuses new rows' : 'is not used';
    const subject = `index "${index.name}" of database "${session.databaseName}"`;
    this.options.warn(`${subject} could not be built, and ${outcome} until REINDEX: ${error.message}`);
  }
}

/** Returns whether all could be built. If not, the catalog has changed in a way that no record has. */
export function buildIndexes(sessions: Iterable<OfflineSession>, options: BuildingOptions): boolean {
  const builder = new IndexBuilder(options);
  for (const session of sessions) builder.buildAll(session);
  return !builder.hasGivenUp;
}
