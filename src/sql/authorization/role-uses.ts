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
  /** Of the column that has the privileges. */
  readonly position?: number | undefined;
}

/** All but those that are built in, in order of OID. */
export function objectsIn({ catalog, transaction }: Session, { objects }: Database): CatalogObject[] {
  return catalog.kinds.all.flatMap((kind) => objects.find(Key.ofKind(kind), transaction)).sort((a, b) => a.oid - b.oid);
}

/** Indexes, row types, array types and the constructors of ranges go with what they belong to. */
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
  return [...(owner === undefined ? [] : [{ role: owner, as: 'owner' } as const]), ...usesIn(access, owner)];
}

export function roleUses(kinds: CatalogKinds, object: CatalogObject): RoleUse[] {
  const targets = kinds.of(object.kind).targetRoles?.of(object);
  if (targets) return [...new Set(targets)].map((role) => ({ role, as: 'target' }));
  if (!('owner' in object) && object.kind !== 'builtInPrivileges') return [];
  const owner = 'owner' in object ? object.owner : undefined;
  const ofColumns = Object.entries(object.columnAccess ?? {}).flatMap(([position, access]) =>
    isRelation(object) && object.columns[Number(position)]?.dropped ? [] : usesIn(access, owner, Number(position)),
  );
  return [...(followsAnother(kinds, object) ? usesIn(object.access, owner) : sharedRoleUses(object)), ...ofColumns];
}
