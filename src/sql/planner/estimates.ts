/** Guesses of how many rows pass a condition. There are no stored statistics: a large table is sampled when planned. */
import { SqlArray } from '../../types/value.ts';
import type { Table } from '../catalog/objects.ts';
import { withoutRelabeling } from '../tree/builders.ts';
import type { Call, Expression } from '../tree/expression.ts';
import type { Planning } from './planning.ts';

const DEFAULT_DISTINCT = 200;
export const FUNCTION_ROWS = 100;
const LEAST_SAMPLE_ROWS = 256;
/** A table is planned as at least this large, because it may grow while the plan is in use. */
export const MINIMUM_ROWS = 20;

/** The shares of rows that are taken to pass a condition, where nothing better is known. */
const SELECTIVITY = {
  isNull: 0.05,
  isNotNull: 0.95,
  notEqual: 0.95,
  inequality: 0.3,
  otherOperator: 0.02,
  functionCall: 0.3,
  leastNegation: 0.1,
  unknown: 0.5,
} as const;

/** The assumed length of an array that is not a constant. */
const ASSUMED_ARRAY_LENGTH = 10;

export function tableRows(planning: Planning, table: Table): number {
  return Math.max(planning.rowCount(table), MINIMUM_ROWS);
}

/** How many different values an expression takes, if it is a column. */
function distinctCount(planning: Planning, value: Expression): number | undefined {
  const slot = withoutRelabeling(value);
  if (slot.kind !== 'slot') return undefined;

  const known = planning.distinctCounts.get(slot.slot);
  if (known !== undefined) return known;

  const { column, expression } = planning.origins[slot.slot] ?? {};
  if (!column) return expression && distinctCount(planning, expression);
  const count = columnDistinctCount(planning, column.table, column.position);
  planning.distinctCounts.set(slot.slot, count);
  return count;
}

function isUniqueColumn({ catalog }: Planning, table: Table, position: number): boolean {
  return catalog.indexesOf(table.oid).some(({ unique, keys }) => {
    const onlyKey = keys.length === 1 ? keys[0]?.expression : undefined;
    return unique && onlyKey?.kind === 'column' && onlyKey.position === position;
  });
}

function columnDistinctCount(planning: Planning, table: Table, position: number): number {
  const rows = tableRows(planning, table);
  if (isUniqueColumn(planning, table, position)) return rows;
  if (rows < 2 * LEAST_SAMPLE_ROWS) return Math.min(rows / 2, DEFAULT_DISTINCT);

  const { chunks } = planning.context.heapOf(table);
  const sampleRows = Math.max(LEAST_SAMPLE_ROWS, Math.sqrt(rows));
  const counts = new Map<unknown, number>();
  let sampled = 0;
  for (let i = 0; i < sampleRows; i++) {
    const chunk = chunks[Math.floor((i * chunks.length) / sampleRows)];
    // An even stride would fall in step with generated data.
    const row = chunk?.rows[(Math.imul(i * i, 0x9e3779b1) >>> 16) % chunk.rows.length];
    if (!row) continue;
    sampled++;
    counts.set(row[position], (counts.get(row[position]) ?? 0) + 1);
  }
  if (sampled === 0) return DEFAULT_DISTINCT;

  // The estimator of Haas and Stokes: the more values were seen only once, the more there are that were not seen.
  const singles = [...counts.values()].filter((count) => count === 1).length;
  return (sampled * counts.size) / (sampled - singles + (singles * sampled) / rows);
}

function equalitySelectivity(planning: Planning, operands: readonly Expression[]): number {
  const counts = operands.flatMap((operand) => distinctCount(planning, operand) ?? []);
  return 1 / (counts.length > 0 ? Math.max(1, ...counts) : DEFAULT_DISTINCT);
}

function callSelectivity(planning: Planning, call: Call): number {
  if (!call.operator) return SELECTIVITY.functionCall;

  const { comparison } = planning.catalog.get('operator', call.operator);
  if (comparison === '=') return equalitySelectivity(planning, call.arguments);
  if (comparison === '<>') return SELECTIVITY.notEqual;
  return comparison ? SELECTIVITY.inequality : SELECTIVITY.otherOperator;
}

/** The share of rows for which a condition holds, from 0 to 1. */
function selectivity(planning: Planning, condition: Expression): number {
  switch (condition.kind) {
    case 'constant':
      return condition.value === true ? 1 : 0;
    case 'and':
      return combinedSelectivity(planning, condition.arguments);
    case 'or':
      return 1 - condition.arguments.reduce((failing, part) => failing * (1 - selectivity(planning, part)), 1);
    case 'not':
      return Math.max(SELECTIVITY.leastNegation, 1 - selectivity(planning, condition.arguments[0]));
    case 'test':
      if (condition.test !== 'null') return SELECTIVITY.unknown;
      return condition.negated ? SELECTIVITY.isNotNull : SELECTIVITY.isNull;
    case 'anyElement': {
      const [value, array] = condition.arguments;
      const length =
        array.kind === 'constant' && array.value instanceof SqlArray
          ? array.value.elements.length
          : ASSUMED_ARRAY_LENGTH;
      return Math.min(1, length * equalitySelectivity(planning, [value]));
    }
    case 'call':
      return callSelectivity(planning, condition);
    default:
      return SELECTIVITY.unknown;
  }
}

/** Conditions are taken to be independent of each other. */
export function combinedSelectivity(planning: Planning, conditions: readonly Expression[]): number {
  return conditions.reduce((all, condition) => all * selectivity(planning, condition), 1);
}

export function groupCount(planning: Planning, keys: readonly Expression[], inputRows: number): number {
  const combinations = keys.reduce((groups, key) => groups * (distinctCount(planning, key) ?? DEFAULT_DISTINCT), 1);
  return Math.min(inputRows, combinations);
}

export function sortCost(rows: number): number {
  return 2 * rows * Math.log2(rows + 2);
}
