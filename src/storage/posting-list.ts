/** Sorted lists of row ids for the inverted index, with their intersection and union. */
import type { OwnerToken } from './ownership.ts';

/** Ascending row ids, without repeats. */
export type RowIds = readonly number[] | Uint32Array | Float64Array;

/** Below this a typed array's own overhead outweighs what it saves. */
const PACKED_FROM = 32;

/** The row ids under one key of an inverted index: four bytes each, once the list is long. */
export class PostingList {
  length: number;

  constructor(
    readonly token: OwnerToken,
    private slots: number[] | Uint32Array | Float64Array,
  ) {
    this.length = slots.length;
  }

  /** A view that is valid until the next `add`. */
  get rowIds(): RowIds {
    return Array.isArray(this.slots) ? this.slots : this.slots.subarray(0, this.length);
  }

  copyFor(token: OwnerToken): PostingList {
    return new PostingList(token, this.slots.slice(0, this.length));
  }

  add(rowId: number): void {
    let position = this.length;
    while (position > 0 && (this.slots[position - 1] as number) > rowId) position--;
    if (position > 0 && this.slots[position - 1] === rowId) return;
    this.makeRoom(rowId);
    for (let i = this.length; i > position; i--) this.slots[i] = this.slots[i - 1] as number;
    this.slots[position] = rowId;
    this.length++;
  }

  private makeRoom(rowId: number): void {
    if (Array.isArray(this.slots) && this.length < PACKED_FROM) return;
    const wide = Math.max(rowId, this.slots[this.length - 1] as number) > 0xffff_ffff;
    if (this.length < this.slots.length && (!wide || this.slots instanceof Float64Array)) return;

    const capacity = Math.ceil(this.length * 1.5) + 1;
    const grown = wide ? new Float64Array(capacity) : new Uint32Array(capacity);
    grown.set(this.rowIds);
    this.slots = grown;
  }
}

/** Searches the longer list for each id of the shorter one, in steps that double. */
export function intersect(a: RowIds, b: RowIds): number[] {
  const shorter = a.length <= b.length ? a : b;
  const longer = a.length <= b.length ? b : a;
  const common: number[] = [];
  let low = 0;

  for (let i = 0; i < shorter.length && low < longer.length; i++) {
    const wanted = shorter[i] as number;
    let high = low;
    for (let step = 1; high < longer.length && (longer[high] as number) < wanted; step *= 2) {
      low = high + 1;
      high += step;
    }

    high = Math.min(high, longer.length);
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((longer[middle] as number) < wanted) low = middle + 1;
      else high = middle;
    }
    if (longer[low] === wanted) common.push(wanted);
  }
  return common;
}

/** Merges lists, which need not be sorted themselves. */
export function unite(lists: readonly RowIds[]): number[] {
  const all = new Float64Array(lists.reduce((total, list) => total + list.length, 0));
  let filled = 0;
  for (const list of lists) {
    all.set(list, filled);
    filled += list.length;
  }
  const united: number[] = [];
  for (const rowId of all.sort()) {
    if (rowId !== united[united.length - 1]) united.push(rowId);
  }
  return united;
}
