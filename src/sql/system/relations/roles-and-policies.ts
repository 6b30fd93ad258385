import type { Relation } from '../../catalog/objects.ts';
import { type Policy, policiesOf } from '../../catalog/policies.ts';
import { PUBLIC } from '../../catalog/privileges.ts';
import { ALL_SHARED, type Role, type RoleSettings, roleSettingsKey } from '../../catalog/shared-objects.ts';
import type { Session } from '../../session/session.ts';
import { allMemberships, allRoles } from '../cluster-objects.ts';
import { deparseOwnExpression } from '../deparse/index.ts';
import { storedTree } from '../stored-trees.ts';
import {
  type CellsOf,
  type Definition,
  define,
  type Finder,
  listOf,
  name,
  nameOfSchema,
  oid,
  owner,
  scanOf,
} from './definition.ts';
import { only } from './finders.ts';

export const roles: Finder<Role> = {
  all: allRoles,
  oid: ({ cluster, transaction }, oid) => listOf(cluster.roles.get(oid, transaction)),
  name: ({ cluster, transaction }, name) => listOf(cluster.roleNamed(name, transaction)),
};

const HIDDEN_PASSWORD = '********';

function field<Name extends keyof Role>(name: Name): (role: Role) => Role[Name] {
  return (role) => role[name];
}

const assignments = ({ values }: RoleSettings): string[] => values.map(({ name, value }) => `${name}=${value}`);

function configuration({ oid }: Role, { cluster, transaction }: Session): string[] | undefined {
  return cluster.roleSettings.find(roleSettingsKey(0, oid), transaction).map(assignments)[0];
}

const roleCells: CellsOf<'pg_authid', Role> = {
  oid,
  rolname: name,
  rolsuper: field('superuser'),
  rolinherit: field('inherits'),
  rolcreaterole: field('createsRoles'),
  rolcreatedb: field('createsDatabases'),
  rolcanlogin: field('canLogin'),
  rolreplication: field('replicates'),
  rolbypassrls: field('bypassesRowSecurity'),
  rolconnlimit: field('connectionLimit'),
  rolpassword: field('verifier'),
  rolvaliduntil: field('validUntil'),
};

const userCells: CellsOf<'pg_shadow', Role> = {
  usename: name,
  usesysid: oid,
  usesuper: field('superuser'),
  usecreatedb: field('createsDatabases'),
  userepl: field('replicates'),
  usebypassrls: field('bypassesRowSecurity'),
  passwd: field('verifier'),
  valuntil: field('validUntil'),
  useconfig: configuration,
};

const roleItems = { of: roles, by: { oid: 'oid', rolname: 'name' }, rowCount: 20 } as const;
const userItems = { of: only(roles, ({ canLogin }) => canLogin), by: { usesysid: 'oid', usename: 'name' } } as const;

const pgGroup = (): Definition =>
  define(
    'pg_group',
    { of: only(roles, ({ canLogin }) => !canLogin) },
    {
      groname: name,
      grosysid: oid,
      grolist: ({ oid }, session) =>
        allMemberships(session).flatMap(({ role, member }) => (role === oid ? member : [])),
    },
  );

const pgAuthMembers = (): Definition =>
  define('pg_auth_members', scanOf(allMemberships), {
    oid,
    roleid: ({ role }) => role,
    member: ({ member }) => member,
    grantor: ({ grantor }) => grantor,
    admin_option: ({ admin }) => admin,
    inherit_option: ({ inherit }) => inherit,
    set_option: ({ set }) => set,
  });

const pgDbRoleSetting = (): Definition =>
  define(
    'pg_db_role_setting',
    scanOf(({ cluster, transaction }) => cluster.roleSettings.find(ALL_SHARED, transaction)),
    { setdatabase: ({ database }) => database, setrole: ({ role }) => role, setconfig: assignments },
  );

const pgParameterAcl = (): Definition =>
  define(
    'pg_parameter_acl',
    scanOf(({ cluster, transaction }) => cluster.parameters.find(ALL_SHARED, transaction)),
    { oid, parname: name, paracl: ({ access }) => access },
  );

const pgDefaultAcl = (): Definition =>
  define(
    'pg_default_acl',
    scanOf(({ catalog }) => catalog.all('defaultPrivileges')),
    {
      oid,
      defaclrole: owner,
      defaclnamespace: ({ inSchema }) => inSchema,
      defaclobjtype: ({ of }) => (of === 's' ? 'S' : of),
      defaclacl: ({ access }) => access,
    },
  );

const policies: Finder<Policy> = {
  all: ({ catalog }) => catalog.all('policy'),
  oid: ({ catalog }, oid) => listOf(catalog.find('policy', oid)),
};

const COMMAND_LETTERS = { all: '*', select: 'r', insert: 'a', update: 'w', delete: 'd' };

const pgPolicy = (): Definition =>
  define(
    'pg_policy',
    { of: policies, by: { oid: 'oid', polrelid: ({ catalog }, table) => policiesOf(catalog, table) } },
    {
      oid,
      polname: name,
      polrelid: ({ table }) => table,
      polcmd: ({ command }) => COMMAND_LETTERS[command],
      polpermissive: ({ permissive }) => permissive,
      polroles: ({ roles }) => roles,
      polqual: ({ oid, using }) => using && storedTree('condition', oid, 0),
      polwithcheck: ({ oid, check }) => check && storedTree('condition', oid, 1),
    },
  );

const tableOf = ({ table }: Policy, { catalog }: Session): Relation => catalog.relation(table);

const pgPolicies = (): Definition =>
  define(
    'pg_policies',
    { of: policies },
    {
      schemaname: (policy, session) => nameOfSchema(tableOf(policy, session), session),
      tablename: (policy, session) => tableOf(policy, session).name,
      policyname: name,
      permissive: ({ permissive }) => (permissive ? 'PERMISSIVE' : 'RESTRICTIVE'),
      roles: ({ roles }, session) =>
        [...new Set(roles)].map((role) => (role === PUBLIC ? 'public' : session.roleName(role))).sort(),
      cmd: ({ command }) => command.toUpperCase(),
      qual: ({ using, table }, session) => using && deparseOwnExpression(session, using, table),
      with_check: ({ check, table }, session) => check && deparseOwnExpression(session, check, table),
    },
  );

export const roleAndPolicyCatalogs = [
  pgGroup,
  pgAuthMembers,
  pgDbRoleSetting,
  pgParameterAcl,
  pgDefaultAcl,
  pgPolicy,
  pgPolicies,
  (): Definition => define('pg_authid', roleItems, roleCells),
  (): Definition =>
    define('pg_roles', roleItems, { ...roleCells, rolpassword: HIDDEN_PASSWORD, rolconfig: configuration }),
  (): Definition => define('pg_shadow', userItems, userCells),
  (): Definition => define('pg_user', userItems, { ...userCells, passwd: HIDDEN_PASSWORD }),
];
