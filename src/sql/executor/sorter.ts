import { nativeOrdering } from '../../types/integer.ts';
import { pause, type Task } from '../../types/task.ts';
import type { Value } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { dataType, hasEquality, orderingOf } from '../catalog/data-types.ts';
import { type Comparator, isSorted, partitionRange } from './quicksort.ts';
import { type IntegerKey, type Ranks, radixOrder, ranksOf } from './radix-sort.ts';

const ITEMS_PER_PAUSE = 32_768;

/** From this size on, PostgreSQL's order of equal rows depends on its memory settings, so ours is free. */
const PRESORT_FROM = 32_768;

interface OrderedKey {
  readonly type: number;
  readonly collation: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** As many of the first sort keys as are integers. */
export interface LeadingKeys<T> {
  readonly keys: readonly IntegerKey<T>[];
  /** Whether there are no others, so that rows with the same values here may stay in their order. */
  readonly areAll: boolean;
}

/** Orders the items by the leading keys. Returns the ranges that are left to sort. */
function* presort<T>(items: T[], { keys, areAll }: LeadingKeys<T>): Task<number[]> {
  const ranks: Ranks[] = [];
  for (const key of keys) {
    const found = ranksOf(items, key);
    if (!found) break;
    ranks.push(found);
    yield* pause();
  }
  if (ranks.length === 0) return [0, items.length];
  const order = yield* radixOrder(items.length, ranks);
  const unsorted = items.slice();
  for (let i = 0; i < order.length; i++) items[i] = unsorted[order[i] as number] as T;
  return areAll && ranks.length === keys.length ? [] : tiesOf(order, ranks);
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

/** `of` reads the value of the key at a position. */
export function leadingKeys<T>(
  catalog: Catalog,
  keys: readonly OrderedKey[],
  of: (position: number) => (item: T) => Value,
): LeadingKeys<T> | undefined {
  const end = keys.findIndex(
    (key) => !hasEquality(dataType(catalog, key.type)) || orderingOf(catalog, key) !== nativeOrdering,
  );
  const leading = end < 0 ? keys : keys.slice(0, end);
  if (leading.length === 0) return undefined;
  return {
    keys: leading.map(({ descending, nullsFirst }, i) => ({ of: of(i), descending, nullsFirst })),
    areAll: end < 0,
  };
}

/** Sorts in place, and lets other sessions run meanwhile. */
export function* sortInSteps<T>(items: T[], compare: Comparator<T>, leading?: LeadingKeys<T>): Task<T[]> {
  const isWorthPresorting = leading && items.length >= PRESORT_FROM && !isSorted(items, 0, items.length, compare);
  const pending = isWorthPresorting ? yield* presort(items, leading) : [0, items.length];
  while (sortSome(items, compare, pending)) yield* pause();
  return items;
}

/** Returns whether ranges are left. */
function sortSome<T>(items: T[], compare: Comparator<T>, pending: number[]): boolean {
  for (let handled = 0; pending.length > 0 && handled < ITEMS_PER_PAUSE; ) {
    const end = pending.pop() as number;
    const start = pending.pop() as number;
    partitionRange(items, start, end, compare, pending);
    handled += end - start;
  }
  return pending.length > 0;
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
    private readonly leading: LeadingKeys<T> | undefined,
  ) {}

  add(row: T): void {
    if (!this.isHeap) {
      if (this.rows.push(row) > 2 * this.bound) this.becomeHeap();
    } else if (this.rows.length < this.bound) this.siftUp(row);
    else if (this.compare(row, this.rows[0] as T) < 0) this.siftDown(row, this.bound);
  }

  *sorted(): Task<T[]> {
    const { rows } = this;
    if (!this.isHeap) return yield* sortInSteps(rows, this.compare, this.leading);
    for (let size = rows.length - 1; size > 0; size--) {
      const top = rows[0] as T;
      this.siftDown(rows[size] as T, size);
      rows[size] = top;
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
    for (; at > 0 && this.compare(row, rows[(at - 1) >> 1] as T) > 0; at = (at - 1) >> 1)
      rows[at] = rows[(at - 1) >> 1] as T;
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
