/** B-tree indexes. They also serve as hash indexes, and hold the keys of exclusion constraints. */
import { BTree } from '../../../storage/btree.ts';
import type { BTreeSearch, IndexMethod } from '../method.ts';
import { BTreeBuild } from './building.ts';
import { matchConditions, matchOrder } from './matching.ts';
import { indexComparator } from './order.ts';
import { bindScan, isStreamed } from './scanning.ts';

const DESCENT_COST = 4;
/** Just below the least estimate of any other search, so that a unique key is preferred. */
const ROWS_OF_UNIQUE_KEY = 0.99;

function findsOneRow({ index, equalities }: BTreeSearch): boolean {
  return index.unique && equalities.filter(({ match }) => match === 'value').length === index.keys.length;
}

export const btreeMethod: IndexMethod<BTreeSearch> = {
  emptyStore: (space) => new BTree(space),
  startBuild: (catalog, index, space, expectedRows) => new BTreeBuild(catalog, index, space, expectedRows),

  bindEntries(catalog, index) {
    const compare = indexComparator(catalog, index);
    return {
      insert(space, heap, key, rowId) {
        const tree = space.btree(index.store);
        tree.sweepIfDue(heap);
        tree.insert(key, rowId, compare);
      },
      remove: (space, key, rowId) => space.btree(index.store).remove(key, rowId, compare),
    };
  },

  sweep: (space, index, heap) => space.btree(index.store).sweep(heap),

  match: matchConditions,
  matchOrder,
  cost: (search, matchingRows) => ({
    rows: findsOneRow(search) ? ROWS_OF_UNIQUE_KEY : matchingRows,
    lookupCost: DESCENT_COST,
  }),
  intersectsCheaply: false,

  operands: ({ equalities, lower, upper }) => [...equalities, lower, upper].flatMap((part) => part?.value ?? []),
  isStreamed,
  bindScan,
};
