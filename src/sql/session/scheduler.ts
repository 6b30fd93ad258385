/**
 * Runs the one task of a connection. All connections share a thread, so a task must give way whenever it waits.
 *
 * A task is a generator. It yields a `Wait` when it needs something, such as a lock, and a `Pause` after each millisecond
 * of work. An UPDATE that meets a locked row goes like this:
 *
 *     start      runs the task until it yields a LockWait, and sets the timers for lock_timeout and deadlock_timeout
 *     resume     is called by the transaction that lets go of the row, and runs the task again in a microtask
 *
 * - A task that does not wait runs to its end in the caller's stack, with no promise.
 * - A pause returns at once, unless the task has run for a whole time slice.
 * - A cancel request, a time-out or a deadlock sets `failure` on the wait or the pause, and the task throws that itself.
 *   So its `catch` and `finally` blocks work at any depth.
 * - At any moment the task is running, waiting in `currentWait`, or about to be resumed.
 */
import { meter, postponePause, restartMeter, statementTimedOut } from '../../runtime/metering.ts';
import { SqlError } from '../../runtime/sql-error.ts';
import { Pause, type Task, type Wait } from '../../runtime/task.ts';
import { findDeadlock, type Locker, LockWait } from '../../storage/locks.ts';
import type { Session } from './session.ts';

