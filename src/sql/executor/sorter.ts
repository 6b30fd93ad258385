import { pause, type Task } from '../../types/task.ts';

/** A run of this many rows is sorted without a pause. */
const RUN_ROWS = 8192;

/** A stable sort that lets other sessions run. It may change the array that it is given. */
export function* sortInSteps<T>(items: T[], compare: (a: T, b: T) => number): Task<T[]> {
  if (items.length <= RUN_ROWS) return items.sort(compare);
  let runs: T[][] = [];
  for (let start = 0; start < items.length; start += RUN_ROWS) {
    runs.push(items.slice(start, start + RUN_ROWS).sort(compare));
    yield* pause();
  }
  while (runs.length > 1) {
    const merged: T[][] = [];
    for (let i = 0; i < runs.length; i += 2) merged.push(yield* merge(runs[i] as T[], runs[i + 1] ?? [], compare));
    runs = merged;
  }
  return runs[0] as T[];
}

function* merge<T>(left: T[], right: T[], compare: (a: T, b: T) => number): Task<T[]> {
  if (right.length === 0 || compare(left.at(-1) as T, right[0] as T) <= 0) return left.concat(right);
  const merged: T[] = new Array(left.length + right.length);
  const at = { left: 0, right: 0 };
  while (mergeSome(left, right, merged, at, compare)) yield* pause();
  return merged;
}

/** Returns whether rows are left. */
function mergeSome<T>(
  left: T[],
  right: T[],
  merged: T[],
  at: { left: number; right: number },
  compare: (a: T, b: T) => number,
): boolean {
  let { left: i, right: j } = at;
  const end = Math.min(merged.length, i + j + 4 * RUN_ROWS);
  for (let next = i + j; next < end; next++) {
    const takesLeft = j === right.length || (i < left.length && compare(left[i] as T, right[j] as T) <= 0);
    merged[next] = (takesLeft ? left[i++] : right[j++]) as T;
  }
  at.left = i;
  at.right = j;
  return end < merged.length;
}

/** Collects rows to sort. If only the first `bound` will be read, it keeps little more than those. */
export class Sorter<T> {
  private readonly rows: T[] = [];
  private readonly capacity: number;
  /** A row that does not sort before this one cannot be among the first. */
  private worst: T | undefined = undefined;

  constructor(
    private readonly compare: (a: T, b: T) => number,
    private readonly bound: number,
  ) {
    this.capacity = bound <= 8 * RUN_ROWS ? 2 * bound + 256 : Number.POSITIVE_INFINITY;
  }

  add(row: T): void {
    if (this.worst !== undefined && this.compare(row, this.worst) >= 0) return;
    if (this.rows.push(row) < this.capacity) return;
    this.rows.sort(this.compare).length = this.bound;
    this.worst = this.rows.at(-1);
  }

  sorted(): Task<T[]> {
    return sortInSteps(this.rows, this.compare);
  }
}
