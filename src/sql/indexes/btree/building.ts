/** Builds a B-tree by sorting all its keys, which is several times quicker than inserting them. */
import type { Task } from '../../../runtime/task.ts';
import { BTree, type KeyComparator, type SortedEntries } from '../../../storage/btree.ts';
import type { Space, Store } from '../../../storage/space.ts';
import type { Row, Value } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import type { Index } from '../../catalog/objects.ts';
import { integerOrder, leadingKeys, sortInSteps } from '../../sorting/sorter.ts';
import type { IndexBuild, OnEqualKeys } from '../method.ts';
import { indexComparator } from './order.ts';

function reportEqualKeys({ count, keyAt, rowIdAt }: SortedEntries, compare: KeyComparator, report: OnEqualKeys): void {
  for (let start = 0, end = 1; start < count; start = end++) {
    const key = keyAt(start);
    while (end < count && compare(key, keyAt(end)) === 0) end++;
    if (end - start === 1) continue;

    const rowIds = Array.from({ length: end - start }, (_, i) => rowIdAt(start + i));
    report(key, rowIds);
  }
}

export class BTreeBuild implements IndexBuild {
  private readonly keys: Value[];
  private readonly rowIds: number[];
  private count = 0;

  constructor(
    private readonly catalog: Catalog,
    private readonly index: Index,
    private readonly space: Space,
    expectedRows: number,
  ) {
    this.keys = new Array(expectedRows);
    this.rowIds = new Array(expectedRows);
  }

  add(key: Value, rowId: number): void {
    this.keys[this.count] = key;
    this.rowIds[this.count++] = rowId;
  }

  *finish(onEqualKeys?: OnEqualKeys): Task<Store> {
    const { keys, rowIds, count } = this;
    const compare = indexComparator(this.catalog, this.index);
    const order = yield* this.sortedOrder(compare);
    const sorted: SortedEntries = {
      count,
      keyAt: (i) => keys[order[i] as number] as Value,
      rowIdAt: (i) => rowIds[order[i] as number] as number,
    };
    if (onEqualKeys) reportEqualKeys(sorted, compare, onEqualKeys);

    const tree = new BTree(this.space);
    tree.load(sorted);
    return tree;
  }

  /** The positions of the keys in the index's order. Equal keys stay in the order of their rows. */
  private *sortedOrder(compare: KeyComparator): Task<ArrayLike<number>> {
    const { catalog, index, keys, count } = this;
    const sortKeys = index.keys.map((key) => ({ ...key, type: key.expression.type }));
    const leading = leadingKeys(catalog, sortKeys);
    const read = (i: number, part: number): Value =>
      (index.keys.length === 1 ? keys[i] : (keys[i] as Row)[part]) as Value;

    const byIntegers = yield* integerOrder(count, read, leading);
    if (byIntegers) return byIntegers;

    const positions = Array.from({ length: count }, (_, i) => i);
    const byKey = (a: number, b: number): number => compare(keys[a] as Value, keys[b] as Value) || a - b;
    return yield* sortInSteps(positions, byKey, leading, read);
  }
}
