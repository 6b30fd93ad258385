/**
 * Looks up and changes the objects of a database. Built-in objects come from the facts and are shared by all databases.
 * The others are versioned by the session's transaction, so a rollback undoes a change.
 *
 *     const table = catalog.get('table', oid);
 *     catalog.put({ ...table, name: 'renamed' });
 *
 * - A definition is never changed in place. `put` replaces it, and gives the catalog a new version.
 * - `find…` returns undefined for a missing object, where `get`, `type` and `relation` throw.
 */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Codec, Collation, DataType } from '../../types/data-type.ts';
import { type BuiltInTable, builtIn, castName } from './built-in-objects.ts';
import type { Address, Dependency } from './dependencies.ts';
import type { DerivedValues } from './derived-values.ts';
import type { AccessMethod } from './extensions.ts';
import { NameResolver, type NameScope } from './name-resolver.ts';
import { Key } from './object-keys.ts';
import type { CatalogKinds, Kind } from './object-kinds.ts';
import {
  type CatalogObject,
  type CollationDefinition,
  type Constraint,
  DEFAULT_COLLATION,
  FIRST_USER_OID,
  type ForeignKey,
  type Index,
  isRelation,
  type ObjectOfKind,
  PUBLIC_SCHEMA,
  type Relation,
  type Schema,
  type Table,
  type TypeDefinition,
} from './objects.ts';
import type { OidCounter } from './oid-counter.ts';
import { afterChangeOfOwner } from './privileges.ts';
import { ReadTracker } from './reads.ts';
import type { Cast, Operator, Routine } from './routines.ts';
import { builtInTextSearch, type TextSearchKind, type TextSearchObject } from './text-search.ts';
import type { Viewpoints } from './viewpoints.ts';

const BUILT_IN_BY_KIND: { readonly [K in Kind]?: BuiltInTable<ObjectOfKind<K>> } = {
  type: builtIn.types,
  routine: builtIn.routines,
  operator: builtIn.operators,
  systemRelation: builtIn.relations,
  operatorClass: builtIn.operatorClasses,
  cast: builtIn.casts,
  ...builtInTextSearch,
};

/** The parts of the engine that a catalog uses. */
export interface CatalogEngine {
  readonly kinds: CatalogKinds;
  readonly oids: OidCounter;
  readonly viewpoints: Viewpoints;
  /** The types of `pg_catalog` that mean the same in every database, by OID. */
  readonly plainDataTypes: Map<number, DataType>;
  readonly collations: BuiltInTable<CollationDefinition>;
  /** Returns undefined for a type that is not built. */
  codecOfBaseType(type: TypeDefinition): Codec | undefined;
}

export interface CatalogReader extends NameScope {
  readonly engine: CatalogEngine;
  roleName(oid: number): string;
}

/** The objects of a database, built-in and user-defined, as one session sees them at this moment. */
export class Catalog {
  readonly names: NameResolver;
  readonly engine: CatalogEngine;
  readonly kinds: CatalogKinds;
  readonly tracker: ReadTracker;

  constructor(private readonly reader: CatalogReader) {
    this.engine = reader.engine;
    this.kinds = reader.engine.kinds;
    this.tracker = new ReadTracker(reader);
    this.names = new NameResolver(this, reader);
  }

  get derived(): DerivedValues {
    return this.names.viewpoint().derived;
  }

  /** A number that changes with any object. A result that is computed from it is lost at each change. */
  get version(): number {
    return this.tracker.version();
  }

  newOid(): number {
    return this.engine.oids.next();
  }

  /** A user-defined object or a schema. */
  object(oid: number): CatalogObject | undefined {
    return this.tracker.object(oid);
  }

  find<K extends Kind>(kind: K, oid: number): ObjectOfKind<K> | undefined {
    const object = (oid < FIRST_USER_OID ? this.builtInTable(kind)?.get(oid) : undefined) ?? this.object(oid);
    return object?.kind === kind ? (object as ObjectOfKind<K>) : undefined;
  }

  /** Gets an object whose OID a definition or a tree holds. It can only be missing after a concurrent DROP. */
  get<K extends Kind>(kind: K, oid: number): ObjectOfKind<K> {
    const object = this.find(kind, oid);
    if (!object) throw new SqlError('undefined_object', `${kind} with OID ${oid} does not exist`);
    return object;
  }

  /** The user-defined objects under one of `Key`'s keys, in order of OID. */
  withKey<T extends CatalogObject = CatalogObject>(key: string): readonly T[] {
    return this.tracker.withKey(key) as readonly T[];
  }

  all<K extends Kind>(kind: K): readonly ObjectOfKind<K>[] {
    return joined(this.builtInTable(kind)?.all() ?? [], this.withKey(Key.ofKind(kind)));
  }

  /** The objects that are not built in, in no order. */
  userObjects(): CatalogObject[] {
    this.tracker.version();
    return this.reader.database.objects.all(this.reader.transaction);
  }

  put(object: CatalogObject): void {
    const former = 'owner' in object && (object.access || object.columnAccess) && this.object(object.oid);
    this.write(object.oid, former && 'owner' in former ? afterChangeOfOwner(object, former.owner) : object);
  }

  roleName(oid: number): string {
    return this.reader.roleName(oid);
  }

  remove(oid: number): void {
    this.write(oid, undefined);
  }

  type(oid: number): TypeDefinition {
    return this.get('type', oid);
  }

