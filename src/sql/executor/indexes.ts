/** What an index's definition means for rows: their keys, the order of those, and building the index. */

import { present, type ReportFields, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import { BTree, type KeyComparator, type KeyLocator, type SortedEntries } from '../../storage/btree.ts';
import { InvertedIndex } from '../../storage/inverted-index.ts';
import { liveness } from '../../storage/row-locks.ts';
import type { IndexKey as InvertedKey } from '../../types/key-query.ts';
import { compareNatively, type Datum, type Row, type Value } from '../../types/value.ts';
import { mayShowKey } from '../authorization/disclosure.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { dataType, hasEquality, orderingOf } from '../catalog/data-types.ts';
import type { Index, IndexKey, Table } from '../catalog/objects.ts';
import { baseType } from '../catalog/type-properties.ts';
import { bindGinKey } from '../functions/gin-keys.ts';
import { extensionIndexMethod } from '../functions/loaded-extensions.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import { integerOrder, leadingKeys, sortInSteps } from '../sorting/sorter.ts';
import { describeValue, tableFields } from './descriptions.ts';
import { systemCatalogs } from './ports.ts';
import { compileRowFunction, type RowFunction } from './row-functions.ts';

/** The order of one key of a B-tree, with its nulls and its direction. */
export function keyComparator(
  catalog: Catalog,
  { expression, collation, descending, nullsFirst }: IndexKey,
): KeyComparator {
  const { compare } = orderingOf(catalog, { type: expression.type, collation });
  const nullOrder = nullsFirst ? -1 : 1;
  // The commonest case has a function of its own, so that V8 sees only numbers in it.
  if (compare === compareNatively && !descending) {
    return (a, b) =>
      a === b ? 0 : a === null ? nullOrder : b === null ? -nullOrder : (a as number) < (b as number) ? -1 : 1;
  }
  return (a, b) =>
    a === b ? 0 : a === null ? nullOrder : b === null ? -nullOrder : descending ? compare(b, a) : compare(a, b);
}

/** Whether its store is a B-tree. That of an exclusion constraint is one too, as far as its keys have an order. */
export function isSorted({ structure, constraint }: Index): boolean {
  return structure === 'btree' || constraint !== undefined;
}

/** Whether it takes more than reading columns to know a row's key. */
export function computesKeys({ keys, predicate }: Index): boolean {
  return (
    predicate !== undefined || keys.some(({ expression }) => expression.kind !== 'column' || expression.position < 0)
  );
}

/** Whether a data directory stores its keys, since computing them again might give others. */
export function keepsKeys(index: Index): boolean {
  return isSorted(index) && computesKeys(index) && !index.awaitsReindex;
}

/** The order of a sorted index. */
export function indexComparator(catalog: Catalog, { keys }: Index): KeyComparator {
  const comparatorOf = (key: IndexKey): KeyComparator =>
    hasEquality(dataType(catalog, key.expression.type)) ? keyComparator(catalog, key) : () => 0;
  return tupleComparator(keys.map(comparatorOf));
}

/** An index's key is the one value itself, or an array of several. */
export class BoundIndex {
  readonly isSorted: boolean;
  readonly keepsKeys: boolean;
  readonly compare: KeyComparator;
  private readonly matches: RowFunction | undefined;
  private readonly computeValues: RowFunction | undefined;
  private readonly checkKey: ((value: Datum) => void) | undefined;
  private readonly positions: readonly number[];
  private readonly extractors: readonly (((value: Datum) => readonly InvertedKey[]) | undefined)[];

  constructor(
    session: Session,
    readonly table: Table,
    readonly index: Index,
  ) {
    const { catalog } = session;
    const expressions = index.keys.map(({ expression }) => expression);
    this.positions = expressions.flatMap((each) =>
      each.kind === 'column' && each.position >= 0 && table.columns[each.position]?.generated !== 'virtual'
        ? each.position
        : [],
    );
    this.matches = index.predicate && compileRowFunction(session, [index.predicate], table);
    this.computeValues =
      this.positions.length < expressions.length ? compileRowFunction(session, expressions, table) : undefined;
    const keyType = catalog.type(baseType(catalog, present(expressions[0]).type));
    this.checkKey = extensionIndexMethod(catalog, index.method)?.valueChecks?.[keyType.name];
    this.isSorted = isSorted(index);
    this.keepsKeys = keepsKeys(index);
    this.compare = this.isSorted ? indexComparator(catalog, index) : () => 0;
    this.extractors =
      index.structure === 'inverted' ? index.keys.map((key) => catalog.derived(bindGinKey, key)?.keys) : [];
  }

  get isPlain(): boolean {
    return !this.matches && !this.computeValues && !this.checkKey && !this.index.awaitsReindex;
  }

  plainKey(row: Row): Value {
    const { positions } = this;
    return positions.length === 1 ? (row[positions[0] as number] as Value) : positions.map((position) => row[position]);
  }

  /** Undefined for a row that the index leaves out. */
  *keyOf(row: Row, execution: Execution): Task<Value | undefined> {
    if (this.index.awaitsReindex) throw notRebuilt(execution.session, this);
    if (this.matches && (yield* this.matches(row, execution))[0] !== true) return undefined;
    const values = this.computeValues && (yield* this.computeValues(row, execution));
    const key = !values ? this.plainKey(row) : values.length === 1 ? (values[0] as Value) : values;
    if (key !== null) this.checkKey?.(key);
    return key;
  }

  valuesOf(key: Value): Row {
    return this.index.keys.length === 1 ? [key] : (key as Row);
  }

  /** Whether a second row with this key would be a violation. */
  mustBeUnique(key: Value): boolean {
    const { unique, structure, nullsDistinct, keys } = this.index;
    return (
      unique &&
      structure === 'btree' &&
      !(nullsDistinct && (keys.length === 1 ? key === null : (key as Row).includes(null)))
    );
  }

  locatorOf(key: Value): KeyLocator {
    return (other) => this.compare(other, key);
  }

  /** The keys of all columns go together, since every match is checked again. */
  invertedKeys(key: Value): readonly InvertedKey[] {
    if (this.extractors.length === 1) return key === null ? [] : (this.extractors[0]?.(key) ?? []);
    return this.valuesOf(key).flatMap((value, i) => (value === null ? [] : (this.extractors[i]?.(value) ?? [])));
  }
}

function notRebuilt(session: Session, { table, index }: BoundIndex): SqlError {
  return new SqlError('object_not_in_prerequisite_state', `cannot add rows to table "${table.name}"`, {
    ...tableFields(session, table),
    detail: `Index "${index.name}" could not be built when the data directory was opened, so it cannot enforce its constraint.`,
    hint: 'Mend the functions that the index calls and REINDEX it, or drop it.',
  });
}

function tupleComparator(comparators: readonly KeyComparator[]): KeyComparator {
  if (comparators.length === 1) return present(comparators[0]);
  return (a, b) => {
    for (let i = 0; i < comparators.length; i++) {
      const order = (comparators[i] as KeyComparator)((a as Row)[i] as Value, (b as Row)[i] as Value);
      if (order !== 0) return order;
    }
    return 0;
  };
}

export function bindIndex(session: Session, index: Index): BoundIndex {
  return new BoundIndex(session, session.catalog.get('table', index.table), index);
}

/** `Key (a, b)=(1, 2)` if the user may see that, and the fields that name the index. */
export function describeKey(
  session: Session,
  bound: BoundIndex,
  key: Value,
): { readonly key: string | undefined; readonly fields: ReportFields } {
  const { table, index } = bound;
  const names = index.keys.map(({ expression }) =>
    systemCatalogs.get().describeOwnExpression(session, table, expression),
  );
  const values = bound
    .valuesOf(key)
    .map((value, i) => describeValue(session, present(index.keys[i]).expression.type, value));
  return {
    key: mayShowKey(session, table, index.keys) ? `(${names.join(', ')})=(${values.join(', ')})` : undefined,
    fields: { ...tableFields(session, table), constraint: index.name },
  };
}

/** Creates the index's store from every version in the table's heap, so that older snapshots can use it too. */
export function* buildIndex(execution: Execution, table: Table, index: Index): Task<void> {
  const { session, space, transaction } = execution;
  const heap = space.heap(table.store);
  const bound = new BoundIndex(session, table, index);
  const inverted = index.structure === 'inverted' ? new InvertedIndex(space) : undefined;
  const expected = inverted ? 0 : heap.rowCount;
  const keys = new Array<Value>(expected);
  const rowIds = new Array<number>(expected);
  let count = 0;
  for (const chunk of heap.chunks) {
    for (let slot = 0; slot < chunk.rows.length; slot++) {
      if (--execution.fuel < 0) yield* execution.pause();
      const row = chunk.rows[slot];
      const key = row && (bound.isPlain ? bound.plainKey(row) : yield* bound.keyOf(row, execution));
      if (key === undefined) continue;
      if (inverted) inverted.insert(bound.invertedKeys(key), chunk.firstRowId + slot);
      else {
        keys[count] = key;
        rowIds[count++] = chunk.firstRowId + slot;
      }
    }
  }
  const tree = new BTree(space);
  if (bound.isSorted) {
    const sorted = yield* sortEntries(session.catalog, index, keys, rowIds, count);
    if (index.unique) checkUnique(execution, bound, sorted, (rowId) => liveness(heap, rowId, transaction) !== false);
    tree.load(sorted);
  }
  space.create(index.store, inverted ?? tree, transaction);
}

/** Puts the first `count` keys and their row ids in the order of the index. The row ids must ascend. */
export function* sortEntries(
  catalog: Catalog,
  index: Index,
  keys: readonly Value[],
  rowIds: readonly number[],
  count: number,
): Task<SortedEntries> {
  const order = yield* sortedOrder(catalog, index, keys, count);
  return {
    count,
    keyAt: (i) => keys[order[i] as number] as Value,
    rowIdAt: (i) => rowIds[order[i] as number] as number,
  };
}

/** The positions of the keys in the index's order, and those of equal keys in their own. */
function* sortedOrder(catalog: Catalog, index: Index, keys: readonly Value[], count: number): Task<ArrayLike<number>> {
  const compare = indexComparator(catalog, index);
  const leading = leadingKeys(
    catalog,
    index.keys.map((key) => ({ ...key, type: key.expression.type })),
  );
  const read = (i: number, part: number): Value =>
    (index.keys.length === 1 ? keys[i] : (keys[i] as Row)[part]) as Value;
  const byKey = (a: number, b: number): number => compare(keys[a] as Value, keys[b] as Value) || a - b;
  return (
    (yield* integerOrder(count, read, leading)) ??
    (yield* sortInSteps(
      Array.from({ length: count }, (_, i) => i),
      byKey,
      leading,
      read,
    ))
  );
}

function checkUnique(
  { session }: Execution,
  bound: BoundIndex,
  { count, keyAt, rowIdAt }: SortedEntries,
  isLive: (rowId: number) => boolean,
): void {
  for (let start = 0, end = 1; start < count; start = end++) {
    const key = keyAt(start);
    while (end < count && bound.compare(key, keyAt(end)) === 0) end++;
    if (end - start === 1 || !bound.mustBeUnique(key)) continue;
    if (Array.from({ length: end - start }, (_, i) => rowIdAt(start + i)).filter(isLive).length < 2) continue;
    const described = describeKey(session, bound, key);
    throw new SqlError('unique_violation', `could not create unique index "${bound.index.name}"`, {
      ...described.fields,
      detail: described.key ? `Key ${described.key} is duplicated.` : 'Duplicate keys exist.',
    });
  }
}
