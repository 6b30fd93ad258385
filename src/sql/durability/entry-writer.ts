/** Writes the entries of one record. A frame may end between any two entries. */

import { present } from '../../runtime/sql-error.ts';
import type { ByteWriter } from '../../storage/disk/bytes.ts';
import type { Space } from '../../storage/space.ts';
import type { Field } from '../../types/data-type.ts';
import type { Row, Value } from '../../types/value.ts';
import type { Engine } from '../session/engine.ts';
import type { Session } from '../session/session.ts';
import { type EncodedObject, encodePlain } from './definitions/codec.ts';
import { importedCollations } from './definitions/shared-objects.ts';
import { type Changes, Entry, type SharedObject, type SharedSet, type StoredRows } from './entries.ts';
import { writeNumber } from './values/tags.ts';
import { ValueWriter, WrittenValues } from './values/value-writer.ts';

export class EntryWriter {
  private readonly written = new WrittenValues();
  private values: ValueWriter | undefined = undefined;
  private fields: readonly Field[] = [];

  constructor(
    readonly engine: Engine,
    readonly out: ByteWriter,
  ) {}

  counters(): void {
    this.entry(Entry.counters, this.engine.oids.latest, this.engine.transactions.latestId);
  }

  collations(): void {
    this.entry(Entry.collations);
    this.out.text(encodePlain(this.engine.collations.imported, importedCollations));
  }

  shared(set: SharedSet, changes: Changes<SharedObject>): void {
    const written = [...changes.values()].filter((object) => object !== undefined);
    const removed = [...changes.keys()].filter((oid) => changes.get(oid) === undefined);

    this.entry(Entry.shared);
    this.out.text(set.name);
    this.out.text(encodePlain({ written, removed }, set.changes));
  }

  /**
   * Gives a database the content of a template, or with 0 no object at all. Until the record ends, an entry that names
   * the database as its own source means the content that it had before.
   */
  newDatabase(oid: number, template = 0): void {
    this.entry(Entry.newDatabase, oid, template);
  }

  /** The entries that follow are about the session's database. */
  database(session: Session): void {
    this.entry(Entry.database, session.database.oid);
    this.values = new ValueWriter(this.out, session, this.written);
  }

  /** Changes to objects take effect together, at `endOfObjects`. */
  object({ text }: EncodedObject): void {
    this.entry(Entry.object);
    this.out.text(text);
    this.out.mayEndFrame();
  }

  removedObject(oid: number): void {
    this.entry(Entry.removedObject, oid);
  }

  sameObjects(source: number, oids: readonly number[]): void {
    this.entry(Entry.sameObjects, source, oids.length);
    for (const oid of oids) this.out.count(oid);
    this.out.mayEndFrame();
  }

  endOfObjects(): void {
    this.entry(Entry.endOfObjects);
  }

  /** Gives an empty database all the objects of another, without their rows. */
  sameCatalog(source: number): void {
    this.entry(Entry.sameCatalog, source);
  }

  /** The entries that follow are about this table's rows. */
  table({ oid, fields }: StoredRows): void {
    this.entry(Entry.table, oid);
    this.fields = fields;
  }

  /** The entries that follow are about the keys of this index. With `startsOver`, its earlier keys are gone. */
  keys({ oid, fields }: StoredRows, startsOver: boolean): void {
    this.entry(Entry.keys, oid, Number(startsOver));
    this.fields = fields;
  }

  row(rowId: number, creatorId: number, row: Row): void {
    const { out } = this;
    out.byte(Entry.row);
    out.count(rowId);
    out.count(creatorId);
    present(this.values, 'database').row(row, this.fields);
  }

  /** An index holds the one value of a key by itself, and several in a list. */
  key(rowId: number, key: Value): void {
    this.row(rowId, 0, this.fields.length === 1 ? [key] : (key as Row));
  }

  deletion(rowId: number): void {
    this.out.byte(Entry.deletion);
    this.out.count(rowId);
  }

  /** A store has all the rows that it has in another database, and no others. */
  sameRows(store: number, source: number): void {
    this.entry(Entry.sameRows, store, source);
  }

  /** Adds the rows that the store has in another database, from `firstRowId` up to but not including `endRowId`. */
  copiedRows(source: number, firstRowId: number, endRowId: number): void {
    this.entry(Entry.copiedRows, source, firstRowId, endRowId - firstRowId);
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