  findRelation(oid: number): Relation | undefined {
    const object = oid < FIRST_USER_OID ? builtIn.relations.get(oid) : this.object(oid);
    return object && isRelation(object) ? object : undefined;
  }

  relation(oid: number): Relation {
    const relation = this.findRelation(oid);
    if (!relation) throw new SqlError('undefined_table', `relation with OID ${oid} does not exist`);
    return relation;
  }

  /** Returns undefined for no collation, and for a conflict between two. */
  collation(oid: number): Collation | undefined {
    if (oid <= 0) return undefined;
    return oid === DEFAULT_COLLATION ? this.reader.database.collation : this.get('collation', oid);
  }

  schemaNamed(name: string): Schema | undefined {
    return this.withKey<Schema>(Key.schema(name))[0];
  }

  relationNamed(schema: number, name: string): Relation | undefined {
    return inSchema(builtIn.relations, schema, name) ?? this.withKey<Relation>(Key.relation(schema, name))[0];
  }

  typeNamed(schema: number, name: string): TypeDefinition | undefined {
    return inSchema(builtIn.types, schema, name) ?? this.withKey<TypeDefinition>(Key.type(schema, name))[0];
  }

  collationNamed(schema: number, name: string): CollationDefinition | undefined {
    const key = Key.collation(schema, name);
    return inSchema(this.engine.collations, schema, name) ?? this.withKey<CollationDefinition>(key)[0];
  }

  textSearchObjectNamed<K extends TextSearchKind>(kind: K, schema: number, name: string): ObjectOfKind<K> | undefined {
    const found = inSchema<TextSearchObject>(builtInTextSearch[kind], schema, name);
    return (found ?? this.withKey(Key.textSearchObject(kind, schema, name))[0]) as ObjectOfKind<K> | undefined;
  }

  /** Finds an index method that an extension has brought. */
  accessMethodNamed(name: string): AccessMethod | undefined {
    return this.withKey<AccessMethod>(Key.accessMethod(name))[0];
  }

  /** The routines with this name in any schema. */
  routinesNamed(name: string): readonly Routine[] {
    return joined(builtIn.routines.named(name), this.withKey(Key.routines(name)));
  }

  /** The operators with this name in any schema. */
  operatorsNamed(name: string): readonly Operator[] {
    return joined(builtIn.operators.named(name), this.withKey(Key.operators(name)));
  }

  cast(source: number, target: number): Cast | undefined {
    return builtIn.casts.named(castName(source, target))[0] ?? this.withKey<Cast>(Key.cast(source, target))[0];
  }

  indexesOf(table: number): readonly Index[] {
    return this.withKey(Key.indexesOf(table));
  }

  /** The constraints of a table or a domain. */
  constraintsOf(subject: number): readonly Constraint[] {
    return this.withKey(Key.constraintsOf(subject));
  }

  /** The foreign keys that refer to a table. */
  foreignKeysTo(table: number): readonly ForeignKey[] {
    return this.withKey(Key.foreignKeysTo(table));
  }

  childrenOf(table: number): readonly Table[] {
    return this.withKey(Key.childrenOf(table));
  }

  /** Whether a relation is a temporary relation of another session. */
  isPrivateToOther(relation: Relation): boolean {
    const isTemporary = 'persistence' in relation && relation.persistence === 'temporary';
    return isTemporary && relation.schema !== this.names.findSchema('pg_temp')?.oid;
  }

  /** The table and all that inherit from it, parents first, without the temporary tables of other sessions. */
  familyOf(table: Table): Table[] {
    const family = new Map([[table.oid, table]]);
    for (const member of family.values()) {
      for (const child of this.childrenOf(member.oid)) if (!this.isPrivateToOther(child)) family.set(child.oid, child);
    }
    return [...family.values()];
  }

  /** The dependencies on an object and its columns. With a position, only those on that column. */
  dependentsOf({ oid, position }: Address): Dependency[] {
    const relation = this.findRelation(oid);
    const oids = position !== undefined && relation && 'rowType' in relation ? [oid, relation.rowType] : [oid];
    return [...new Set(oids.flatMap((each) => this.withKey(Key.dependentsOf(each))))]
      .flatMap((object) => this.kinds.dependenciesOf(object))
      .filter(({ on }) => oids.includes(on.oid) && (position === undefined || on.position === position));
  }

  private builtInTable<K extends Kind>(kind: K): BuiltInTable<ObjectOfKind<K>> | undefined {
    return (kind === 'collation' ? this.engine.collations : BUILT_IN_BY_KIND[kind]) as BuiltInTable<ObjectOfKind<K>>;
  }

  private write(oid: number, object: CatalogObject | undefined): void {
    const { database, transaction } = this.reader;
    if (!transaction) throw new Error('the catalog is changed outside a transaction');
    // A change of the catalog is a write, and so gives the transaction its id.
    void transaction.id;
    database.objects.write(oid, object, transaction);
  }
}

function joined<T>(builtInObjects: readonly T[], others: readonly T[]): readonly T[] {
  if (others.length === 0) return builtInObjects;
  return builtInObjects.length === 0 ? others : builtInObjects.concat(others);
}

function inSchema<T extends { readonly schema: number }>(
  table: BuiltInTable<T>,
  schema: number,
  name: string,
): T | undefined {
  if (schema >= FIRST_USER_OID || schema === PUBLIC_SCHEMA) return undefined;
  for (const object of table.named(name)) if (object.schema === schema) return object;
  return undefined;
}
