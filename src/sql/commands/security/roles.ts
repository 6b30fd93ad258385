/** CREATE, ALTER and DROP ROLE. */
import type { AlterRoleStmt, CreateRoleStmt, DefElem, DropRoleStmt, RoleSpec } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Int8 } from '../../../types/value.ts';
import { dataType } from '../../catalog/data-types.ts';
import { BOOTSTRAP_SUPERUSER, FIRST_USER_OID } from '../../catalog/objects.ts';
import { plainRole, type Role } from '../../catalog/shared-objects.ts';
import { listItems, optionBoolean, optionsByName, optionText, unwrap, unwrapAll } from '../../parser/nodes.ts';
import { denied, hasAttribute, isAdmin, isSuperuser, roleNamed } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import { splitNameList } from '../../session/setting-rules.ts';
import { allMemberships } from '../../system/cluster-objects.ts';
import { badParameter } from '../schema/objects/errors.ts';
import { failOrSkip, notify, type SchemaContext } from '../schema/objects/gates.ts';
import type { ObjectHandler } from '../schema/objects/object-handler.ts';
import {
  addMember,
  checkCanGrantRole,
  ownGrantor,
  putRole,
  removeMember,
  removeMembership,
  resolveRoles,
  roleFor,
} from './memberships.ts';
import { verifierFor } from './passwords.ts';
import { checkRoleUnused } from './role-dependencies.ts';
import { forgetStoredSettings } from './stored-settings.ts';

type Options = ReadonlyMap<string, DefElem>;

/** The attributes that only a role which has them may hand out. */
const GUARDED = [
  { option: 'superuser', field: 'superuser', keyword: 'SUPERUSER' },
  { option: 'createdb', field: 'createsDatabases', keyword: 'CREATEDB' },
  { option: 'isreplication', field: 'replicates', keyword: 'REPLICATION' },
  { option: 'bypassrls', field: 'bypassesRowSecurity', keyword: 'BYPASSRLS' },
] as const;

const FLAGS = [
  ...GUARDED,
  { option: 'inherit', field: 'inherits' },
  { option: 'createrole', field: 'createsRoles' },
  { option: 'canlogin', field: 'canLogin' },
] as const;

function withOptions(context: SchemaContext, role: Role, options: Options): Role {
  const read = <T>(name: string, parse: (option: DefElem) => T, otherwise: T): T => {
    const option = options.get(name);
    return option ? parse(option) : otherwise;
  };

  const connectionLimit = read('connectionlimit', (option) => Number(optionText(option)), role.connectionLimit);
  if (connectionLimit < -1) throw badParameter(`invalid connection limit: ${connectionLimit}`);

  const timestamp = (option: DefElem): Int8 =>
    dataType(context.catalog, TypeOid.timestamptz).codec.parse(optionText(option) ?? '', -1, context.session) as Int8;
  return {
    ...role,
    ...Object.fromEntries(FLAGS.map(({ option, field }) => [field, read(option, optionBoolean, role[field])])),
    connectionLimit,
    validUntil: read('validUntil', timestamp, role.validUntil),
    verifier: read('password', (option) => verifierFor(context, optionText(option)), role.verifier),
  };
}

function checkNotReserved(name: string, detail = 'Role names starting with "pg_" are reserved.'): void {
  if (name.startsWith('pg_')) throw new SqlError('reserved_name', `role name "${name}" is reserved`, { detail });
}

function checkNameFree({ cluster, transaction }: Session, name: string): void {
  checkNotReserved(name);
  if (cluster.roleNamed(name, transaction)) throw new SqlError('duplicate_object', `role "${name}" already exists`);
}

const onlyWith = (keyword: string, action: string): string => `Only roles with the ${keyword} attribute may ${action}.`;

/** Checks that only a superuser touches a superuser. */
function checkNotAbove(session: Session, role: Role, verb: string): void {
  if (!role.superuser || isSuperuser(session)) return;
  throw denied(
    `permission denied to ${verb} role`,
    onlyWith('SUPERUSER', `${verb} roles with the SUPERUSER attribute`),
  );
}

