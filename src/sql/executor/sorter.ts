import { pause, type Task } from '../../types/task.ts';
import type { Value } from '../../types/value.ts';
import { type Comparator, isSorted, partitionRange } from './quicksort.ts';

const ITEMS_PER_PAUSE = 32_768;

/** From this size on, PostgreSQL's order of equal rows depends on its memory settings, so ours is free. */
const PRESORT_FROM = 32_768;

/** The first of the sort keys, if its type is ordered as JavaScript orders numbers. */
export interface LeadingKey<T> {
  readonly of: (item: T) => Value;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/**
 * Orders the items by an integer key, by packing each key and position into one double for the native sort. Returns
 * the ranges with equal keys, or undefined if the keys do not fit.
 */
function presort<T>(items: T[], { of, descending, nullsFirst }: LeadingKey<T>): number[] | undefined {
  const count = items.length;
  const packed = new Float64Array(count);
  let [least, greatest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let i = 0; i < count; i++) {
    const value = of(items[i] as T);
    if (value !== null && typeof value !== 'number') return undefined;
    const key = value === null ? Number.NaN : descending ? -value : value;
    if (key < least) least = key;
    if (key > greatest) greatest = key;
    packed[i] = key;
  }
  if (least > greatest || (greatest - least + 3) * count > Number.MAX_SAFE_INTEGER) return undefined;
  const nullRank = nullsFirst ? 0 : greatest - least + 2;
  for (let i = 0; i < count; i++)
    packed[i] = (Number.isNaN(packed[i]) ? nullRank : (packed[i] as number) - least + 1) * count + i;
  packed.sort();
  const unsorted = items.slice();
  const ranges: number[] = [];
  for (let i = 0, start = 0; i < count; i++) {
    const position = (packed[i] as number) % count;
    items[i] = unsorted[position] as T;
    if (i + 1 < count && (packed[i + 1] as number) - ((packed[i] as number) - position) < count) continue;
    if (i > start) ranges.push(start, i + 1);
    start = i + 1;
  }
  return ranges;
}

/** Sorts in place, and lets other sessions run meanwhile. */
export function* sortInSteps<T>(items: T[], compare: Comparator<T>, leading?: LeadingKey<T>): Task<T[]> {
  const isWorthPresorting = leading && items.length >= PRESORT_FROM && !isSorted(items, 0, items.length, compare);
  const pending = (isWorthPresorting ? presort(items, leading) : undefined) ?? [0, items.length];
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
    private readonly leading: LeadingKey<T> | undefined,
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
