/**
 * Finds the objects that a view, a routine or a constraint uses. Only objects that the current user
 * owns are listed.
 */

import { type CatalogObject, isPlainTable, type Relation } from '../../catalog/objects.ts';
import type { Routine } from '../../catalog/routines.ts';
import { isOwned } from '../../session/access-lists.ts';
import type { Session } from '../../session/session.ts';
import { listOf } from '../relations/definition.ts';
import type { Attribute } from '../relations/finders.ts';

export interface Use<User, Used> {
  readonly user: User;
  readonly used: Used;
}

function usedOids(user: CatalogObject, { catalog }: Session): number[] {
  return [...new Set(catalog.kinds.dependenciesOf(user).map(({ on }) => on.oid))];
}

export function usedRelations<User extends CatalogObject>(user: User, session: Session): Use<User, Relation>[] {
  const relations = usedOids(user, session).flatMap((oid) => listOf(session.catalog.findRelation(oid)));
  return relations.flatMap((used) => (isOwned(used, session) ? { user, used } : []));
}

export function usedRoutines<User extends CatalogObject>(user: User, session: Session): Use<User, Routine>[] {
  const routines = usedOids(user, session).flatMap((oid) => listOf(session.catalog.find('routine', oid)));
  return routines.flatMap((used) => (isOwned(used, session) ? { user, used } : []));
}

export function usedColumns<User extends CatalogObject>(user: User, session: Session): Use<User, Attribute>[] {
  return usedRelations(user, session).flatMap(({ used: relation }) =>
    relation.columns.flatMap((column, position) => {
      const isUsed = session.catalog.kinds
        .dependenciesOf(user)
        .some(({ on }) => on.oid === relation.oid && on.position === position);
      return isUsed ? { user, used: { relation, column, position } } : [];
    }),
  );
}

export function isTableOrView(relation: Relation): boolean {
  return isPlainTable(relation) || relation.kind === 'view' || relation.kind === 'systemRelation';
}
