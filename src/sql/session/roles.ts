/** Membership in roles, and the checks that depend on it. */

import { SqlError } from '../../runtime/sql-error.ts';
import { type Membership, PREDEFINED_ROLES, type Role } from '../catalog/shared-objects.ts';
import type { Actor } from './actor.ts';

export function denied(message: string, detail?: string): SqlError {
  return new SqlError('insufficient_privilege', message, { detail });
}

export function findRole({ cluster, transaction }: Actor, oid: number): Role | undefined {
  return cluster.roles.get(oid, transaction);
}

export function roleNamed({ cluster, transaction }: Actor, name: string): Role {
  const role = cluster.roleNamed(name, transaction);
  if (!role) throw new SqlError('undefined_object', `role "${name}" does not exist`);
  return role;
}

export function isSuperuser(actor: Actor, role = actor.currentUser): boolean {
  return findRole(actor, role)?.superuser === true;
}

type RoleAttribute = 'superuser' | 'createsRoles' | 'createsDatabases' | 'replicates' | 'bypassesRowSecurity';

/** Attributes are never inherited, but a superuser has them all. */
export function hasAttribute(actor: Actor, attribute: RoleAttribute, oid = actor.currentUser): boolean {
  const role = findRole(actor, oid);
  return role !== undefined && (role.superuser || role[attribute]);
}

export function databaseOwner({ cluster, database, transaction }: Actor): number | undefined {
  return cluster.databases.get(database.oid, transaction)?.owner;
}

const membershipsOf = (actor: Actor, role: number): readonly Membership[] => findRole(actor, role)?.memberships ?? [];

/**
 * Returns a role and the roles that it belongs to, nearest first. With an option, only memberships that have it count.
 */
export function rolesOf(actor: Actor, member: number, option?: 'inherit' | 'set'): Set<number> {
  const roles = new Set([member]);
  const owner = databaseOwner(actor);
  for (const role of roles) {
    for (const membership of membershipsOf(actor, role)) {
      if (!option || membership[option]) roles.add(membership.role);
    }
    if (role === owner) roles.add(PREDEFINED_ROLES.pg_database_owner);
  }
  return roles;
}

export function isMember(actor: Actor, member: number, role: number, option?: 'inherit' | 'set'): boolean {
  return member === role || isSuperuser(actor, member) || rolesOf(actor, member, option).has(role);
}

/** Whether a role has the privileges of another. */
export function actsAs(actor: Actor, role: number, other: number): boolean {
  return isMember(actor, role, other, 'inherit');
}

/** The nearest of a member's roles that holds the ADMIN option on a role. */
export function nearestAdmin(actor: Actor, member: number, role: number, option?: 'inherit'): number | undefined {
  const administers = (holder: number): boolean =>
    membershipsOf(actor, holder).some((each) => each.role === role && each.admin);
  return member === role ? undefined : [...rolesOf(actor, member, option)].find(administers);
}

export function isAdmin(actor: Actor, member: number, role: number): boolean {
  return isSuperuser(actor, member) || nearestAdmin(actor, member, role) !== undefined;
}

export function checkCanBecome(actor: Actor, role: number): void {
  if (isMember(actor, actor.currentUser, role, 'set')) return;
  throw denied(`must be able to SET ROLE "${actor.roleName(role)}"`);
}

/** Checks for the privileges of a predefined role. The message names `action`, and its detail names `allowed`. */
export function checkPredefinedRole(
  actor: Actor,
  name: keyof typeof PREDEFINED_ROLES,
  action: string,
  allowed: string,
): void {
  if (actsAs(actor, actor.currentUser, PREDEFINED_ROLES[name])) return;
  throw denied(`permission denied to ${action}`, `Only roles with privileges of the "${name}" role may ${allowed}.`);
}

const SIGNALS = {
  'cancel query': { several: 'cancel queries', target: 'query is being canceled', one: 'cancel this query' },
  'terminate process': {
    several: 'terminate processes',
    target: 'process is being terminated',
    one: 'terminate this process',
  },
};

export type Signal = keyof typeof SIGNALS;

export function checkCanSignal(actor: Actor, role: number, signal: Signal): void {
  const { several, target, one } = SIGNALS[signal];
  const message = `permission denied to ${signal}`;

  if (isSuperuser(actor, role) && !isSuperuser(actor)) {
    throw denied(
      message,
      `Only roles with the SUPERUSER attribute may ${several} of roles with the SUPERUSER attribute.`,
    );
  }

  if ([role, PREDEFINED_ROLES.pg_signal_backend].some((each) => actsAs(actor, actor.currentUser, each))) return;
  throw denied(
    message,
    `Only roles with privileges of the role whose ${target} or with privileges of the "pg_signal_backend" role may ${one}.`,
  );
}
