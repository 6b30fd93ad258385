/** Chooses how to read a relation that has no heap: all of it, or the rows with certain keys. */

import { TypeOid } from '../../types/type-oids.ts';
import { SqlArray } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { conjuncts, withoutRelabeling } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { asComparison, comparisonOf } from '../typing/implication.ts';
import { isVolatile } from './conditions.ts';
import type { RelationProfile } from './context.ts';
import { FUNCTION_ROWS } from './estimates.ts';
import type { ComputedScan } from './plan.ts';
import type { Planning } from './planning.ts';
import { reads, slotsProvided } from './slots.ts';

const ROWS_PER_KEY = 2;
const ROW_COST = 10;
/** The arrays in the catalogs, such as an index's columns, are short. */
const USUAL_ARRAY_LENGTH = 3;
/** The assumed number of different values in a column that names a schema, or a kind of object by a letter. */
const FEW_VALUES = 4;

/** Says whether one operand of a comparison is the wanted column, and the other is fixed for the whole scan. */
type IsLookup = (operand: Expression, other: Expression) => boolean;

/** The value that a condition wants the column to equal, or with `= ANY` the array of them. */
function keyIn(catalog: Catalog, condition: Expression, isLookup: IsLookup): Expression | undefined {
  const compared =
    condition.kind === 'anyElement' ? asComparison(catalog, condition) : comparisonOf(catalog, condition, isLookup);
  if (compared?.comparison !== '=' || !isLookup(compared.left, compared.right)) return undefined;

  const isDeterministic = catalog.collation(compared.collation)?.deterministic ?? true;
  return isDeterministic ? compared.right : undefined;
}

/** Returns values and arrays such that every row that satisfies the conditions has one of them in the column. */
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

function profileOf({ context }: Planning, { relation }: ComputedScan): RelationProfile {
  if (relation?.kind === 'systemRelation') return context.systemRelationProfile(relation);
  // A sequence has one row. A scan without a relation reads supplied rows, whose number is not known yet.
  return { rowCount: relation ? 1 : FUNCTION_ROWS, lookupPositions: [], schemaPositions: [] };
}

/** Records how many different values the scan's columns have, for the estimates of joins. */
function noteDistinctCounts({ distinctCounts }: Planning, scan: ComputedScan, profile: RelationProfile): void {
  for (const [position, { slot, type }] of scan.columns) {
    if (profile.lookupPositions.includes(position)) {
      distinctCounts.set(slot, profile.rowCount);
    } else if (profile.schemaPositions.includes(position) || type === TypeOid.char) {
      distinctCounts.set(slot, FEW_VALUES);
    }
  }
}

/** Gives a scan the keys that narrow it, and its estimate. The caller still has to check all the conditions. */
export function chooseLookup(planning: Planning, scan: ComputedScan, conditions: readonly Expression[]): ComputedScan {
  const { catalog } = planning;
  const profile = profileOf(planning, scan);
  const { rowCount, lookupPositions } = profile;
  noteDistinctCounts(planning, scan, profile);

  const ownSlots = slotsProvided(scan);
  const lookupOf = (position: number): IsLookup => {
    const column = scan.columns.get(position);
    return (operand, other) =>
      withoutRelabeling(operand) === column && !reads(other, ownSlots) && !isVolatile(catalog, other);
  };

  // A column that must equal one value is the best key.
  const calls = conditions.filter(({ kind }) => kind === 'call');
  const equalities = [...scan.columns.keys()].flatMap((position) => {
    const value = position >= 0 ? keysIn(catalog, calls, lookupOf(position))?.[0] : undefined;
    return value ? { position, value } : [];
  });
  const scanGiving = (rows: number): ComputedScan => ({
    ...scan,
    equalities,
    estimate: { rows, cost: ROW_COST * rows },
  });
  if (equalities.some(({ position }) => lookupPositions.includes(position))) {
    return scanGiving(Math.min(ROWS_PER_KEY, rowCount));
  }

  // A list of keys, from OR or `= ANY`, is used if it rules out half of the rows.
  for (const position of lookupPositions) {
    const keys = keysIn(catalog, conditions, lookupOf(position));
    if (!keys) continue;
    const rows = ROWS_PER_KEY * keys.reduce((sum, key) => sum + keyCount(catalog, key), 0);
    if (rows < rowCount / 2) return { ...scanGiving(Math.max(1, rows)), anyOf: { position, keys } };
  }
  return scanGiving(Math.max(1, rowCount));
}
