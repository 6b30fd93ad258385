/** The time-outs that end a whole session: when idle, when idle in a transaction, and for a transaction. */

import { SqlError } from '../runtime/sql-error.ts';
import { currentTimestamp } from '../sql/session/clock.ts';
import type { Session } from '../sql/session/session.ts';

const SUBJECTS = {
  idle_session_timeout: 'idle-session',
  idle_in_transaction_session_timeout: 'idle-in-transaction',
  transaction_timeout: 'transaction',
} as const;

export class SessionTimeouts {
  private idleTimer: NodeJS.Timeout | undefined = undefined;
  private transactionTimer: NodeJS.Timeout | undefined = undefined;
  private timedTransaction: Session['transaction'] = undefined;

  constructor(private readonly session: Session) {}

  /**
   * Sets the timers for the session's current state. The connection calls it whenever its task has waited or ended.
   */
  update(isIdle: boolean): void {
    const { transaction, block, settings, transactionTimestamp, database } = this.session;
    if (!settings.hasSessionTimeouts && !this.idleTimer && !this.transactionTimer) return;

    clearTimeout(this.idleTimer);
    const idleSetting = block.state === 'idle' ? 'idle_session_timeout' : 'idle_in_transaction_session_timeout';
    this.idleTimer = isIdle ? this.start(idleSetting, 0) : undefined;

    const isTimed = this.transactionTimer !== undefined && transaction === this.timedTransaction;
    if (isTimed && settings.number('transaction_timeout') > 0) return;

    clearTimeout(this.transactionTimer);
    this.timedTransaction = transaction;
    // A test clock says nothing of how long the transaction has really run.
    const elapsedMs = database.clock ? 0 : (currentTimestamp() - Number(transactionTimestamp)) / 1000;
    this.transactionTimer = transaction && this.start('transaction_timeout', elapsedMs);
  }

  stop(): void {
    clearTimeout(this.idleTimer);
    clearTimeout(this.transactionTimer);
  }

  private start(setting: keyof typeof SUBJECTS, elapsedMs: number): NodeJS.Timeout | undefined {
    const timeoutMs = this.session.settings.number(setting);
    const expire = (): void =>
      this.session.client.terminate(
        new SqlError(setting, `terminating connection due to ${SUBJECTS[setting]} timeout`),
      );
    return timeoutMs > 0 ? setTimeout(expire, Math.max(0, timeoutMs - elapsedMs)) : undefined;
  }
}
