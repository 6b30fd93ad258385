/**
 * `pg_depend`, and the catalogs of comments.
 *
 * tusklet derives dependencies from definitions, to decide what can be dropped. `pg_depend` shows them as the links
 * that PostgreSQL would record, where a column's default and a view's query are objects of their own. For
 * `CREATE VIEW v AS SELECT a FROM t`, the view's dependency on `t.a` becomes two links:
 *
 *     rule _RETURN of v  ->  v      (internal)
 *     rule _RETURN of v  ->  t.a    (normal)
 *
 * A lookup by `objid` or `refobjid` may return more links than match, but must return all that do.
 */

import type { Catalog } from '../../catalog/catalog.ts';
import type { Dependency } from '../../catalog/dependencies.ts';
import { catalogOid, defaultOid, findDefault, type ObjectAddress } from '../../catalog/object-addresses.ts';
import { type CatalogObject, type Constraint, isRelation } from '../../catalog/objects.ts';
import { languageOid } from '../../catalog/routine-details.ts';
import { triggersOf } from '../../catalog/triggers.ts';
import type { Session } from '../../session/session.ts';
import { type Comment, commentsOn, sharedComments } from '../comments.ts';
import { queryOf } from '../deparse/tables.ts';
import { findListedConstraint } from '../relation-details.ts';
import { isComputed } from '../stored-trees.ts';
import { type Definition, define, kept, listOf, scanOf } from './definition.ts';
import { attributesOf, expand, userObjects } from './finders.ts';
import { pgShdepend } from './role-dependencies.ts';

interface Link {
  readonly from: ObjectAddress;
  readonly on: ObjectAddress;
  /** The letter of `pg_depend.deptype`. */
  readonly type: string;
}

const ruleOf = ({ oid }: CatalogObject): ObjectAddress => ({ catalog: 'pg_rewrite', oid, column: 0 });

function defaultOf({ oid }: CatalogObject, position: number): ObjectAddress {
  return { catalog: 'pg_attrdef', oid: defaultOid(oid, position), column: 0 };
}

function dependentAddress(
  catalog: Catalog,
  object: CatalogObject,
  { from: { position, isDefault }, on }: Dependency,
): ObjectAddress {
  if (!isRelation(object)) return catalog.kinds.addressOf(object);
  if (position === undefined)
    return queryOf(object) && on.oid !== object.schema ? ruleOf(object) : catalog.kinds.addressOf(object);

  // A generated column itself depends on its type and collation. All else is a dependency of its expression.
  const column = object.columns[position];
  const isOfGeneration = column?.generated && on.oid !== column.type && on.oid !== column.collation;
  return isDefault || isOfGeneration ? defaultOf(object, position) : catalog.kinds.addressOf(object, position);
}

function linkOf(catalog: Catalog, object: CatalogObject, dependency: Dependency): Link[] {
  const { on, kind } = dependency;
  // A dependency on a field of a row type is recorded as one on a column of the type's relation.
  const named = catalog.object(on.oid);
  const target = named?.kind === 'type' && on.position !== undefined ? catalog.object(named.relation ?? on.oid) : named;
  if (!target) return [];

  const link = {
    from: dependentAddress(catalog, object, dependency),
    on: catalog.kinds.addressOf(target, isRelation(target) ? on.position : undefined),
  };
  if (kind === 'partition') return [{ ...link, type: target.kind === object.kind ? 'P' : 'S' }];
  return [{ ...link, type: on.oid === object.extension ? 'e' : kind.charAt(0) }];
}

/** The links that have no counterpart among tusklet's dependencies, such as those from an object's parts to it. */
function impliedLinks(catalog: Catalog, object: CatalogObject): Link[] {
  if (object.kind === 'routine' && object.language === 'plpgsql') {
    const language: ObjectAddress = { catalog: 'pg_language', oid: languageOid('plpgsql'), column: 0 };
    return [{ from: catalog.kinds.addressOf(object), on: language, type: 'n' }];
  }

  if (object.kind === 'trigger' && object.constraint) {
    const from: ObjectAddress = { catalog: 'pg_constraint', oid: object.constraint.oid, column: 0 };
    const table: ObjectAddress = { catalog: 'pg_class', oid: object.table, column: 0 };
    return [
      { from, on: table, type: 'a' },
      { from, on: catalog.kinds.addressOf(object), type: 'i' },
    ];
  }

  if (!isRelation(object)) return [];
  const links: Link[] = [];
  if (queryOf(object)) links.push({ from: ruleOf(object), on: catalog.kinds.addressOf(object), type: 'i' });
  for (const { column, position } of attributesOf(object)) {
    if (!column.default || column.dropped) continue;
    const type = column.generated ? 'i' : 'a';
    links.push({ from: defaultOf(object, position), on: catalog.kinds.addressOf(object, position), type });
  }
  return links;
}

const keyOf = ({ catalog, oid, column }: ObjectAddress): string => `${catalog} ${oid} ${column}`;

function withoutRepeats(links: readonly Link[]): Link[] {
  return [...new Map(links.map((link) => [`${keyOf(link.from)} ${link.type} ${keyOf(link.on)}`, link])).values()];
}

/** Drops a link to a table where there is a like link to one of its columns. A trigger keeps both. */
function withoutImplied(links: readonly Link[]): Link[] {
  const pairOf = ({ from, on, type }: Link): string => `${keyOf(from)} ${type} ${on.oid}`;
  const covered = new Set(links.filter(({ on }) => on.column > 0).map(pairOf));
  return links.filter((link) => link.on.column > 0 || link.from.catalog === 'pg_trigger' || !covered.has(pairOf(link)));
}

