/** The rows of relations that have no heap. */
import { present } from '../../types/sql-error.ts';
import { type Datum, type Row, SqlArray } from '../../types/value.ts';
import type { ComputedScan } from '../planner/plan.ts';
import { systemRows } from '../system/relations.ts';
import { SYSTEM_COLUMNS } from '../tree/expression.ts';
import type { Execution } from './execution.ts';

/** Keys are numbers or names. They are sorted, so that rows come as from an index of PostgreSQL's catalogs. */
function distinctKeys(keys: Row): Datum[] {
  const all = new Set(keys.flatMap((key) => (key instanceof SqlArray ? key.elements : [key])));
  return [...all].filter((key) => key !== null).sort((a, b) => (a < b ? -1 : 1));
}

/** The result takes the values of the scan's equalities, and of its keys. */
export function computedRows(
  { relation, name, equalities, anyOf }: ComputedScan,
  positions: readonly number[],
): (execution: Execution, values: Row, keys: Row) => readonly Row[] {
  if (relation?.kind === 'systemRelation') {
    return (execution, values, keys) => {
      if (values.includes(null)) return [];
      const pairs = equalities.map(({ position }, i) => [position, values[i] as Datum] as const);
      if (!anyOf) return systemRows(execution, relation, { equalities: pairs, positions });
      return distinctKeys(keys).flatMap((key) =>
        systemRows(execution, relation, { equalities: [[anyOf.position, key], ...pairs], positions }),
      );
    };
  }
  if (relation?.kind !== 'sequence') return ({ options }) => present(options.suppliedRows, 'supplied rows')(name);
  return ({ space }) => {
    const { lastValue, isCalled } = space.sequence(relation.store);
    return [[lastValue, 0, isCalled]];
  };
}

/** Such a row has no place and no history, so only `tableoid` says anything. */
export function computedSystemColumn({ relation }: ComputedScan, position: number): number {
  return position === SYSTEM_COLUMNS.tableoid ? (relation?.oid ?? 0) : position === SYSTEM_COLUMNS.xmin ? 1 : 0;
}
