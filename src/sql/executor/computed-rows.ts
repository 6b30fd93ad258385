/** Reads the rows of relations that have no heap: system catalogs, sequences and transition tables. */

import { LargeMap } from '../../runtime/large-map.ts';
import { present } from '../../runtime/sql-error.ts';
import { type Datum, type Row, SqlArray } from '../../types/value.ts';
import type { ComputedScan } from '../planner/plan.ts';
import type { Engine } from '../session/engine.ts';
import type { Execution } from '../session/execution.ts';
import { SYSTEM_COLUMNS } from '../tree/expression.ts';

/** `values` are the operands of the scan's equalities, and `keys` are the operands of its `anyOf` condition. */
type RowReader = (execution: Execution, values: Row, keys: Row) => readonly Row[];

/**
 * Lists each key once. Keys are numbers or names, and are sorted so that rows come in the order of PostgreSQL's
 * indexes.
 */
function distinctKeys(keys: Row): Datum[] {
  const all = keys.flatMap((key) => (key instanceof SqlArray ? key.elements : [key]));
  const sorted = all.filter((key) => key !== null).sort((a, b) => (a < b ? -1 : 1));
  return sorted.filter((key, i) => key !== sorted[i - 1]);
}

/**
 * Keeps the results for one execution, since a subquery that scans a catalog for each outer row often repeats itself.
 */
function remembered(read: RowReader): RowReader {
  const results = new WeakMap<Execution, LargeMap<string, readonly Row[]>>();
  return (execution, values, keys) => {
    if (values.some((value) => typeof value === 'object')) return read(execution, values, keys);

    const known = results.get(execution) ?? new LargeMap<string, readonly Row[]>();
    const key = values.join('\0');
    const rows = known.get(key) ?? read(execution, values, keys);
    known.set(key, rows);
    results.set(execution, known);
    return rows;
  };
}

export function computedRows(
  { ports }: Engine,
  { relation, name, equalities, anyOf }: ComputedScan,
  positions: readonly number[],
): RowReader {
  if (relation?.kind === 'systemRelation') {
    const { systemRows, systemRelationProfile } = ports.systemCatalogs;
    const read: RowReader = (execution, values, keys) => {
      if (values.includes(null)) return [];
      const pairs = equalities.map(({ position }, i) => [position, values[i] as Datum] as const);
      if (!anyOf) return systemRows(execution, relation, { equalities: pairs, positions });
      return distinctKeys(keys).flatMap((key) =>
        systemRows(execution, relation, { equalities: [[anyOf.position, key], ...pairs], positions }),
      );
    };

    const { lookupPositions } = systemRelationProfile(relation);
    const isLookup = anyOf || equalities.some(({ position }) => lookupPositions.includes(position));
    // A view can show what changes during a statement, such as locks and settings.
    return isLookup || relation.isView ? read : remembered(read);
  }

  if (relation?.kind !== 'sequence') return ({ options }) => present(options.suppliedRows, 'supplied rows')(name);
  return ({ space }) => {
    const { lastValue, isCalled } = space.sequence(relation.store);
    return [[lastValue, 0, isCalled]];
  };
}

/** A computed row has no place and no history, so only `tableoid` has a meaningful value. */
export function computedSystemColumn({ relation }: ComputedScan, position: number): number {
  if (position === SYSTEM_COLUMNS.tableoid) return relation?.oid ?? 0;
  return position === SYSTEM_COLUMNS.xmin ? 1 : 0;
}
