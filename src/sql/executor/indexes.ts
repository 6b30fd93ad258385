/**
 * Applies an index's definition to rows: computes their keys, tells which keys must be unique, and builds the index.
 */

import { present, type ReportFields, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { KeyComparator, KeyLocator } from '../../storage/btree.ts';
import { liveness } from '../../storage/row-locks.ts';
import type { Datum, Row, Value } from '../../types/value.ts';
import { mayShowKey } from '../authorization/disclosure.ts';
import type { Index, Table } from '../catalog/objects.ts';
import { baseType } from '../catalog/type-properties.ts';
import { extensionIndexMethod } from '../functions/loaded-extensions.ts';
import { indexComparator } from '../indexes/btree/order.ts';
import type { IndexEntries, OnEqualKeys } from '../indexes/method.ts';
import { emptyIndexStore, isSorted, storingMethod } from '../indexes/methods.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { Expression } from '../tree/expression.ts';
import { describeValue, tableFields } from './descriptions.ts';
import { compileRowFunction, type RowFunction } from './row-functions.ts';

/** The position of a stored column, if the expression is just that. No index can be on a virtual column. */
function columnPositionOf(expression: Expression): number | undefined {
  return expression.kind === 'column' && expression.position >= 0 ? expression.position : undefined;
}

/** Whether an index has a predicate or an expression, so that reading columns is not enough to get a row's key. */
export function computesKeys({ keys, predicate }: Index): boolean {
  return predicate !== undefined || keys.some(({ expression }) => columnPositionOf(expression) === undefined);
}

/** Whether a data directory stores the index's keys, since computing them again might give different ones. */
export function keepsKeys(index: Index): boolean {
  return isSorted(index) && computesKeys(index) && !index.awaitsReindex;
}

/** An index with its expressions compiled. Its key is the one value itself, or a list of several. */
export class BoundIndex {
  /** Inserts into the index's store. Undefined for an index that stores no entries. */
  readonly entries: IndexEntries | undefined;
  readonly keepsKeys: boolean;
  /** Orders two keys. In an index that is not sorted, all keys are equal. */
  readonly compare: KeyComparator;
  private readonly positions: readonly number[];
  private readonly matches: RowFunction | undefined;
  private readonly computeValues: RowFunction | undefined;
  /** Throws for a value that an extension's index method cannot hold. */
  private readonly checkKey: ((value: Datum) => void) | undefined;

  constructor(
    session: Session,
    readonly table: Table,
    readonly index: Index,
  ) {
    const { catalog } = session;
    const expressions = index.keys.map(({ expression }) => expression);
    this.positions = expressions.flatMap((expression) => columnPositionOf(expression) ?? []);
    this.matches = index.predicate && compileRowFunction(session, [index.predicate], table);
    this.computeValues =
      this.positions.length < expressions.length ? compileRowFunction(session, expressions, table) : undefined;

    const keyType = catalog.type(baseType(catalog, present(expressions[0]).type));
    this.checkKey = extensionIndexMethod(catalog, index.method)?.valueChecks?.[keyType.name];

    this.entries = storingMethod(index)?.bindEntries(catalog, index);
    this.keepsKeys = keepsKeys(index);
    this.compare = isSorted(index) ? indexComparator(catalog, index) : () => 0;
  }

  /** Whether `plainKey` is enough to get a row's key, so that `keyOf` need not be called. */
  get isPlain(): boolean {
    return !this.matches && !this.computeValues && !this.checkKey && !this.index.awaitsReindex;
  }

  plainKey(row: Row): Value {
    const { positions } = this;
    return positions.length === 1 ? (row[positions[0] as number] as Value) : positions.map((position) => row[position]);
  }

  /** Computes a row's key. Gives undefined for a row that a partial index leaves out. */
  *keyOf(row: Row, execution: Execution): Task<Value | undefined> {
    if (this.index.awaitsReindex) throw notRebuilt(execution.session, this);
    if (this.matches && (yield* this.matches(row, execution))[0] !== true) return undefined;

    let key: Value;
    if (this.computeValues) {
      const values = yield* this.computeValues(row, execution);
      key = values.length === 1 ? (values[0] as Value) : values;
    } else {
      key = this.plainKey(row);
    }
    if (key !== null) this.checkKey?.(key);
    return key;
  }

  valuesOf(key: Value): Row {
    return this.index.keys.length === 1 ? [key] : (key as Row);
  }

  /** Whether a second row with this key would be a violation. */
  mustBeUnique(key: Value): boolean {
    const { unique, structure, nullsDistinct, keys } = this.index;
    if (!unique || structure !== 'btree') return false;

    const hasNull = keys.length === 1 ? key === null : (key as Row).includes(null);
    return !(nullsDistinct && hasNull);
  }

  locatorOf(key: Value): KeyLocator {
    return (other) => this.compare(other, key);
  }
}

function notRebuilt(session: Session, { table, index }: BoundIndex): SqlError {
  return new SqlError('object_not_in_prerequisite_state', `cannot add rows to table "${table.name}"`, {
    ...tableFields(session, table),
    detail: `Index "${index.name}" could not be built when the data directory was opened, so it cannot enforce its constraint.`,
    hint: 'Mend the functions that the index calls and REINDEX it, or drop it.',
  });
}

export function bindIndex(session: Session, index: Index): BoundIndex {
  return session.derived.boundIndexes.get(index, compileIndex);
}

function compileIndex(session: Session, index: Index): BoundIndex {
  return new BoundIndex(session, session.catalog.get('table', index.table), index);
}

interface KeyDescription {
  /** `(a, b)=(1, 2)`, or undefined if the user may not see that. */
  readonly key: string | undefined;
  /** The fields of an error that name the index. */
  readonly fields: ReportFields;
}

export function describeKey(session: Session, bound: BoundIndex, key: Value): KeyDescription {
  const { table, index } = bound;
  const { describeOwnExpression } = session.engine.ports.systemCatalogs;
  const expressions = index.keys.map(({ expression }) => expression);
  const names = expressions.map((expression) => describeOwnExpression(session, table, expression));
  const values = bound.valuesOf(key).map((value, i) => describeValue(session, present(expressions[i]).type, value));

  return {
    key: mayShowKey(session, table, index.keys) ? `(${names.join(', ')})=(${values.join(', ')})` : undefined,
    fields: { ...tableFields(session, table), constraint: index.name },
  };
}

/** Makes the check of equal keys for a new unique index. Dead versions may share a key. */
function duplicateCheck({ session, space, transaction }: Execution, bound: BoundIndex): OnEqualKeys {
  const heap = space.heap(bound.table.store);
  const isLive = (rowId: number): boolean => liveness(heap, rowId, transaction) !== false;

  return (key, rowIds) => {
    if (!bound.mustBeUnique(key) || rowIds.filter(isLive).length < 2) return;
    const described = describeKey(session, bound, key);
    throw new SqlError('unique_violation', `could not create unique index "${bound.index.name}"`, {
      ...described.fields,
      detail: described.key ? `Key ${described.key} is duplicated.` : 'Duplicate keys exist.',
    });
  };
}

/** Creates the index's store from every version in the table's heap, so that older snapshots can use it too. */
export function* buildIndex(execution: Execution, table: Table, index: Index): Task<void> {
  const { session, space, transaction } = execution;
  const heap = space.heap(table.store);
  const bound = new BoundIndex(session, table, index);
  const build = storingMethod(index)?.startBuild(session.catalog, index, space, heap.rowCount);

  // An index that holds no entries computes its keys all the same, since that can fail.
  for (const chunk of heap.chunks) {
    for (let slot = 0; slot < chunk.rows.length; slot++) {
      if (--execution.fuel < 0) yield* execution.pause();
      const row = chunk.rows[slot];
      const key = row && (bound.isPlain ? bound.plainKey(row) : yield* bound.keyOf(row, execution));
      if (key !== undefined) build?.add(key, chunk.firstRowId + slot);
    }
  }

  const onEqualKeys = index.unique ? duplicateCheck(execution, bound) : undefined;
  space.create(index.store, build ? yield* build.finish(onEqualKeys) : emptyIndexStore(index, space), transaction);
}
