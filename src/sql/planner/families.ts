/** Which tables a scan of a parent reads. PostgreSQL lists a table's children before it waits for their locks. */
import { SqlError } from '../../runtime/sql-error.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { columnPosition, type Table } from '../catalog/objects.ts';

/** The OIDs of the children of tables, by the parent's OID, parents first. */
export type ChildLists = ReadonlyMap<number, readonly number[]>;

export const NO_CHILD_LISTS: ChildLists = new Map();

export function childListsOf(catalog: Catalog, family: readonly Table[]): [number, number[]][] {
  const members = new Set(family.map(({ oid }) => oid));
  return family.map(({ oid }) => {
    const children = catalog.childrenOf(oid).map((child) => child.oid);
    return [oid, children.filter((child) => members.has(child))];
  });
}

/** The lists that were already fixed when the statement had to wait for the table `busy`. */
export function listsBefore(lists: ChildLists, busy: number): ChildLists {
  const entries = [...lists];
  const busyPosition = entries.findIndex(([oid]) => oid === busy);
  return new Map(entries.slice(0, Math.max(0, busyPosition)));
}

/**
 * A table that has left its parent meanwhile is still read, one that has joined is not, and a dropped one is skipped.
 */
export function familyAsListed(catalog: Catalog, table: Table, lists: ChildLists): Table[] {
  if (!lists.has(table.oid)) return catalog.familyOf(table);

  // The loop also visits the tables that it adds.
  const family = new Map([[table.oid, table]]);
  for (const { oid } of family.values()) {
    const listed = lists.get(oid)?.flatMap((child) => catalog.find('table', child) ?? []);
    for (const child of listed ?? catalog.childrenOf(oid)) {
      if (!catalog.isPrivateToOther(child)) family.set(child.oid, child);
    }
  }

  for (const member of family.values()) checkColumnsMatch(table, member);
  return [...family.values()];
}

function checkColumnsMatch(parent: Table, child: Table): void {
  for (const { name, dropped, type, typmod, collation } of parent.columns) {
    if (dropped) continue;
    const own = child.columns[columnPosition(child, name)];
    const hasSameType = own?.type === type && own.typmod === typmod;
    if (hasSameType && own.collation === collation) continue;

    const difference = hasSameType ? 'collation' : 'type';
    const message = `attribute "${name}" of relation "${child.name}" does not match parent's ${difference}`;
    throw new SqlError('invalid_column_definition', message);
  }
}
