/** Finds row ids through indexes. Whatever it finds is checked against the scan's conditions again. */

import { present } from '../../runtime/sql-error.ts';
import type { KeyComparator, KeyLocator } from '../../storage/btree.ts';
import { BTreeCursor } from '../../storage/btree-cursor.ts';
import type { Heap } from '../../storage/heap.ts';
import { intersect, type RowIds, unite } from '../../storage/posting-list.ts';
import { momentBound } from '../../types/datetime/moment-bounds.ts';
import { sessionZone } from '../../types/datetime/zone.ts';
import type { Datum, Int8, Row, SqlArray, Value } from '../../types/value.ts';
import { bindGinKey } from '../functions/gin-keys.ts';
import type { Bound, BTreeSearch, InvertedSearch, Search } from '../planner/plan.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { Expression } from '../tree/expression.ts';
import { bindIndex, keyComparator } from './indexes.ts';

const BATCH_ROWS = 1024;

interface RowIdSource {
  nextBatch(): RowIds | undefined;
}

/** `values` are those of `searchValues`. */
type BoundSearch = (execution: Execution, heap: Heap, values: Row) => RowIdSource;

class ListSource implements RowIdSource {
  private position = 0;

  constructor(private readonly rowIds: RowIds) {}

  nextBatch(): RowIds | undefined {
    const { rowIds, position } = this;
    this.position += BATCH_ROWS;
    if (position >= rowIds.length) return undefined;
    return rowIds.length <= BATCH_ROWS ? rowIds : rowIds.slice(position, this.position);
  }
}

class ChainedSource implements RowIdSource {
  private position = 0;

  constructor(private readonly sources: readonly RowIdSource[]) {}

  nextBatch(): RowIds | undefined {
    for (; this.position < this.sources.length; this.position++) {
      const batch = this.sources[this.position]?.nextBatch();
      if (batch) return batch;
    }
    return undefined;
  }
}

function inHeapOrder(sources: readonly RowIdSource[]): number[] {
  const batches: RowIds[] = [];
  for (const source of sources)
    for (let batch = source.nextBatch(); batch; batch = source.nextBatch()) batches.push(batch);
  return unite(batches);
}

export function searchValues(search: Search): Expression[] {
  if (search.kind === 'inverted') return search.terms.map(({ operand }) => operand);
  if (search.kind !== 'btree') return search.parts.flatMap(searchValues);
  return [...search.equalities, search.lower, search.upper].flatMap((part) => part?.value ?? []);
}

export function bindSearch(session: Session, search: Search): BoundSearch {
  if (search.kind === 'btree') return bindBTreeSearch(session, search);
  if (search.kind === 'inverted') return bindInvertedSearch(session, search);
  const parts = search.parts.map((part) => ({ open: bindSearch(session, part), count: searchValues(part).length }));
  return (execution, heap, values) => {
    let end = 0;
    const sources = parts.map(({ open, count }) => {
      end += count;
      return open(execution, heap, values.slice(end - count, end));
    });
    return new ListSource(
      search.kind === 'or'
        ? inHeapOrder(sources)
        : sources.map((source) => inHeapOrder([source])).reduce((a, b) => intersect(a, b)),
    );
  };
}

/** Whether its rows come in the order of the heap, or must come in that of the index, so that they need no sorting. */
export function isStreamed({ index, equalities, direction }: BTreeSearch): boolean {
  return (
    direction !== undefined ||
    (equalities.length === index.keys.length && equalities.every(({ match }) => match !== 'anyOf'))
  );
}

