/** Which tables a scan of a parent reads. PostgreSQL lists a table's children before it waits for their locks. */
import { SqlError } from '../../runtime/sql-error.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { columnPosition, type Table } from '../catalog/objects.ts';

/** The OIDs of the children of tables, by the parent's OID, parents first. */
export type ChildLists = ReadonlyMap<number, readonly number[]>;

export const NO_CHILD_LISTS: ChildLists = new Map();

export function childListsOf(catalog: Catalog, family: readonly Table[]): [number, number[]][] {
  const members = new Set(family.map(({ oid }) => oid));
  return family.map(({ oid }) => [
    oid,
    catalog.childrenOf(oid).flatMap((child) => (members.has(child.oid) ? child.oid : [])),
  ]);
}

/** The lists that were already fixed when the statement had to wait for the table `busy`. */
export function listsBefore(lists: ChildLists, busy: number): ChildLists {
  const entries = [...lists];
  return new Map(
    entries.slice(
      0,
      Math.max(
        0,
        entries.findIndex(([oid]) => oid === busy),
      ),
    ),
  );
}

/** A table that has left its parent meanwhile is still read, one that has joined is not, and a dropped one is skipped. */
export function familyAsListed(catalog: Catalog, table: Table, lists: ChildLists): Table[] {
  if (!lists.has(table.oid)) return catalog.familyOf(table);
  const family = new Map([[table.oid, table]]);
  for (const { oid } of family.values()) {
    const children = lists.get(oid)?.flatMap((child) => catalog.find('table', child) ?? []) ?? catalog.childrenOf(oid);
    for (const child of children) if (!catalog.isPrivateToOther(child)) family.set(child.oid, child);
  }
  for (const member of family.values()) checkColumnsMatch(table, member);
  return [...family.values()];
}

function checkColumnsMatch(parent: Table, child: Table): void {
  for (const { name, dropped, type, typmod, collation } of parent.columns) {
    const own = child.columns[columnPosition(child, name)];
    const difference =
      own?.type !== type || own.typmod !== typmod ? 'type' : own.collation !== collation && 'collation';
    if (dropped || !difference) continue;
    const message = `attribute "${name}" of relation "${child.name}" does not match parent's ${difference}`;
    throw new SqlError('invalid_column_definition', message);
  }
}
