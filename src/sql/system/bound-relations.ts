/** Joins the definition of a system relation with its facts, so that columns go by position. */

import { lazy } from '../../runtime/lazy.ts';
import { present } from '../../runtime/sql-error.ts';
import { isVectorType, vectorOf } from '../../types/array/vector.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { SqlArray, type Value } from '../../types/value.ts';
import { PG_CATALOG, type SystemRelation } from '../catalog/objects.ts';
import type { RelationProfile } from '../planner/context.ts';
import { accessArray } from '../session/access-lists.ts';
import type { Session } from '../session/session.ts';
import { allDefinitions } from './relation-definitions.ts';
import type { Definition, Finder, Lookup } from './relations/definition.ts';

const DEFAULT_ROW_COUNT = 100;
const NO_ITEMS: Definition['items'] = { of: { all: () => [] }, rowCount: 1 };

export interface BoundColumn {
  /** Gives the column's value as a cell does, with a list for an array and `undefined` for null. */
  readonly cell: (item: unknown, session: Session) => unknown;
  /** Makes the value of an array from a cell's list. */
  readonly makeArray: (elements: readonly never[]) => Value;
  /** Whether the value must be computed for each scan, although the relation's rows are kept. */
  readonly changes: boolean;
}

interface BoundLookup {
  readonly position: number;
  readonly way: string | undefined;
  readonly find: Lookup<unknown, never>;
  /** Whether it finds the objects that rows are kept by, and not the items themselves. */
  readonly givesWholes: boolean;
}

export interface BoundRelation extends RelationProfile {
  readonly relation: SystemRelation;
  readonly columns: readonly BoundColumn[];
  readonly keepsRows: boolean;
  /** A row in which nothing is computed yet. */
  readonly emptyRow: readonly undefined[];
  /** Finds the objects that rows are kept by. */
  readonly wholes: Finder<unknown>;
  /** Gives the items of such an object. Without it, each object is its own item. */
  readonly partsOf: ((whole: never, session: Session) => readonly unknown[]) | undefined;
  /** The most selective lookup comes first. */
  readonly lookups: readonly BoundLookup[];
}

const definitions = lazy(() => new Map<string, Definition>(allDefinitions().map((each) => [each.name, each])));
const boundByOid = new Map<number, BoundRelation>();

export function valueOfCell({ makeArray }: BoundColumn, given: unknown): Value {
  return Array.isArray(given) ? makeArray(given as never[]) : ((given ?? null) as Value);
}

function arrayMaker(type: number): BoundColumn['makeArray'] {
  if (type === TypeOid.aclitemArray) return accessArray;
  return isVectorType(type) ? vectorOf : (elements) => SqlArray.of(elements);
}

function bindLookups({ columns }: SystemRelation, { of, by = {} }: Definition['items']): BoundLookup[] {
  const wholes = of.parts?.wholes ?? of;
  return Object.entries(by).flatMap(([name, way]): BoundLookup[] => {
    const position = columns.findIndex((column) => column.name === name);
    if (typeof way === 'function') return [{ position, way: undefined, find: way, givesWholes: !of.parts }];
    if (typeof way === 'object') return [{ position, way: undefined, find: way.wholes, givesWholes: true }];
    return [{ position, way, find: wholes[present(way)] ?? wholes.all, givesWholes: true }];
  });
}

function bind(relation: SystemRelation): BoundRelation {
  const { schema, name } = relation;
  const definition = definitions().get(schema === PG_CATALOG ? name : `information_schema.${name}`);
  const items = definition?.items ?? NO_ITEMS;

  const columns = relation.columns.map(({ name, type }): BoundColumn => {
    const cell = definition?.cells[name];
    return {
      cell: typeof cell === 'function' ? (cell as BoundColumn['cell']) : () => cell,
      makeArray: arrayMaker(type),
      changes: items.keeps?.except.includes(name) === true,
    };
  });

  const lookups = bindLookups(relation, items);
  const isBySchema = ({ way }: BoundLookup): boolean => way === 'schema' || way === 'schemaName';
  return {
    relation,
    columns,
    emptyRow: columns.map(() => undefined),
    wholes: items.of.parts?.wholes ?? items.of,
    partsOf: items.of.parts?.partsOf,
    lookups,
    keepsRows: items.keeps !== undefined,
    rowCount: items.rowCount ?? DEFAULT_ROW_COUNT,
    lookupPositions: lookups.filter((lookup) => !isBySchema(lookup)).map(({ position }) => position),
    schemaPositions: lookups.filter(isBySchema).map(({ position }) => position),
  };
}

export function boundRelation(relation: SystemRelation): BoundRelation {
  let bound = boundByOid.get(relation.oid);
  if (!bound) {
    bound = bind(relation);
    boundByOid.set(relation.oid, bound);
  }
  return bound;
}
