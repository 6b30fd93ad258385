/** Estimates of the space that PostgreSQL would take for the data. tusklet has no pages to count. */
import type { DataType } from '../../types/data-type.ts';
import { type Datum, type Row, SqlArray } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { dataType } from '../catalog/data-types.ts';
import { Key } from '../catalog/object-keys.ts';
import type { Relation, Table } from '../catalog/objects.ts';
import type { Database } from '../session/cluster.ts';
import type { Session } from '../session/session.ts';

export const PAGE_BYTES = 8192;
const ROW_OVERHEAD_BYTES = 28;
const INDEX_ENTRY_OVERHEAD_BYTES = 12;
const LENGTH_WORD_BYTES = 4;
const TYPICAL_VALUE_BYTES = 16;
const SAMPLED_ROWS = 100;

export function valueBytes(session: Session, type: DataType, value: Datum): number {
  const { length } = session.catalog.type(type.oid);
  if (length > 0) return length;
  if (typeof value === 'string') return Buffer.byteLength(value) + (length === -1 ? LENGTH_WORD_BYTES : 1);

  // Other values are measured by their binary form, which aclitem alone lacks.
  if (value instanceof SqlArray && type.element?.name === 'aclitem') {
    return value.elements.length * session.catalog.type(type.element.oid).length;
  }
  return (value instanceof Uint8Array ? value : type.codec.encode(value, session)).length + LENGTH_WORD_BYTES;
}

function tableOf(catalog: Catalog, relation: Relation): Table | undefined {
  const table = relation.kind === 'index' ? catalog.relation(relation.table) : relation;
  return table.kind === 'table' && table.form !== 'partitioned' ? table : undefined;
}

export function storedRowCount({ catalog, database }: Session, relation: Relation): number {
  const table = tableOf(catalog, relation);
  return table ? database.space.heap(table.store).rowCount : Number(relation.kind === 'sequence');
}

/** The mean size of some of a table's columns, over its first rows. */
function meanBytes(session: Session, table: Table, positions: readonly number[]): number {
  const sizeOf = (row: Row, position: number): number => {
    const column = table.columns[position];
    const value = row[position] ?? null;
    if (!column || column.dropped || value === null) return 0;
    return valueBytes(session, dataType(session.catalog, column.type), value);
  };

  let count = 0;
  let total = 0;
  for (const [, row] of session.database.space.heap(table.store).versions()) {
    for (const position of positions) total += sizeOf(row, position);
    if (++count === SAMPLED_ROWS) break;
  }
  return total / Math.max(count, 1);
}

export function relationBytes(session: Session, relation: Relation): number {
  const table = tableOf(session.catalog, relation);
  if (!table) return relation.kind === 'sequence' ? PAGE_BYTES : 0;

  const pagesFor = (rowBytes: number): number => Math.ceil((storedRowCount(session, table) * rowBytes) / PAGE_BYTES);
  if (relation.kind !== 'index') {
    return PAGE_BYTES * pagesFor(ROW_OVERHEAD_BYTES + meanBytes(session, table, [...table.columns.keys()]));
  }

  // An index has one page of metadata before its entries.
  const keys = relation.keys.flatMap(({ expression }) => (expression.kind === 'column' ? expression.position : []));
  const entryBytes = INDEX_ENTRY_OVERHEAD_BYTES + meanBytes(session, table, [...keys, ...relation.included]);
  return PAGE_BYTES * (1 + pagesFor(entryBytes));
}

/** Another database's types are out of reach, so there every value is taken to have the same size. */
export function databaseBytes(session: Session, { objects, space }: Database): number {
  const tables = objects.find(Key.ofKind('table'), session.transaction) as Table[];
  const sizes = tables.map(
    ({ store, columns }) => space.heap(store).rowCount * (ROW_OVERHEAD_BYTES + columns.length * TYPICAL_VALUE_BYTES),
  );
  return sizes.reduce((sum, bytes) => sum + Math.ceil(bytes / PAGE_BYTES) * PAGE_BYTES, PAGE_BYTES);
}
