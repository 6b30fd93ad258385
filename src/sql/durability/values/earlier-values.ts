/**
 * Shares large values between records while a folder is read.
 *
 * `CREATE TABLE b AS TABLE a` makes rows that hold the strings of `a`, but its record has to write them out again. So
 * reading remembers, by hash, the row in which it put each large value, and takes the value from there when it comes
 * again. It remembers the place and not the value, so the values of deleted rows are freed.
 */
import type { Heap } from '../../../storage/heap.ts';
import type { Datum } from '../../../types/value.ts';
import { isSameValue, NumbersByHash } from './value-tables.ts';

/** A place is one number, made of a table's number and a row id. Beyond these limits nothing is remembered. */
const ROW_IDS = 2 ** 32;
const TABLES = 2 ** 21;

/** Finds a table's heap, unless the table is gone. */
type FindHeap = () => Heap | undefined;

export class EarlierValues {
  private readonly places = new NumbersByHash();
  private readonly tables: FindHeap[] = [];
  private readonly tableNumbers = new Map<string, number>();

  /** The number by which `share` knows a table. `key` tells it from the other tables of all databases. */
  numberOf(key: string, findHeap: FindHeap): number {
    const number = this.tableNumbers.get(key) ?? this.tables.push(findHeap) - 1;
    this.tableNumbers.set(key, number);
    return number;
  }

  /** For a value of the row that is being read. Returns the value to put in that row. */
  share(value: Datum, hash: number, table: number, rowId: number): Datum {
    const place = this.places.get(hash);
    const earlierTable = place === undefined ? -1 : Math.floor(place / ROW_IDS);
    const earlierRow = place === undefined ? undefined : this.tables[earlierTable]?.()?.row(place % ROW_IDS);
    const earlier = earlierRow?.find((each) => isSameValue(each, value));

    // Within one table this is most often an UPDATE, and the earlier row is about to go.
    const moves = earlier === undefined || earlierTable === table;
    if (moves && rowId < ROW_IDS && table < TABLES) this.places.set(hash, table * ROW_IDS + rowId);
    return earlier ?? value;
  }
}
