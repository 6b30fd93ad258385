/** Which method serves an index or a search. */
import { BTree } from '../../storage/btree.ts';
import type { Space, Store } from '../../storage/space.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { dataType, hasEquality } from '../catalog/data-types.ts';
import type { Index } from '../catalog/objects.ts';
import { btreeMethod } from './btree/method.ts';
import { ginClassOf } from './gin/classes.ts';
import { ginMethod } from './gin/method.ts';
import type { IndexMethod, IndexSearch } from './method.ts';

type Structure = NonNullable<Index['structure']>;

const METHODS: { readonly [Kind in Structure]: IndexMethod<Extract<IndexSearch, { readonly kind: Kind }>> } = {
  btree: btreeMethod,
  inverted: ginMethod,
};

/** The structure of a new index. A hash index is kept as a B-tree. Other methods have none, and speed nothing up. */
export function structureOf(catalog: Catalog, { method, keys }: Pick<Index, 'method' | 'keys'>): Index['structure'] {
  switch (method) {
    case 'btree':
      return 'btree';
    case 'hash':
      return keys.every(({ expression }) => hasEquality(dataType(catalog, expression.type))) ? 'btree' : undefined;
    case 'gin':
      return keys.every((key) => ginClassOf(catalog, key)) ? 'inverted' : undefined;
    default:
      return undefined;
  }
}

/** Whether its store is a B-tree. That of an exclusion constraint is one too, as far as its keys have an order. */
export function isSorted({ structure, constraint }: Index): boolean {
  return structure === 'btree' || constraint !== undefined;
}

/** The method that keeps an index's entries. Undefined if it holds none. */
export function storingMethod(index: Index): IndexMethod | undefined {
  return isSorted(index) ? METHODS.btree : searchingMethod(index);
}

/** The method by which queries can use an index. Undefined if they cannot. */
export function searchingMethod({ structure }: Index): IndexMethod | undefined {
  return structure && METHODS[structure];
}

export function methodOfSearch({ kind }: IndexSearch): IndexMethod {
  return METHODS[kind];
}

/** An index that holds no entries has a store all the same, for its statistics. */
export function emptyIndexStore(index: Index, space: Space): Store {
  return storingMethod(index)?.emptyStore(space) ?? new BTree(space);
}
