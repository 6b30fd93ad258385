/** How the catalogs point at an object: by the catalog that lists it, its OID there, and a column's number. */

import { present } from '../../runtime/sql-error.ts';
import { builtIn } from './built-in-objects.ts';
import type { Catalog } from './catalog.ts';
import type { SystemColumns } from './generated/system-columns.ts';
import { Key } from './object-keys.ts';
import type { CatalogObject, Relation } from './objects.ts';

export type CatalogName = keyof SystemColumns & `pg_${string}`;

export const CATALOGS: Record<CatalogObject['kind'], CatalogName> = {
  schema: 'pg_namespace',
  table: 'pg_class',
  view: 'pg_class',
  index: 'pg_class',
  sequence: 'pg_class',
  composite: 'pg_class',
  systemRelation: 'pg_class',
  type: 'pg_type',
  constraint: 'pg_constraint',
  trigger: 'pg_trigger',
  policy: 'pg_policy',
  defaultPrivileges: 'pg_default_acl',
  builtInPrivileges: 'pg_init_privs',
  collation: 'pg_collation',
  statistics: 'pg_statistic_ext',
  operatorClass: 'pg_opclass',
  routine: 'pg_proc',
  operator: 'pg_operator',
  largeObject: 'pg_largeobject',
  cast: 'pg_cast',
  extension: 'pg_extension',
  accessMethod: 'pg_am',
  textSearchParser: 'pg_ts_parser',
  textSearchTemplate: 'pg_ts_template',
  textSearchDictionary: 'pg_ts_dict',
  textSearchConfiguration: 'pg_ts_config',
};

export interface ObjectAddress {
  readonly catalog: CatalogName;
  readonly oid: number;
  /** The number of a column, or 0 for the whole object. */
  readonly column: number;
}

export function catalogOid(name: CatalogName): number {
  return present(builtIn.relations.named(name)[0], name).oid;
}

export function addressOf(object: CatalogObject, position = -1): ObjectAddress {
  return {
    catalog: CATALOGS[object.kind],
    oid: object.kind === 'largeObject' ? object.number : object.oid,
    column: position + 1,
  };
}

/** A built-in or user-defined object, if that catalog lists it. */
export function objectIn(catalog: Catalog, name: string | undefined, oid: number): CatalogObject | undefined {
  if (name === 'pg_largeobject') return catalog.withKey(Key.largeObject(oid))[0];
  const kinds = (Object.keys(CATALOGS) as CatalogObject['kind'][]).filter((kind) => CATALOGS[kind] === name);
  return kinds.flatMap((kind) => catalog.find(kind, oid) ?? [])[0];
}

/** A default is no object of its own, so its OID is made of its table's and its column's. A view's rule has the view's. */
const DEFAULTS_PER_TABLE = 2048;
const TABLES_PER_CYCLE = 2 ** 32 / DEFAULTS_PER_TABLE;

export function defaultOid(relation: number, position: number): number {
  return (relation * DEFAULTS_PER_TABLE + position + 1) % 2 ** 32;
}

export function findDefault(catalog: Catalog, oid: number): { relation: Relation; position: number } | undefined {
  const position = (oid % DEFAULTS_PER_TABLE) - 1;
  const first = Math.floor(oid / DEFAULTS_PER_TABLE);
  for (let candidate = first; position >= 0 && candidate < 16 * TABLES_PER_CYCLE; candidate += TABLES_PER_CYCLE) {
    const relation = catalog.findRelation(candidate);
    if (relation?.columns[position]?.default) return { relation, position };
  }
  return undefined;
}
