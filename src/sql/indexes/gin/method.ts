/**
 * GIN indexes. An operator class takes a value apart into keys, such as the elements of an array, and the store lists the
 * rows that have each key. `tags @> '{a,b}'` then is the intersection of the lists for `a` and for `b`.
 *
 * The keys of all columns go into one store, which is safe because every match is checked again.
 */
import { present } from '../../../runtime/sql-error.ts';
import { InvertedIndex } from '../../../storage/inverted-index.ts';
import type { IndexKey as InvertedKey } from '../../../types/key-query.ts';
import type { Datum, Row, Value } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import type { Index } from '../../catalog/objects.ts';
import { withoutRelabeling } from '../../tree/builders.ts';
import type { Expression } from '../../tree/expression.ts';
import { sameValue } from '../../typing/implication.ts';
import type { IndexMethod, InvertedSearch, InvertedTerm, OpenScan, ScannedTable } from '../method.ts';
import { ListSource } from '../row-id-sources.ts';
import { bindGinKey } from './classes.ts';

const LOOKUP_COST = 4;

function keyExtractor(catalog: Catalog, index: Index): (key: Value) => readonly InvertedKey[] {
  const extractors = index.keys.map((key) => bindGinKey(catalog, key).keys);
  const first = present(extractors[0]);
  if (extractors.length === 1) return (key) => (key === null ? [] : first(key));

  return (key) =>
    extractors.flatMap((extract, position) => {
      const value = (key as Row)[position] ?? null;
      return value === null ? [] : extract(value);
    });
}

/** The ways in which a condition is an operator of a key's class, with that key on either side. */
function termsOf(scan: ScannedTable, index: Index, condition: Expression): InvertedTerm[] {
  const [left, right] = condition.arguments;
  if (condition.kind !== 'call' || condition.operator === undefined || !left || !right) return [];

  const { catalog } = scan;
  const written = catalog.get('operator', condition.operator);
  return index.keys.flatMap((key, position) => {
    const indexed = withoutRelabeling(scan.lowerOwn(key.expression));
    const isOnLeft = sameValue(left, indexed);
    if (!isOnLeft && !sameValue(right, indexed)) return [];

    const operator = isOnLeft ? written.oid : written.commutator;
    const operand = isOnLeft ? right : left;
    const isServed = scan.isFixed(operand) && bindGinKey(catalog, key).queries.has(operator);
    return isServed ? { key: position, operator, operand } : [];
  });
}

function match(scan: ScannedTable, index: Index, conditions: readonly Expression[]): InvertedSearch | undefined {
  const terms: InvertedTerm[] = [];
  const used: Expression[] = [];
  for (const condition of conditions) {
    for (const term of termsOf(scan, index, condition)) {
      terms.push(term);
      used.push(condition);
    }
  }
  return terms.length > 0 ? { kind: 'inverted', index, terms, conditions: used } : undefined;
}

function bindScan(catalog: Catalog, { index, terms }: InvertedSearch): OpenScan {
  const queries = terms.map(({ key, operator }) => {
    return present(bindGinKey(catalog, present(index.keys[key])).queries.get(operator));
  });

  return ({ transaction, transactionTimestamp }, heap, values) => {
    if (values.includes(null)) return new ListSource([]);
    transaction.serializable?.noteRead(heap, undefined);

    const store = transaction.space.invertedIndex(index.store);
    const parts = queries.map((query, position) => query(values[position] as Datum));
    const found = store.search({ kind: 'and', parts }) ?? Array.from(heap.versions(), ([rowId]) => rowId);

    store.usage.scans.note(transactionTimestamp);
    store.usage.rowsRead += found.length;
    return new ListSource(found);
  };
}

export const ginMethod: IndexMethod<InvertedSearch> = {
  emptyStore: (space) => new InvertedIndex(space),

  startBuild(catalog, index, space) {
    const store = new InvertedIndex(space);
    const keysOf = keyExtractor(catalog, index);
    return {
      add: (key, rowId) => store.insert(keysOf(key), rowId),
      *finish() {
        return store;
      },
    };
  },

  bindEntries(catalog, index) {
    const keysOf = keyExtractor(catalog, index);
    return {
      insert(space, heap, key, rowId) {
        const store = space.invertedIndex(index.store);
        store.sweepIfDue(heap);
        store.insert(keysOf(key), rowId);
      },
    };
  },

  sweep: (space, index, heap) => space.invertedIndex(index.store).sweep(heap),

  match,
  cost: (_search, matchingRows) => ({ rows: matchingRows, lookupCost: LOOKUP_COST }),
  intersectsCheaply: true,

  operands: ({ terms }) => terms.map(({ operand }) => operand),
  isStreamed: () => false,
  bindScan,
};
