/**
 * Finds the objects that the system relations describe, at a cost that grows with the result and not
 * with the catalog.
 */

import { builtIn } from '../../catalog/built-in-objects.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { Key } from '../../catalog/object-keys.ts';
import {
  type CatalogObject,
  type Column,
  type Constraint,
  FIRST_USER_OID,
  type Index,
  isRelation,
  type ObjectOfKind,
  PUBLIC_SCHEMA,
  type Relation,
  type Schema,
  type Sequence,
  type Table,
} from '../../catalog/objects.ts';
import type { NamedMember } from '../../catalog/visible-names.ts';
import type { Session } from '../../session/session.ts';
import { type Finder, type Lookup, listOf } from './definition.ts';

/** Makes a finder for the parts of another finder's items, such as columns. They are found by their item's keys. */
export function expand<A, B>(finder: Finder<A>, parts: (item: A, session: Session) => readonly B[]): Finder<B> {
  const through = <K>(lookUp: Lookup<A, K> | undefined): Lookup<B, K> | undefined =>
    lookUp && ((session, key) => lookUp(session, key).flatMap((item) => parts(item, session)));
  return {
    all: (session) => finder.all(session).flatMap((item) => parts(item, session)),
    oid: through(finder.oid),
    name: through(finder.name),
    schema: through(finder.schema),
    schemaName: through(finder.schemaName),
  };
}

/** Narrows a finder to the items that pass a test. */
export function only<A, B extends A>(finder: Finder<A>, test: (item: A, session: Session) => item is B): Finder<B>;
export function only<A>(finder: Finder<A>, test: (item: A, session: Session) => boolean): Finder<A>;
export function only<A>(finder: Finder<A>, test: (item: A, session: Session) => boolean): Finder<A> {
  return expand(finder, (item, session) => (test(item, session) ? [item] : []));
}

function bySchemaName<Item>(inSchema: Lookup<Item, number>): Lookup<Item, string> {
  return (session, name) => listOf(session.catalog.schemaNamed(name)).flatMap(({ oid }) => inSchema(session, oid));
}

function inEachSchema<T>(catalog: Catalog, find: (schema: number) => T | undefined): T[] {
  return catalog.all('schema').flatMap(({ oid }) => listOf(find(oid)));
}

export const schemas: Finder<Schema> = {
  all: ({ catalog }) => catalog.all('schema'),
  oid: ({ catalog }, oid) => listOf(catalog.find('schema', oid)),
  name: ({ catalog }, name) => listOf(catalog.schemaNamed(name)),
};

/** Makes a finder for a kind of object that belongs to a schema. */
export function members<Kind extends NamedMember['kind']>(
  kind: Kind,
  named?: (catalog: Catalog, name: string) => readonly ObjectOfKind<Kind>[],
): Finder<ObjectOfKind<Kind>> {
  const schema: Lookup<ObjectOfKind<Kind>, number> = ({ catalog }, oid) => {
    // Built-in objects are not listed under the key of their schema.
    const hasBuiltIns = oid < FIRST_USER_OID && oid !== PUBLIC_SCHEMA;
    const candidates = hasBuiltIns ? catalog.all(kind) : catalog.withKey(Key.membersOf(oid));
    return (candidates as NamedMember[]).filter((each) => each.kind === kind && each.schema === oid) as never;
  };
  return {
    all: ({ catalog }) => catalog.all(kind),
    oid: ({ catalog }, oid) => listOf(catalog.find(kind, oid)),
    name: named && (({ catalog }, name) => named(catalog, name)),
    schema,
    schemaName: bySchemaName(schema),
  };
}

export const types = members('type', (catalog, name) => inEachSchema(catalog, (oid) => catalog.typeNamed(oid, name)));
export const routines = members('routine', (catalog, name) => catalog.routinesNamed(name));

const USER_RELATION_KINDS = ['table', 'view', 'index', 'sequence', 'composite'] as const;

function relationsIn({ catalog }: Session, schema: number): Relation[] {
  const own = catalog.withKey(Key.membersOf(schema)).filter(isRelation);
  return [...own, ...builtIn.relations.all().filter((relation) => relation.schema === schema)];
}

function allRelations(catalog: Catalog): Relation[] {
  const own = USER_RELATION_KINDS.flatMap((kind): Relation[] => catalog.all(kind));
  return [...own.sort((a, b) => a.oid - b.oid), ...builtIn.relations.all()];
}

export const relations: Finder<Relation> = {
  all: ({ catalog }) => catalog.derived.allRelations.get(undefined, allRelations),
  oid: ({ catalog }, oid) => listOf(catalog.findRelation(oid)),
  name: ({ catalog }, name) => inEachSchema(catalog, (schema) => catalog.relationNamed(schema, name)),
  schema: relationsIn,
  schemaName: bySchemaName(relationsIn),
};

function relationsOfKind<Kind extends Relation['kind']>(kind: Kind): Finder<ObjectOfKind<Kind>> {
  const filtered = only(relations, (relation) => relation.kind === kind) as Finder<ObjectOfKind<Kind>>;
  return { ...filtered, all: ({ catalog }) => catalog.all(kind) };
}

export const tables: Finder<Table> = relationsOfKind('table');
export const indexes: Finder<Index> = relationsOfKind('index');
export const sequences: Finder<Sequence> = relationsOfKind('sequence');

/** Makes a lookup for the parts of a table, such as its indexes, by the table's name or OID. */
export function ofTable<Item>(
  parts: (catalog: Catalog, table: number) => readonly Item[],
): Lookup<Item, number | string> {
  return (session, key) => {
    const oids = typeof key === 'number' ? [key] : (tables.name?.(session, key) ?? []).map(({ oid }) => oid);
    return oids.flatMap((oid) => parts(session.catalog, oid));
  };
}

export const indexesOfTable = ofTable((catalog, table) => catalog.indexesOf(table));

export const constraints: Finder<Constraint> = {
  all: ({ catalog }) => catalog.all('constraint'),
  oid: ({ catalog }, oid) => listOf(catalog.find('constraint', oid)),
  name: ({ catalog }, name) => catalog.withKey<Constraint>(Key.constraintsNamed(name)),
};

/** The table or domain that a constraint belongs to. */
export function subjectOf({ subject }: { readonly subject: number }, { catalog }: Session): NamedMember {
  return catalog.findRelation(subject) ?? catalog.type(subject);
}

export interface Attribute {
  readonly relation: Relation;
  readonly column: Column;
  /** The column's position, counted from 0. It is negative for a system column. */
  readonly position: number;
}

export function attributesOf(relation: Relation): Attribute[] {
  return relation.columns.map((column, position) => ({ relation, column, position }));
}

/** The number that the catalogs know a column by. */
export const columnNumber = (position: number): number => (position < 0 ? position : position + 1);

/** Finds the schemas, and every object that a user has defined. */
export const userObjects: Finder<CatalogObject> = {
  all: ({ catalog }) => catalog.kinds.all.flatMap((kind) => catalog.withKey(Key.ofKind(kind))),
  oid: ({ catalog }, oid) => [...new Set([...listOf(catalog.object(oid)), ...catalog.withKey(Key.largeObject(oid))])],
};
