/**
 * A *space* is the data of one database, and a *store* is one heap, index or sequence in it, found by a numeric id. The
 * space also prunes: it queues the changes of each commit until every open snapshot sees them.
 *
 * A space can start from a `StoreSource`. It then takes a copy-on-write copy of each store when that is first used.
 */

import { removeAt } from '../runtime/lists.ts';
import { present } from '../runtime/sql-error.ts';
import { BTree } from './btree.ts';
import { Heap } from './heap.ts';
import { InvertedIndex } from './inverted-index.ts';
import { LockTable } from './locks.ts';
import type { Owner, OwnerToken } from './ownership.ts';
import { SequenceState } from './sequence-state.ts';
import { ConflictGraph } from './serializable.ts';
import type { ChangedRows, Transaction } from './transaction.ts';
import type { TransactionCounters } from './transaction-counters.ts';
import type { Usage } from './usage.ts';

export type Store = Heap | BTree | InvertedIndex | SequenceState;

/** Stores that never change, and that are read or built when they are first asked for. */
export interface StoreSource {
  has(id: number): boolean;
  get(id: number): Store;
}

export class Space implements Owner {
  token: OwnerToken = Symbol();
  /** The open transactions, oldest first. */
  readonly transactions: Transaction[] = [];
  readonly conflicts = new ConflictGraph();
  readonly relationLocks = new LockTable('relation');
  readonly advisoryLocks = new LockTable('advisory');
  /** The sequences that have changed since the log last took their states. */
  readonly movedSequences = new Set<number>();
  private readonly stores = new Map<number, Store>();
  /** The stores of the source that have been removed from this space. */
  private removedStores: Set<number> | undefined = undefined;
  /** Committed changes in commit order. The first `prunedCount` of them have been pruned already. */
  private unpruned: ChangedRows[] = [];
  private prunedCount = 0;

  constructor(
    readonly counters: TransactionCounters,
    private readonly source?: StoreSource,
  ) {}

  heap(id: number): Heap {
    return this.storeOf(id, Heap);
  }

  /** Returns undefined if the store is missing or is not a heap. */
  findHeap(id: number): Heap | undefined {
    const store = this.find(id);
    return store instanceof Heap ? store : undefined;
  }

  btree(id: number): BTree {
    return this.storeOf(id, BTree);
  }

  invertedIndex(id: number): InvertedIndex {
    return this.storeOf(id, InvertedIndex);
  }

  /** Returns undefined for a sequence, and for a relation that has no store. */
  usageOf(id: number): Usage | undefined {
    const store = this.find(id);
    return store instanceof SequenceState ? undefined : store?.usage;
  }

  /** A store that is still in the source has not been used, and is left out. */
  usages(): Usage[] {
    return [...this.stores.keys()].flatMap((id) => this.usageOf(id) ?? []);
  }

  sequence(id: number): SequenceState {
    return this.storeOf(id, SequenceState);
  }

  has(id: number): boolean {
    return this.stores.has(id) || this.isInSource(id);
  }

  put(id: number, store: Store): void {
    if (store instanceof Heap) store.id = id;
    this.stores.set(id, store);
  }

  remove(id: number): void {
    this.stores.delete(id);
    this.movedSequences.delete(id);

    if (this.isInSource(id)) {
      this.removedStores ??= new Set();
      this.removedStores.add(id);
    }
  }

  /** Adds a copy-on-write copy of one store of another space. */
  share(id: number, source: Space): void {
    source.token = Symbol();
    this.put(id, present(source.find(id), 'store').copyFor(this));
  }

  /** Adds a range of the rows that a heap has in another space. See `Heap.restoreFrom`. */
  shareRows(id: number, source: Space, firstRowId: number, endRowId: number): void {
    source.token = Symbol();
    this.heap(id).restoreFrom(source.heap(id), firstRowId, endRowId);
  }

  /** Adds a store, which is removed again if the transaction rolls back. */
  create(id: number, store: Store, transaction: Transaction): void {
    this.put(id, store);
    transaction.addEffect({ createdStore: id, rollback: () => this.remove(id) });
  }

  /** Removes a store when the transaction commits. */
  drop(id: number, transaction: Transaction): void {
    transaction.addEffect({ commit: () => this.remove(id) });
  }

  /** A copy that shares all rows and index nodes. If an open transaction has written here, the copy can only be read. */
  copy(): Space {
    const copy = new Space(this.counters, this.source);
    copy.removedStores = this.removedStores && new Set(this.removedStores);
    this.token = Symbol();
    for (const [id, store] of this.stores) copy.stores.set(id, store.copyFor(copy));
    return copy;
  }

  pruneLater(change: ChangedRows): void {
    this.unpruned.push(change);
  }

  /** Removes what an aborted command left behind. */
  discard({ heap, firstRowId, lastRowId }: ChangedRows): void {
    heap.prune(firstRowId, lastRowId, 0);
  }

  finish(transaction: Transaction): void {
    const position = this.transactions.indexOf(transaction);
    if (position >= 0) removeAt(this.transactions, position);
    if (this.unpruned.length > 0) this.prune();
  }

  /** Every snapshot, now and later, sees the commits up to this number. */
  horizon(): number {
    let horizon = this.counters.latestCommitNumber;
    for (const transaction of this.transactions) {
      if (transaction.horizon >= 0 && transaction.horizon < horizon) horizon = transaction.horizon;
    }
    return horizon;
  }

  private prune(): void {
    const horizon = this.horizon();
    let change = this.unpruned[this.prunedCount];
    while (change?.stamp.isCommittedBy(horizon)) {
      change.heap.prune(change.firstRowId, change.lastRowId, horizon);
      change = this.unpruned[++this.prunedCount];
    }

    // The queue is shortened only when half of it is done, so that the copying takes linear time overall.
    if (this.prunedCount * 2 < this.unpruned.length) return;
    this.unpruned = this.unpruned.slice(this.prunedCount);
    this.prunedCount = 0;
  }

  private isInSource(id: number): boolean {
    return this.source?.has(id) === true && !this.removedStores?.has(id);
  }

  private find(id: number): Store | undefined {
    return this.stores.get(id) ?? this.takeFromSource(id);
  }

  private takeFromSource(id: number): Store | undefined {
    if (!this.isInSource(id)) return undefined;
    const store = present(this.source).get(id).copyFor(this);
    this.put(id, store);
    return store;
  }

  private storeOf<T extends Store>(id: number, kind: abstract new (...parts: never[]) => T): T {
    const store = this.find(id);
    if (!(store instanceof kind)) throw new Error(`store ${id} is missing or of another kind`);
    return store;
  }
}
