/** The catalogs of types, collations and operator classes. */

import { UTF8 } from '../../../types/encoding.ts';
import { builtInRows, facts } from '../../catalog/facts.ts';
import { Key } from '../../catalog/object-keys.ts';
import {
  BOOTSTRAP_SUPERUSER,
  type CollationDefinition,
  DEFAULT_COLLATION,
  FIRST_USER_OID,
  PG_CATALOG,
  type TypeDefinition,
} from '../../catalog/objects.ts';
import { accessListOf } from '../../session/access-lists.ts';
import type { Session } from '../../session/session.ts';
import { defaultText } from '../deparse/routines.ts';
import { storedTree } from '../stored-trees.ts';
import { type TypeDetails, typeDetails } from '../type-details.ts';
import { methodOid, storedKeyType } from './classes.ts';
import {
  ALL_COLUMNS,
  type Definition,
  define,
  defineRows,
  name,
  oid,
  owner,
  type RowOf,
  scanOf,
  schema,
} from './definition.ts';
import { expand, members, types } from './finders.ts';

function detail<K extends keyof TypeDetails>(key: K): (type: TypeDefinition, session: Session) => TypeDetails[K] {
  return (type, { catalog }) => typeDetails(catalog, type)[key];
}

export function isNotNullDomain({ oid, form }: TypeDefinition, { catalog }: Session): boolean {
  return form === 'domain' && catalog.constraintsOf(oid).some((constraint) => constraint.form === 'notNull');
}

const pgType = (): Definition =>
  define(
    'pg_type',
    {
      of: types,
      by: { oid: 'oid', typname: 'name', typnamespace: 'schema' },
      rowCount: 800,
      keeps: { except: ['typdefault'] },
    },
    {
      oid,
      typname: name,
      typnamespace: schema,
      typowner: owner,
      typacl: accessListOf,
      typlen: ({ length }) => length,
      typbyval: detail('byValue'),
      typtype: ({ form }) => form.charAt(0),
      typcategory: ({ category }) => category,
      typispreferred: ({ preferred }) => preferred,
      typisdefined: ({ oid, form }) => oid < FIRST_USER_OID || form !== 'pseudo',
      typdelim: ({ delimiter }) => delimiter,
      typrelid: ({ relation }) => relation ?? 0,
      typsubscript: detail('subscript'),
      typelem: detail('element'),
      typarray: ({ array }) => array,
      typinput: detail('input'),
      typoutput: detail('output'),
      typreceive: detail('receive'),
      typsend: detail('send'),
      typmodin: detail('typmodInput'),
      typmodout: detail('typmodOutput'),
      typanalyze: detail('analyze'),
      typalign: detail('alignment'),
      typstorage: detail('storage'),
      typnotnull: isNotNullDomain,
      typbasetype: ({ base }) => base?.type ?? 0,
      typtypmod: ({ base }) => base?.typmod ?? -1,
      typndims: ({ base }) => base?.dimensions ?? 0,
      typcollation: ({ collation }) => collation,
      typdefaultbin: (type) => type.default && storedTree('default', type.oid),
      typdefault: (type, session) => type.default && defaultText(session, type.default),
    },
  );

const userTypes = ({ catalog }: Session): readonly TypeDefinition[] => catalog.withKey(Key.ofKind('type'));

const labels = expand({ all: userTypes, oid: types.oid }, (type) =>
  (type.labels ?? []).map((label) => ({ type: type.oid, ...label })).sort((a, b) => a.oid - b.oid),
);

const pgEnum = (): Definition =>
  define(
    'pg_enum',
    { of: labels, by: { enumtypid: 'oid' }, keeps: ALL_COLUMNS },
    {
      oid,
      enumtypid: ({ type }) => type,
      enumsortorder: ({ sortOrder }) => sortOrder,
      enumlabel: ({ label }) => label,
    },
  );

function rangeRow({ oid, range }: TypeDefinition): RowOf<'pg_range'>[] {
  if (!range) return [];
  const row = {
    rngtypid: oid,
    rngsubtype: range.subtype,
    rngmultitypid: range.multirange,
    rngcollation: range.collation,
    rngsubopc: range.operatorClass ?? 0,
    rngcanonical: 0,
    rngsubdiff: range.difference ?? 0,
  };
  return [row];
}

const pgRange = (): Definition =>
  defineRows('pg_range', (session) => [
    ...builtInRows.pg_range.all(),
    ...userTypes(session)
      .filter(({ range }) => range)
      .flatMap(rangeRow),
  ]);

export const PROVIDERS = { libc: 'c', builtin: 'b', icu: 'i' } as const;

/** A libc collation shows its locale in `collcollate` and `collctype`, and any other in `colllocale`. */
function localeFor(isLibc: boolean): (collation: CollationDefinition) => string | undefined {
  return ({ oid, provider, locale }) =>
    oid !== DEFAULT_COLLATION && (provider === 'libc') === isLibc ? locale : undefined;
}

function collationEncoding({ oid, provider, locale }: CollationDefinition): number {
  const isNeutral = provider === 'icu' || (provider === 'libc' && (locale === 'C' || locale === 'POSIX'));
  return isNeutral || oid === DEFAULT_COLLATION ? -1 : UTF8.id;
}

const pgCollation = (): Definition =>
  define(
    'pg_collation',
    { of: members('collation'), by: { oid: 'oid' }, rowCount: 10 },
    {
      oid,
      collname: name,
      collnamespace: schema,
      collowner: owner,
      collprovider: ({ oid, provider }) => (oid === DEFAULT_COLLATION ? 'd' : PROVIDERS[provider]),
      collisdeterministic: ({ deterministic }) => deterministic,
      collencoding: collationEncoding,
      collcollate: localeFor(true),
      collctype: localeFor(true),
      colllocale: localeFor(false),
      collversion: ({ provider }) => (provider === 'builtin' ? '1' : undefined),
    },
  );

const pgOpclass = (): Definition =>
  define(
    'pg_opclass',
    { of: members('operatorClass'), by: { oid: 'oid' }, rowCount: 200 },
    {
      oid,
      opcname: name,
      opcnamespace: schema,
      opcowner: owner,
      opcmethod: ({ method }, session) => methodOid(method, session),
      opcfamily: ({ family }) => family,
      opcintype: ({ inputType }) => inputType,
      opcdefault: ({ isDefault }) => isDefault,
      opckeytype: ({ oid }) => storedKeyType(oid),
    },
  );

const pgOpfamily = (): Definition =>
  define(
    'pg_opfamily',
    scanOf(() => facts.operatorFamilies.all()),
    {
      oid,
      opfmethod: ({ method }, session) => methodOid(method, session),
      opfname: name,
      opfnamespace: PG_CATALOG,
      opfowner: BOOTSTRAP_SUPERUSER,
    },
  );

const pgAm = (): Definition =>
  defineRows('pg_am', ({ catalog }) => [
    ...builtInRows.pg_am.all(),
    ...catalog.all('accessMethod').map(({ oid, name }) => ({ oid, amname: name, amhandler: 0, amtype: 'i' })),
  ]);

export const typeCatalogs = [pgAm, pgType, pgEnum, pgRange, pgCollation, pgOpclass, pgOpfamily];
