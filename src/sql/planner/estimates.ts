/** Guesses of how many rows pass a condition. There are no stored statistics: a large table is sampled when planned. */
import { SqlArray } from '../../types/value.ts';
import type { Table } from '../catalog/objects.ts';
import { withoutRelabeling } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import type { Planning } from './planning.ts';

const DEFAULT_DISTINCT = 200;
export const FUNCTION_ROWS = 100;
const LEAST_SAMPLE_ROWS = 256;
/** A table is planned as at least this large, because it may grow while the plan is in use. */
export const MINIMUM_ROWS = 20;

export function tableRows(planning: Planning, table: Table): number {
  return Math.max(planning.rowCount(table), MINIMUM_ROWS);
}

/** How many different values an expression takes, if it is a column. */
function distinctCount(planning: Planning, value: Expression): number | undefined {
  const slot = withoutRelabeling(value);
  if (slot.kind !== 'slot') return undefined;
  const { column, expression } = planning.origins[slot.slot] ?? {};
  if (!column) return planning.distinctCounts.get(slot.slot) ?? (expression && distinctCount(planning, expression));
  const count = planning.distinctCounts.get(slot.slot) ?? columnDistinctCount(planning, column.table, column.position);
  planning.distinctCounts.set(slot.slot, count);
  return count;
}

function columnDistinctCount(planning: Planning, table: Table, position: number): number {
  const rows = tableRows(planning, table);
  const isUnique = planning.catalog
    .indexesOf(table.oid)
    .some(
      ({ unique, keys: [key, other] }) =>
        unique && !other && key?.expression.kind === 'column' && key.expression.position === position,
    );
  if (isUnique) return rows;
  if (rows < 2 * LEAST_SAMPLE_ROWS) return Math.min(rows / 2, DEFAULT_DISTINCT);
  const { chunks } = planning.context.heapOf(table);
  const counts = new Map<unknown, number>();
  let sampled = 0;
  const sampleRows = Math.max(LEAST_SAMPLE_ROWS, Math.sqrt(rows));
  for (let i = 0; i < sampleRows; i++) {
    const chunk = chunks[Math.floor((i * chunks.length) / sampleRows)];
    // An even stride would fall in step with generated data.
    const row = chunk?.rows[(Math.imul(i * i, 0x9e3779b1) >>> 16) % chunk.rows.length];
    if (!row) continue;
    sampled++;
    counts.set(row[position], (counts.get(row[position]) ?? 0) + 1);
  }
  // The estimator of Haas and Stokes: the more values were seen only once, the more there are that were not seen.
  const singles = [...counts.values()].filter((count) => count === 1).length;
  return sampled === 0 ? DEFAULT_DISTINCT : (sampled * counts.size) / (sampled - singles + (singles * sampled) / rows);
}

function equalitySelectivity(planning: Planning, operands: readonly Expression[]): number {
  const counts = operands.flatMap((operand) => distinctCount(planning, operand) ?? []);
  return 1 / (counts.length > 0 ? Math.max(1, ...counts) : DEFAULT_DISTINCT);
}

function selectivity(planning: Planning, condition: Expression): number {
  const of = (part: Expression): number => selectivity(planning, part);
  switch (condition.kind) {
    case 'constant':
      return condition.value === true ? 1 : 0;
    case 'and':
      return combinedSelectivity(planning, condition.arguments);
    case 'or':
      return 1 - condition.arguments.reduce((none, part) => none * (1 - of(part)), 1);
    case 'not':
      return Math.max(0.1, 1 - of(condition.arguments[0]));
    case 'test':
      return condition.test !== 'null' ? 0.5 : condition.negated ? 0.95 : 0.05;
    case 'anyElement': {
      const [value, array] = condition.arguments;
      const length = array.kind === 'constant' && array.value instanceof SqlArray ? array.value.elements.length : 10;
      return Math.min(1, length * equalitySelectivity(planning, [value]));
    }
    case 'call': {
      const comparison = condition.operator && planning.catalog.get('operator', condition.operator).comparison;
      if (comparison === '=') return equalitySelectivity(planning, condition.arguments);
      return comparison === '<>' ? 0.95 : comparison ? 0.3 : condition.operator ? 0.02 : 0.3;
    }
    default:
      return 0.5;
  }
}

export function combinedSelectivity(planning: Planning, conditions: readonly Expression[]): number {
  return conditions.reduce((all, condition) => all * selectivity(planning, condition), 1);
}

export function groupCount(planning: Planning, keys: readonly Expression[], inputRows: number): number {
  return Math.min(
    inputRows,
    keys.reduce((groups, key) => groups * (distinctCount(planning, key) ?? DEFAULT_DISTINCT), 1),
  );
}

export function sortCost(rows: number): number {
  return 2 * rows * Math.log2(rows + 2);
}
