/**
 * Answers who holds which privilege on an object. Privileges and kinds of object are the letters of PostgreSQL's access
 * lists, which `catalog/privileges.ts` names.
 *
 * An object has the default list of its kind until the first GRANT or REVOKE. After `GRANT SELECT ON t TO ann`, the
 * list of `t` is `{owner=arwdDxtm/owner, ann=r/owner}`. A check adds to that list the privileges on columns and those
 * of the predefined roles, and looks in it for any role whose privileges the user inherits.
 */

import { lazy } from '../../runtime/lazy.ts';
import { SqlArray } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { facts } from '../catalog/facts.ts';
import { Key } from '../catalog/object-keys.ts';
import {
  BOOTSTRAP_SUPERUSER,
  type CatalogObject,
  FIRST_USER_OID,
  isRelation,
  livePositions,
  type Owned,
  type Relation,
} from '../catalog/objects.ts';
import {
  type AccessItem,
  type AccessList,
  accessItem,
  type BuiltInPrivileges,
  type DefaultPrivileges,
  defaultAccess,
  type Granted,
  mergedAccess,
  OBJECT_PRIVILEGES,
  type PrivilegeClass,
  PUBLIC,
} from '../catalog/privileges.ts';
import { type DatabaseDefinition, PREDEFINED_ROLES, sharedName } from '../catalog/shared-objects.ts';
import type { Actor } from './actor.ts';
import { actsAs, isSuperuser, rolesOf } from './roles.ts';

export type OwnedObject = CatalogObject & Owned;
type Reader = { readonly catalog: Catalog };

/** The built-in functions and catalogs that are not for everyone, each with the predefined role that may use it. */
const restrictions = lazy(() => new Map(facts.restrictions.all().map(({ oid, role }) => [oid, role])));

/** The access list that a built-in object starts with. Undefined where the default for its kind applies. */
export function initialAccess(object: CatalogObject): AccessList | undefined {
  if (object.oid >= FIRST_USER_OID) return undefined;
  if (object.kind === 'schema' && object.name !== 'pg_toast') {
    return [...defaultAccess('n', object.owner), accessItem(PUBLIC, object.owner, 'U')];
  }
  if (object.kind !== 'systemRelation' && object.kind !== 'routine') return undefined;

  const { oid, name, owner } = object;
  const kind = privilegeClassOf(object);
  const isRestricted = restrictions().has(oid);
  if (kind === 'f' && !isRestricted) return undefined;

  const user = isRestricted ? restrictions().get(oid) : PUBLIC;
  const ownerItem = accessItem(owner, owner, OBJECT_PRIVILEGES[kind].all);
  if (user === undefined) return [ownerItem];
  if (kind === 'f') return [ownerItem, accessItem(user, owner, 'X')];
  return [ownerItem, accessItem(user, owner, name === 'pg_settings' ? 'rw' : 'r')];
}

export function builtInPrivileges(catalog: Catalog, subject: number): BuiltInPrivileges | undefined {
  return catalog.withKey<BuiltInPrivileges>(Key.privilegesOn(subject))[0];
}

/** Whether an object's access list is in its own definition. Among the built-in objects, only schemas have it there. */
export const holdsOwnAccess = ({ oid, kind }: CatalogObject): boolean => oid >= FIRST_USER_OID || kind === 'schema';

function grantedOn(catalog: Catalog, object: OwnedObject): Granted | undefined {
  return holdsOwnAccess(object) ? object : builtInPrivileges(catalog, object.oid);
}

/** Unlike other arrays, an empty list keeps its dimension, `[1:0]`. */
export function accessArray<Item>(items: readonly Item[]): SqlArray<Item> {
  return new SqlArray(items, [{ lowerBound: 1, length: items.length }]);
}

/** The current access list of an object. Undefined where the default for its kind applies. */
export function accessListOf(object: CatalogObject, { catalog }: Reader): AccessList | undefined {
  return 'owner' in object ? (grantedOn(catalog, object)?.access ?? initialAccess(object)) : undefined;
}

export function columnAccessOf(relation: Relation, position: number, { catalog }: Reader): AccessList | undefined {
  const access = grantedOn(catalog, relation)?.columnAccess?.[position];
  return access?.length && !relation.columns[position]?.dropped ? access : undefined;
}

export function privilegeClassOf({ kind }: CatalogObject): PrivilegeClass {
  switch (kind) {
    case 'largeObject':
      return 'L';
    case 'sequence':
      return 's';
    case 'schema':
      return 'n';
    case 'routine':
      return 'f';
    case 'type':
      return 'T';
    default:
      return 'r';
  }
}

export interface Protected {
  readonly owner: number;
  readonly access: AccessList;
}

/** An array or a multirange has no privileges but those of the type that it is made of. */
function governing(catalog: Catalog, object: OwnedObject): OwnedObject {
  if (object.kind !== 'type') return object;
  if (object.category === 'A' && object.element) return governing(catalog, catalog.type(object.element));
  return object.rangeType ? governing(catalog, catalog.type(object.rangeType)) : object;
}

export function protectionOf(asked: OwnedObject, reader: Reader): Protected {
  const object = governing(reader.catalog, asked);
  const { owner } = object;
  return { owner, access: accessListOf(object, reader) ?? defaultAccess(privilegeClassOf(object), owner) };
}