function constraintLinks(catalog: Catalog, constraint: Constraint, links: Link[]): Link[] {
  const table = catalog.findRelation(constraint.subject);
  if (!table) return links;

  // A check has both an automatic and a normal link to each of its columns.
  if (constraint.form === 'check') {
    const columnLinks = links.filter(({ on }) => on.column > 0);
    return [...links, ...columnLinks.map((link) => ({ ...link, type: 'n' }))];
  }

  // A key also depends on the INCLUDE columns of its index.
  if (constraint.form === 'foreignKey' || !('index' in constraint)) return links;
  const { included } = catalog.get('index', constraint.index);
  return [
    ...links,
    ...included.map((position) => ({
      from: catalog.kinds.addressOf(constraint),
      on: catalog.kinds.addressOf(table, position),
      type: 'a',
    })),
  ];
}

/** Adjusts an object's links where PostgreSQL records other ones than tusklet's dependencies. */
function asRecorded(catalog: Catalog, object: CatalogObject, links: Link[]): Link[] {
  const link = (on: CatalogObject, type: string): Link => ({
    from: catalog.kinds.addressOf(object),
    on: catalog.kinds.addressOf(on),
    type,
  });
  switch (object.kind) {
    case 'composite':
      return [link(catalog.type(object.rowType), 'i'), ...links.filter(({ from }) => from.column > 0)];
    case 'type': {
      const inSchema = link(catalog.get('schema', object.schema), 'n');
      if (catalog.find('composite', object.relation ?? 0)) return [inSchema];
      return object.form === 'multirange' ? [...links, inSchema] : links;
    }
    case 'index': {
      const columns = catalog.find('constraint', object.constraint ?? 0)?.columns;
      if (!columns) {
        // An index of expressions alone depends on its table as a whole.
        const hasPlainColumn =
          object.included.length > 0 || object.keys.some(({ expression }) => !isComputed(expression));
        return hasPlainColumn ? links : [...links, link(catalog.relation(object.table), 'a')];
      }

      // The constraint depends on the plain columns in place of its index.
      const covered = [...columns, ...object.included];
      return links.filter(({ on, type }) => type !== 'a' || (on.column > 0 && !covered.includes(on.column - 1)));
    }
    case 'constraint':
      return constraintLinks(catalog, object, links);
    case 'cast': {
      const routine = catalog.find('routine', object.routine);
      return routine?.partOf ? links.map((each) => ({ ...each, type: 'i' })) : links;
    }
    default:
      return links;
  }
}

function linksOf(object: CatalogObject, { catalog }: Session): Link[] {
  const links = catalog.kinds.dependenciesOf(object).flatMap((dependency) => linkOf(catalog, object, dependency));
  return withoutRepeats([...impliedLinks(catalog, object), ...asRecorded(catalog, object, withoutImplied(links))]);
}

function linksFrom(session: Session, oid: number): Link[] {
  const { catalog } = session;
  const listed = findListedConstraint(catalog, oid);
  const triggers = listed?.form === 'trigger' ? triggersOf(catalog, listed.subject) : [];
  const objects = new Set([
    ...triggers,
    ...listOf(catalog.object(oid)),
    ...listOf(findDefault(catalog, oid)?.relation),
  ]);
  return [...objects].flatMap((object) => linksOf(object, session));
}

/** The row type of a relation, or the relation of a row type. */
function counterpartOf(object: CatalogObject): number | undefined {
  if ('rowType' in object) return object.rowType;
  return object.kind === 'type' ? object.relation : undefined;
}

function linksOn(session: Session, oid: number): Link[] {
  const { catalog } = session;
  const object = catalog.object(oid);
  if (!object) {
    // PL/pgSQL is the only built-in object that links point to.
    if (oid !== languageOid('plpgsql')) return [];
    return userObjects.all(session).flatMap((each) => linksOf(each, session));
  }

  const targets = [oid, ...listOf(counterpartOf(object))];
  const dependents = targets.flatMap((target) => catalog.dependentsOf({ oid: target })).map(({ from }) => from.oid);
  // A composite type's link to its schema starts at the type, and not at its relation.
  const composites =
    object.kind === 'schema' ? dependents.flatMap((each) => catalog.find('composite', each)?.rowType ?? []) : [];

  return [...new Set([...targets, ...dependents, ...composites])].flatMap((each) =>
    listOf(catalog.object(each)).flatMap((dependent) => linksOf(dependent, session)),
  );
}

const pgDepend = (): Definition =>
  define(
    'pg_depend',
    { ...scanOf(kept(expand(userObjects, linksOf).all)), by: { objid: linksFrom, refobjid: linksOn }, rowCount: 3000 },
    {
      classid: ({ from }) => catalogOid(from.catalog),
      objid: ({ from }) => from.oid,
      objsubid: ({ from }) => from.column,
      refclassid: ({ on }) => catalogOid(on.catalog),
      refobjid: ({ on }) => on.oid,
      refobjsubid: ({ on }) => on.column,
      deptype: ({ type }) => type,
    },
  );

const commentCells = {
  objoid: ({ oid }: Comment): number => oid,
  classoid: ({ catalog }: Comment): number => catalogOid(catalog),
  description: ({ text }: Comment): string => text,
};

const pgDescription = (): Definition =>
  define(
    'pg_description',
    { of: expand(userObjects, commentsOn), by: { objoid: 'oid' }, rowCount: 500 },
    { ...commentCells, objsubid: ({ column }) => column },
  );

const pgShdescription = (): Definition => define('pg_shdescription', scanOf(sharedComments), commentCells);

export const dependencyCatalogs = [pgDepend, pgShdepend, pgDescription, pgShdescription];
