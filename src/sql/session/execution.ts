/** The state of a running statement: its parameters, its snapshot, its stamp and the work for its end. */

import { isPauseDue, meter } from '../../runtime/metering.ts';
import { type Notice, present } from '../../runtime/sql-error.ts';
import { pause, type Task } from '../../runtime/task.ts';
import type { Space } from '../../storage/space.ts';
import type { Snapshot, Stamp } from '../../storage/stamp.ts';
import type { Transaction } from '../../storage/transaction.ts';
import type { FormatSettings } from '../../types/data-type.ts';
import type { Int8, Row, Value } from '../../types/value.ts';
import type { Session } from './session.ts';
import type { SessionState } from './state.ts';

export interface ExecutionOptions {
  /** The snapshot of the calling statement. It is set for a statement inside a stable routine. */
  readonly snapshot?: Snapshot | undefined;
  /** The rows of the tables that `Variables.suppliedTable` named. */
  readonly suppliedRows?: ((name: string) => readonly Row[]) | undefined;
}

/** One run of one statement. It is also the context that the statement's function calls are given. */
export class Execution {
  readonly transaction: Transaction;
  readonly space: Space;
  private ownSnapshot: Snapshot | undefined = undefined;
  private currentStamp: Stamp | undefined = undefined;
  private finalWork: (() => Task<void>)[] | undefined = undefined;

  constructor(
    readonly session: Session,
    readonly parameters: Row,
    readonly options: ExecutionOptions = {},
  ) {
    this.transaction = present(session.transaction, 'transaction');
    this.space = this.transaction.space;
  }

  get snapshot(): Snapshot {
    return this.begin();
  }

  /** Fixes what the statement sees, if that has not happened yet. */
  begin(): Snapshot {
    if (this.options.snapshot) return this.options.snapshot;
    this.ownSnapshot ??= this.transaction.openSnapshot();
    return this.ownSnapshot;
  }

  /** The stamp that marks the statement's writes and row locks. */
  get stamp(): Stamp {
    if (this.currentStamp?.transaction === undefined) this.currentStamp = this.transaction.newStamp(this.snapshot);
    return this.currentStamp;
  }

  /** The meter's fuel. Loops do `if (--execution.fuel < 0) yield* execution.pause()`. */
  get fuel(): number {
    return meter.fuel;
  }

  set fuel(fuel: number) {
    meter.fuel = fuel;
  }

  *pause(): Task<void> {
    if (isPauseDue()) yield* pause();
  }

  /** Adds work for the end of the statement, such as AFTER triggers. */
  atEnd(work: () => Task<void>): void {
    this.finalWork ??= [];
    this.finalWork.push(work);
  }

  get hasFinalWork(): boolean {
    return this.finalWork !== undefined;
  }

  *finish(): Task<void> {
    for (const work of this.finalWork ?? []) yield* work();
    this.finalWork = undefined;
  }

  close(): void {
    if (this.ownSnapshot) this.transaction.closeSnapshot();
    this.ownSnapshot = undefined;
    this.currentStamp = undefined;
  }

  get format(): FormatSettings {
    return this.session.format;
  }

  get transactionTimestamp(): Int8 {
    return this.session.transactionTimestamp;
  }

  get statementTimestamp(): Int8 {
    return this.session.statementTimestamp;
  }

  clockTimestamp(): Int8 {
    return this.session.clockTimestamp();
  }

  notice(notice: Notice): void {
    this.session.notice(notice);
  }

  warn(message: string, sqlstate?: string): void {
    this.session.warn(message, sqlstate);
  }

  setting(name: string): string {
    return this.session.settings.show(name);
  }

  get state(): SessionState {
    return this.session.state;
  }

  checkDomain(domainOid: number, value: Value): void {
    this.session.checkDomain(domainOid, value);
  }

  parseObjectName(typeOid: number, text: string): number {
    return this.session.parseObjectName(typeOid, text);
  }

  formatObjectName(typeOid: number, objectOid: number): string {
    return this.session.formatObjectName(typeOid, objectOid);
  }
}
