/**
 * Checks a row that a routine returns. Such a row is never converted, so it must have the types that the caller
 * expects.
 */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Field } from '../../types/data-type.ts';
import type { Row } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { formatType } from '../catalog/object-names.ts';
import { isBinaryCoercible } from '../typing/cast-paths.ts';

function livePositionsOf(fields: readonly Field[]): number[] {
  return fields.flatMap(({ dropped }, position) => (dropped ? [] : position));
}

/**
 * Makes the function that moves the values at the `given` positions to the expected fields, skipping dropped fields.
 */
function spread(given: readonly number[], expected: readonly Field[]): (row: Row) => Row {
  let next = 0;
  const sources = expected.map(({ dropped }) => (dropped ? -1 : (given[next++] ?? -1)));
  const isSame = sources.every((source, position) => source === position);
  return (row) => (isSame && row.length === sources.length ? row : sources.map((source) => row[source] ?? null));
}

/** Checks the fields, and returns the function that moves a row's values into place. `problem` is the error message. */
export function matchByPosition(
  catalog: Catalog,
  given: readonly Field[],
  expected: readonly Field[],
  problem: string,
): (row: Row) => Row {
  const positions = livePositionsOf(given);
  const wanted = expected.filter(({ dropped }) => !dropped);
  const typeName = ({ type, typmod }: Field): string => formatType(catalog, type.oid, typmod);

  for (const [i, field] of wanted.entries()) {
    const actual = given[positions[i] ?? -1];
    if (!actual) continue;
    if (actual.type.oid === field.type.oid && (field.typmod < 0 || actual.typmod === field.typmod)) continue;

    const types = `Returned type ${typeName(actual)} does not match expected type ${typeName(field)}`;
    throw new SqlError('datatype_mismatch', problem, {
      detail: `${types} in column "${field.name}" (position ${i + 1}).`,
    });
  }

  if (positions.length === wanted.length) return spread(positions, expected);
  const detail = `Number of returned columns (${positions.length}) does not match expected column count (${wanted.length}).`;
  throw new SqlError('datatype_mismatch', problem, { detail });
}

/** Checks the fields of a returned record against the caller's column definition list. */
export function checkAgainstDefinitionList(
  catalog: Catalog,
  given: readonly Field[],
  expected: readonly Field[],
): void {
  const mismatch = (detail: string): SqlError =>
    new SqlError('datatype_mismatch', 'function return row and query-specified return row do not match', { detail });
  if (given.length !== expected.length) {
    const attributes = `${given.length} attribute${given.length === 1 ? '' : 's'}`;
    throw mismatch(`Returned row contains ${attributes}, but query expects ${expected.length}.`);
  }

  for (const [i, { type, dropped }] of expected.entries()) {
    const actual = given[i]?.type ?? type;
    if (dropped || isBinaryCoercible(catalog, actual.oid, type.oid)) continue;
    throw mismatch(
      `Returned type ${actual.displayName} at ordinal position ${i + 1}, but query expects ${type.displayName}.`,
    );
  }
}