function bindLocator(
  { index, equalities, lower, upper }: BTreeSearch,
  comparators: readonly KeyComparator[],
): (values: Row) => KeyLocator {
  const count = equalities.length;
  const first = present(comparators[0]);
  if (index.keys.length === 1 && count === 1)
    return ([value = null]) =>
      (key) =>
        first(key, value);
  const valueAt =
    index.keys.length === 1 ? (key: Value): Value => key : (key: Value, i: number): Value => (key as Row)[i] as Value;
  const compare = comparators[count];
  const ranged = index.keys[count];
  const direction = ranged?.descending ? -1 : 1;
  return (values) => {
    const [least = null, greatest = null] = [values[count], values.at(-1)];
    return (key) => {
      for (let i = 0; i < count; i++) {
        const order = (comparators[i] as KeyComparator)(valueAt(key, i), values[i] as Value);
        if (order !== 0) return order;
      }
      if (!compare || !(lower || upper)) return 0;
      const value = valueAt(key, count);
      if (value === null) return ranged?.nullsFirst ? -1 : 1;
      const fromLower = lower ? compare(value, least) * direction : 1;
      if (fromLower < 0 || (fromLower === 0 && !lower?.inclusive)) return -direction;
      const fromUpper = upper ? compare(value, greatest) * direction : -1;
      return fromUpper > 0 || (fromUpper === 0 && !upper?.inclusive) ? direction : 0;
    };
  };
}

/** The values of a search, with those of its bounds in the type of the key. */
function withConvertedBounds({ equalities, lower, upper }: BTreeSearch, values: Row, execution: Execution): Row {
  const converted = [...values];
  const convert = (bound: Bound | undefined, position: number, side: 'lower' | 'upper'): void => {
    if (bound?.conversion)
      converted[position] = momentBound(values[position] as Int8, bound.conversion, side, sessionZone(execution));
  };
  convert(lower, equalities.length, 'lower');
  convert(upper, values.length - 1, 'upper');
  return converted;
}

function bindBTreeSearch(session: Session, search: BTreeSearch): BoundSearch {
  const { index, equalities } = search;
  const bound = session.derived(bindIndex, index);
  const comparators = index.keys.map((key) => keyComparator(session.catalog, key));
  const locatorFor = bindLocator(search, comparators);
  const listAt = equalities.findIndex(({ match }) => match === 'anyOf');
  const backward = search.direction === 'backward';
  const streamed = isStreamed(search);
  const converts = (search.lower?.conversion ?? search.upper?.conversion) !== undefined;
  return (execution, heap, given) => {
    for (let i = 0; i < given.length; i++)
      if (given[i] === null && equalities[i]?.match !== 'null') return new ListSource([]);
    const { transaction } = execution;
    const values = converts ? withConvertedBounds(search, given, execution) : given;
    const tree = transaction.space.btree(index.store);
    tree.usage.scans.note(execution.transactionTimestamp);
    const open = (range: Row): BTreeCursor => {
      const locate = locatorFor(range);
      transaction.serializable?.noteRead(heap, bound.isPlain ? (row) => locate(bound.plainKey(row)) === 0 : undefined);
      return new BTreeCursor(tree, heap, bound.compare, locate, backward, tree.usage);
    };
    if (listAt < 0 && streamed) return open(values);
    const ranges =
      listAt < 0
        ? [values]
        : distinctInOrder(values[listAt] as SqlArray, present(comparators[listAt])).map((value) =>
            values.with(listAt, value),
          );
    const cursors = ranges.map(open);
    return streamed ? new ChainedSource(backward ? cursors.reverse() : cursors) : new ListSource(inHeapOrder(cursors));
  };
}

function distinctInOrder({ elements }: SqlArray, compare: KeyComparator): Datum[] {
  const sorted = elements.filter((element) => element !== null).sort(compare);
  return sorted.filter((element, i) => i === 0 || compare(sorted[i - 1] as Datum, element) !== 0);
}

function bindInvertedSearch({ catalog }: Session, { index, terms }: InvertedSearch): BoundSearch {
  const queries = terms.map(({ key, operator }) =>
    present(catalog.derived(bindGinKey, present(index.keys[key]))?.queries[operator]),
  );
  return ({ transaction, transactionTimestamp }, heap, values) => {
    if (values.includes(null)) return new ListSource([]);
    transaction.serializable?.noteRead(heap, undefined);
    const parts = queries.map((query, i) => query(values[i] as Datum));
    const store = transaction.space.invertedIndex(index.store);
    const found = store.search({ kind: 'and', parts }) ?? Array.from(heap.versions(), ([rowId]) => rowId);
    store.usage.scans.note(transactionTimestamp);
    store.usage.rowsRead += found.length;
    return new ListSource(found);
  };
}
