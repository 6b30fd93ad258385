/**
 * A copy-on-write B+tree of (key, row id) entries, ordered by key and then row id.
 *
 * The tree holds no functions: each call is given the comparator, because a type's order can gain values (an enum).
 * Leaves are not linked, since a link would force a copy of the neighbours; a cursor descends again for each leaf.
 * Removal never merges nodes. Entries of pruned versions go when a cursor meets them, or in a sweep whose cost is
 * spread over the prunings that led to it.
 *
 *                   [ (20, #4) ]                      a branch: entry i separates child i from child i + 1
 *     [ (10, #7) (20, #1) ]  [ (20, #4) (30, #2) ]    leaves: all entries, each once
 *
 * A write copies the nodes on its path that belong to another owner (see `ownership.ts`).
 */
import type { Value } from '../types/value.ts';
import type { Heap } from './heap.ts';
import type { Owner, OwnerToken } from './ownership.ts';
import { Usage } from './usage.ts';

export type KeyComparator = (a: Value, b: Value) => number;
/** Negative for a key before the wanted range, zero inside it, positive after it. */
export type KeyLocator = (key: Value) => number;

export interface SortedEntries {
  readonly count: number;
  readonly keyAt: (position: number) => Value;
  readonly rowIdAt: (position: number) => number;
}

const NODE_ENTRIES = 64;

/** In a branch, entry `i` is a lower bound of child `i + 1` and lies above all of child `i`. */
export class BTreeNode {
  constructor(
    readonly token: OwnerToken,
    public keys: Value[],
    public rowIds: number[],
    readonly children: BTreeNode[] | undefined,
  ) {}

