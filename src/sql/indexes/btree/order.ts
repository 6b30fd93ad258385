/** The order of the keys in a B-tree. */
import { present } from '../../../runtime/sql-error.ts';
import type { KeyComparator } from '../../../storage/btree.ts';
import { compareNatively, type Row, type Value } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { dataType, hasEquality, orderingOf } from '../../catalog/data-types.ts';
import type { Index, IndexKey } from '../../catalog/objects.ts';

/** The order of one part of a key, with its nulls and its direction. */
export function keyComparator(catalog: Catalog, key: IndexKey): KeyComparator {
  const { expression, collation, descending, nullsFirst } = key;
  const { compare } = orderingOf(catalog, { type: expression.type, collation });
  const nullOrder = nullsFirst ? -1 : 1;

  // The commonest case has a function of its own, so that V8 sees only numbers in it.
  if (compare === compareNatively && !descending) {
    return (a, b) => {
      if (a === b) return 0;
      if (a === null) return nullOrder;
      if (b === null) return -nullOrder;
      return (a as number) < (b as number) ? -1 : 1;
    };
  }

  return (a, b) => {
    if (a === b) return 0;
    if (a === null) return nullOrder;
    if (b === null) return -nullOrder;
    return descending ? compare(b, a) : compare(a, b);
  };
}

/** The order of whole keys. A part without an order, as an exclusion constraint can have, counts as always equal. */
export function indexComparator(catalog: Catalog, { keys }: Index): KeyComparator {
  const comparators = keys.map((key): KeyComparator => {
    return hasEquality(dataType(catalog, key.expression.type)) ? keyComparator(catalog, key) : () => 0;
  });
  if (comparators.length === 1) return present(comparators[0]);

  return (a, b) => {
    for (let i = 0; i < comparators.length; i++) {
      const order = (comparators[i] as KeyComparator)((a as Row)[i] as Value, (b as Row)[i] as Value);
      if (order !== 0) return order;
    }
    return 0;
  };
}
