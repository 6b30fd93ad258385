/** `pg_depend` and the catalogs of comments. There a default and a view's query are objects of their own. */

import type { Catalog } from '../../catalog/catalog.ts';
import { type Dependency, dependenciesOf } from '../../catalog/dependencies.ts';
import { addressOf, catalogOid, defaultOid, findDefault, type ObjectAddress } from '../../catalog/object-addresses.ts';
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

function dependentAddress(object: CatalogObject, { from: { position, isDefault }, on }: Dependency): ObjectAddress {
  if (!isRelation(object)) return addressOf(object);
  if (position === undefined) return queryOf(object) && on.oid !== object.schema ? ruleOf(object) : addressOf(object);
  const column = object.columns[position];
  const isOfGeneration = column?.generated && on.oid !== column.type && on.oid !== column.collation;
  return isDefault || isOfGeneration ? defaultOf(object, position) : addressOf(object, position);
}

function linkOf(catalog: Catalog, object: CatalogObject, dependency: Dependency): Link[] {
  const { on, kind } = dependency;
  const named = catalog.object(on.oid);
  const target = named?.kind === 'type' && on.position !== undefined ? catalog.object(named.relation ?? on.oid) : named;
  if (!target) return [];
  const link = {
    from: dependentAddress(object, dependency),
    on: addressOf(target, isRelation(target) ? on.position : undefined),
  };
  if (kind === 'partition') return [{ ...link, type: target.kind === object.kind ? 'P' : 'S' }];
  return [{ ...link, type: on.oid === object.extension ? 'e' : kind.charAt(0) }];
}

/** What ties an object's parts to it. */
function impliedLinks(object: CatalogObject): Link[] {
  if (object.kind === 'routine' && object.language === 'plpgsql') {
    return [
      { from: addressOf(object), on: { catalog: 'pg_language', oid: languageOid('plpgsql'), column: 0 }, type: 'n' },
    ];
  }
  if (object.kind === 'trigger' && object.constraint) {
    const from: ObjectAddress = { catalog: 'pg_constraint', oid: object.constraint.oid, column: 0 };
    const table: ObjectAddress = { catalog: 'pg_class', oid: object.table, column: 0 };
    return [
      { from, on: table, type: 'a' },
      { from, on: addressOf(object), type: 'i' },
    ];
  }
  if (!isRelation(object)) return [];
  const defaults = attributesOf(object).flatMap(({ column, position }) =>
    column.default && !column.dropped
      ? { from: defaultOf(object, position), on: addressOf(object, position), type: column.generated ? 'i' : 'a' }
      : [],
  );
  return queryOf(object) ? [{ from: ruleOf(object), on: addressOf(object), type: 'i' }, ...defaults] : defaults;
}

const keyOf = ({ catalog, oid, column }: ObjectAddress): string => `${catalog} ${oid} ${column}`;

function withoutRepeats(links: readonly Link[]): Link[] {
  return [...new Map(links.map((link) => [`${keyOf(link.from)} ${link.type} ${keyOf(link.on)}`, link])).values()];
}

/** A link to a column stands for one to its table too. */
function withoutImplied(links: readonly Link[]): Link[] {
  const pairOf = ({ from, on, type }: Link): string => `${keyOf(from)} ${type} ${on.oid}`;
  const covered = new Set(links.filter(({ on }) => on.column > 0).map(pairOf));
  return links.filter((link) => link.on.column > 0 || link.from.catalog === 'pg_trigger' || !covered.has(pairOf(link)));
}

function constraintLinks(catalog: Catalog, constraint: Constraint, links: Link[]): Link[] {
  const table = catalog.findRelation(constraint.subject);
  if (!table) return links;
  if (constraint.form === 'check')
    return [...links, ...links.flatMap((link) => (link.on.column > 0 ? { ...link, type: 'n' } : []))];
  const included =
    constraint.form !== 'foreignKey' && 'index' in constraint ? catalog.get('index', constraint.index).included : [];
  return [
    ...links,
    ...included.map((position) => ({ from: addressOf(constraint), on: addressOf(table, position), type: 'a' })),
  ];
}

/** Where PostgreSQL records other links than those that decide here what can be dropped. */
function asRecorded(catalog: Catalog, object: CatalogObject, links: Link[]): Link[] {
  const link = (on: CatalogObject, type: string): Link => ({ from: addressOf(object), on: addressOf(on), type });
  switch (object.kind) {
    case 'composite':
      return [link(catalog.type(object.rowType), 'i'), ...links.filter(({ from }) => from.column > 0)];
    case 'type': {
      const inSchema = link(catalog.get('schema', object.schema), 'n');
      if (catalog.find('composite', object.relation ?? 0)) return [inSchema];
      return object.form === 'multirange' ? [...links, inSchema] : links;
    }
    case 'index': {
      // The constraint depends on the plain columns in place of its index.
      const columns = catalog.find('constraint', object.constraint ?? 0)?.columns;
      const hasPlainColumn =
        object.included.length > 0 || object.keys.some(({ expression }) => !isComputed(expression));
      if (!columns) return hasPlainColumn ? links : [...links, link(catalog.relation(object.table), 'a')];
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
  const links = dependenciesOf(object).flatMap((dependency) => linkOf(catalog, object, dependency));
  return withoutRepeats([...impliedLinks(object), ...asRecorded(catalog, object, withoutImplied(links))]);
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

function linksOn(session: Session, oid: number): Link[] {
  const { catalog } = session;
  const object = catalog.object(oid);
  if (!object)
    return oid === languageOid('plpgsql') ? userObjects.all(session).flatMap((each) => linksOf(each, session)) : [];
  const related = 'rowType' in object ? object.rowType : object.kind === 'type' ? object.relation : undefined;
  const targets = [oid, ...listOf(related)];
  const dependents = targets.flatMap((target) => catalog.dependentsOf({ oid: target })).map(({ from }) => from.oid);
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
