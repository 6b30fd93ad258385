/** The roles, databases and tablespaces, as a session sees them. */
import { ALL_SHARED, type DatabaseDefinition, type Membership, type Role } from '../catalog/shared-objects.ts';
import type { Session } from '../session/session.ts';

export const DEFAULT_TABLESPACE = 1663;
export const TABLESPACES = new Map([
  [DEFAULT_TABLESPACE, 'pg_default'],
  [1664, 'pg_global'],
]);

export const allRoles = ({ cluster, transaction }: Session): readonly Role[] =>
  cluster.roles.find(ALL_SHARED, transaction);

export function allDatabases({ cluster, transaction }: Session): readonly DatabaseDefinition[] {
  return cluster.databases.find(ALL_SHARED, transaction);
}

export interface MemberOf extends Membership {
  readonly member: number;
}

export function allMemberships(session: Session): MemberOf[] {
  const all = allRoles(session).flatMap(({ oid, memberships }) =>
    memberships.map((each) => ({ ...each, member: oid })),
  );
  return all.sort((a, b) => a.oid - b.oid);
}