export function databaseProtection({ owner, access }: DatabaseDefinition): Protected {
  return { owner, access: access ?? defaultAccess('d', owner) };
}

/** Only superusers can use the languages that run native code. */
export function languageProtection({ catalog }: Reader, oid: number, trusted: boolean): Protected {
  const owner = BOOTSTRAP_SUPERUSER;
  return { owner, access: builtInPrivileges(catalog, oid)?.access ?? (trusted ? defaultAccess('l', owner) : []) };
}

export function parameterProtection({ cluster, transaction }: Actor, name: string): Protected {
  const [parameter] = cluster.parameters.find(sharedName(name.toLowerCase()), transaction);
  return { owner: BOOTSTRAP_SUPERUSER, access: parameter?.access ?? defaultAccess('p', BOOTSTRAP_SUPERUSER) };
}

const { pg_read_all_data, pg_write_all_data, pg_maintain } = PREDEFINED_ROLES;

/** The privileges that predefined roles have on every object of a kind. */
function impliedAccess(object: OwnedObject): AccessItem[] {
  const kind = privilegeClassOf(object);
  if (kind === 'f' || kind === 'T' || kind === 'L') return [];

  const writes = object.kind === 'systemRelation' ? '' : 'awd';
  return [
    accessItem(pg_read_all_data, object.owner, kind === 'n' ? 'U' : 'r'),
    accessItem(pg_write_all_data, object.owner, kind === 'n' ? 'U' : writes),
    accessItem(pg_maintain, object.owner, 'm'),
  ];
}

/** Returns the access list that checks use. With positions, the privileges on any of those columns count too. */
export function effectiveProtection(actor: Actor, object: OwnedObject, positions: readonly number[] = []): Protected {
  const { owner, access } = protectionOf(object, actor);
  const ofColumns = positions.flatMap((position) => columnAccessOf(object as Relation, position, actor) ?? []);
  return { owner, access: [...access, ...ofColumns, ...impliedAccess(object)] };
}

/** Whether a role holds any of the privileges. */
export function hasPrivilege(
  actor: Actor,
  role: number,
  { owner, access }: Protected,
  letters: string,
  toGrant = false,
): boolean {
  if (isSuperuser(actor, role)) return true;

  const roles = rolesOf(actor, role, 'inherit').add(PUBLIC);
  if (toGrant && roles.has(owner)) return true;
  return access.some(
    ({ grantee, privileges, grantable }) =>
      roles.has(grantee) && [...letters].some((letter) => (toGrant ? grantable : privileges).includes(letter)),
  );
}

/** With `positions`, a privilege on any one of those columns is enough. */
export function holds(
  actor: Actor,
  object: OwnedObject,
  letters: string,
  role = actor.currentUser,
  positions?: readonly number[],
): boolean {
  return isSuperuser(actor, role) || hasPrivilege(actor, role, effectiveProtection(actor, object, positions), letters);
}

export function isOwned({ owner }: Pick<Owned, 'owner'>, actor: Actor): boolean {
  return actsAs(actor, actor.currentUser, owner);
}

/** The information schema shows an object to its owners and to whoever has any privilege on it or a column of it. */
export function isAccessible(object: OwnedObject, actor: Actor): boolean {
  if (isOwned(object, actor)) return true;
  const positions = isRelation(object) ? livePositions(object) : [];
  return holds(actor, object, 'arwdDxtXUC', actor.currentUser, positions);
}

export function defaultPrivileges(
  catalog: Catalog,
  owner: number,
  schema: number,
  kind: PrivilegeClass,
): DefaultPrivileges | undefined {
  return catalog.withKey<DefaultPrivileges>(Key.defaultPrivileges(owner, schema, kind))[0];
}

export function sortedAccess(access: AccessList): AccessItem[] {
  return mergedAccess(access).sort((a, b) => a.grantee - b.grantee || a.grantor - b.grantor);
}

export function sameAccess(a: AccessList, b: AccessList): boolean {
  return JSON.stringify(sortedAccess(a)) === JSON.stringify(sortedAccess(b));
}

function takesDefaults(object: CatalogObject): object is OwnedObject {
  if (object.kind === 'type') return !object.element && !object.rangeType && (!object.relation || !!object.standalone);
  return ['table', 'view', 'sequence', 'routine', 'schema', 'largeObject'].includes(object.kind);
}

/** Returns a new object with the privileges that ALTER DEFAULT PRIVILEGES has set for it. */
export function withDefaultPrivileges<T extends CatalogObject>(catalog: Catalog, object: T): T {
  if (!takesDefaults(object)) return object;

  const { owner } = object;
  const kind = privilegeClassOf(object);
  const general = defaultPrivileges(catalog, owner, 0, kind);
  const added = 'schema' in object ? defaultPrivileges(catalog, owner, object.schema, kind) : undefined;
  if (!general && !added) return object;

  const access = sortedAccess([...(general?.access ?? defaultAccess(kind, owner)), ...(added?.access ?? [])]);
  return sameAccess(access, defaultAccess(kind, owner)) ? object : { ...object, access };
}
