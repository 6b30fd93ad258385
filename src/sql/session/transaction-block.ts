/**
 * A session's transaction as SQL sees it: BEGIN and COMMIT, named savepoints, and the state after an error.
 *
 *     any statement    idle      -> implicit
 *     BEGIN            implicit  -> explicit
 *     an error         explicit  -> failed, and implicit -> idle
 *     ROLLBACK TO      failed    -> explicit
 *     COMMIT, ROLLBACK any state -> idle
 *
 * - An idle block has no transaction. A failed block keeps its transaction only if a savepoint can revive it.
 * - An error undoes the work since the innermost savepoint at once, so that its locks are free before ROLLBACK comes.
 */

import { requireStackRoom } from '../../runtime/runtime-limits.ts';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { SQLSTATES } from '../../runtime/sqlstates.ts';
import { type Task, waitFor } from '../../runtime/task.ts';
import { type IsolationLevel, type Savepoint, Transaction } from '../../storage/transaction.ts';
import type { Session } from './session.ts';
import { TransactionState } from './state.ts';

/** `implicit` is the transaction of statements outside BEGIN. A `failed` block waits for ROLLBACK. */
type BlockState = 'idle' | 'implicit' | 'explicit' | 'failed';

export interface TransactionModes {
  readonly isolation: IsolationLevel;
  readonly readOnly: boolean;
  readonly deferrable: boolean;
}

export class TransactionBlock {
  state: BlockState = 'idle';
  deferrable = false;
  awaitsSafeSnapshot = false;
  /** Whether the implicit transaction spans several statements, which makes it a block. */
  multipleStatements = false;
  /** Runs at every commit of the session, after the work of `beforeCommit`. */
  atEveryCommit: (() => Task<void>) | undefined = undefined;
  /** Whether an earlier Execute has left the implicit transaction open, which makes that a block too. */
  private isPipelined = false;
  private commitsAtOnce = false;
  private savepoints: { readonly name: string; readonly mark: Savepoint; readonly readOnly: boolean }[] = [];
  private commitWork: (() => Task<void> | void)[] = [];
  private localState: TransactionState | undefined = undefined;

  /** A failure undoes what BEGIN and SET TRANSACTION chose, but not the modes that AND CHAIN passed on. */
  private startModes: TransactionModes | undefined = undefined;

  constructor(private readonly session: Session) {}

  get readOnly(): boolean {
    return this.session.transaction?.readOnly === true;
  }

  set readOnly(readOnly: boolean) {
    present(this.session.transaction).readOnly = readOnly;
  }

  /**
   * SERIALIZABLE READ ONLY DEFERRABLE starts at a moment when no serializable transaction can write, and so never
   * fails.
   */
  *awaitSafeSnapshot(): Task<void> {
    const transaction = present(this.session.transaction);
    const mayWrite = (other: Transaction): boolean => other.serializable?.readOnly === false;
    if (transaction.isolation !== 'serializable' || !transaction.readOnly || transaction.hasQueried) return;

    this.awaitsSafeSnapshot = true;
    try {
      for (;;) {
        const writer = transaction.space.transactions.find(mayWrite);
        if (!writer) return;
        yield* waitFor(writer.nextOutcome());
      }
    } finally {
      this.awaitsSafeSnapshot = false;
    }
  }

  get modes(): TransactionModes {
    const isolation = this.session.transaction?.isolation;
    if (isolation) return { isolation, readOnly: this.readOnly, deferrable: this.deferrable };
    if (this.state === 'failed' && this.startModes) return this.startModes;
    return this.session.settings.defaultModes;
  }

  get innermostSavepoint(): Savepoint | undefined {
    return this.savepoints.at(-1)?.mark;
  }

  get inSubtransaction(): boolean {
    return this.savepoints.length > 0;
  }

  /** Starts the implicit transaction, if none is open. The ROLLBACK of a failed block runs in an empty one. */
  ensureStarted(): void {
    if (this.state === 'failed' && !this.session.transaction) this.start(this.modes);

    if (this.state !== 'idle') return;
    this.start(this.session.settings.defaultModes);
    this.state = 'implicit';
  }

  /** Adds work for the start of COMMIT, such as deferred triggers. It may fail, and may add more. */
  beforeCommit(work: () => Task<void> | void): void {
    this.commitWork.push(work);
    this.session.transaction?.addEffect({ rollback: () => void this.commitWork.pop() });
  }

  /** The state that other parts of the server keep until the transaction ends. */
  get local(): TransactionState {
    this.localState ??= new TransactionState();
    return this.localState;
  }

  begin(): void {
    if (this.state === 'explicit') {
      this.session.warn('there is already a transaction in progress', SQLSTATES.active_sql_transaction);
    }
    this.state = 'explicit';
  }

  *commitImplicit(): Task<void> {
    if (this.state === 'implicit') yield* this.commitTransaction();
  }

  /**
   * Call this when Execute has finished a statement. It returns the task of the commit if that must not wait for Sync.
   */
  endExecute(): Task<void> | undefined {
    if (this.state !== 'implicit') return undefined;
    if (this.commitsAtOnce) return this.commitTransaction();
    this.isPipelined = true;
    return undefined;
  }

