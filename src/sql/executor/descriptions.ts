/** Rows, keys and tables as the errors of constraints show them. */

import { present, type ReportFields } from '../../runtime/sql-error.ts';
import { truncateName } from '../../types/text.ts';
import type { Row, Value } from '../../types/value.ts';
import { shownPositions } from '../authorization/disclosure.ts';
import { dataType } from '../catalog/data-types.ts';
import { livePositions, type Relation } from '../catalog/objects.ts';
import type { Session } from '../session/session.ts';

const MAX_FIELD_BYTES = 64;

export function tableFields({ catalog }: Session, table: Relation): ReportFields {
  return { schema: catalog.get('schema', table.schema).name, table: table.name };
}

export function describeValue(session: Session, type: number, value: Value): string {
  return value === null ? 'null' : dataType(session.catalog, type).codec.format(value, session);
}

/** Like `describeValue`, but cuts a long value short. */
export function describeField(session: Session, type: number, value: Value): string {
  const text = describeValue(session, type, value);
  const shown = truncateName(text, MAX_FIELD_BYTES);
  return shown === text ? text : `${shown}...`;
}

/** Describes the columns of a row that the user may see. Returns undefined if there are none. */
export function describeFailingRow(session: Session, table: Relation, row: Row): string | undefined {
  const shown = shownPositions(session, table);
  if (shown.length === 0) return undefined;

  const columns = (shown === 'all' ? livePositions(table) : shown).map((position) => {
    const { name, type, generated } = present(table.columns[position]);
    return { name, text: generated === 'virtual' ? 'virtual' : describeField(session, type, row[position] ?? null) };
  });
  const names = shown === 'all' ? '' : `(${columns.map(({ name }) => name).join(', ')}) = `;
  return `Failing row contains ${names}(${columns.map(({ text }) => text).join(', ')}).`;
}
