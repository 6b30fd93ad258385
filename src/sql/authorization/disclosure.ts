/** An error's detail shows only such values as the user could have selected, or has given. */
import { livePositions, type Relation } from '../catalog/objects.ts';
import { holds } from '../session/access-lists.ts';
import type { Session } from '../session/session.ts';
import type { Expression } from '../tree/expression.ts';
import { isUnderRowSecurity } from './row-security.ts';

const mayRead = (session: Session, table: Relation, position: number): boolean =>
  holds(session, table, 'r', session.currentUser, [position]);

export function mayShowColumns(session: Session, table: Relation, positions: readonly number[]): boolean {
  return !isUnderRowSecurity(session, table) && positions.every((position) => mayRead(session, table, position));
}

/** Whether an error may show the values of an index's key. An expression in it needs SELECT on the whole table. */
export function mayShowKey(session: Session, table: Relation, parts: readonly { expression: Expression }[]): boolean {
  const positions = parts.map(({ expression }) => (expression.kind === 'column' ? expression.position : Number.NaN));
  return mayShowColumns(session, table, positions);
}

/** The columns of a new row that may be shown. */
export function shownPositions(session: Session, table: Relation): number[] | 'all' {
  if (isUnderRowSecurity(session, table)) return [];
  if (holds(session, table, 'r')) return 'all';
  const given = session.runningStatements.at(-1)?.givenColumns.get(table.oid) ?? [];
  return livePositions(table).filter((position) => given.includes(position) || mayRead(session, table, position));
}
