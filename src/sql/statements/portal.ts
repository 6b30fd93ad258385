/** A statement with its parameters bound, whose rows can be fetched a few at a time. */

import type { FetchStmt } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import { type Task, Wait, waitFor } from '../../runtime/task.ts';
import type { Int8, Row } from '../../types/value.ts';
import type { Outcome } from '../executor/compiled-statement.ts';
import { RowCollector, type RowSink, sendRows } from '../executor/row-sink.ts';
import type { Session } from '../session/session.ts';
import type { OutputColumn } from '../tree/query.ts';
import type { PreparedStatement } from './prepared-statement.ts';
import { statementsOf } from './session-statements.ts';

/** Yielded by the statement's sink at the row limit. It gets no further than `fetch`. */
const AT_LIMIT = new Wait(() => {
  throw new Error('a row limit reached the scheduler');
});

export interface PortalSource {
  readonly text: string;
  /** Of a portal that the protocol has bound. */
  readonly statement?: PreparedStatement | undefined;
  readonly columns: readonly OutputColumn[] | undefined;
  /** Whether it may stop midway. Statements that write run to their end on the first fetch. */
  readonly streams: boolean;
  /** The relations that it holds open, which its session can then not alter. */
  readonly relations?: readonly number[] | undefined;
  run(sink: RowSink): Task<Outcome>;
  /** Gives up what it has taken before it ran. */
  release?(): void;
}

export class Portal implements RowSink {
  /** For each column, or one for all, whether the client wants the binary form. */
  binaryColumns: readonly boolean[] = [];
  /** Set once the statement has ended. */
  outcome: Outcome | undefined = undefined;
  readonly scrollable: boolean = false;
  readonly holdable: boolean = false;
  readonly createdAt: Int8;
  protected isClosed = false;
  private isReleased = false;
  private task: Task<Outcome> | undefined = undefined;
  private target: RowSink = this;
  private remaining = 0;
  private targetIsFull = false;
  private state: 'ready' | 'running' | 'failed' = 'ready';

  constructor(
    private readonly session: Session,
    readonly name: string,
    readonly source: PortalSource,
  ) {
    this.createdAt = session.statementTimestamp;
  }

  get isRunning(): boolean {
    return this.state === 'running';
  }

  protected get hasFailed(): boolean {
    return this.state === 'failed';
  }

  /** Whether it holds a relation open. */
  uses(relation: number): boolean {
    return !this.isReleased && this.source.relations?.includes(relation) === true;
  }

  /** Makes it known to the session until it is closed, its savepoint is rolled back, or its transaction ends. */
  register(): this {
    statementsOf(this.session).portals.get(this.name)?.close();
    statementsOf(this.session).portals.set(this.name, this);
    this.session.transaction?.addEffect({ commit: () => this.afterCommit(), rollback: () => this.close() });
    return this;
  }

  /** Sends up to `limit` rows and returns their number. Only a fetch that gets fewer learns of the end. */
  *fetch(target: RowSink, limit: number): Task<number> {
    this.checkReady();
    if (this.outcome || limit === 0) return 0;
    const count = Math.min(limit, Number.MAX_SAFE_INTEGER);
    this.target = target;
    this.remaining = count;
    this.state = 'running';
    this.task ??=
      this.source.streams || limit === Number.POSITIVE_INFINITY ? this.source.run(this) : this.runThenSend();
    try {
      let step = this.task.next();
      for (; !step.done && step.value !== AT_LIMIT; step = this.task.next()) yield step.value;
      if (step.done) this.outcome = step.value;
      this.state = 'ready';
    } finally {
      if (this.state === 'running') {
        this.state = 'failed';
        this.stop();
      }
    }
    return count - this.remaining;
  }

  /** FETCH, or MOVE if the sink is DISCARD_ROWS. ALL is an infinite count. */
  move(direction: FetchStmt['direction'], count: number, sink: RowSink): Task<number> {
    if (direction !== 'FETCH_FORWARD' || count < 0) throw this.onlyForward();
    return this.fetch(sink, count);
  }

  close(): void {
    this.isClosed = true;
    if (statementsOf(this.session).portals.get(this.name) === this)
      statementsOf(this.session).portals.delete(this.name);
    // A COMMIT that runs in a portal closes that very portal.
    if (this.state !== 'running') this.stop();
  }

  push(row: Row): boolean {
    this.targetIsFull = this.target.push(row);
    return --this.remaining === 0 || this.targetIsFull;
  }

  *flush(): Task<void> {
    if (this.targetIsFull) yield* this.target.flush();
    if (this.remaining === 0) yield* waitFor(AT_LIMIT);
  }

  protected afterCommit(): void {
    this.close();
  }

  protected checkReady(): void {
    if (this.state === 'ready') return;
    throw new SqlError('object_not_in_prerequisite_state', `portal "${this.name}" cannot be run`);
  }

  protected onlyForward(): SqlError {
    return new SqlError('object_not_in_prerequisite_state', 'cursor can only scan forward', {
      hint: 'Declare it with SCROLL option to enable backward scan.',
    });
  }

  protected release(): void {
    this.isReleased = true;
    this.source.release?.();
  }

  private stop(): void {
    if (!this.outcome) this.task?.return({ tag: '', rowCount: 0 });
    this.release();
  }

  private *runThenSend(): Task<Outcome> {
    const collector = new RowCollector();
    const outcome = yield* this.source.run(collector);
    yield* sendRows(this, collector.rows);
    return outcome;
  }
}
