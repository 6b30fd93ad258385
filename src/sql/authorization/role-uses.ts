/** The places where objects name roles. */

import { Key } from '../catalog/object-keys.ts';
import type { CatalogKinds } from '../catalog/object-kinds.ts';
import { type CatalogObject, isRelation, type Named } from '../catalog/objects.ts';
import type { AccessList, Granted } from '../catalog/privileges.ts';
import type { Database } from '../session/cluster.ts';
import type { Session } from '../session/session.ts';

export interface RoleUse {
  readonly role: number;
  readonly as: 'owner' | 'privileges' | 'target';
  /** The position of the column, if the privileges are on a column. */
  readonly position?: number | undefined;
}

/** Returns the objects of a database that are not built in, in order of OID. */
export function objectsIn({ catalog, transaction }: Session, { objects }: Database): CatalogObject[] {
  return catalog.kinds.all.flatMap((kind) => objects.find(Key.ofKind(kind), transaction)).sort((a, b) => a.oid - b.oid);
}

/** Whether an object gets its owner from another, as indexes, row types, array types and constructors of ranges do. */
function followsAnother(kinds: CatalogKinds, object: CatalogObject): boolean {
  if (object.kind === 'index' || object.kind === 'composite') return true;

  const isPart = kinds
    .dependenciesOf(object)
    .some(({ kind, on }) => kind === 'internal' && on.oid !== object.extension);
  return (object.kind === 'type' || object.kind === 'routine') && isPart;
}

function usesIn(access: AccessList | undefined, owner: number | undefined, position?: number): RoleUse[] {
  const roles = new Set(access?.flatMap(({ grantee, grantor }) => [grantee, grantor]));
  return [...roles].flatMap((role) => (role === owner ? [] : { role, as: 'privileges', position }));
}

export function sharedRoleUses({ owner, access }: Named & Granted & { readonly owner?: number }): RoleUse[] {
  const privileges = usesIn(access, owner);
  return owner === undefined ? privileges : [{ role: owner, as: 'owner' }, ...privileges];
}

export function roleUses(kinds: CatalogKinds, object: CatalogObject): RoleUse[] {
  const targets = kinds.of(object.kind).targetRoles?.of(object);
  if (targets) return [...new Set(targets)].map((role) => ({ role, as: 'target' }));
  if (!('owner' in object) && object.kind !== 'builtInPrivileges') return [];

  const owner = 'owner' in object ? object.owner : undefined;
  const ofObject = followsAnother(kinds, object) ? usesIn(object.access, owner) : sharedRoleUses(object);
  const ofColumns = Object.entries(object.columnAccess ?? {}).flatMap(([key, access]) => {
    const position = Number(key);
    const isDropped = isRelation(object) && object.columns[position]?.dropped;
    return isDropped ? [] : usesIn(access, owner, position);
  });
  return [...ofObject, ...ofColumns];
}
