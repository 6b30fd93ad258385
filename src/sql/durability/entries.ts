/** Logs and checkpoints hold the same entries, which `docs/storage.md` lists. This file has what writing and reading share. */
import type { VersionedObjects } from '../../storage/versioned-objects.ts';
import type { Field } from '../../types/data-type.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { fieldsOf } from '../catalog/data-types.ts';
import type { CatalogObject, Index } from '../catalog/objects.ts';
import { keepsKeys } from '../executor/indexes.ts';
import { PAGE_COLUMNS } from '../large-objects/pages.ts';
import type { Cluster } from '../session/cluster.ts';
import { field, list, numbers, record, type Shape } from './definitions/shapes.ts';
import { database, parameterPrivileges, role, roleSettings } from './definitions/shared-objects.ts';

export const Entry = {
  counters: 1,
  collations: 2,
  shared: 3,
  newDatabase: 4,
  database: 5,
  objectsOfFormat1: 6,
  table: 7,
  row: 8,
  deletion: 9,
  sameRows: 10,
  sequence: 11,
  object: 12,
  removedObject: 13,
  sameObjects: 14,
  endOfObjects: 15,
  sameCatalog: 16,
  copiedRows: 17,
  keys: 18,
} as const;

/** By OID, with `undefined` for an object that is gone. */
export type Changes<T> = ReadonlyMap<number, T | undefined>;

export interface StoredChanges<T> {
  readonly written: readonly T[];
  readonly removed: readonly number[];
}

export function changesOf<T>(object: Shape<T>): Shape<StoredChanges<T>> {
  return record<StoredChanges<T>>({
    written: field('written', list(object)),
    removed: field('removed', numbers),
  });
}

export interface SharedObject {
  readonly oid: number;
}

/** A set of objects that belong to the whole server. */
export interface SharedSet {
  /** The name under which it is stored. */
  readonly name: string;
  readonly changes: Shape<StoredChanges<SharedObject>>;
  objectsIn(cluster: Cluster): VersionedObjects<SharedObject>;
}

function sharedSet<T extends SharedObject>(
  name: string,
  shape: Shape<T>,
  objectsIn: (cluster: Cluster) => VersionedObjects<T>,
): SharedSet {
  // The objects of a set only ever meet the shape of that same set.
  return { name, changes: changesOf(shape), objectsIn } as unknown as SharedSet;
}

export const DATABASES = sharedSet('databases', database, (cluster) => cluster.databases);

export const SHARED_SETS: readonly SharedSet[] = [
  sharedSet('roles', role, (cluster) => cluster.roles),
  DATABASES,
  sharedSet('roleSettings', roleSettings, (cluster) => cluster.roleSettings),
  sharedSet('parameters', parameterPrivileges, (cluster) => cluster.parameters),
];

/** Rows that are stored: those of a table or a large object, or the computed keys of an index. */
export interface StoredRows {
  readonly oid: number;
  readonly store: number;
  readonly fields: readonly Field[];
}

export interface StoredTable extends StoredRows {
  /** The indexes whose keys are stored. A key is stored like a row, under the id of the row that it belongs to. */
  readonly indexes: readonly StoredRows[];
}

/** The parts of an index's key, as if they were the columns of a table. */
export function keyFields(catalog: Catalog, { keys }: Index): Field[] {
  const columns = keys.map(({ expression: { type, typmod, collation } }) => ({ name: '', type, typmod, collation }));
  return fieldsOf(catalog, columns);
}

function findStoredTable(catalog: Catalog, oid: number): StoredTable | undefined {
  const object = catalog.object(oid);
  if (object?.kind === 'largeObject') {
    return { oid, store: object.store, fields: fieldsOf(catalog, PAGE_COLUMNS), indexes: [] };
  }
  if (object?.kind !== 'table' || object.persistence === 'temporary') return undefined;

  const indexes = catalog.indexesOf(oid).filter(keepsKeys);
  return {
    oid,
    store: object.store,
    fields: fieldsOf(catalog, object.columns),
    indexes: indexes.map((index) => ({ oid: index.oid, store: index.store, fields: keyFields(catalog, index) })),
  };
}

/** Temporary tables have none: only their definitions are stored, since those of other objects may name them. */
export function storedTable(catalog: Catalog, oid: number): StoredTable | undefined {
  return catalog.derived.storedTables.get(oid, findStoredTable);
}

export function storeOf(object: CatalogObject | undefined): number | undefined {
  return object && 'store' in object ? object.store : undefined;
}
