/** The catalogs of schemas, databases and tablespaces. */

import { UTF8 } from '../../../types/encoding.ts';
import { builtIn, initialSchemas } from '../../catalog/built-in-objects.ts';
import { catalogOid } from '../../catalog/object-addresses.ts';
import {
  BOOTSTRAP_SUPERUSER,
  type CatalogObject,
  PG_CATALOG,
  PUBLIC_SCHEMA,
  type Schema,
} from '../../catalog/objects.ts';
import type { DatabaseDefinition } from '../../catalog/shared-objects.ts';
import { accessListOf, initialAccess } from '../../session/access-lists.ts';
import { allDatabases, DEFAULT_TABLESPACE, TABLESPACES } from '../cluster-objects.ts';
import { type Definition, define, defineRows, name, oid, owner, scanOf } from './definition.ts';
import { schemas } from './finders.ts';
import { PROVIDERS } from './types.ts';

const pgNamespace = (): Definition =>
  define(
    'pg_namespace',
    { of: schemas, by: { oid: 'oid', nspname: 'name' }, rowCount: 6 },
    { oid, nspname: name, nspowner: owner, nspacl: accessListOf },
  );

const grantedSchemas = (): Schema[] =>
  initialSchemas().filter(({ oid }) => oid === PG_CATALOG || oid === PUBLIC_SCHEMA);

function objectsWithInitialAccess(): CatalogObject[] {
  const members = [...builtIn.relations.all(), ...builtIn.routines.all()];
  return [...grantedSchemas(), ...members.filter((each) => each.schema === PG_CATALOG && initialAccess(each))];
}

/** `pg_dump` leaves out the privileges that are listed here. */
const pgInitPrivs = (): Definition =>
  define('pg_init_privs', scanOf(objectsWithInitialAccess), {
    objoid: oid,
    classoid: ({ kind }, { catalog }) => catalogOid(catalog.kinds.of(kind).listedIn),
    objsubid: 0,
    privtype: 'i',
    initprivs: (object) => initialAccess(object) ?? [],
  });

function libcLocale({ collation }: DatabaseDefinition): string {
  return collation.provider === 'libc' ? collation.locale : 'C.UTF-8';
}

const pgDatabase = (): Definition =>
  define(
    'pg_database',
    { ...scanOf(allDatabases), rowCount: 5 },
    {
      oid,
      datname: name,
      datdba: owner,
      encoding: UTF8.id,
      dattablespace: DEFAULT_TABLESPACE,
      dathasloginevt: false,
      datfrozenxid: 0,
      datminmxid: 0,
      datcollate: libcLocale,
      datctype: libcLocale,
      datlocprovider: ({ collation }) => PROVIDERS[collation.provider],
      datistemplate: ({ isTemplate }) => isTemplate,
      datallowconn: ({ allowsConnections }) => allowsConnections,
      datconnlimit: ({ connectionLimit }) => connectionLimit,
      datlocale: ({ collation }) => (collation.provider === 'libc' ? undefined : collation.locale),
      datacl: ({ access }) => access,
    },
  );

const pgTablespace = (): Definition =>
  defineRows('pg_tablespace', () =>
    [...TABLESPACES].map(([oid, spcname]) => ({ oid, spcname, spcowner: BOOTSTRAP_SUPERUSER })),
  );

export const sharedCatalogs = [pgNamespace, pgInitPrivs, pgDatabase, pgTablespace];
