/** Reads the rows of relations that have no heap: system catalogs, sequences and transition tables. */

import { LargeMap } from '../../runtime/large-map.ts';
import { present } from '../../runtime/sql-error.ts';
import type { Value } from '../../types/value.ts';
import { type Datum, type Row, SqlArray } from '../../types/value.ts';
import type { SystemRelation } from '../catalog/objects.ts';
import type { ComputedScan } from '../planner/plan.ts';
import type { Engine } from '../session/engine.ts';
import type { Execution } from '../session/execution.ts';
import { SYSTEM_COLUMNS } from '../tree/expression.ts';

const NO_ROWS: readonly Row[] = [];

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

/** Keeps the results for one execution, since a subquery that scans a catalog for each outer row often repeats itself. */
function remembered(read: RowReader): RowReader {
  const results = new WeakMap<Execution, LargeMap<Value, readonly Row[]>>();
  return (execution, values, keys) => {
    for (let i = 0; i < values.length; i++) if (typeof values[i] === 'object') return read(execution, values, keys);

    let known = results.get(execution);
    if (!known) {
      known = new LargeMap();
      results.set(execution, known);
    }

    const key = values.length === 1 ? (values[0] as Value) : values.join('\0');
    let rows = known.get(key);
    if (!rows) {
      rows = read(execution, values, keys);
      known.set(key, rows);
    }
    return rows;
  };
}

function systemRows(
  engine: Engine,
  relation: SystemRelation,
  scan: ComputedScan,
  readPositions: readonly number[],
): RowReader {
  const { systemRowReader, systemRelationProfile } = engine.ports.systemCatalogs;
  const { equalities, anyOf, restrictions = [] } = scan;
  const equalPositions = [...(anyOf ? [anyOf] : []), ...equalities].map(({ position }) => position);
  const tested = [...equalPositions, ...restrictions.map(({ position }) => position)];
  const positions = [...new Set([...readPositions, ...tested])].filter((position) => position >= 0);
  const readRows = systemRowReader(engine, relation, { positions, equalPositions, restrictions });

  if (anyOf) {
    return ({ session }, values, keys) =>
      values.includes(null) ? NO_ROWS : distinctKeys(keys).flatMap((key) => readRows(session, [key, ...values]));
  }

  const read: RowReader = ({ session }, values) => (values.includes(null) ? NO_ROWS : readRows(session, values));
  const { lookupPositions } = systemRelationProfile(relation);
  const isLookup = equalPositions.some((position) => lookupPositions.includes(position));
  // A view can show what changes during a statement, such as locks and settings.
  return isLookup || relation.isView ? read : remembered(read);
}

export function computedRows(engine: Engine, scan: ComputedScan, positions: readonly number[]): RowReader {
  const { relation, name } = scan;
  if (relation?.kind === 'systemRelation') return systemRows(engine, relation, scan, positions);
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