const manages = (session: Session, role: Role): boolean =>
  hasAttribute(session, 'createsRoles') && isAdmin(session, session.currentUser, role.oid);

export function checkManages(session: Session, role: Role, verb: string): void {
  checkNotAbove(session, role, verb);
  if (manages(session, role)) return;
  throw denied(
    `permission denied to ${verb} role`,
    `Only roles with the CREATEROLE attribute and the ADMIN option on role "${role.name}" may ${verb} this role.`,
  );
}

/** A creator who is no superuser gets to administer the role, and more if `createrole_self_grant` says so. */
function grantToCreator(context: SchemaContext, role: number): void {
  const { currentUser, settings } = context.session;
  addMember(context, role, currentUser, BOOTSTRAP_SUPERUSER, { admin: true, inherit: false, set: false });

  const options = splitNameList(settings.raw('createrole_self_grant')) ?? [];
  if (options.length === 0) return;
  addMember(context, role, currentUser, currentUser, {
    inherit: options.includes('inherit'),
    set: options.includes('set'),
  });
}

function checkCanCreate(session: Session, role: Role): void {
  const refusal = 'permission denied to create role';
  if (!hasAttribute(session, 'createsRoles')) throw denied(refusal, onlyWith('CREATEROLE', 'create roles'));

  for (const { field, keyword } of GUARDED) {
    if (role[field] && !hasAttribute(session, field)) {
      throw denied(refusal, onlyWith(keyword, `create roles with the ${keyword} attribute`));
    }
  }
}

export function createRole(
  context: SchemaContext,
  { role: name = '', stmt_type, options: nodes }: CreateRoleStmt,
): void {
  const { session } = context;
  const options = optionsByName(nodes);
  if (options.has('sysid')) notify(context, 'SYSID can no longer be specified');

  const plain = { ...plainRole(context.catalog.newOid(), name), canLogin: stmt_type === 'ROLESTMT_USER' };
  const role = withOptions(context, plain, options);
  checkCanCreate(session, role);
  checkNameFree(session, name);
  putRole(session, role);

  for (const spec of unwrapAll(listItems(options.get('addroleto')?.arg), 'RoleSpec')) {
    const group = roleFor(context, spec);
    checkCanGrantRole(session, group, 'grant');
    addMember(context, group.oid, role.oid, ownGrantor(session, group.oid), {});
  }
  if (!isSuperuser(session)) grantToCreator(context, role.oid);

  for (const member of resolveRoles(context, listItems(options.get('rolemembers')?.arg))) {
    addMember(context, role.oid, member, ownGrantor(session, role.oid), {});
  }
  for (const member of resolveRoles(context, listItems(options.get('adminmembers')?.arg))) {
    addMember(context, role.oid, member, ownGrantor(session, role.oid), { admin: true });
  }
}

function checkCanAlter(session: Session, role: Role, options: Options): void {
  const refusal = 'permission denied to alter role';
  const checkGuarded = (attributes: readonly (typeof GUARDED)[number][]): void => {
    for (const { option, field, keyword } of attributes) {
      if (options.has(option) && !hasAttribute(session, field)) {
        throw denied(refusal, onlyWith(keyword, `change the ${keyword} attribute`));
      }
    }
  };

  checkNotAbove(session, role, 'alter');
  // PostgreSQL checks SUPERUSER first, and the other attributes only after the right to manage the role.
  checkGuarded(GUARDED.slice(0, 1));
  if ([...options.keys()].some((name) => name !== 'password' && name !== 'rolemembers')) {
    checkManages(session, role, 'alter');
  }

  if (options.has('password') && role.oid !== session.currentUser && !manages(session, role)) {
    const needs = 'the current user must have the CREATEROLE attribute and the ADMIN option on the role';
    throw denied(refusal, `To change another role's password, ${needs}.`);
  }

  checkGuarded(GUARDED);
  if (options.has('rolemembers') && !isAdmin(session, session.currentUser, role.oid)) {
    throw denied(refusal, `Only roles with the ADMIN option on role "${role.name}" may add or drop members.`);
  }
}

