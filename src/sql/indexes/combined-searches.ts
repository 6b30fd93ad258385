/** Runs any search: one in a single index, or the AND or the OR of others. */
import { intersect } from '../../storage/posting-list.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Index } from '../catalog/objects.ts';
import type { Expression } from '../tree/expression.ts';
import type { IndexSearch, OpenScan, PlainKey, Search } from './method.ts';
import { methodOfSearch } from './methods.ts';
import { inHeapOrder, ListSource } from './row-id-sources.ts';

export function isInOneIndex(search: Search): search is IndexSearch {
  return search.kind !== 'and' && search.kind !== 'or';
}

/** The values that a search needs, in the order in which its scan takes them. */
export function searchValues(search: Search): Expression[] {
  return isInOneIndex(search) ? methodOfSearch(search).operands(search) : search.parts.flatMap(searchValues);
}

export function bindScanOf(
  catalog: Catalog,
  search: Search,
  plainKeyOf: (index: Index) => PlainKey | undefined,
): OpenScan {
  if (isInOneIndex(search)) return methodOfSearch(search).bindScan(catalog, search, plainKeyOf(search.index));

  const parts = search.parts.map((part) => ({
    open: bindScanOf(catalog, part, plainKeyOf),
    valueCount: searchValues(part).length,
  }));

  return (execution, heap, values) => {
    let end = 0;
    const sources = parts.map(({ open, valueCount }) => {
      end += valueCount;
      return open(execution, heap, values.slice(end - valueCount, end));
    });

    if (search.kind === 'or') return new ListSource(inHeapOrder(sources));
    return new ListSource(sources.map((source) => inHeapOrder([source])).reduce((a, b) => intersect(a, b)));
  };
}
