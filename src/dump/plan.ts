/** Reads the plan of a dump: an entry for every object of the database, in restore order, without the data. */

import { commentEntries, policyEntries, statisticsEntries, triggerEntries } from './attachments.ts';
import { databaseEntries, roleEntries } from './cluster.ts';
import { readColumns } from './columns.ts';
import { foreignKeyEntries, indexEntries, readConstraints } from './constraints.ts';
import { Dependencies } from './dependencies.ts';
import { type Entry, inRestoreOrder } from './entries.ts';
import { largeObjectEntries } from './large-objects.ts';
import { collationEntries, extensionEntries, schemaEntries, textSearchEntries } from './namespaces.ts';
import { defaultPrivilegeEntries, privilegeEntries } from './privileges.ts';
import { Reader } from './reader.ts';
import { routineEntries } from './routines.ts';
import type { Source } from './source.ts';
import { tableEntries } from './tables.ts';
import { typeEntries } from './types.ts';
import { viewEntries } from './views.ts';

/**
 * The readers for each kind of object. Roles are read last, because the other entries show which roles are needed.
 */
const KINDS = [
  schemaEntries,
  extensionEntries,
  collationEntries,
  textSearchEntries,
  typeEntries,
  routineEntries,
  tableEntries,
  viewEntries,
  indexEntries,
  foreignKeyEntries,
  triggerEntries,
  policyEntries,
  statisticsEntries,
  largeObjectEntries,
  commentEntries,
  databaseEntries,
  privilegeEntries,
  defaultPrivilegeEntries,
  roleEntries,
];

export async function readPlan(source: Source): Promise<Entry[]> {
  const dependencies = await Dependencies.read(source);
  const roles = await source.rows<{ oid: number; rolname: string }>('SELECT oid, rolname FROM pg_roles');
  const reader = new Reader(source, dependencies, new Map(roles.map(({ oid, rolname }) => [oid, rolname])));
  const columnsOf = await readColumns(reader);
  const constraintsOf = await readConstraints(reader);

  const entries: Entry[][] = [];
  for (const read of KINDS) entries.push(await read(reader, columnsOf, constraintsOf));
  return inRestoreOrder(entries.flat(), (key) => dependencies.wholeOf(key));
}
