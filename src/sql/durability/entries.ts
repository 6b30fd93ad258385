/** Logs and checkpoints hold the same entries, which `docs/storage.md` lists. This file writes them. */

import type { ByteWriter } from '../../storage/disk/bytes.ts';
import type { Space } from '../../storage/space.ts';
import { latestTransactionId } from '../../storage/transaction.ts';
import type { VersionedObjects } from '../../storage/versioned-objects.ts';
import type { Field } from '../../types/data-type.ts';
import type { Row } from '../../types/value.ts';
import { type Catalog, latestOid } from '../catalog/catalog.ts';
import { importedCollations } from '../catalog/collations.ts';
import { fieldsOf } from '../catalog/data-types.ts';
import type { CatalogObject } from '../catalog/objects.ts';
import { PAGE_COLUMNS } from '../large-objects/pages.ts';
import type { Cluster } from '../session/cluster.ts';
import type { Session } from '../session/session.ts';
import { storedForm, toJson } from './definitions.ts';
import { ValueWriter, writeNumber } from './values.ts';

export const Entry = {
  counters: 1,
  collations: 2,
  shared: 3,
  newDatabase: 4,
  database: 5,
  objects: 6,
  table: 7,
  row: 8,
  deletion: 9,
  sameRows: 10,
  sequence: 11,
} as const;

/** The sets of objects that belong to the whole server. Their names are stored. */
export const SHARED_SETS = ['roles', 'databases', 'roleSettings', 'parameters'] as const;
export type SharedSet = (typeof SHARED_SETS)[number];

export function sharedSet(cluster: Cluster, name: SharedSet): VersionedObjects<{ readonly oid: number }> {
  return cluster[name] as unknown as VersionedObjects<{ readonly oid: number }>;
}

/** By OID, with `undefined` for an object that is gone. */
export type Changes<T> = ReadonlyMap<number, T | undefined>;

export interface StoredChanges<T> {
  readonly written: readonly T[];
  readonly removed: readonly number[];
}

function split<T>(changes: Changes<T>, store: (object: T) => T): StoredChanges<T> {
  const all = [...changes];
  return {
    written: all.flatMap(([, object]) => (object ? [store(object)] : [])),
    removed: all.flatMap(([oid, object]) => (object ? [] : oid)),
  };
}

/** An object whose rows are stored. */
export interface StoredTable {
  readonly oid: number;
  readonly store: number;
  readonly fields: readonly Field[];
}

/** Temporary tables have none: only their definitions are stored, since those of other objects may name them. */
export function storedTable(catalog: Catalog, object: CatalogObject | undefined): StoredTable | undefined {
  if (object?.kind === 'largeObject')
    return { oid: object.oid, store: object.store, fields: fieldsOf(catalog, PAGE_COLUMNS) };
  if (object?.kind !== 'table' || object.persistence === 'temporary') return undefined;
  return { oid: object.oid, store: object.store, fields: fieldsOf(catalog, object.columns) };
}

export class EntryWriter {
  private values: ValueWriter | undefined = undefined;
  private fields: readonly Field[] = [];

  constructor(readonly out: ByteWriter) {}

  counters(): void {
    this.entry(Entry.counters, latestOid(), latestTransactionId());
  }

  collations(): void {
    this.entry(Entry.collations);
    this.out.text(toJson(importedCollations()));
  }

  shared(set: SharedSet, changes: Changes<{ readonly oid: number }>): void {
    this.entry(Entry.shared);
    this.out.text(set);
    this.out.text(toJson(split(changes, (object) => object)));
  }

  /** With no template, the database has no object at all. */
  newDatabase(oid: number, template = 0): void {
    this.entry(Entry.newDatabase, oid, template);
  }

  /** The entries that follow are about the session's database. */
  database(session: Session): void {
    this.entry(Entry.database, session.database.oid);
    this.values = new ValueWriter(this.out, session);
  }

  objects(session: Session, changes: Changes<CatalogObject>): void {
    this.entry(Entry.objects);
    this.out.text(toJson(split(changes, (object) => storedForm(session, object))));
  }

  /** The entries that follow are about this table. */
  table({ oid, fields }: StoredTable): void {
    this.entry(Entry.table, oid);
    this.fields = fields;
  }

  row(rowId: number, creatorId: number, row: Row): void {
    const { out } = this;
    out.byte(Entry.row);
    out.count(rowId);
    out.count(creatorId);
    this.values?.row(row, this.fields);
  }

  deletion(rowId: number): void {
    this.out.byte(Entry.deletion);
    this.out.count(rowId);
  }

  sameRows(store: number, database: number): void {
    this.entry(Entry.sameRows, store, database);
  }

  sequence(space: Space, store: number): void {
    const { lastValue, isCalled } = space.sequence(store);
    this.entry(Entry.sequence, store, Number(isCalled));
    writeNumber(this.out, lastValue);
  }

  private entry(kind: number, ...counts: number[]): void {
    this.out.byte(kind);
    for (const count of counts) this.out.count(count);
  }
}
