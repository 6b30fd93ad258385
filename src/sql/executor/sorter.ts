import { pause, type Task } from '../../types/task.ts';
import { type Comparator, partitionRange } from './quicksort.ts';

const ITEMS_PER_PAUSE = 32_768;

/** Sorts in place, and lets other sessions run meanwhile. */
export function* sortInSteps<T>(items: T[], compare: Comparator<T>): Task<T[]> {
  const pending = [0, items.length];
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
  ) {}

  add(row: T): void {
    if (!this.isHeap) {
      if (this.rows.push(row) > 2 * this.bound) this.becomeHeap();
    } else if (this.rows.length < this.bound) this.siftUp(row);
    else if (this.compare(row, this.rows[0] as T) < 0) this.siftDown(row, this.bound);
  }

  *sorted(): Task<T[]> {
    const { rows } = this;
    if (!this.isHeap) return yield* sortInSteps(rows, this.compare);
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
