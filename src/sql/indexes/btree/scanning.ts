/**
 * Reads the ranges of a B-tree that a search stands for.
 *
 * The values of a search are those of its equalities, then of its lower bound and of its upper bound, as far as it has
 * them. On an index over `(a, b)`, `a = 1 AND b > 5` is one range, and `a IN (1, 2)` is one range for each element.
 */
import { present } from '../../../runtime/sql-error.ts';
import type { KeyComparator, KeyLocator } from '../../../storage/btree.ts';
import { BTreeCursor } from '../../../storage/btree-cursor.ts';
import { momentBound } from '../../../types/datetime/moment-bounds.ts';
import { sessionZone } from '../../../types/datetime/zone.ts';
import type { Datum, Int8, Row, SqlArray, Value } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import type { Execution } from '../../session/execution.ts';
import type { Bound, BTreeSearch, OpenScan, PlainKey } from '../method.ts';
import { ChainedSource, inHeapOrder, ListSource } from '../row-id-sources.ts';
import { indexComparator, keyComparator } from './order.ts';

/** Rows need no sorting if they must come in the order of the index, or have one key and so come in that of the heap. */
export function isStreamed({ index, equalities, direction }: BTreeSearch): boolean {
  if (direction !== undefined) return true;
  return equalities.length === index.keys.length && equalities.every(({ match }) => match !== 'anyOf');
}

/** Returns a function that gives, for the values of one range, the test of where a key lies. */
function bindLocator(search: BTreeSearch, comparators: readonly KeyComparator[]): (values: Row) => KeyLocator {
  const { index, equalities, lower, upper } = search;
  const count = equalities.length;
  if (index.keys.length === 1 && count === 1) {
    const compareOnly = present(comparators[0]);
    return (values) => {
      const value = values[0] as Value;
      return (key) => compareOnly(key, value);
    };
  }

  const partOf: (key: Value, position: number) => Value =
    index.keys.length === 1 ? (key) => key : (key, position) => (key as Row)[position] as Value;
  const compareBounded = comparators[count];
  const boundedKey = index.keys[count];
  const direction = boundedKey?.descending ? -1 : 1;

  return (values) => {
    const least = values[count] ?? null;
    const greatest = values.at(-1) ?? null;

    return (key) => {
      for (let i = 0; i < count; i++) {
        const order = (comparators[i] as KeyComparator)(partOf(key, i), values[i] as Value);
        if (order !== 0) return order;
      }
      if (!compareBounded || !(lower || upper)) return 0;

      const value = partOf(key, count);
      if (value === null) return boundedKey?.nullsFirst ? -1 : 1;

      const fromLower = lower ? compareBounded(value, least) * direction : 1;
      if (fromLower < 0 || (fromLower === 0 && !lower?.inclusive)) return -direction;
      const fromUpper = upper ? compareBounded(value, greatest) * direction : -1;
      return fromUpper > 0 || (fromUpper === 0 && !upper?.inclusive) ? direction : 0;
    };
  };
}

/** The values of a search, with those of its bounds in the type of the key. */
function withConvertedBounds({ equalities, lower, upper }: BTreeSearch, values: Row, execution: Execution): Row {
  const converted = [...values];
  const convert = (bound: Bound | undefined, position: number, side: 'lower' | 'upper'): void => {
    if (!bound?.conversion) return;
    converted[position] = momentBound(values[position] as Int8, bound.conversion, side, sessionZone(execution));
  };

  convert(lower, equalities.length, 'lower');
  convert(upper, values.length - 1, 'upper');
  return converted;
}

/** The values of one range for each distinct element of the list at `position`, in the order of the index. */
function rangesForList(values: Row, position: number, compare: KeyComparator): Row[] {
  const { elements } = values[position] as SqlArray;
  const sorted = elements.filter((element) => element !== null).sort(compare);
  const distinct = sorted.filter((element, i) => i === 0 || compare(sorted[i - 1] as Datum, element) !== 0);
  return distinct.map((element) => values.with(position, element));
}

/** A comparison with null is never true, except in IS NULL. */
function comparesWithNull({ equalities }: BTreeSearch, values: Row): boolean {
  for (let i = 0; i < values.length; i++) {
    if (values[i] === null && equalities[i]?.match !== 'null') return true;
  }
  return false;
}

export function bindScan(catalog: Catalog, search: BTreeSearch, plainKey: PlainKey | undefined): OpenScan {
  const { index, equalities, lower, upper } = search;
  const compare = indexComparator(catalog, index);
  const comparators = index.keys.map((key) => keyComparator(catalog, key));
  const locatorFor = bindLocator(search, comparators);

  const listPosition = equalities.findIndex(({ match }) => match === 'anyOf');
  const isBackward = search.direction === 'backward';
  const streams = isStreamed(search);
  const converts = (lower?.conversion ?? upper?.conversion) !== undefined;

  return (execution, heap, given) => {
    if (comparesWithNull(search, given)) return new ListSource([]);
    const values = converts ? withConvertedBounds(search, given, execution) : given;

    const { transaction } = execution;
    const tree = transaction.space.btree(index.store);
    tree.usage.scans.note(execution.transactionTimestamp);

    const openRange = (range: Row): BTreeCursor => {
      const locate = locatorFor(range);
      // Without a plain key there is no cheap test of a written row, so the whole table counts as read.
      transaction.serializable?.noteRead(heap, plainKey && ((row) => locate(plainKey(row)) === 0));
      return new BTreeCursor(tree, heap, compare, locate, isBackward, tree.usage);
    };
    if (listPosition < 0 && streams) return openRange(values);

    const ranges =
      listPosition < 0 ? [values] : rangesForList(values, listPosition, present(comparators[listPosition]));
    const cursors = ranges.map(openRange);
    if (!streams) return new ListSource(inHeapOrder(cursors));
    return new ChainedSource(isBackward ? cursors.reverse() : cursors);
  };
}
