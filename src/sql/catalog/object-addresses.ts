/** How the catalogs point at an object: by the catalog that lists it, its OID there, and a column's number. */

import { present } from '../../runtime/sql-error.ts';
import { builtIn } from './built-in-objects.ts';
import type { Catalog } from './catalog.ts';
import type { SystemColumns } from './generated/system-columns.ts';
import { Key } from './object-keys.ts';
import type { CatalogObject, Relation } from './objects.ts';

export type CatalogName = keyof SystemColumns & `pg_${string}`;

export interface ObjectAddress {
  readonly catalog: CatalogName;
  readonly oid: number;
  /** The number of a column, or 0 for the whole object. */
  readonly column: number;
}

export function catalogOid(name: CatalogName): number {
  return present(builtIn.relations.named(name)[0], name).oid;
}

/** Finds a built-in or user-defined object, if the system catalog `name` lists it. */
export function objectIn(catalog: Catalog, name: string | undefined, oid: number): CatalogObject | undefined {
  if (name === 'pg_class') return catalog.findRelation(oid);
  if (name === 'pg_largeobject') return catalog.withKey(Key.largeObject(oid))[0];
  for (const kind of catalog.kinds.listedIn(name)) {
    const object = catalog.find(kind, oid);
    if (object) return object;
  }
  return undefined;
}

/**
 * A column's default has no OID of its own, so one is computed from its table's OID and its column's position. The rule
 * of a view uses the view's OID.
 */
const DEFAULTS_PER_TABLE = 2048;
const TABLES_PER_CYCLE = 2 ** 32 / DEFAULTS_PER_TABLE;

export function defaultOid(relation: number, position: number): number {
  return (relation * DEFAULTS_PER_TABLE + position + 1) % 2 ** 32;
}

export function findDefault(catalog: Catalog, oid: number): { relation: Relation; position: number } | undefined {
  const position = (oid % DEFAULTS_PER_TABLE) - 1;
  const first = Math.floor(oid / DEFAULTS_PER_TABLE);
  for (let candidate = first; position >= 0 && candidate <= catalog.engine.oids.latest; candidate += TABLES_PER_CYCLE) {
    const relation = catalog.findRelation(candidate);
    if (relation?.columns[position]?.default) return { relation, position };
  }
  return undefined;
}
