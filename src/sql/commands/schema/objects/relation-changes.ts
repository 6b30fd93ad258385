/** Small edits of a table's or a column's definition, and the lookup of a column that a statement changes. */

import { postgresRefuses, SqlError } from '../../../../runtime/sql-error.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { type Column, columnPosition, type Relation, type Table, type TableBase } from '../../../catalog/objects.ts';
import { isSystemColumn } from '../../../tree/expression.ts';

export function updateTable(catalog: Catalog, oid: number, changes: Partial<TableBase>): Table {
  const table = { ...catalog.get('table', oid), ...changes };
  catalog.put(table);
  return table;
}

export function updateColumn(catalog: Catalog, oid: number, position: number, changes: Partial<Column>): void {
  const relation = catalog.relation(oid);
  const columns = relation.columns.map((column, i) => (i === position ? { ...column, ...changes } : column));
  catalog.put({ ...relation, columns });
}

export interface PlacedColumn extends Column {
  readonly position: number;
}

/** Finds a column that a statement changes. `verb` names the change in the error for a system column. */
export function columnNamed(relation: Relation, name: string, verb = 'alter'): PlacedColumn {
  const position = columnPosition(relation, name);
  const column = relation.columns[position];
  if (column) return { ...column, position };
  if (relation.kind === 'table' && isSystemColumn(name)) {
    throw postgresRefuses(`cannot ${verb} system column "${name}"`);
  }
  throw new SqlError('undefined_column', `column "${name}" of relation "${relation.name}" does not exist`);
}
