/** GRANT and REVOKE of roles. */
import type { GrantRoleStmt, Node, RoleSpec } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../runtime/sql-error.ts';
import { BOOTSTRAP_SUPERUSER } from '../../catalog/objects.ts';
import { type Membership, PREDEFINED_ROLES, type Role } from '../../catalog/shared-objects.ts';
import { optionBoolean, unwrapAll } from '../../parser/nodes.ts';
import {
  actsAs,
  denied,
  findRole,
  isAdmin,
  isSuperuser,
  nearestAdmin,
  roleNamed,
  rolesOf,
} from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import { allMemberships, type MemberOf } from '../../system/cluster-objects.ts';
import { notify, resolveRole, type SchemaContext } from '../schema/objects/gates.ts';

const OPTIONS = ['admin', 'inherit', 'set'] as const;
type Options = Partial<Pick<Membership, (typeof OPTIONS)[number]>>;

export const badGrant = (message: string): SqlError => new SqlError('invalid_grant_operation', message);

export function dependentPrivileges(): SqlError {
  return new SqlError('dependent_objects_still_exist', 'dependent privileges exist', {
    hint: 'Use CASCADE to revoke them too.',
  });
}

export function roleFor(context: SchemaContext, spec: RoleSpec | undefined): Role {
  return present(findRole(context.session, resolveRole(context, spec)), 'role');
}

export function resolveRoles(context: SchemaContext, nodes: readonly Node[] | undefined): number[] {
  return unwrapAll(nodes, 'RoleSpec').map((spec) => resolveRole(context, spec));
}

export function putRole({ cluster, transaction }: Session, role: Role): void {
  cluster.roles.write(role.oid, role, present(transaction));
}

/** Adds or replaces the membership with that OID, or with undefined removes it. */
function putMembership(session: Session, member: number, oid: number, membership: Membership | undefined): void {
  const role = present(findRole(session, member), 'role');
  const others = role.memberships.filter((each) => each.oid !== oid);
  putRole(session, { ...role, memberships: membership ? [...others, membership] : others });
}

export function removeMembership(session: Session, { member, oid }: MemberOf): void {
  putMembership(session, member, oid, undefined);
}

export function checkCanGrantRole(session: Session, role: Role, verb: 'grant' | 'revoke'): void {
  if (verb === 'grant' && role.oid === PREDEFINED_ROLES.pg_database_owner) {
    throw postgresRefuses(`role "${role.name}" cannot have explicit members`);
  }

  if (role.superuser ? isSuperuser(session) : isAdmin(session, session.currentUser, role.oid)) return;
  throw denied(
    `permission denied to ${verb} role "${role.name}"`,
    role.superuser
      ? `Only roles with the SUPERUSER attribute may ${verb} roles with the SUPERUSER attribute.`
      : `Only roles with the ADMIN option on role "${role.name}" may ${verb} this role.`,
  );
}

export function ownGrantor(session: Session, role: number): number {
  if (isSuperuser(session)) return BOOTSTRAP_SUPERUSER;
  return nearestAdmin(session, session.currentUser, role, 'inherit') ?? session.currentUser;
}

function namedGrantor(context: SchemaContext, spec: RoleSpec, role: Role, grants: boolean): number {
  const { session } = context;
  const { oid, name } = roleFor(context, spec);
  const action = grants ? 'grant privileges as' : 'revoke privileges granted by';
  const message = `permission denied to ${action} role "${name}"`;

  if (!actsAs(session, session.currentUser, oid)) {
    throw denied(message, `Only roles with privileges of role "${name}" may ${action} this role.`);
  }
  if (grants && oid !== BOOTSTRAP_SUPERUSER && nearestAdmin(session, oid, role.oid, 'inherit') !== oid) {
    throw denied(message, `The grantor must have the ADMIN option on role "${role.name}".`);
  }
  return oid;
}

const membersOf = (session: Session, role: number): MemberOf[] =>
  allMemberships(session).filter((each) => each.role === role);

