/** DECLARE, FETCH, MOVE and CLOSE. */

import type { ClosePortalStmt, DeclareCursorStmt, FetchStmt } from '@pgsql/types';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { LOCKING_WORDS } from '../../analyzer/locking.ts';
import { DISCARD_ROWS } from '../../executor/row-sink.ts';
import { refuseIfRestricted } from '../../session/borrowed-roles.ts';
import type { Session } from '../../session/session.ts';
import { findCursor, openCursor } from '../../statements/cursors.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { PreparedStatement } from '../../statements/prepared-statement.ts';
import { statementsOf } from '../../statements/session-statements.ts';
import { isQuery, type Statement } from '../../tree/query.ts';
import type { Commands } from '../command.ts';

/** The bits in which the grammar gives a cursor's options. */
const OPTIONS = { BINARY: 1, SCROLL: 2, 'NO SCROLL': 4, INSENSITIVE: 8, ASENSITIVE: 16, HOLD: 32 } as const;
/** The grammar gives FETCH ALL as the greatest 32-bit integer. */
const ALL_ROWS = 2 ** 31 - 1;

type Option = keyof typeof OPTIONS;

const CONTRADICTIONS: readonly (readonly Option[])[] = [
  ['SCROLL', 'NO SCROLL'],
  ['ASENSITIVE', 'INSENSITIVE'],
];

function checkQuery(tree: Statement, has: (option: Option) => boolean): void {
  if (tree.ctes.some(({ query }) => !isQuery(query))) {
    throw new SqlError('feature_not_supported', 'DECLARE CURSOR must not contain data-modifying statements in WITH');
  }

  const lock = tree.kind === 'select' ? tree.locking[0] : undefined;
  if (!lock) return;

  const refuse = (declaration: string, cursors: string, isValid = true): SqlError =>
    new SqlError(
      isValid ? 'feature_not_supported' : 'invalid_cursor_definition',
      `DECLARE ${declaration} ... ${LOCKING_WORDS[lock.mode]} is not ${isValid ? 'supported' : 'valid'}`,
      { detail: `${cursors} cursors must be READ ONLY.` },
    );
  if (has('HOLD')) throw refuse('CURSOR WITH HOLD', 'Holdable');
  if (has('SCROLL')) throw refuse('SCROLL CURSOR', 'Scrollable');
  if (has('INSENSITIVE')) throw refuse('INSENSITIVE CURSOR', 'Insensitive', false);
}

function* declare(context: CommandContext, { portalname = '', options = 0, query }: DeclareCursorStmt): Task<void> {
  const { session, execution, parsed, analysisOptions } = context;
  const has = (option: Option): boolean => (options & OPTIONS[option]) !== 0;
  for (const pair of CONTRADICTIONS) {
    if (pair.every(has)) throw new SqlError('invalid_cursor_definition', `cannot specify both ${pair.join(' and ')}`);
  }

  const statement = new PreparedStatement({ ...parsed, node: present(query) }, analysisOptions);
  if (!statement.isPlannable) throw new SqlError('syntax_error', 'SELECT ... INTO is not allowed here');
  checkQuery(statement.tree(session), has);
  if (has('HOLD')) refuseIfRestricted(session, 'create a cursor WITH HOLD');
  if (!has('HOLD') && context.topLevel) session.block.requireBlock('DECLARE CURSOR');

  const choosesScroll = has('SCROLL') || has('NO SCROLL');
  const cursor = yield* openCursor(session, portalname, statement, [...execution.parameters], {
    scroll: choosesScroll ? has('SCROLL') : undefined,
    hold: has('HOLD'),
    run: execution.options,
  });
  cursor.binaryColumns = [has('BINARY')];
}

function* fetch({ session, sink }: CommandContext, statement: FetchStmt): Task<string> {
  const { portalname = '', direction, howMany = 0, ismove } = statement;
  const count = howMany >= ALL_ROWS ? Number.POSITIVE_INFINITY : Number(howMany);
  const rowCount = yield* findCursor(session, portalname).move(direction, count, ismove ? DISCARD_ROWS : sink);
  return `${ismove ? 'MOVE' : 'FETCH'} ${rowCount}`;
}

export function closeAll(session: Session): void {
  for (const portal of statementsOf(session).portals.values()) if (!portal.isRunning) portal.close();
}

function close({ session }: CommandContext, { portalname }: ClosePortalStmt): void {
  refuseIfRestricted(session, 'execute CLOSE');
  const portal = portalname === undefined ? undefined : findCursor(session, portalname);
  if (portal?.isRunning) throw new SqlError('invalid_cursor_state', `cannot drop active portal "${portalname}"`);
  if (portal) portal.close();
  else closeAll(session);
}

export const cursorCommands = (): Commands => ({
  DeclareCursorStmt: { tag: 'DECLARE CURSOR', readOnly: true, run: declare },
  FetchStmt: {
    tag: ({ ismove }) => (ismove ? 'MOVE' : 'FETCH'),
    readOnly: true,
    columns: (session, { portalname = '', ismove }) =>
      ismove ? undefined : statementsOf(session).portals.get(portalname)?.source.columns,
    run: fetch,
  },
  ClosePortalStmt: {
    tag: ({ portalname }) => (portalname === undefined ? 'CLOSE CURSOR ALL' : 'CLOSE CURSOR'),
    readOnly: true,
    run: close,
  },
});