  /** How many of the node's entries sort at or before the given one. */
  countUpTo(key: Value, rowId: number, compare: KeyComparator): number {
    let low = 0;
    let high = this.keys.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      const order = compare(this.keys[middle] as Value, key) || (this.rowIds[middle] as number) - rowId;
      if (order <= 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** How many of the node's entries lie before the range or, with `inclusive`, before its end. */
  countBefore(locate: KeyLocator, inclusive: boolean): number {
    let low = 0;
    let high = this.keys.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      const place = locate(this.keys[middle] as Value);
      if (place < 0 || (inclusive && place === 0)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  child(position: number): BTreeNode {
    return this.children?.[position] as BTreeNode;
  }
}

/** A node with a lower bound of its entries, as its parent will hold it. */
interface Split {
  readonly key: Value;
  readonly rowId: number;
  readonly node: BTreeNode;
}

function insertAt<T>(items: T[], position: number, item: T): void {
  items.push(item);
  for (let i = items.length - 1; i > position; i--) items[i] = items[i - 1] as T;
  items[position] = item;
}

export class BTree {
  root: BTreeNode;
  size = 0;
  readonly usage = new Usage();
  private prunedAtLastSweep = 0;

  constructor(private readonly owner: Owner) {
    this.root = new BTreeNode(owner.token, [], [], undefined);
  }

  copyFor(owner: Owner): BTree {
    const copy = new BTree(owner);
    copy.root = this.root;
    copy.size = this.size;
    copy.prunedAtLastSweep = this.prunedAtLastSweep;
    return copy;
  }

  /** Replaces the content, building the tree from the leaves up. */
  load(entries: SortedEntries): void {
    let level = this.buildLeaves(entries);
    while (level.length > 1) level = this.buildParents(level);

    this.root = level[0]?.node ?? new BTreeNode(this.owner.token, [], [], undefined);
    this.size = entries.count;
  }

  private buildLeaves({ count, keyAt, rowIdAt }: SortedEntries): Split[] {
    const { token } = this.owner;
    const leaves: Split[] = [];
    const keys: Value[] = [];
    const rowIds: number[] = [];
    for (let start = 0; start < count; start += NODE_ENTRIES) {
      const length = Math.min(NODE_ENTRIES, count - start);
      for (let i = 0; i < length; i++) {
        keys[i] = keyAt(start + i);
        rowIds[i] = rowIdAt(start + i);
      }
      const node = new BTreeNode(token, keys.slice(0, length), rowIds.slice(0, length), undefined);
      leaves.push({ key: keys[0] as Value, rowId: rowIds[0] as number, node });
    }
    return leaves;
  }

  private buildParents(level: readonly Split[]): Split[] {
    const { token } = this.owner;
    const parents: Split[] = [];
    for (let start = 0; start < level.length; start += NODE_ENTRIES) {
      const group = level.slice(start, start + NODE_ENTRIES);
      const bounds = group.slice(1);
      const node = new BTreeNode(
        token,
        bounds.map((part) => part.key),
        bounds.map((part) => part.rowId),
        group.map((part) => part.node),
      );
      parents.push({ ...(group[0] as Split), node });
    }
    return parents;
  }

  insert(key: Value, rowId: number, compare: KeyComparator): void {
    this.root = this.own(this.root);
    const split = this.insertInto(this.root, key, rowId, compare);
    if (split) this.root = new BTreeNode(this.owner.token, [split.key], [split.rowId], [this.root, split.node]);
    this.size++;
  }

  remove(key: Value, rowId: number, compare: KeyComparator): void {
    this.root = this.own(this.root);
    this.removeFrom(this.root, key, rowId, compare);
    while (this.root.children?.length === 1) this.root = this.root.child(0);
  }

  /** Yields all entries in order, including those of pruned versions. The tree must not change meanwhile. */
  *entries(): Iterable<readonly [key: Value, rowId: number]> {
    const pending = [this.root];
    for (let node = pending.pop(); node; node = pending.pop()) {
      const { keys, rowIds, children } = node;
      if (children) pending.push(...children.toReversed());
      else for (let i = 0; i < keys.length; i++) yield [keys[i] as Value, rowIds[i] as number];
    }
  }

  /** Drops the entries of pruned versions, if there may be enough of them to pay for it. */
  sweepIfDue(heap: Heap): void {
    if (heap.prunedCount - this.prunedAtLastSweep > NODE_ENTRIES + this.size / 2) this.sweep(heap);
  }

  /** Rebuilds the tree from the entries whose versions still exist. */
  sweep(heap: Heap): void {
    if (heap.prunedCount === this.prunedAtLastSweep) return;
    this.prunedAtLastSweep = heap.prunedCount;
    const keys: Value[] = [];
    const rowIds: number[] = [];
    const collect = (node: BTreeNode): void => {
      if (node.children) {
        node.children.forEach(collect);
        return;
      }
      node.rowIds.forEach((rowId, position) => {
        if (heap.row(rowId) === undefined) return;
        keys.push(node.keys[position] as Value);
        rowIds.push(rowId);
      });
    };
    collect(this.root);
    this.load({ count: keys.length, keyAt: (i) => keys[i] as Value, rowIdAt: (i) => rowIds[i] as number });
  }

  private own(node: BTreeNode): BTreeNode {
    const { token } = this.owner;
    if (node.token === token) return node;
    return new BTreeNode(token, node.keys.slice(), node.rowIds.slice(), node.children?.slice());
  }

  private ownChild(node: BTreeNode, children: BTreeNode[], position: number): BTreeNode {
    const child = this.own(node.child(position));
    children[position] = child;
    return child;
  }

  /** Returns the node's new right sibling if the node had to split. */
  private insertInto(node: BTreeNode, key: Value, rowId: number, compare: KeyComparator): Split | undefined {
    const position = node.countUpTo(key, rowId, compare);
    if (node.children) {
      const split = this.insertInto(this.ownChild(node, node.children, position), key, rowId, compare);
      if (!split) return undefined;
      insertAt(node.keys, position, split.key);
      insertAt(node.rowIds, position, split.rowId);
      insertAt(node.children, position + 1, split.node);
    } else {
      insertAt(node.keys, position, key);
      insertAt(node.rowIds, position, rowId);
    }
    if (node.keys.length <= NODE_ENTRIES) return undefined;
    // Ascending keys would leave every node half empty, so a node that grew at its end stays full.
    return this.split(node, position === NODE_ENTRIES ? NODE_ENTRIES : NODE_ENTRIES >> 1);
  }

  private split(node: BTreeNode, at: number): Split {
    const keys = node.keys.slice(at);
    const rowIds = node.rowIds.slice(at);
    // Copies have no spare room, which most nodes would never use.
    node.keys = node.keys.slice(0, at);
    node.rowIds = node.rowIds.slice(0, at);

    // A branch hands its separating entry up to the parent, while a leaf keeps it.
    const children = node.children?.splice(at + 1);
    const key = (children ? keys.shift() : keys[0]) as Value;
    const rowId = (children ? rowIds.shift() : rowIds[0]) as number;
    return { key, rowId, node: new BTreeNode(this.owner.token, keys, rowIds, children) };
  }

  /** Returns whether the node is left empty. */
  private removeFrom(node: BTreeNode, key: Value, rowId: number, compare: KeyComparator): boolean {
    const position = node.countUpTo(key, rowId, compare);
    if (node.children) {
      if (!this.removeFrom(this.ownChild(node, node.children, position), key, rowId, compare)) return false;
      node.children.splice(position, 1);
      node.keys.splice(Math.max(position - 1, 0), 1);
      node.rowIds.splice(Math.max(position - 1, 0), 1);
      return node.children.length === 0;
    }
    if (node.rowIds[position - 1] !== rowId) return false;
    node.keys.splice(position - 1, 1);
    node.rowIds.splice(position - 1, 1);
    this.size--;
    return node.keys.length === 0;
  }
}
