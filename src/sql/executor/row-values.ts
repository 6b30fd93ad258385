/** Small operations on rows and lists of values that generated code calls. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { DataType, Field, Ordering } from '../../types/data-type.ts';
import { RecordValue, type Value } from '../../types/value.ts';

/** IS NULL and IS NOT NULL of a row. */
export function allFieldsAre(record: RecordValue | null, isNull: boolean): boolean {
  if (record === null) return isNull;
  return record.fields.every((field, i) => field.dropped || ((record.values[i] ?? null) === null) === isNull);
}

export function withField(
  record: RecordValue | null,
  value: Value,
  position: number,
  typeFields: readonly Field[] | undefined,
): RecordValue {
  const fields = typeFields ?? present(record).fields;
  const values = fields.map((_, i) => (i === position ? value : (record?.values[i] ?? null)));
  return new RecordValue(fields, values);
}

/** Makes the function that converts a row of a child table to its parent's row type. */
export function parentRow(child: DataType, parent: DataType): (record: RecordValue) => RecordValue {
  const fields = present(parent.fields);
  const positions = fields.map(({ name, dropped }) =>
    dropped ? -1 : present(child.fields).findIndex((field) => field.name === name && !field.dropped),
  );
  return ({ values }) => {
    const parentValues = positions.map((position) => values[position] ?? null);
    return new RecordValue(fields, parentValues);
  };
}

/** GREATEST with the sign 1, and LEAST with -1. */
export function extremeOf(values: readonly Value[], compare: Ordering['compare'], sign: number): Value {
  let best: Value = null;
  for (const value of values) {
    if (value === null) continue;
    if (best === null || compare(value, best) * sign > 0) best = value;
  }
  return best;
}

/** The values of a record, which must have the columns that a definition list promised. */
export function valuesAs(record: RecordValue | null, expected: readonly Field[]): readonly Value[] | null {
  if (record === null || record.fields === expected) return record?.values ?? null;

  const mismatch = (detail: string): SqlError =>
    new SqlError('datatype_mismatch', 'function return row and query-specified return row do not match', { detail });
  const fields = record.fields.filter(({ dropped }) => !dropped);
  if (fields.length !== expected.length) {
    const attributes = `${fields.length} attribute${fields.length === 1 ? '' : 's'}`;
    throw mismatch(`Returned row contains ${attributes}, but query expects ${expected.length}.`);
  }

  fields.forEach(({ type }, i) => {
    const wanted = present(expected[i]).type;
    if (type.oid === wanted.oid || (type.base ?? type).codec === wanted.codec) return;
    throw mismatch(
      `Returned type ${type.displayName} at ordinal position ${i + 1}, but query expects ${wanted.displayName}.`,
    );
  });
  return record.values.filter((_, i) => !record.fields[i]?.dropped);
}
