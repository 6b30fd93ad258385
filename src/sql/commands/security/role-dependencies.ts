/** Finds the uses that keep a role from being dropped. DROP OWNED and REASSIGN OWNED, which end them, are here too. */

import type { DropOwnedStmt, Node, ReassignOwnedStmt } from '@pgsql/types';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { objectsIn, type RoleUse, roleUses, sharedRoleUses } from '../../authorization/role-uses.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { describeAddress } from '../../catalog/descriptions.ts';
import { BOOTSTRAP_SUPERUSER, type CatalogObject, FIRST_USER_OID } from '../../catalog/objects.ts';
import {
  type AccessList,
  afterChangeOfOwner,
  defaultAccess,
  mapAccess,
  PRIVILEGE_NAMES,
} from '../../catalog/privileges.ts';
import { ALL_SHARED, type Role } from '../../catalog/shared-objects.ts';
import { sameAccess } from '../../session/access-lists.ts';
import { checkNewOwner } from '../../session/privilege-checks.ts';
import { actsAs, checkCanBecome, denied } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import { allDatabases, allMemberships } from '../../system/cluster-objects.ts';
import { dropBehavior, dropObjects, listed } from '../schema/objects/deletion.ts';
import { resolveRole, type SchemaContext } from '../schema/objects/gates.ts';
import { setTypeOwner } from '../schema/objects/type-objects.ts';
import { setRelationOwner } from '../schema/relation-kinds.ts';
import { type Change, changedAccess } from './access-changes.ts';
import { putDatabase } from './databases.ts';
import { changeDefaults } from './grants.ts';
import { resolveRoles, withdraw } from './memberships.ts';

const PHRASES = { owner: 'owner of', privileges: 'privileges for', target: 'target of' };

function usesOf(session: Session, role: number): string[] {
  const { cluster, catalog, transaction } = session;
  const found: { readonly oid: number; readonly text: string }[] = [];
  const add = (oid: number, uses: readonly RoleUse[], describe: (use: RoleUse) => string): void => {
    for (const use of uses) if (use.role === role) found.push({ oid, text: `${PHRASES[use.as]} ${describe(use)}` });
  };

  for (const object of objectsIn(session, session.database)) {
    const { oid } = object;
    add(oid, roleUses(catalog.kinds, object), ({ position }) => describeAddress(catalog, { oid, position }));
  }

  for (const database of allDatabases(session)) {
    add(database.oid, sharedRoleUses(database), () => `database ${database.name}`);
  }
  for (const parameter of cluster.parameters.find(ALL_SHARED, transaction)) {
    add(parameter.oid, sharedRoleUses(parameter), () => `parameter ${parameter.name}`);
  }
  for (const { oid, member, grantor, role: group } of allMemberships(session)) {
    const describe = (): string => `membership of role ${session.roleName(member)} in role ${session.roleName(group)}`;
    add(oid, [{ role: grantor, as: 'privileges' }], describe);
  }

  return found.sort((a, b) => a.oid - b.oid).map(({ text }) => text);
}

function usesElsewhere(session: Session, role: number): string[] {
  return allDatabases(session).flatMap(({ oid, name }) => {
    const database = session.cluster.contents.get(oid);
    if (!database || database === session.database) return [];
    const { length } = objectsIn(session, database)
      .flatMap((object) => roleUses(session.catalog.kinds, object))
      .filter((use) => use.role === role);
    if (length === 0) return [];
    return `${length} ${length === 1 ? 'object' : 'objects'} in database ${name}`;
  });
}

export function checkRoleUnused(session: Session, { oid, name }: Role): void {
  const lines = [...usesOf(session, oid), ...usesElsewhere(session, oid)];
  if (lines.length === 0) return;

  const message = `role "${name}" cannot be dropped because some objects depend on it`;
  throw new SqlError('dependent_objects_still_exist', message, { detail: listed(lines) });
}

function formerOwners(context: SchemaContext, nodes: readonly Node[] | undefined, verb: 'drop' | 'reassign'): number[] {
  const { session } = context;
  const roles = resolveRoles(context, nodes);
  const foreign = roles.find((role) => !actsAs(session, session.currentUser, role));
  if (foreign !== undefined) {
    const detail = `Only roles with privileges of role "${session.roleName(foreign)}" may ${verb} objects owned by it.`;
    throw denied(`permission denied to ${verb} objects`, detail);
  }

  const builtIn = roles.find((role) => role < FIRST_USER_OID);
  if (builtIn === undefined) return roles;
  const objects = `${verb === 'drop' ? 'drop' : 'reassign ownership of'} objects owned by role ${session.roleName(builtIn)}`;
  throw new SqlError(
    'dependent_objects_still_exist',
    `cannot ${objects} because they are required by the database system`,
  );
}

