/** Chooses how to read a relation that has no heap: all of it, or the rows with certain keys. */

import { TypeOid } from '../../types/type-oids.ts';
import { SqlArray } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { conjuncts, withoutRelabeling } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { asComparison, comparisonOf } from '../typing/implication.ts';
import { isVolatile } from './conditions.ts';
import { FUNCTION_ROWS } from './estimates.ts';
import type { ComputedScan } from './plan.ts';
import type { Planning } from './planning.ts';
import { reads, slotsProvided } from './slots.ts';

const ROWS_PER_KEY = 2;
const ROW_COST = 10;
/** The arrays in the catalogs, such as an index's columns, are short. */
const USUAL_ARRAY_LENGTH = 3;
/** Of a column that names a schema, or a kind of object by a letter. */
const FEW_VALUES = 4;

type IsLookup = (operand: Expression, other: Expression) => boolean;

/** The value that a condition wants the column to equal, or with `= ANY` the array of them. */
function keyIn(catalog: Catalog, condition: Expression, isLookup: IsLookup): Expression | undefined {
  const compared =
    condition.kind === 'anyElement' ? asComparison(catalog, condition) : comparisonOf(catalog, condition, isLookup);
  if (compared?.comparison !== '=' || !isLookup(compared.left, compared.right)) return undefined;
  return (catalog.collation(compared.collation)?.deterministic ?? true) ? compared.right : undefined;
}

/** Values and arrays, among which the column's value is in every row that satisfies all the conditions. */
function keysIn(catalog: Catalog, conditions: readonly Expression[], isLookup: IsLookup): Expression[] | undefined {
  for (const condition of conditions) {
    const keys =
      condition.kind === 'or'
        ? condition.arguments.map((branch) => keysIn(catalog, conjuncts(branch), isLookup))
        : [keyIn(catalog, condition, isLookup)];
    if (keys.every((key) => key !== undefined)) return keys.flat();
  }
  return undefined;
}

function keyCount(catalog: Catalog, key: Expression): number {
  if (key.kind === 'constant') return key.value instanceof SqlArray ? key.value.elements.length : 1;
  return catalog.type(key.type).category === 'A' ? USUAL_ARRAY_LENGTH : 1;
}

export function chooseLookup(planning: Planning, scan: ComputedScan, conditions: readonly Expression[]): ComputedScan {
  const { catalog } = planning;
  const { relation } = scan;
  const { rowCount, lookupPositions, schemaPositions } =
    relation?.kind === 'systemRelation'
      ? planning.context.systemRelationProfile(relation)
      : { rowCount: relation ? 1 : FUNCTION_ROWS, lookupPositions: [], schemaPositions: [] };
  const own = slotsProvided(scan);
  const lookupOf =
    (position: number): IsLookup =>
    (operand, other) =>
      withoutRelabeling(operand) === scan.columns.get(position) && !reads(other, own) && !isVolatile(catalog, other);
  const calls = conditions.filter(({ kind }) => kind === 'call');
  const equalities = [...scan.columns.keys()].flatMap((position) => {
    const [value] = (position >= 0 && keysIn(catalog, calls, lookupOf(position))) || [];
    return value ? { position, value } : [];
  });
  for (const [position, { slot, type }] of scan.columns) {
    if (lookupPositions.includes(position)) planning.distinctCounts.set(slot, rowCount);
    else if (schemaPositions.includes(position) || type === TypeOid.char) planning.distinctCounts.set(slot, FEW_VALUES);
  }
  const giving = (rows: number): ComputedScan => ({ ...scan, equalities, estimate: { rows, cost: ROW_COST * rows } });
  if (equalities.some(({ position }) => lookupPositions.includes(position))) {
    return giving(Math.min(ROWS_PER_KEY, rowCount));
  }
  for (const position of lookupPositions) {
    const keys = keysIn(catalog, conditions, lookupOf(position));
    const rows = ROWS_PER_KEY * (keys ?? []).reduce((sum, key) => sum + keyCount(catalog, key), 0);
    if (keys && rows < rowCount / 2) return { ...giving(Math.max(1, rows)), anyOf: { position, keys } };
  }
  return giving(Math.max(1, rowCount));
}
