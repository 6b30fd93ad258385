/**
 * An inverted index in the manner of GIN: for each key, the row ids that have it. It only narrows a search, and every
 * match is checked again, so keys may be hashes and the ids of pruned versions may linger until a sweep.
 *
 * Keys are spread over shards. Shards and posting lists are copied on first write.
 */
import type { IndexKey, KeyQuery } from '../types/key-query.ts';
import type { Heap } from './heap.ts';
import type { Owner, OwnerToken } from './ownership.ts';
import { intersect, PostingList, type RowIds, unite } from './posting-list.ts';
import { Usage } from './usage.ts';

const SHARDS = 64;

interface Shard {
  readonly token: OwnerToken;
  /** Most keys belong to one row, whose id then stands alone. */
  readonly postings: Map<IndexKey, number | PostingList>;
}

function shardOf(key: IndexKey): number {
  if (typeof key === 'number') return key & (SHARDS - 1);
  return (key.length + key.charCodeAt(key.length >> 1) * 7 + key.charCodeAt(key.length - 1) * 31) & (SHARDS - 1);
}

export class InvertedIndex {
  private shards: (Shard | undefined)[] = [];
  readonly usage = new Usage();
  private prunedAtLastSweep = 0;

  constructor(private readonly owner: Owner) {}

  copyFor(owner: Owner): InvertedIndex {
    const copy = new InvertedIndex(owner);
    copy.shards = this.shards.slice();
    copy.prunedAtLastSweep = this.prunedAtLastSweep;
    return copy;
  }

  insert(keys: readonly IndexKey[], rowId: number): void {
    const { token } = this.owner;
    for (const key of keys) {
      const { postings } = this.ownShard(shardOf(key));
      let posting = postings.get(key);
      if (posting === undefined || posting === rowId) {
        postings.set(key, rowId);
        continue;
      }
      if (typeof posting === 'number' || posting.token !== token) {
        posting = typeof posting === 'number' ? new PostingList(token, [posting]) : posting.copyFor(token);
        postings.set(key, posting);
      }
      posting.add(rowId);
    }
  }

  /** Returns a new list of the rows that may match, or undefined if the query rules out no row. */
  search(query: KeyQuery): RowIds | undefined {
    return this.candidates(query)?.slice();
  }

  sweepIfDue(heap: Heap): void {
    if (heap.prunedCount - this.prunedAtLastSweep > 256 + heap.rowCount) this.sweep(heap);
  }

  sweep(heap: Heap): void {
    if (heap.prunedCount === this.prunedAtLastSweep) return;
    this.prunedAtLastSweep = heap.prunedCount;
    const shards = this.shards;
    this.shards = [];
    for (const shard of shards) {
      for (const [key, posting] of shard?.postings ?? []) {
        const keys = [key];
        for (const rowId of typeof posting === 'number' ? [posting] : posting.rowIds) {
          if (heap.row(rowId) !== undefined) this.insert(keys, rowId);
        }
      }
    }
  }

  private candidates(query: KeyQuery): RowIds | undefined {
    if (query.kind === 'all') return undefined;
    if (query.kind === 'key') {
      const posting = this.shards[shardOf(query.key)]?.postings.get(query.key);
      if (posting === undefined) return [];
      return typeof posting === 'number' ? [posting] : posting.rowIds;
    }
    const lists = query.parts.map((part) => this.candidates(part)).filter((list) => list !== undefined);
    if (query.kind === 'or') return lists.length < query.parts.length ? undefined : unite(lists);
    if (lists.length === 0) return undefined;

    // Starting with the shortest list keeps every intermediate result small.
    lists.sort((a, b) => a.length - b.length);
    return lists.reduce((common, list) => intersect(common, list));
  }

  private ownShard(position: number): Shard {
    const { token } = this.owner;
    let shard = this.shards[position];
    if (shard?.token !== token) {
      shard = { token, postings: new Map(shard?.postings) };
      this.shards[position] = shard;
    }
    return shard;
  }
}
