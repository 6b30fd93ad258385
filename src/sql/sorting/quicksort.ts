/**
 * The quicksort of Bentley and McIlroy, with a check for sorted input. PostgreSQL sorts with the same steps, so rows
 * with equal keys come out in its order. SQL leaves that order open, but `row_number()` and LIMIT make it visible.
 */
import { isPauseDue, meter } from '../../runtime/metering.ts';
import { pause, type Task } from '../../runtime/task.ts';

export type Comparator<T> = (a: T, b: T) => number;

const INSERTION_BELOW = 7;
const NINTHER_ABOVE = 40;

function swap<T>(items: T[], i: number, j: number): void {
  const item = items[i] as T;
  items[i] = items[j] as T;
  items[j] = item;
}

function swapRuns<T>(items: T[], i: number, j: number, length: number): void {
  for (let k = 0; k < length; k++) swap(items, i + k, j + k);
}

function median<T>(items: T[], i: number, j: number, k: number, compare: Comparator<T>): number {
  const a = items[i] as T;
  const b = items[j] as T;
  const c = items[k] as T;
  if (compare(a, b) < 0) {
    if (compare(b, c) < 0) return j;
    return compare(a, c) < 0 ? k : i;
  }
  if (compare(b, c) > 0) return j;
  return compare(a, c) < 0 ? i : k;
}

function pivotOf<T>(items: T[], start: number, end: number, compare: Comparator<T>): number {
  const length = end - start;
  const middle = start + (length >> 1);
  if (length === INSERTION_BELOW) return middle;
  if (length <= NINTHER_ABOVE) return median(items, start, middle, end - 1, compare);
  const step = length >> 3;
  const low = median(items, start, start + step, start + 2 * step, compare);
  const high = median(items, end - 1 - 2 * step, end - 1 - step, end - 1, compare);
  return median(items, low, median(items, middle - step, middle, middle + step, compare), high, compare);
}

function insertionSort<T>(items: T[], start: number, end: number, compare: Comparator<T>): void {
  for (let next = start + 1; next < end; next++) {
    for (let i = next; i > start && compare(items[i - 1] as T, items[i] as T) > 0; i--) swap(items, i, i - 1);
  }
}

export function* isSorted<T>(items: T[], compare: Comparator<T>): Task<boolean> {
  for (let i = 1; i < items.length; i++) {
    if (compare(items[i - 1] as T, items[i] as T) > 0) return false;
    if (--meter.fuel < 0 && isPauseDue()) yield* pause();
  }
  return true;
}

/**
 * Sorts the ranges whose starts and ends are in `pending`. It is one generator, since a single pass over a range can
 * take long enough to need pauses, and a generator for each range would cost more than most ranges do.
 */
export function* sortRanges<T>(items: T[], compare: Comparator<T>, pending: number[]): Task<void> {
  while (pending.length > 0) {
    const end = pending.pop() as number;
    const start = pending.pop() as number;
    if (end - start < INSERTION_BELOW) {
      insertionSort(items, start, end, compare);
      meter.fuel -= end - start;
      if (meter.fuel < 0 && isPauseDue()) yield* pause();
      continue;
    }

    let sortedEnd = start + 1;
    for (; sortedEnd < end && compare(items[sortedEnd - 1] as T, items[sortedEnd] as T) <= 0; sortedEnd++) {
      if (--meter.fuel < 0 && isPauseDue()) yield* pause();
    }
    if (sortedEnd === end) continue;

    swap(items, start, pivotOf(items, start, end, compare));
    const pivot = items[start] as T;

    // Items equal to the pivot gather at both ends, and then move to the middle.
    let equalLow = start + 1;
    let low = equalLow;
    let equalHigh = end - 1;
    let high = equalHigh;
    for (;;) {
      for (; low <= high; low++) {
        if (--meter.fuel < 0 && isPauseDue()) yield* pause();
        const order = compare(items[low] as T, pivot);
        if (order > 0) break;
        if (order === 0) swap(items, equalLow++, low);
      }
      for (; low <= high; high--) {
        if (--meter.fuel < 0 && isPauseDue()) yield* pause();
        const order = compare(items[high] as T, pivot);
        if (order < 0) break;
        if (order === 0) swap(items, high, equalHigh--);
      }
      if (low > high) break;
      swap(items, low++, high--);
    }

    const smaller = low - equalLow;
    const larger = equalHigh - high;
    const movedLow = Math.min(equalLow - start, smaller);
    const movedHigh = Math.min(larger, end - equalHigh - 1);
    swapRuns(items, start, low - movedLow, movedLow);
    swapRuns(items, low, end - movedHigh, movedHigh);

    if (larger > 1) pending.push(end - larger, end);
    if (smaller > 1) pending.push(start, start + smaller);
  }
}
