/** Reports the sizes of values to the meter of the running statement. */
import { countBytes, POINTER_BYTES, weighText } from '../runtime/metering.ts';
import { RecordValue, type Row, SqlArray, type Value } from './value.ts';

/** Accounts for a value that has just been computed, and returns it. */
export function weigh<T extends Value>(value: T): T {
  if (typeof value === 'string') weighText(value);
  else if (ArrayBuffer.isView(value)) countBytes(value.byteLength);
  else if (value instanceof SqlArray) countBytes(value.elements.length * POINTER_BYTES);
  return value;
}

/** Accounts for a row that is about to be stored, and joins the wide texts in it at any depth. */
export function weighRow(row: Row): void {
  for (const value of row) {
    if (typeof value === 'string') weighText(value);
    else if (typeof value !== 'object' || value === null) continue;
    else if (ArrayBuffer.isView(value)) countBytes(value.byteLength);
    else if (value instanceof SqlArray) weighRow(value.elements);
    else if (value instanceof RecordValue) weighRow(value.values);
  }
  countBytes(row.length * POINTER_BYTES);
}