const isOwnedBy = (catalog: Catalog, object: CatalogObject, roles: readonly number[]): boolean =>
  roleUses(catalog.kinds, object).some(({ role, as }) => as === 'owner' && roles.includes(role));

/**
 * Returns a function that revokes all privileges from the roles, in the owner's name if the user may act as the owner.
 */
function revoker(session: Session, change: Change, owner = BOOTSTRAP_SUPERUSER): (access: AccessList) => AccessList {
  const grantor = actsAs(session, session.currentUser, owner) ? owner : session.currentUser;
  return (access) => changedAccess(session, { owner, access }, change, grantor, Object.keys(PRIVILEGE_NAMES).join(''));
}

function revokeOnShared(session: Session, change: Change): void {
  const { cluster, transaction } = session;
  const isGrantee = ({ role, as }: RoleUse): boolean => as === 'privileges' && change.grantees.includes(role);
  for (const database of allDatabases(session)) {
    if (sharedRoleUses(database).some(isGrantee)) {
      putDatabase(session, mapAccess(database, revoker(session, change, database.owner)));
    }
  }

  for (const parameter of cluster.parameters.find(ALL_SHARED, transaction)) {
    if (!sharedRoleUses(parameter).some(isGrantee)) continue;
    const changed = mapAccess(parameter, revoker(session, change));
    const isDefault = sameAccess(changed.access, defaultAccess('p', BOOTSTRAP_SUPERUSER));
    cluster.parameters.write(parameter.oid, isDefault ? undefined : changed, present(transaction));
  }

  for (const each of allMemberships(session)) {
    if (change.grantees.includes(each.grantor)) withdraw(session, each, {}, true);
  }
}

export function* dropOwned(context: SchemaContext, statement: DropOwnedStmt): Task<void> {
  const { session, catalog } = context;
  const roles = formerOwners(context, statement.roles, 'drop');
  const change = { grants: false, grantees: roles, grantOption: false, cascade: true };

  const doomed: { readonly oid: number }[] = [];
  for (const object of objectsIn(session, session.database)) {
    if (!roleUses(catalog.kinds, object).some(({ role }) => roles.includes(role))) continue;

    const { targetRoles } = catalog.kinds.of(object.kind);
    if (isOwnedBy(catalog, object, roles)) {
      doomed.unshift({ oid: object.oid });
    } else if (targetRoles) {
      const others = targetRoles.of(object).filter((role) => !roles.includes(role));
      if (others.length === 0) doomed.unshift({ oid: object.oid });
      else catalog.put(targetRoles.replace(object, others));
    } else if (object.kind === 'defaultPrivileges') {
      changeDefaults(context, object, change);
    } else if (object.kind === 'builtInPrivileges') {
      catalog.put(mapAccess(object, revoker(session, change)));
    } else if ('owner' in object) {
      catalog.put(mapAccess(object, revoker(session, change, object.owner)));
    }
  }

  revokeOnShared(session, change);
  yield* dropObjects(context, doomed, dropBehavior(statement.behavior));
}

export function* reassignOwned(context: SchemaContext, statement: ReassignOwnedStmt): Task<void> {
  const { session, catalog } = context;
  const roles = formerOwners(context, statement.roles, 'reassign');
  const owner = resolveRole(context, statement.newrole);
  checkCanBecome(session, owner);

  for (const { oid } of objectsIn(session, session.database).filter((object) => isOwnedBy(catalog, object, roles))) {
    if (catalog.findRelation(oid)) yield* session.lockRelation(oid, 'AccessExclusive');
    const object = catalog.object(oid);
    if (!object || !('owner' in object) || object.kind === 'defaultPrivileges') continue;

    checkNewOwner(session, object, owner);
    const relationOid = object.kind === 'type' ? object.relation : object.oid;
    const relation = relationOid === undefined ? undefined : catalog.findRelation(relationOid);
    if (relation && relation.kind !== 'sequence') setRelationOwner(context, relation, owner);
    else if (object.kind === 'type') setTypeOwner(catalog, oid, owner);
    else catalog.put({ ...object, owner });
  }

  for (const database of allDatabases(session)) {
    if (roles.includes(database.owner)) {
      putDatabase(session, afterChangeOfOwner({ ...database, owner }, database.owner));
    }
  }
}
