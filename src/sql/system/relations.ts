/**
 * Computes the rows of the tables and views of `pg_catalog` and `information_schema`. No row is stored.
 *
 * For `SELECT relkind FROM pg_class WHERE relname = 'item'`, the executor asks for one column and passes one equality.
 * The definition of `pg_class` can find its items by name, so only the relations called `item` are visited, and only
 * their `relname` and `relkind` are computed.
 *
 * - A relation's columns come from the generated facts, and its items and cells from a `Definition`.
 * - A relation without a definition is empty, and a column without a cell is null.
 */

import { lazy } from '../../runtime/lazy.ts';
import { isVectorType, vectorOf } from '../../types/array/vector.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { type Row, SqlArray, type Value } from '../../types/value.ts';
import { PG_CATALOG, type SystemRelation } from '../catalog/objects.ts';
import type { RowRequest } from '../executor/ports.ts';
import type { RelationProfile } from '../planner/context.ts';
import { accessArray } from '../session/access-lists.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import { allDefinitions } from './relation-definitions.ts';
import type { Definition } from './relations/definition.ts';

type Reader = (item: unknown, session: Session) => Value;

/** A definition whose column names have been resolved to positions. */
interface BoundDefinition extends RelationProfile {
  readonly items: Definition['items'];
  /** The positions of all columns that items can be found by, the most selective first. */
  readonly narrowingPositions: readonly number[];
  readonly readers: readonly Reader[];
}

const DEFAULT_ROW_COUNT = 100;
const NO_ITEMS: Definition['items'] = { of: { all: () => [] }, rowCount: 1 };

const definitions = lazy(() => new Map<string, Definition>(allDefinitions().map((each) => [each.name, each])));
const bound = new Map<number, BoundDefinition>();

function readerOf(cell: unknown, type: number): Reader {
  const isVector = isVectorType(type);
  const toValue = (given: unknown): Value => {
    if (!Array.isArray(given)) return (given ?? null) as Value;
    if (type === TypeOid.aclitemArray) return accessArray(given);
    return isVector ? vectorOf(given) : SqlArray.of(given);
  };

  if (typeof cell === 'function') return (item, session) => toValue(cell(item, session));
  const value = toValue(cell);
  return () => value;
}

function bind({ oid, schema, name, columns }: SystemRelation): BoundDefinition {
  const known = bound.get(oid);
  if (known) return known;

  const definition = definitions().get(schema === PG_CATALOG ? name : `information_schema.${name}`);
  const items = definition?.items ?? NO_ITEMS;
  const lookups = Object.entries(items.by ?? {}).map(([columnName, way]) => ({
    position: columns.findIndex((column) => column.name === columnName),
    isBySchema: way === 'schema' || way === 'schemaName',
  }));

  const result = {
    items,
    readers: columns.map((column) => readerOf(definition?.cells[column.name], column.type)),
    rowCount: items.rowCount ?? DEFAULT_ROW_COUNT,
    narrowingPositions: lookups.map(({ position }) => position),
    lookupPositions: lookups.filter(({ isBySchema }) => !isBySchema).map(({ position }) => position),
    schemaPositions: lookups.filter(({ isBySchema }) => isBySchema).map(({ position }) => position),
  };
  bound.set(oid, result);
  return result;
}

export function systemRelationProfile(relation: SystemRelation): RelationProfile {
  return bind(relation);
}

/** Finds the items by the most selective lookup that the query has a key for, or else returns them all. */
function itemsFor(session: Session, relation: SystemRelation, { equalities }: RowRequest): Iterable<unknown> {
  const { items, narrowingPositions } = bind(relation);
  for (const position of narrowingPositions) {
    const [, key] = equalities.find(([column]) => column === position) ?? [];
    const way = items.by?.[relation.columns[position]?.name ?? ''];
    const lookUp = typeof way === 'string' ? items.of[way] : way;
    if (key !== undefined && lookUp) return lookUp(session, key as never);
  }
  return items.of.all(session);
}

/** All rows are computed at once, so that they show one state of the catalog even if the statement waits. */
export function systemRows({ session }: Execution, relation: SystemRelation, request: RowRequest): Row[] {
  const { readers } = bind(relation);
  // Only primitive values can be compared with `!==`.
  const conditions = request.equalities.filter(([, value]) => typeof value !== 'object');

  const rows: Row[] = [];
  for (const item of itemsFor(session, relation, request)) {
    if (conditions.some(([position, value]) => readers[position]?.(item, session) !== value)) continue;
    const row = new Array<Value>(readers.length).fill(null);
    for (const position of request.positions) {
      const read = readers[position];
      if (read) row[position] = read(item, session);
    }
    rows.push(row);
  }
  return rows;
}