/** Checks that the grantor has the ADMIN option by a chain of grants that does not pass through the member. */
function checkNotCircular(session: Session, role: number, member: number, grantor: number): void {
  const grants = membersOf(session, role).filter((each) => each.admin && each.member !== member);
  const holders = new Set([BOOTSTRAP_SUPERUSER]);
  for (const holder of holders) {
    for (const grant of grants) {
      if (grant.grantor === holder) holders.add(grant.member);
    }
  }
  if (!holders.has(grantor)) throw badGrant('ADMIN option cannot be granted back to your own grantor');
}

function membershipText(session: Session, role: number, member: number, grantor: number, has: string): string {
  const roleName = session.roleName(role);
  const memberName = session.roleName(member);
  const grantorName = session.roleName(grantor);
  return `role "${memberName}" has ${has} been granted membership in role "${roleName}" by role "${grantorName}"`;
}

export function addMember(
  context: SchemaContext,
  role: number,
  member: number,
  grantor: number,
  options: Options,
): void {
  const { session } = context;
  const { name, inherits, memberships } = present(findRole(session, member), 'role');
  if (member === PREDEFINED_ROLES.pg_database_owner) {
    throw postgresRefuses(`role "${name}" cannot be a member of any role`);
  }
  if (rolesOf(session, role).has(member)) {
    throw badGrant(`role "${session.roleName(role)}" is a member of role "${name}"`);
  }
  if (options.admin) checkNotCircular(session, role, member, grantor);

  const known = memberships.find((each) => each.role === role && each.grantor === grantor);
  const before = known ?? { oid: context.catalog.newOid(), role, grantor, admin: false, inherit: inherits, set: true };
  const after = { ...before, ...options };

  if (known && OPTIONS.every((option) => known[option] === after[option])) {
    notify(context, membershipText(session, role, member, grantor, 'already'));
  } else {
    putMembership(session, member, after.oid, after);
  }
}

/** Takes away the options that are named, or without any the membership itself. */
export function withdraw(session: Session, grant: MemberOf, options: Options, cascade: boolean): void {
  const { member, ...membership } = grant;
  const isWhole = Object.keys(options).length === 0;
  putMembership(session, member, grant.oid, isWhole ? undefined : { ...membership, ...options });

  // The grants that the member has made go with their last ADMIN option.
  const remaining = membersOf(session, grant.role);
  if (!grant.admin || remaining.some((each) => each.member === member && each.admin)) return;
  for (const dependent of remaining.filter(({ grantor }) => grantor === member)) {
    if (!cascade) throw dependentPrivileges();
    withdraw(session, dependent, {}, true);
  }
}

export function removeMember(
  session: Session,
  role: number,
  member: number,
  grantor: number,
  options: Options = {},
  cascade = false,
): void {
  const grant = membersOf(session, role).find((each) => each.member === member && each.grantor === grantor);
  if (grant) withdraw(session, grant, options, cascade);
  else session.warn(membershipText(session, role, member, grantor, 'not'));
}

function readOptions(nodes: readonly Node[] | undefined): Options {
  const entries = unwrapAll(nodes, 'DefElem').map((option) => {
    const { defname, location } = option;
    if (OPTIONS.some((name) => name === defname)) return [defname, optionBoolean(option)];
    throw new SqlError('syntax_error', `unrecognized role option "${defname}"`, { location });
  });
  return Object.fromEntries(entries);
}

export function grantRoles(context: SchemaContext, statement: GrantRoleStmt): void {
  const { session } = context;
  const { is_grant: grants = false, grantor: spec } = statement;
  const options = readOptions(statement.opt);
  const members = resolveRoles(context, statement.grantee_roles);

  for (const { priv_name: name, cols } of unwrapAll(statement.granted_roles, 'AccessPriv')) {
    if (name === undefined || cols) throw badGrant('column names cannot be included in GRANT/REVOKE ROLE');
    const role = roleNamed(session, name);
    checkCanGrantRole(session, role, grants ? 'grant' : 'revoke');

    const grantor = spec ? namedGrantor(context, spec, role, grants) : ownGrantor(session, role.oid);
    for (const member of members) {
      if (grants) addMember(context, role.oid, member, grantor, options);
      else removeMember(session, role.oid, member, grantor, options, statement.behavior === 'DROP_CASCADE');
    }
  }
}
