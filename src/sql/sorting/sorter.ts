/**
 * Sorts rows for queries and index builds, with pauses. Small inputs take PostgreSQL's own steps, so that equal rows
 * come out in its order. Large inputs are first ordered by their leading integer keys with a radix sort.
 */
import { checkListGrowth, isPauseDue, meter } from '../../runtime/metering.ts';
import { pause, type Task } from '../../runtime/task.ts';
import { nativeOrdering } from '../../types/integer.ts';
import type { Row, Value } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { dataType, hasEquality, orderingOf } from '../catalog/data-types.ts';
import { type Comparator, isSorted, sortRanges } from './quicksort.ts';
import { type IntegerKey, type Ranks, radixOrder, ranksOf } from './radix-sort.ts';

/** From this size on, PostgreSQL's order of equal rows depends on its memory settings, so ours is free. */
const PRESORT_FROM = 32_768;

interface OrderedKey extends IntegerKey {
  readonly type: number;
  readonly collation: number;
}

/** The sort keys at the start of the list that are all ordered as integers. */
export interface LeadingKeys {
  readonly keys: readonly IntegerKey[];
  /** Whether these are all the sort keys, so that rows which tie on them need no further sorting. */
  readonly areAll: boolean;
}

/** Reads one sort key of the item at a position. */
type KeyReader = (item: number, key: number) => Value;

function* leadingRanks(count: number, read: KeyReader, { keys }: LeadingKeys): Task<Ranks[]> {
  const ranks: Ranks[] = [];
  for (const [position, key] of keys.entries()) {
    const found = ranksOf(count, (item) => read(item, position), key);
    if (!found) break;
    ranks.push(found);
    yield* pause();
  }
  return ranks;
}

/** The numbers of the items in order, if there are many and all their keys are integers. Equal ones keep their order. */
export function* integerOrder(
  count: number,
  read: KeyReader,
  leading: LeadingKeys | undefined,
): Task<Uint32Array | undefined> {
  if (!leading?.areAll || count < PRESORT_FROM) return undefined;
  const ranks = yield* leadingRanks(count, read, leading);
  return ranks.length === leading.keys.length ? yield* radixOrder(count, ranks) : undefined;
}

/** Orders the items by the leading keys. Returns the ranges that are left to sort. */
function* presort<T>(items: T[], leading: LeadingKeys, keyOf: (item: T, key: number) => Value): Task<number[]> {
  const ranks = yield* leadingRanks(items.length, (item, key) => keyOf(items[item] as T, key), leading);
  if (ranks.length === 0) return [0, items.length];
  const order = yield* radixOrder(items.length, ranks);
  const unsorted = items.slice();
  for (let i = 0; i < order.length; i++) items[i] = unsorted[order[i] as number] as T;
  return leading.areAll && ranks.length === leading.keys.length ? [] : tiesOf(order, ranks);
}

function tiesOf(order: Uint32Array, ranks: readonly Ranks[]): number[] {
  const ranges: number[] = [];
  for (let start = 0, end = 1; start < order.length; start = end++) {
    const ties = ({ values }: Ranks): boolean => values[order[start] as number] === values[order[end] as number];
    while (end < order.length && ranks.every(ties)) end++;
    if (end > start + 1) ranges.push(start, end);
  }
  return ranges;
}

export function leadingKeys(catalog: Catalog, keys: readonly OrderedKey[]): LeadingKeys | undefined {
  const end = keys.findIndex(
    (key) => !hasEquality(dataType(catalog, key.type)) || orderingOf(catalog, key) !== nativeOrdering,
  );
  if (end === 0 || keys.length === 0) return undefined;
  return end < 0 ? { keys, areAll: true } : { keys: keys.slice(0, end), areAll: false };
}

const valueInRow = (row: unknown, key: number): Value => (row as Row)[key] as Value;

/** Sorts in place, and lets other sessions run meanwhile. By default an item is a row that starts with its keys. */
export function* sortInSteps<T>(
  items: T[],
  compare: Comparator<T>,
  leading?: LeadingKeys,
  keyOf: (item: T, key: number) => Value = valueInRow,
): Task<T[]> {
  const isWorthPresorting = leading && items.length >= PRESORT_FROM && !(yield* isSorted(items, compare));
  const pending = isWorthPresorting ? yield* presort(items, leading, keyOf) : [0, items.length];
  yield* sortRanges(items, compare, pending);
  return items;
}

/**
 * Collects rows to sort. If only the first `bound` will be read, then from twice that many on it keeps just those, in a
 * heap with the last of them on top. That is when and how PostgreSQL does it, which decides among equal rows.
 */
export class Sorter<T> {
  private rows: T[] = [];
  private isHeap = false;

  constructor(
    private readonly compare: Comparator<T>,
    private readonly bound: number,
    private readonly leading: LeadingKeys | undefined,
  ) {}

  add(row: T): void {
    if (!this.isHeap) {
      checkListGrowth(this.rows.push(row));
      if (this.rows.length > 2 * this.bound) this.becomeHeap();
    } else if (this.rows.length < this.bound) {
      this.siftUp(row);
    } else if (this.compare(row, this.rows[0] as T) < 0) {
      this.siftDown(row, this.bound);
    }
  }

  *sorted(): Task<T[]> {
    const { rows } = this;
    if (!this.isHeap) return yield* sortInSteps(rows, this.compare, this.leading);
    for (let size = rows.length - 1; size > 0; size--) {
      const top = rows[0] as T;
      this.siftDown(rows[size] as T, size);
      rows[size] = top;
      if (--meter.fuel < 0 && isPauseDue()) yield* pause();
    }
    return rows;
  }

  private becomeHeap(): void {
    const { rows } = this;
    this.rows = [];
    this.isHeap = true;
    for (const row of rows) this.add(row);
  }

  private siftUp(row: T): void {
    const { rows } = this;
    let at = rows.length;
    while (at > 0) {
      const parent = (at - 1) >> 1;
      if (!(this.compare(row, rows[parent] as T) > 0)) break;
      rows[at] = rows[parent] as T;
      at = parent;
    }
    rows[at] = row;
  }

  private siftDown(row: T, size: number): void {
    const { rows } = this;
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && this.compare(rows[child] as T, rows[child + 1] as T) < 0) child++;
      if (this.compare(row, rows[child] as T) >= 0) break;
      rows[at] = rows[child] as T;
      at = child;
    }
    rows[at] = row;
  }
}
