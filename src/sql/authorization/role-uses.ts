/** The places where objects name roles. */
import { dependenciesOf } from '../catalog/dependencies.ts';
import { CATALOGS } from '../catalog/object-addresses.ts';
import { Key } from '../catalog/object-keys.ts';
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
export function objectsIn({ transaction }: Session, { objects }: Database): CatalogObject[] {
  const kinds = Object.keys(CATALOGS) as CatalogObject['kind'][];
  return kinds.flatMap((kind) => objects.find(Key.ofKind(kind), transaction)).sort((a, b) => a.oid - b.oid);
}

/** Indexes, row types, array types and the constructors of ranges go with what they belong to. */
function followsAnother(object: CatalogObject): boolean {
  if (object.kind === 'index' || object.kind === 'composite') return true;
  const isPart = dependenciesOf(object).some(({ kind, on }) => kind === 'internal' && on.oid !== object.extension);
  return (object.kind === 'type' || object.kind === 'routine') && isPart;
}

function usesIn(access: AccessList | undefined, owner: number | undefined, position?: number): RoleUse[] {
  const roles = new Set(access?.flatMap(({ grantee, grantor }) => [grantee, grantor]));
  return [...roles].flatMap((role) => (role === owner ? [] : { role, as: 'privileges', position }));
}

export function sharedRoleUses({ owner, access }: Named & Granted & { readonly owner?: number }): RoleUse[] {
  return [...(owner === undefined ? [] : [{ role: owner, as: 'owner' } as const]), ...usesIn(access, owner)];
}

export function roleUses(object: CatalogObject): RoleUse[] {
  if (object.kind === 'policy') return [...new Set(object.roles)].map((role) => ({ role, as: 'target' }));
  if (!('owner' in object) && object.kind !== 'builtInPrivileges') return [];
  const owner = 'owner' in object ? object.owner : undefined;
  const ofColumns = Object.entries(object.columnAccess ?? {}).flatMap(([position, access]) =>
    isRelation(object) && object.columns[Number(position)]?.dropped ? [] : usesIn(access, owner, Number(position)),
  );
  return [...(followsAnother(object) ? usesIn(object.access, owner) : sharedRoleUses(object)), ...ofColumns];
}