  /** COMMIT or ROLLBACK. Returns whether the transaction committed. */
  *end(commit: boolean, chain: boolean): Task<boolean> {
    if (chain) this.requireExplicit(`${commit ? 'COMMIT' : 'ROLLBACK'} AND CHAIN`);
    if (this.state === 'implicit') {
      this.session.warn('there is no transaction in progress', SQLSTATES.no_active_sql_transaction);
    }

    const { modes } = this;
    const commits = commit && this.state !== 'failed';
    if (commits) yield* this.commitTransaction();
    else this.abandon();

    if (chain) {
      this.start(modes);
      this.state = 'explicit';
    }
    return commits;
  }

  /** COMMIT or ROLLBACK inside a procedure, which goes on in a new implicit transaction. */
  *restart(commit: boolean, chain: boolean): Task<void> {
    // A recursive procedure can get here with any depth of stack.
    requireStackRoom();

    const { modes } = this;
    if (commit) yield* this.commitTransaction();
    else this.abandon();

    this.start(chain ? modes : this.session.settings.defaultModes);
    this.session.transactionTimestamp = this.session.clockTimestamp();
    this.state = 'implicit';
  }

  /** Call this after an error. Work that can never be committed is undone at once, which frees its locks. */
  fail(): void {
    if (this.state === 'failed') return;

    const { state } = this;
    const innermost = this.savepoints.at(-1);
    if (innermost) this.session.transaction?.rollbackTo(innermost.mark);
    else this.abandon();
    if (state === 'explicit') this.state = 'failed';
  }

  abandon(): void {
    this.session.transaction?.rollback();
    this.reset();
  }

  savepoint(name: string): void {
    this.requireExplicit('SAVEPOINT');
    this.savepoints.push({ name, mark: present(this.session.transaction).savepoint(), readOnly: this.readOnly });
  }

  release(name: string): void {
    this.requireExplicit('RELEASE SAVEPOINT');
    this.readOnly = present(this.savepoints.splice(this.positionOf(name))[0]).readOnly;
    this.session.transaction?.releaseSavepointsAfter(this.innermostSavepoint);
  }

  rollbackTo(name: string): void {
    this.requireExplicit('ROLLBACK TO SAVEPOINT');
    this.savepoints.length = this.positionOf(name) + 1;
    const { mark, readOnly } = present(this.savepoints.at(-1));
    this.session.transaction?.rollbackTo(mark);
    this.readOnly = readOnly;
    this.state = 'explicit';
  }

  /** Whether the transaction outlasts the current statement. */
  get isBlock(): boolean {
    return this.state === 'explicit' || this.state === 'failed' || this.multipleStatements || this.isPipelined;
  }

  requireBlock(command: string): void {
    if (!this.isBlock) throw onlyInBlock(command);
  }

  /** Refuses a command that cannot be rolled back inside a block. Outside one, its work is committed at once. */
  refuseInBlock(command: string, topLevel: boolean, commitsItself = false): void {
    if (this.isBlock) throw new SqlError('active_sql_transaction', `${command} cannot run inside a transaction block`);
    if (!topLevel) throw new SqlError('active_sql_transaction', `${command} cannot be executed from a function`);
    this.commitsAtOnce = !commitsItself;
  }

  private requireExplicit(command: string): void {
    if (this.state !== 'explicit' && this.state !== 'failed') throw onlyInBlock(command);
  }

  private positionOf(name: string): number {
    const position = this.savepoints.findLastIndex((savepoint) => savepoint.name === name);
    if (position < 0) throw new SqlError('invalid_savepoint_specification', `savepoint "${name}" does not exist`);
    return position;
  }

  private start(modes: TransactionModes): void {
    const { isolation, readOnly, deferrable } = modes;
    this.startModes = modes;

    const { session } = this;
    session.transaction = new Transaction(session.database.space, session, session.cluster.logFault);
    session.transaction.isolation = isolation;
    session.transactionTimestamp = session.statementTimestamp;
    this.readOnly = readOnly;
    this.deferrable = deferrable;
  }

  private *commitTransaction(): Task<void> {
    // An error from here on ends the whole transaction.
    this.state = 'implicit';
    if (this.savepoints.length > 0) this.savepoints = [];

    for (const work of this.commitWork) {
      const task = work();
      if (task) yield* task;
    }
    if (this.atEveryCommit) yield* this.atEveryCommit();

    const { transaction, cluster } = this.session;
    const storing = transaction && cluster.journal?.commit(this.session, transaction);
    if (!cluster.journal) transaction?.commit();
    this.reset();
    if (storing) yield* storing;
  }

  private reset(): void {
    this.session.transaction = undefined;
    this.state = 'idle';
    this.localState = undefined;
    this.isPipelined = false;
    this.commitsAtOnce = false;
    if (this.savepoints.length > 0) this.savepoints = [];
    if (this.commitWork.length > 0) this.commitWork = [];
  }
}

function onlyInBlock(command: string): SqlError {
  return new SqlError('no_active_sql_transaction', `${command} can only be used in transaction blocks`);
}

export function transactionAborted(): SqlError {
  const message = 'current transaction is aborted, commands ignored until end of transaction block';
  return new SqlError('in_failed_sql_transaction', message);
}
