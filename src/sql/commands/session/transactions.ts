/** BEGIN, COMMIT, ROLLBACK and savepoints as commands. `session/transaction-block.ts` does their work. */

import type { Node, TransactionStmt } from '@pgsql/types';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { match, unwrapAll } from '../../parser/nodes.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext } from '../../statements/ports.ts';
import type { CommandResult, Commands } from '../command.ts';
import { settingText } from './settings.ts';

const TAGS: Record<NonNullable<TransactionStmt['kind']>, string> = {
  TRANS_STMT_BEGIN: 'BEGIN',
  TRANS_STMT_START: 'START TRANSACTION',
  TRANS_STMT_COMMIT: 'COMMIT',
  TRANS_STMT_ROLLBACK: 'ROLLBACK',
  TRANS_STMT_SAVEPOINT: 'SAVEPOINT',
  TRANS_STMT_RELEASE: 'RELEASE',
  TRANS_STMT_ROLLBACK_TO: 'ROLLBACK',
  TRANS_STMT_PREPARE: 'PREPARE TRANSACTION',
  TRANS_STMT_COMMIT_PREPARED: 'COMMIT PREPARED',
  TRANS_STMT_ROLLBACK_PREPARED: 'ROLLBACK PREPARED',
};

/** Whether a failed transaction accepts the statement. */
export function leavesFailedTransaction(node: Node): boolean {
  const kind = match(node, 'TransactionStmt')?.kind;
  return (
    kind === 'TRANS_STMT_COMMIT' ||
    kind === 'TRANS_STMT_ROLLBACK' ||
    kind === 'TRANS_STMT_ROLLBACK_TO' ||
    kind === 'TRANS_STMT_PREPARE'
  );
}

/** Rolls back the transaction block of a session that is between statements. Its next statement will learn of it. */
export function loseTransaction(session: Session, cause: string): void {
  const { block } = session;
  if (block.state === 'idle') return;
  block.abandon();
  block.state = 'failed';
  session.state.lostTransactionCause = cause;
}

/**
 * Tells a failed block why `loseTransaction` ended it. COMMIT must fail too, since the client has seen no error yet.
 */
export function reportLostTransaction(session: Session, node: Node): void {
  const cause = session.state.lostTransactionCause;
  const kind = match(node, 'TransactionStmt')?.kind;
  session.state.lostTransactionCause = undefined;

  if (cause === undefined || kind === 'TRANS_STMT_ROLLBACK') return;
  if (kind === 'TRANS_STMT_COMMIT') session.block.abandon();
  throw new SqlError('serialization_failure', `the transaction was rolled back due to ${cause}`);
}

/** The grammar names each mode by its setting. `prefix` is `default_` for the session's characteristics. */
export function setTransactionModes({ settings }: Session, modes: readonly Node[] | undefined, prefix = ''): void {
  for (const { defname, arg } of unwrapAll(modes, 'DefElem')) {
    settings.set(`${prefix}${defname}`, settingText('', arg ? [arg] : []), 'session');
  }
}

/** Refuses PREPARE TRANSACTION, as PostgreSQL does by default. The transaction ends in any case. */
function* refusePrepare({ block }: Session): Task<string> {
  const isOpen = block.state === 'explicit';
  yield* block.end(false, false);
  if (!isOpen) return 'ROLLBACK';
  throw new SqlError('object_not_in_prerequisite_state', 'prepared transactions are disabled', {
    hint: 'Set "max_prepared_transactions" to a nonzero value.',
  });
}

function* control(
  { session, topLevel }: CommandContext,
  { kind, options, savepoint_name: name = '', chain = false, gid = '' }: TransactionStmt,
): Task<CommandResult> {
  const { block } = session;
  if (!topLevel) throw new SqlError('feature_not_supported', 'transaction commands are not allowed in a function');

  switch (kind) {
    case 'TRANS_STMT_BEGIN':
    case 'TRANS_STMT_START':
      block.begin();
      return setTransactionModes(session, options);
    case 'TRANS_STMT_COMMIT':
    case 'TRANS_STMT_ROLLBACK':
      return (yield* block.end(kind === 'TRANS_STMT_COMMIT', chain)) ? 'COMMIT' : 'ROLLBACK';
    case 'TRANS_STMT_SAVEPOINT':
      return block.savepoint(name);
    case 'TRANS_STMT_RELEASE':
      return block.release(name);
    case 'TRANS_STMT_ROLLBACK_TO':
      return block.rollbackTo(name);
    case 'TRANS_STMT_PREPARE':
      return yield* refusePrepare(session);
    default:
      block.refuseInBlock(TAGS[present(kind)], topLevel);
      throw new SqlError('undefined_object', `prepared transaction with identifier "${gid}" does not exist`);
  }
}

export const transactionCommands = (): Commands => ({
  TransactionStmt: { tag: ({ kind = 'TRANS_STMT_BEGIN' }) => TAGS[kind], readOnly: true, run: control },
});
