/**
 * Checks that a referring row has its match in the referenced table. The common case is one lookup in the referenced
 * index. Everything else runs a statement from `key-statements.ts`, which can wait.
 */

import { present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { rowIdsInRange } from '../../../../storage/btree-cursor.ts';
import { liveness, lockRow } from '../../../../storage/row-locks.ts';
import { Multirange, subtractMultiranges } from '../../../../types/range/multirange.ts';
import { type Range, RangeType } from '../../../../types/range/range.ts';
import { TypeOid } from '../../../../types/type-oids.ts';
import type { Row, Value } from '../../../../types/value.ts';
import { mayShowColumns } from '../../../authorization/disclosure.ts';
import { dataType } from '../../../catalog/data-types.ts';
import type { ForeignKey, Table } from '../../../catalog/objects.ts';
import { baseTypeAndTypmod } from '../../../catalog/type-properties.ts';
import type { Execution } from '../../../session/execution.ts';
import type { Session } from '../../../session/session.ts';
import { withoutRelabeling } from '../../../tree/builders.ts';
import { describeValue, tableFields } from '../../descriptions.ts';
import { type BoundIndex, bindIndex } from '../../indexes.ts';
import { differIn } from '../table-writer.ts';
import { runKeyStatement } from './key-statements.ts';

/** Groups of types whose values are represented and compared in the same way. */
const COMPATIBLE_TYPES: readonly (readonly number[])[] = [
  [TypeOid.int2, TypeOid.int4, TypeOid.int8],
  [TypeOid.text, TypeOid.varchar],
];

export interface Probe {
  readonly index: BoundIndex;
  /** For each key of the index, the position in a referring row of its value. */
  readonly positions: readonly number[];
}

/**
 * Prepares a direct lookup in the referenced index. Returns undefined if the referring values cannot be used as they
 * are.
 */
function probeFor(session: Session, keyOid: number): Probe | undefined {
  const { catalog } = session;
  const key = catalog.get('constraint', keyOid) as ForeignKey;
  const index = bindIndex(session, catalog.get('index', key.index));
  if (key.period || index.table.form === 'partitioned') return undefined;

  const { columns } = catalog.get('table', key.subject);
  const positions = index.index.keys.flatMap(({ expression }) => {
    const column = withoutRelabeling(expression);
    const referencedPosition = column.kind === 'column' ? column.position : -1;
    const position = key.columns[key.referencedColumns.indexOf(referencedPosition)] ?? -1;
    const types = [column, present(columns[position])].map(({ type }) => baseTypeAndTypmod(catalog, type, -1).type);
    const isAlike =
      types[0] === types[1] || COMPATIBLE_TYPES.some((group) => types.every((type) => group.includes(type)));
    return isAlike ? position : [];
  });
  return positions.length === key.columns.length ? { index, positions } : undefined;
}

/** Locks the matching row if it exists and nobody is changing it. False means that only the full statement can tell. */
function lockSettledMatch(execution: Execution, key: ForeignKey, row: Row): boolean {
  const { session, space, transaction } = execution;
  if (!session.tryLockRelation(key.referencedTable, 'RowShare')) return false;
  const probe = session.derived.foreignKeyProbes.get(key.oid, probeFor);
  if (!probe) return false;

  const { index, positions } = probe;
  const heap = space.heap(index.table.store);
  const sought = positions.length === 1 ? (row[positions[0] as number] as Value) : keyValues(positions, row);
  for (const rowId of rowIdsInRange(space.btree(index.index.store), heap, index.compare, index.locatorOf(sought))) {
    if (liveness(heap, rowId, transaction) !== true) continue;
    if (transaction.keepsSnapshot && !heap.visibleRow(rowId, execution.snapshot)) return false;
    if (heap.locksOn(rowId).some(({ mode, stamp }) => mode === 'update' && stamp.transaction !== transaction)) {
      return false;
    }
    lockRow(heap, rowId, 'keyShare', execution.stamp);
    return true;
  }
  return false;
}

export function keyValues(positions: readonly number[], row: Row): Value[] {
  return positions.map((position) => row[position] ?? null);
}

/** Whether the referring `values` have a match. A PERIOD must be covered by the referenced rows together. */
export function* hasMatch(session: Session, key: ForeignKey, values: Row, latest: boolean): Task<boolean> {
  const matches = yield* runKeyStatement(session, key, 'referenced', values, { latest });
  if (!key.period || matches.length === 0) return matches.length > 0;

  const { catalog } = session;
  const { type } = present(catalog.get('table', key.subject).columns[present(key.columns.at(-1))]);
  const rangeType = RangeType.of(dataType(catalog, type));
  const periodOf = (row: Row): Multirange => {
    const period = row.at(-1);
    return period instanceof Multirange ? period : Multirange.of(period as Range);
  };

  const uncovered = matches.reduce(
    (rest, row) => subtractMultiranges(rangeType, rest, periodOf(row)),
    periodOf(values),
  );
  return uncovered.ranges.length === 0;
}

/** `Key (a, b)=(1, 2)`, or only `Key` if the user may not see that. */
export function describeKeyOf(session: Session, table: Table, positions: readonly number[], row: Row): string {
  if (!mayShowColumns(session, table, positions)) return 'Key';
  const columns = positions.map((position) => ({ ...present(table.columns[position]), value: row[position] ?? null }));
  const values = columns.map(({ type, value }) => describeValue(session, type, value));
  return `Key (${columns.map(({ name }) => name).join(', ')})=(${values.join(', ')})`;
}

/** Whether the row refers to anything. With MATCH FULL, a key that is partly null counts, and is refused. */
export function refers({ columns, matchFull }: ForeignKey, row: Row): boolean {
  const isSet = (position: number): boolean => row[position] !== null;
  return matchFull ? columns.some(isSet) : columns.every(isSet);
}

/** Throws unless the row has its match, which it locks. `refers` must be true of the row. */
export function* checkReference(execution: Execution, key: ForeignKey, row: Row, latest: boolean): Task<void> {
  const { session } = execution;
  const isMixed = key.matchFull && key.columns.some((position) => row[position] === null);
  if (!isMixed && lockSettledMatch(execution, key, row)) return;
  if (!isMixed && (yield* hasMatch(session, key, keyValues(key.columns, row), latest))) return;

  const table = session.catalog.get('table', key.subject);
  const referenced = session.catalog.get('table', key.referencedTable);
  const message = `insert or update on table "${table.name}" violates foreign key constraint "${key.name}"`;
  throw new SqlError('foreign_key_violation', message, {
    ...tableFields(session, table),
    constraint: key.name,
    detail: isMixed
      ? 'MATCH FULL does not allow mixing of null and nonnull key values.'
      : `${describeKeyOf(session, table, key.columns, row)} is not present in table "${referenced.name}".`,
  });
}

/** Checks the rows that the key's own table has, without those of its partitions. */
export function* validateForeignKey(execution: Execution, key: ForeignKey): Task<void> {
  const { store } = execution.session.catalog.get('table', key.subject);
  let previous: Row | undefined;
  for (const [, row] of execution.space.heap(store).versions(execution.snapshot)) {
    if (--execution.fuel < 0) yield* execution.pause();
    // A row with the same key as the last checked row needs no check.
    if (!refers(key, row) || (previous && !differIn(key.columns, previous, row))) continue;
    yield* checkReference(execution, key, row, true);
    previous = row;
  }
}
