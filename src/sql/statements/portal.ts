/**
 * A portal is a statement with its parameters bound, whose rows can be fetched a few at a time. The portal is the
 * statement's sink, and stops the statement's generator by making it yield `AT_LIMIT`:
 *
 *     fetch(target, 2)    starts the statement, which pushes two rows and yields AT_LIMIT
 *     fetch(target, 2)    resumes it; it pushes one row and ends, which sets `outcome`
 *
 * - Every other wait is passed on to the caller of `fetch`.
 * - A portal whose statement has failed can never run again.
 */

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

/** The wait that stops a statement at the row limit. `fetch` catches it, so it never reaches the scheduler. */
const AT_LIMIT = new Wait(() => {
  throw new Error('a row limit reached the scheduler');
});

export interface PortalSource {
  readonly text: string;
  /** The statement, if the protocol's Bind made this portal. */
  readonly statement?: PreparedStatement | undefined;
  readonly columns: readonly OutputColumn[] | undefined;
  /** Whether the statement may stop midway. A statement that writes runs to its end on the first fetch. */
  readonly streams: boolean;
  /** The relations that the portal holds open, which its session then cannot alter. */
  readonly relations?: readonly number[] | undefined;
  run(sink: RowSink): Task<Outcome>;
  /** Frees whatever was acquired for the statement before it ran, such as a snapshot. */
  release?(): void;
}

export class Portal implements RowSink {
  /** Whether the client wants each column in its binary form. A single entry applies to all columns. */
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

  /** Whether the portal holds a relation open. */
  uses(relation: number): boolean {
    return !this.isReleased && this.source.relations?.includes(relation) === true;
  }

  /** Lists the portal in its session until it is closed, its savepoint is rolled back, or its transaction ends. */
  register(): this {
    const { portals } = statementsOf(this.session);
    portals.get(this.name)?.close();
    portals.set(this.name, this);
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
      while (!step.done && step.value !== AT_LIMIT) {
        yield step.value;
        step = this.task.next();
      }
      if (step.done) this.outcome = step.value;
      this.state = 'ready';
    } finally {
      // The state is still `running` only after an error, or if this fetch was abandoned.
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
    const { portals } = statementsOf(this.session);
    if (portals.get(this.name) === this) portals.delete(this.name);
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
