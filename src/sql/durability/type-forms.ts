/**
 * Describes types as texts that can be compared between databases. A copy of a database has the OIDs of its template,
 * but either of them may go on to change the type behind an OID.
 */
import type { DataType, Field } from '../../types/data-type.ts';

function formOf(fields: readonly Field[], hasLabels: boolean): string {
  function formOfType({ oid, fields: parts, element, subtype, range, labels }: DataType): string {
    const inner = element ?? subtype ?? range;
    if (parts) return `${oid}(${formOf(parts, hasLabels)})`;
    if (inner) return `${oid}(${formOfType(inner)})`;
    return hasLabels && labels ? `${oid}(${labels.map((label) => label.oid).join()})` : `${oid}`;
  }

  return fields.map(({ dropped, type }) => (dropped ? '-' : formOfType(type))).join();
}

/** Equal if rows are stored alike. Columns and attributes come and go with no change to the rows in memory. */
export function storedFormOf(fields: readonly Field[]): string {
  return formOf(fields, false);
}

/** Equal if the same values exist and sort alike. An enum can gain labels. */
export function sortedFormOf(fields: readonly Field[]): string {
  return formOf(fields, true);
}
