/** The catalogs of schemas, databases, roles and tablespaces. */

import { UTF8 } from '../../../types/encoding.ts';
import { builtIn, initialSchemas } from '../../catalog/built-in-objects.ts';
import { dependenciesOf } from '../../catalog/dependencies.ts';
import {
  BOOTSTRAP_SUPERUSER,
  type CatalogObject,
  FIRST_USER_OID,
  type Owned,
  PG_CATALOG,
  PUBLIC_SCHEMA,
  type Schema,
} from '../../catalog/objects.ts';
import type { DatabaseDefinition, Role } from '../../catalog/shared-objects.ts';
import { accessListOf, databaseAccessList } from '../access-lists.ts';
import { allDatabases, allRoles, DEFAULT_TABLESPACE, TABLESPACES } from '../cluster-objects.ts';
import { CATALOGS, catalogOid } from '../object-addresses.ts';
import {
  type CellsOf,
  type Definition,
  define,
  defineFixed,
  type Finder,
  listOf,
  name,
  oid,
  owner,
  scanOf,
} from './definition.ts';
import { only, schemas, userObjects } from './finders.ts';
import { PROVIDERS } from './types.ts';

const pgNamespace = (): Definition =>
  define(
    'pg_namespace',
    { of: schemas, by: { oid: 'oid', nspname: 'name' }, rowCount: 6 },
    { oid, nspname: name, nspowner: owner, nspacl: accessListOf },
  );

const grantedSchemas = (): Schema[] =>
  initialSchemas().filter(({ oid }) => oid === PG_CATALOG || oid === PUBLIC_SCHEMA);

/** `pg_dump` leaves out the privileges that are listed here. */
const pgInitPrivs = (): Definition =>
  define(
    'pg_init_privs',
    scanOf(() => [...grantedSchemas(), ...builtIn.relations.all().filter(({ schema }) => schema === PG_CATALOG)]),
    {
      objoid: oid,
      classoid: ({ kind }) => catalogOid(CATALOGS[kind]),
      objsubid: 0,
      privtype: 'i',
      initprivs: (object) => accessListOf(object) ?? [],
    },
  );

function libcLocale({ collation }: DatabaseDefinition): string {
  return collation.provider === 'libc' ? collation.locale : 'C.UTF-8';
}

const pgDatabase = (): Definition =>
  define(
    'pg_database',
    { ...scanOf(allDatabases), rowCount: 5 },
    {
      ...{ oid, datname: name, datdba: owner, encoding: UTF8.id, dattablespace: DEFAULT_TABLESPACE },
      ...{ dathasloginevt: false, datfrozenxid: 0, datminmxid: 0, datcollate: libcLocale, datctype: libcLocale },
      datlocprovider: ({ collation }) => PROVIDERS[collation.provider],
      datistemplate: ({ isTemplate }) => isTemplate,
      datallowconn: ({ allowsConnections }) => allowsConnections,
      datconnlimit: ({ connectionLimit }) => connectionLimit,
      datlocale: ({ collation }) => (collation.provider === 'libc' ? undefined : collation.locale),
      datacl: databaseAccessList,
    },
  );

const pgTablespace = (): Definition =>
  defineFixed('pg_tablespace', () => [...TABLESPACES].map((entry) => [...entry, BOOTSTRAP_SUPERUSER]));

export const roles: Finder<Role> = {
  all: allRoles,
  oid: ({ cluster, transaction }, oid) => listOf(cluster.roles.get(oid, transaction)),
  name: ({ cluster, transaction }, name) => listOf(cluster.roleNamed(name, transaction)),
};

const isSuper = ({ superuser }: Role): boolean => superuser;
const HIDDEN_PASSWORD = '********';

const roleCells: CellsOf<'pg_authid', Role> = {
  ...{ oid, rolname: name, rolinherit: true, rolconnlimit: -1 },
  ...{
    rolsuper: isSuper,
    rolcreaterole: isSuper,
    rolcreatedb: isSuper,
    rolreplication: isSuper,
    rolbypassrls: isSuper,
  },
  rolcanlogin: ({ canLogin }) => canLogin,
};

const userCells: CellsOf<'pg_shadow', Role> = {
  ...{ usename: name, usesysid: oid },
  ...{ usesuper: isSuper, usecreatedb: isSuper, userepl: isSuper, usebypassrls: isSuper },
};

const roleItems = { of: roles, by: { oid: 'oid', rolname: 'name' }, rowCount: 20 } as const;
const userItems = { of: only(roles, ({ canLogin }) => canLogin), by: { usesysid: 'oid', usename: 'name' } } as const;

/** The three roles that `pg_monitor` is a member of. */
const pgAuthMembers = (): Definition =>
  defineFixed('pg_auth_members', () =>
    [3374, 3375, 3377].map((role, i) => [10308 + i, role, 3373, BOOTSTRAP_SUPERUSER, false, true, true]),
  );

/** Predefined roles cannot be dropped, so what they own is not listed. Nor are the parts of other objects. */
const ownedObjects = only(userObjects, (object): object is CatalogObject & Owned => {
  if (!('owner' in object) || object.owner < FIRST_USER_OID || object.kind === 'index') return false;
  return object.kind !== 'type' || !dependenciesOf(object).some(({ kind }) => kind === 'internal');
});

const pgShdepend = (): Definition =>
  define(
    'pg_shdepend',
    { of: ownedObjects, by: { objid: 'oid' } },
    {
      ...{ objid: oid, objsubid: 0, refclassid: catalogOid('pg_authid'), refobjid: owner, deptype: 'o' },
      dbid: (_, { database }) => database.oid,
      classid: ({ kind }) => catalogOid(CATALOGS[kind]),
    },
  );

export const sharedCatalogs = [
  pgAuthMembers,
  pgShdepend,
  pgNamespace,
  pgInitPrivs,
  pgDatabase,
  pgTablespace,
  (): Definition => define('pg_authid', roleItems, roleCells),
  (): Definition => define('pg_roles', roleItems, { ...roleCells, rolpassword: HIDDEN_PASSWORD }),
  (): Definition => define('pg_shadow', userItems, userCells),
  (): Definition => define('pg_user', userItems, { ...userCells, passwd: HIDDEN_PASSWORD }),
  (): Definition =>
    define('pg_group', { of: only(roles, ({ canLogin }) => !canLogin) }, { groname: name, grosysid: oid, grolist: [] }),
];
