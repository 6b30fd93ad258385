/** Locks the descendants of a table, by inheritance or as partitions, for a command that reaches them too. */

import type { Task } from '../../../runtime/task.ts';
import type { LockMode } from '../../../storage/locks.ts';
import type { Table } from '../../catalog/objects.ts';
import { checkNotPrivate, openObject, type SchemaContext } from './objects/gates.ts';

/** Locks and returns the direct children of a table. They are listed again at the end, since a wait may change them. */
export function* lockChildren(context: SchemaContext, oid: number, mode: LockMode = 'AccessExclusive'): Task<Table[]> {
  const { session, catalog } = context;
  for (const child of catalog.childrenOf(oid)) {
    checkNotPrivate(context, child, 'alter');
    yield* session.lockRelation(child.oid, mode);
  }
  return catalog.childrenOf(oid);
}

/**
 * Locks the direct children of a table for a change that they must undergo too, and checks that the session owns them.
 */
export function* openChildren(context: SchemaContext, oid: number): Task<Table[]> {
  const children = yield* lockChildren(context, oid);
  return children.map((child) => openObject(context, child));
}

/** Locks and returns a table and all its descendants, level by level. */
export function* lockFamily(context: SchemaContext, oid: number, mode: LockMode = 'AccessExclusive'): Task<Table[]> {
  const oids = new Set([oid]);
  yield* context.session.lockRelation(oid, mode);

  // The loop also visits the members that it adds to the set.
  for (const member of oids) {
    for (const child of yield* lockChildren(context, member, mode)) oids.add(child.oid);
  }
  return [...oids].map((member) => context.catalog.get('table', member));
}
