/** Runs OPEN, FETCH, MOVE and CLOSE. A cursor variable holds the name of a portal. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import { DISCARD_ROWS, RowCollector } from '../executor/row-sink.ts';
import { statementName } from '../routines/inner-statements.ts';
import type { Session } from '../session/session.ts';
import { findCursor, openCursor } from '../statements/cursors.ts';
import type { Portal } from '../statements/portal.ts';
import { statementsOf } from '../statements/session-statements.ts';
import type { OutputColumn } from '../tree/query.ts';
import { assign, assignRow } from './assignment.ts';
import type { Frame } from './frame.ts';
import { columnsOf, prepareQuery, type Query } from './queries.ts';
import { shapeOfColumns } from './shapes.ts';
import type { StatementOf, Variable } from './tree.ts';

type Opening = Omit<StatementOf<'open'>, 'kind' | 'place'>;

/**
 * Takes the next free name. PostgreSQL also numbers the portals of FOR loops, which shows in the names of later
 * portals.
 */
export function unusedPortalName(session: Session): string {
  for (;;) {
    const name = `<unnamed portal ${++session.state.unnamedPortalCount}>`;
    if (!statementsOf(session).portals.has(name)) return name;
  }
}

/** The columns of a query. Throws if the statement returns no rows. */
export function cursorColumns(frame: Frame, query: Query): readonly OutputColumn[] {
  const columns = columnsOf(frame, query);
  if (columns) return columns;
  throw new SqlError(
    'invalid_cursor_definition',
    `cannot open ${statementName(frame.session, query.statement.parsed.node)} query as cursor`,
  );
}

export function* openVariable(
  frame: Frame,
  { cursor, query: source, scroll, arguments: inputs }: Opening,
): Task<Portal> {
  const { session } = frame;
  const givenName = frame.values[cursor.slot] as string | null;
  if (givenName !== null && statementsOf(session).portals.has(givenName)) {
    throw new SqlError('duplicate_cursor', `cursor "${givenName}" already in use`);
  }

  for (const { parameter, value } of inputs) {
    const plan = value.planFor(frame);
    yield* assign(frame, { variable: parameter }, yield* value.evaluate(frame, plan), plan.type);
  }

  const query = yield* prepareQuery(frame, source);
  cursorColumns(frame, query);
  if (givenName === null && cursor.constant) {
    throw new SqlError('error_in_assignment', `variable "${cursor.name}" is declared CONSTANT`);
  }

  const name = givenName ?? unusedPortalName(session);
  const portal = yield* openCursor(session, name, query.statement, query.parameters, { scroll, run: frame.options });
  frame.values[cursor.slot] = name;
  return portal;
}

export function* runOpen(frame: Frame, statement: StatementOf<'open'>): Task<void> {
  yield* openVariable(frame, statement);
}

function portalOf({ session, values }: Frame, { slot, name: variableName }: Variable): Portal {
  const name = values[slot] as string | null;
  if (name === null) throw new SqlError('null_value_not_allowed', `cursor variable "${variableName}" is null`);
  return findCursor(session, name);
}

export function* runFetch(
  frame: Frame,
  { cursor, direction, count: written, targets }: StatementOf<'fetch'>,
): Task<void> {
  const portal = portalOf(frame, cursor);
  const count = typeof written === 'number' ? written : ((yield* written.evaluate(frame)) as number | null);
  if (count === null) throw new SqlError('null_value_not_allowed', 'relative or absolute cursor position is null');

  const collector = new RowCollector();
  frame.rowCount = yield* portal.move(direction, count, targets ? collector : DISCARD_ROWS);
  frame.refresh();

  if (targets) {
    const shape = shapeOfColumns(frame.session.catalog, present(portal.source.columns));
    yield* assignRow(frame, targets, collector.rows[0], shape);
  }
  frame.found = frame.rowCount > 0;
}

export function* runClose(frame: Frame, { cursor }: StatementOf<'close'>): Task<void> {
  const portal = portalOf(frame, cursor);
  if (frame.loops.some((loop) => loop.portal === portal)) {
    throw new SqlError('invalid_cursor_state', `cannot drop pinned portal "${portal.name}"`);
  }
  portal.close();
}
