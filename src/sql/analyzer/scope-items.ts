/** Turns sources into the items that names are looked up in. */
import type { Alias, RangeVar } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { livePositions, type Relation } from '../catalog/objects.ts';
import { strings } from '../parser/nodes.ts';
import { columnReference, plainType, typeOf } from '../tree/builders.ts';
import { type Expression, OWN_TABLE, WHOLE_ROW } from '../tree/expression.ts';
import { newTreeId, type OutputColumn, type RelationSource, type Source } from '../tree/query.ts';
import type { Analysis } from './analysis.ts';
import type { Clause } from './clauses.ts';
import { Scope, type ScopeItem } from './scope.ts';

/** Renames columns by an alias's column list. `positions` are the columns that count, which leaves out dropped ones. */
export function withAliases<T extends { readonly name: string }>(
  columns: readonly T[],
  alias: Alias | undefined,
  what = 'table',
  positions: readonly number[] = [...columns.keys()],
): readonly T[] {
  if (!alias?.colnames) return columns;

  const names = strings(alias.colnames);
  if (names.length > positions.length) {
    const message = `${what} "${alias.aliasname}" has ${positions.length} columns available but ${names.length} columns specified`;
    throw new SqlError('invalid_column_reference', message);
  }

  return columns.map((column, position) => ({ ...column, name: names[positions.indexOf(position)] ?? column.name }));
}

/** Makes a source known to the analysis. The caller decides where its item is visible. */
export function sourceItem(
  scope: Scope,
  source: Source,
  name: string | undefined,
  rowType: number = TypeOid.record,
): ScopeItem {
  const relation = source.kind === 'relation' ? scope.catalog.relation(source.relation) : undefined;
  const columns = source.columns.flatMap((column, position) => {
    if (relation?.columns[position]?.dropped) return [];
    return { name: column.name, expression: columnReference(column, source.source, position) };
  });

  const type = relation && 'rowType' in relation ? relation.rowType : rowType;
  const wholeRow = (): Expression => columnReference(plainType(type), source.source, WHOLE_ROW);
  const item = { name, columns, wholeRow, source, relation };
  scope.analysis.sources.set(source.source, { source, scope });
  scope.allItems.push(item);
  return item;
}

export function relationSource(relation: Relation, { alias, inh }: RangeVar, source = newTreeId()): RelationSource {
  const columns = relation.columns.map(
    (column, position): OutputColumn => ({
      name: column.name,
      ...typeOf(column),
      origin: { table: relation.oid, position },
    }),
  );
  return {
    kind: 'relation',
    source,
    alias: alias?.aliasname,
    aliasCount: alias?.colnames?.length,
    columns: alias?.colnames ? withAliases(columns, alias, 'table', livePositions(relation)) : columns,
    relation: relation.oid,
    withDescendants: inh === true,
  };
}

/** A scope for a table's own expressions, whose columns refer to OWN_TABLE. The table must be in the catalog. */
export function ownTableScope(analysis: Analysis, relation: Relation, clause: Clause): Scope {
  const scope = new Scope(analysis, undefined, clause);
  scope.items = [sourceItem(scope, relationSource(relation, {}, OWN_TABLE), relation.name)];
  return scope;
}

/** Refuses two FROM items with one name, unless they are different tables without aliases, from two schemas. */
export function checkNameConflicts(existing: readonly ScopeItem[], added: readonly ScopeItem[]): void {
  const isBareTable = (item: ScopeItem): boolean => item.relation !== undefined && item.source?.alias === undefined;
  for (const item of added) {
    const conflicts = (other: ScopeItem): boolean =>
      other.name === item.name &&
      !(isBareTable(item) && isBareTable(other) && item.relation?.oid !== other.relation?.oid);
    if (item.name !== undefined && existing.some(conflicts)) {
      throw new SqlError('duplicate_alias', `table name "${item.name}" specified more than once`);
    }
  }
}
