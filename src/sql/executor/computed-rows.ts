/** The rows of relations that have no heap. */
import { present } from '../../types/sql-error.ts';
import type { Datum, Row } from '../../types/value.ts';
import type { ComputedScan } from '../planner/plan.ts';
import { systemRows } from '../system/relations.ts';
import { SYSTEM_COLUMNS } from '../tree/expression.ts';
import type { Execution } from './execution.ts';

/** The result takes the values of the scan's equalities. */
export function computedRows(
  { relation, name, equalities }: ComputedScan,
  positions: readonly number[],
): (execution: Execution, values: Row) => readonly Row[] {
  if (relation?.kind === 'systemRelation') {
    return (execution, values) => {
      if (values.includes(null)) return [];
      const pairs = equalities.map(({ position }, i) => [position, values[i] as Datum] as const);
      return [...systemRows(execution, relation, { equalities: pairs, positions })];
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
