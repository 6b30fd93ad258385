/**
 * The stored side of a join. Its rows lie one after the other in one array, and rows with the same key lie together as
 * a bucket. Generated code numbers the keys in `buckets`, adds the rows, and calls `finish`.
 *
 * With the rows (7, 'a'), (9, 'b') and (7, 'c'), joined on the first column:
 *
 *     buckets    7 → 2, 9 → 3
 *     values     7, 'a', 7, 'c', 9, 'b'
 *     starts     0, 0, 0, 4, 6            bucket 2 reaches from starts[2] to starts[3]
 *
 * - `starts` is valid only after `finish`, and no row is added after that.
 * - The rows of a bucket keep the order in which they were added.
 */

import type { LargeMap } from '../../runtime/large-map.ts';
import { POINTER_BYTES, reserveBytes } from '../../runtime/metering.ts';
import type { HashKey, Value } from '../../types/value.ts';

/** The bucket of the rows with a null key, or of all rows if the join has no key. */
export const UNKEYED_BUCKET = 0;
/** The bucket that a failed lookup gives. It never has rows. */
export const EMPTY_BUCKET = 1;

/** Integer keys are looked up in an array if there are at least this many. */
const DENSE_FROM = 256;
/** The array is used only if it has fewer than this many elements for each key. */
const DENSE_SPREAD = 4;

export class JoinTable {
  values: Value[] = [];
  /** The bucket of each row, until `finish`. It stays empty if the join has no key. */
  readonly bucketOfRow: number[] = [];
  /** The position in `values` at which each bucket starts, followed by the length of `values`. */
  starts: number[] = [];
  private bucketCount = EMPTY_BUCKET + 1;
  /** The bucket of each integer key, counted from `leastKey`. */
  private dense: Int32Array | undefined = undefined;
  private leastKey = 0;

  /** `buckets` leads from a key to its bucket. The table itself reads it only if the key is one integer. */
  constructor(readonly buckets: LargeMap<HashKey, number>) {}

  newBucket(): number {
    return this.bucketCount++;
  }

  /** Groups the rows by bucket. `stride` is the number of values in a row. */
  finish(stride: number, hasIntegerKey: boolean): this {
    const { bucketOfRow, values } = this;
    const starts = new Array<number>(this.bucketCount + 1).fill(0);
    if (bucketOfRow.length === 0) starts[UNKEYED_BUCKET + 1] = values.length;

    // Count the values of each bucket.
    let isGrouped = true;
    for (let row = 0, previous = 0; row < bucketOfRow.length; row++) {
      const bucket = bucketOfRow[row] as number;
      (starts[bucket + 1] as number) += stride;
      isGrouped &&= bucket >= previous;
      previous = bucket;
    }

    // Turn the counts into start positions.
    for (let bucket = 0; bucket < this.bucketCount; bucket++) {
      (starts[bucket + 1] as number) += starts[bucket] as number;
    }

    if (!isGrouped) this.regroup(starts, stride);

    this.starts = starts;
    bucketOfRow.length = 0;
    if (hasIntegerKey && this.buckets.size >= DENSE_FROM) this.tryDense();
    return this;
  }

  bucketOfInteger(key: Value): number {
    const { dense } = this;
    if (dense === undefined) return this.buckets.get(key as HashKey) ?? EMPTY_BUCKET;
    const at = typeof key === 'number' ? key - this.leastKey : -1;
    return at >= 0 && at < dense.length ? (dense[at] as number) : EMPTY_BUCKET;
  }

  /** Moves each row to the next free place of its bucket. */
  private regroup(starts: readonly number[], stride: number): void {
    const { bucketOfRow, values } = this;
    reserveBytes((starts.length + values.length) * POINTER_BYTES);
    const next = starts.slice();
    this.values = values.slice();

    for (let row = 0, from = 0; row < bucketOfRow.length; row++) {
      const bucket = bucketOfRow[row] as number;
      for (let i = 0; i < stride; i++) this.values[(next[bucket] as number)++] = values[from++] as Value;
    }
  }

  private tryDense(): void {
    let least = Number.POSITIVE_INFINITY;
    let most = Number.NEGATIVE_INFINITY;
    this.buckets.forEach((_, key) => {
      // A bigint key makes the range infinite, which rules out the array.
      least = typeof key === 'number' ? Math.min(least, key) : Number.NEGATIVE_INFINITY;
      most = Math.max(most, Number(key));
    });
    if (!(most - least < DENSE_SPREAD * this.buckets.size)) return;

    const dense = new Int32Array(most - least + 1).fill(EMPTY_BUCKET);
    this.buckets.forEach((bucket, key) => {
      dense[(key as number) - least] = bucket;
    });
    this.dense = dense;
    this.leastKey = least;
  }
}
