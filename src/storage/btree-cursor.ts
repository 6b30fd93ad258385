/**
 * Reads a range of a B-tree, a leaf at a time. Between leaves it remembers only the last entry, so the tree may change
 * freely while the reader waits.
 */
import type { Value } from '../types/value.ts';
import type { BTree, BTreeNode, KeyComparator, KeyLocator } from './btree.ts';
import type { Heap } from './heap.ts';
import type { Usage } from './usage.ts';

export class BTreeCursor {
  private done = false;
  private lastKey: Value = null;
  private lastRowId = -1;
  /** Entries that are no longer needed, which are removed from the tree after the current leaf. */
  private dead: [key: Value, rowId: number][] | undefined = undefined;

  constructor(
    private readonly tree: BTree,
    private readonly heap: Heap,
    private readonly compare: KeyComparator,
    private readonly locate: KeyLocator,
    private readonly backward: boolean,
    private readonly usage?: Usage,
  ) {}

  /** Returns the live row ids of the next leaf, which may be none, or undefined at the end of the range. */
  nextBatch(): number[] | undefined {
    if (this.done) return undefined;
    const rowIds: number[] = [];
    if (!this.readFrom(this.tree.root, rowIds)) this.done = true;
    if (this.dead) {
      for (const [key, rowId] of this.dead) this.tree.remove(key, rowId, this.compare);
    }
    this.dead = undefined;
    if (this.usage) this.usage.rowsRead += rowIds.length;
    return rowIds;
  }

  /** Returns whether an entry was met beneath the node. */
  private readFrom(node: BTreeNode, rowIds: number[]): boolean {
    const step = this.backward ? -1 : 1;
    const before = this.countBeforeStart(node);
    if (!node.children) return this.readLeaf(node, this.backward ? before - 1 : before, step, rowIds);
    for (let position = before; position >= 0 && position < node.children.length; position += step) {
      if (this.readFrom(node.child(position), rowIds)) return true;
    }
    return false;
  }

  /** How many of a node's entries lie before the point where reading starts or resumes. */
  private countBeforeStart(node: BTreeNode): number {
    if (this.lastRowId < 0) return node.countBefore(this.locate, this.backward);
    // Going backward, half a row id less leaves out the entry that was read last.
    const rowId = this.backward ? this.lastRowId - 0.5 : this.lastRowId;
    return node.countUpTo(this.lastKey, rowId, this.compare);
  }

  private readLeaf(leaf: BTreeNode, start: number, step: number, rowIds: number[]): boolean {
    if (start < 0 || start >= leaf.keys.length) return false;
    for (let position = start; position >= 0 && position < leaf.keys.length; position += step) {
      const key = leaf.keys[position] as Value;
      if (this.locate(key) !== 0) {
        this.done = true;
        break;
      }
      const rowId = leaf.rowIds[position] as number;
      this.lastKey = key;
      this.lastRowId = rowId;
      if (this.heap.needsEntry(rowId)) rowIds.push(rowId);
      else if (this.dead) this.dead.push([key, rowId]);
      else this.dead = [[key, rowId]];
    }
    return true;
  }
}

/** The row ids of a whole range. */
export function rowIdsInRange(tree: BTree, heap: Heap, compare: KeyComparator, locate: KeyLocator): number[] {
  const cursor = new BTreeCursor(tree, heap, compare, locate, false);
  const rowIds = cursor.nextBatch() ?? [];
  for (let batch = cursor.nextBatch(); batch; batch = cursor.nextBatch()) rowIds.push(...batch);
  return rowIds;
}