const TIME_SLICE_MS = 10;
/** Node fires a timer with a longer delay at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export class Scheduler {
  session: Session | undefined = undefined;
  currentWait: Wait | undefined = undefined;
  /** Whether a statement is running, and so whether there is something to cancel. */
  busy = false;
  private task: Task<void> | undefined = undefined;
  private running = false;
  /** Set from `abandon` until the task has been dropped. */
  private afterAbandoning: (() => void) | undefined = undefined;
  /** An interruption that came while the task was not waiting. Its next wait or pause fails with it. */
  private pendingError: Error | undefined = undefined;
  private deadlineMs = Number.POSITIVE_INFINITY;
  /** Calls off the current wait and its timers. */
  private endWait: (() => void) | undefined = undefined;

  /** `onIdle` is called whenever the task waits or ends; `onFailure` if it throws. */
  constructor(
    private readonly onIdle: () => void,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  get hasTask(): boolean {
    return this.task !== undefined;
  }

  start(task: Task<void>): void {
    this.task = task;
    this.run();
  }

  beginStatement(timeoutMs: number): void {
    this.busy = true;
    const nowMs = performance.now();
    this.setDeadline(timeoutMs > 0 ? nowMs + timeoutMs : Number.POSITIVE_INFINITY);
    restartMeter(nowMs);
  }

  endStatement(): void {
    this.busy = false;
    this.pendingError = undefined;
    this.setDeadline(Number.POSITIVE_INFINITY);
  }

  /** A statement times out only once, so one that has caught that error may go on. */
  forgetPassedDeadline(): void {
    if (performance.now() >= this.deadlineMs) this.setDeadline(Number.POSITIVE_INFINITY);
  }

  private setDeadline(deadlineMs: number): void {
    this.deadlineMs = deadlineMs;
    if (this.running) meter.deadlineMs = deadlineMs;
  }

  cancel(cause = 'user request'): void {
    if (this.busy) this.interrupt(new SqlError('query_canceled', `canceling statement due to ${cause}`));
  }

  /**
   * Drops the task where it stands: its `finally` blocks run, but nothing can catch this. A task that abandons itself
   * goes on to its next wait first, and `cleanUp` is called only then.
   */
  abandon(cleanUp: () => void): void {
    this.stopWaiting();
    this.afterAbandoning = cleanUp;
    if (!this.running) this.finishAbandoning();
  }

  private finishAbandoning(): void {
    const { task, afterAbandoning } = this;
    this.task = undefined;
    this.afterAbandoning = undefined;

    try {
      task?.return();
    } catch (error) {
      this.onFailure(error);
    } finally {
      afterAbandoning?.();
    }
  }

  private interrupt(error: Error): void {
    if (!this.currentWait) {
      this.pendingError = error;
      return;
    }
    this.currentWait.failure = error;
    this.resume();
  }

  private stopWaiting(): void {
    this.endWait?.();
    this.endWait = undefined;
    this.currentWait = undefined;
  }

  /** Whoever ends a wait is in the middle of its own work, so the task goes on only after that. */
  private readonly resume = (): void => {
    if (!this.currentWait) return;
    this.stopWaiting();
    queueMicrotask(() => this.run());
  };

  private run(): void {
    const { task } = this;
    if (!task) return;

    // One session's task can start another's, so the meter goes back to what it was measuring before.
    const { deadlineMs, memory } = meter;
    this.running = true;
    try {
      const wait = this.advance(task);
      if (wait) this.beginWait(wait);
      else if (!this.afterAbandoning) this.task = undefined;
    } catch (error) {
      this.task = undefined;
      this.onFailure(error);
    }
    this.running = false;
    meter.deadlineMs = deadlineMs;
    meter.memory = memory;

    if (this.afterAbandoning) this.finishAbandoning();
    this.onIdle();
  }

  /** Runs until the task really has to wait, or ends. */
  private advance(task: Task<void>): Wait | undefined {
    let nowMs = performance.now();
    const sliceEndMs = nowMs + TIME_SLICE_MS;
    restartMeter(nowMs);
    meter.deadlineMs = this.deadlineMs;
    meter.memory = this.session?.cluster.memory;

    for (;;) {
      postponePause(nowMs);
      const step = task.next();
      if (step.done || this.afterAbandoning) return undefined;

      nowMs = performance.now();
      const wait = step.value;
      wait.failure = this.interruptionOf(wait, nowMs);

      const goesOn = wait.failure !== undefined || (wait instanceof Pause && nowMs < sliceEndMs);
      if (!goesOn) return wait;
    }
  }

  /** The error with which a wait or a pause fails before it begins, if any. */
  private interruptionOf(wait: Wait, nowMs: number): Error | undefined {
    const { pendingError } = this;
    this.pendingError = undefined;
    if (pendingError) return pendingError;
    if (nowMs >= this.deadlineMs) return this.statementTimeout();
    return wait instanceof Pause ? this.session?.cluster.memory.check() : undefined;
  }

  private statementTimeout(): SqlError {
    this.setDeadline(Number.POSITIVE_INFINITY);
    return statementTimedOut();
  }

  private beginWait(wait: Wait): void {
    const timers: NodeJS.Timeout[] = [];
    const after = (delayMs: number, check: () => Error | undefined): void => {
      const fire = (): void => {
        const error = check();
        if (error) this.interrupt(error);
      };
      timers.push(setTimeout(fire, Math.min(delayMs, MAX_TIMER_MS)));
    };

    const { session } = this;
    if (Number.isFinite(this.deadlineMs)) after(this.deadlineMs - performance.now(), () => this.statementTimeout());
    if (session && wait instanceof LockWait) {
      const lockTimeoutMs = session.settings.number('lock_timeout');
      if (lockTimeoutMs > 0) after(lockTimeoutMs, lockTimedOut);

      const deadlockTimeoutMs = wait.queued?.isHopeless ? 0 : session.settings.number('deadlock_timeout');
      after(deadlockTimeoutMs, () => deadlockError(session));
    }

    this.currentWait = wait;
    const callOff = wait.begin(this.resume);
    this.endWait = () => {
      callOff();
      for (const timer of timers) clearTimeout(timer);
    };
  }
}

function lockTimedOut(): SqlError {
  return new SqlError('lock_not_available', 'canceling statement due to lock timeout');
}

/** Returns undefined unless the session waits in a circle of sessions that wait for each other. */
function deadlockError(session: Session): SqlError | undefined {
  const circle = findDeadlock(session);
  if (!circle) return undefined;

  const describe = ({ processId, currentWait }: Locker, i: number): string => {
    const { mode, target } = currentWait as LockWait;
    const what = {
      transactionid: `transaction ${target.id}`,
      relation: `relation ${target.id} of database ${session.database.oid}`,
      advisory: `advisory lock [${session.database.oid},${target.id}]`,
    }[target.kind];
    const blocker = circle[i + 1] ?? session;
    return `Process ${processId} waits for ${mode}Lock on ${what}; blocked by process ${blocker.processId}.`;
  };

  const detail = circle.map(describe).join('\n');
  return new SqlError('deadlock_detected', 'deadlock detected', { detail, hint: 'See server log for query details.' });
}
