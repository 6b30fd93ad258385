/** The Query message, which holds any number of statements as one text. */

import { isPauseDue } from '../runtime/metering.ts';
import { pause, type Task } from '../runtime/task.ts';
import { leavesFailedTransaction, reportLostTransaction } from '../sql/commands/session/transactions.ts';
import { DISCARD_ROWS } from '../sql/executor/row-sink.ts';
import type { Session } from '../sql/session/session.ts';
import { transactionAborted } from '../sql/session/transaction-block.ts';
import type { PreparedStatement, RunOptions } from '../sql/statements/prepared-statement.ts';
import { statementsOf } from '../sql/statements/session-statements.ts';
import { isLongText } from '../sql/statements/stages.ts';
import type { Row } from '../types/value.ts';
import type { Channel } from './channel.ts';
import { ALL_TEXT, describeRows, RowSender } from './results.ts';

export const FROM_CLIENT: RunOptions = { topLevel: true };
const NO_PARAMETERS: Row = [];

/** Opens the transaction that a statement needs, or refuses the statement in a failed one. */
export function admit(session: Session, statement: PreparedStatement | undefined): void {
  const { block } = session;
  if (block.state === 'failed' && statement) {
    reportLostTransaction(session, statement.parsed.node);
    if (!leavesFailedTransaction(statement.parsed.node)) throw transactionAborted();
  }
  block.ensureStarted();
}

/** The statements of one Query message are one transaction, unless they say otherwise. */
export function* runSimpleQuery(channel: Channel, session: Session, text: string): Task<void> {
  const { block } = session;
  session.beginStatement(text);
  block.ensureStarted();

  const general = block.state === 'failed' ? undefined : session.engine.statements.generalize(session, text);
  const statements = general ? [general.statement] : session.engine.statements.prepare(session, text);
  if (isLongText(text)) yield* pause();
  block.multipleStatements = statements.length > 1;

  for (let i = 0; i < statements.length; i++) {
    const statement = statements[i] as PreparedStatement;
    if (i > 0 && isPauseDue()) yield* pause();
    admit(session, statement);

    const columns = statement.isPlannable
      ? (statement.tryPlan(session) ?? (yield* statement.plan(session))).columns
      : statement.columns(session);
    const flags = statement.isPlannable ? ALL_TEXT : binaryFlagsOfFetch(session, statement);
    if (columns) describeRows(channel.writer, session, columns, flags);

    const sink = columns ? new RowSender(channel, session, columns, flags) : DISCARD_ROWS;
    const { tag } = yield* statement.run(session, general?.parameters ?? NO_PARAMETERS, sink, FROM_CLIENT);
    // The last statement's success is reported only once it has committed.
    if (i === statements.length - 1) yield* block.commitImplicit();
    channel.writer.begin('C').string(tag).end();
  }

  if (statements.length > 0) return;
  yield* block.commitImplicit();
  channel.writer.begin('I').end();
}

/** A cursor that was declared BINARY sends binary values. */
function binaryFlagsOfFetch(session: Session, { parsed: { node } }: PreparedStatement): readonly boolean[] {
  const { portals } = statementsOf(session);
  if (!('FetchStmt' in node)) return ALL_TEXT;
  return portals.get(node.FetchStmt.portalname ?? '')?.binaryColumns ?? ALL_TEXT;
}