export function roleToAlter(context: SchemaContext, spec: RoleSpec | undefined): Role {
  checkNotReserved(spec?.rolename ?? '', 'Cannot alter reserved roles.');
  return roleFor(context, spec);
}

export function alterRole(context: SchemaContext, statement: AlterRoleStmt): void {
  const { session } = context;
  const options = optionsByName(statement.options);
  const role = roleToAlter(context, statement.role);
  checkCanAlter(session, role, options);

  const changed = withOptions(context, role, options);
  if (role.oid === BOOTSTRAP_SUPERUSER && !changed.superuser) {
    throw postgresRefuses('permission denied to alter role', {
      detail: 'The bootstrap superuser must have the SUPERUSER attribute.',
    });
  }

  putRole(session, changed);
  for (const member of resolveRoles(context, listItems(options.get('rolemembers')?.arg))) {
    const grantor = ownGrantor(session, role.oid);
    if (statement.action === -1) removeMember(session, role.oid, member, grantor);
    else addMember(context, role.oid, member, grantor, {});
  }
}

function roleToDrop(context: SchemaContext, { rolename }: RoleSpec, ifExists: boolean | undefined): Role | undefined {
  const { session } = context;
  if (rolename === undefined) throw badParameter('cannot use special role specifier in DROP ROLE');

  const role = session.cluster.roleNamed(rolename, session.transaction);
  if (!role) {
    failOrSkip(context, ifExists, 'undefined_object', `role "${rolename}" does not exist`);
    return undefined;
  }

  if (role.oid === session.currentUser) throw new SqlError('object_in_use', 'current user cannot be dropped');
  if (role.oid === session.sessionUser) throw new SqlError('object_in_use', 'session user cannot be dropped');
  checkManages(session, role, 'drop');
  return role;
}

export function dropRoles(context: SchemaContext, statement: DropRoleStmt): void {
  const { session } = context;
  if (!hasAttribute(session, 'createsRoles')) {
    throw denied(
      'permission denied to drop role',
      'Only roles with the CREATEROLE attribute and the ADMIN option on the target roles may drop roles.',
    );
  }

  const roles = unwrapAll(statement.roles, 'RoleSpec').flatMap(
    (spec) => roleToDrop(context, spec, statement.missing_ok) ?? [],
  );

  for (const each of allMemberships(session)) {
    if (roles.some(({ oid }) => oid === each.role || oid === each.member)) removeMembership(session, each);
  }

  for (const role of roles) {
    if (role.oid < FIRST_USER_OID) {
      const message = `cannot drop role ${role.name} because it is required by the database system`;
      throw new SqlError('dependent_objects_still_exist', message);
    }
    checkRoleUnused(session, role);
    forgetStoredSettings(session, role.oid);
    session.cluster.roles.write(role.oid, undefined, present(session.transaction));
  }
}

export const roleHandler: ObjectHandler<Role> = {
  checksOwnership: true,
  find: ({ session }, name) => roleNamed(session, unwrap(name, 'String').sval ?? ''),
  rename({ session }, role, name) {
    if (role.oid === session.sessionUser) throw postgresRefuses('session user cannot be renamed');
    if (role.oid === session.currentUser) throw postgresRefuses('current user cannot be renamed');

    checkNotReserved(role.name);
    checkNameFree(session, name);
    checkManages(session, role, 'rename');
    putRole(session, { ...role, name });
  },
  setComment({ session }, role, comment) {
    const lacking = (need: string): SqlError => denied('permission denied', `The current user must have the ${need}.`);
    if (!hasAttribute(session, role.superuser ? 'superuser' : 'createsRoles')) {
      throw lacking(role.superuser ? 'SUPERUSER attribute' : 'CREATEROLE attribute');
    }
    if (!isAdmin(session, session.currentUser, role.oid)) throw lacking(`ADMIN option on role "${role.name}"`);

    putRole(session, { ...role, comment });
  },
};
