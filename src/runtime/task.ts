/**
 * Waiting is `yield`. Code that may wait is a generator, called with `yield*`; the session's scheduler resumes it.
 * The scheduler only ever calls `next()`. A cancelled or timed-out wait resumes with `failure` set, and `waitFor`
 * throws it at the place that waited, so that any generator in between can pass waits on without knowing of errors.
 */
import { SqlError } from './sql-error.ts';

export type Task<T> = Generator<Wait, T, void>;

export class Wait {
  failure: Error | undefined = undefined;

  /** `begin` arranges for `resume` to be called later, never at once, and returns the way to call that off. */
  constructor(readonly begin: (resume: () => void) => () => void) {}
}

/** A chance for other sessions to run. The scheduler resumes it at once while the time slice lasts. */
export class Pause extends Wait {
  constructor() {
    super(nextTurn);
  }
}

/** An immediate that is set while a socket is being read runs before any other is read. The second one runs after. */
function nextTurn(resume: () => void): () => void {
  let handle = setImmediate(() => {
    handle = setImmediate(resume);
  });
  return () => clearImmediate(handle);
}

/**
 * A wait for work that cannot be called off, such as a promise. `start` is given the function to call when the work has
 * ended, with an error if it has failed. That call does nothing if the task has stopped waiting by then.
 */
export function waitUntilDone(start: (done: (failure?: Error) => void) => void): Wait {
  const wait: Wait = new Wait((resume) => {
    let isWanted = true;
    start((failure) => {
      if (!isWanted) return;
      if (failure) wait.failure = failure;
      resume();
    });
    return () => {
      isWanted = false;
    };
  });
  return wait;
}

export function* waitFor(wait: Wait): Task<void> {
  yield wait;
  if (wait.failure) throw wait.failure;
}

/** Long computations call this when `isPauseDue` says so. It throws if the statement was cancelled. */
export function pause(): Task<void> {
  return waitFor(new Pause());
}

export class Sleep extends Wait {
  constructor(durationMs: number) {
    super((resume) => {
      const timer = setTimeout(resume, durationMs);
      return () => clearTimeout(timer);
    });
  }
}

export function sleep(durationMs: number): Task<void> {
  return waitFor(new Sleep(durationMs));
}

/** Runs a task where waiting is impossible, such as inside a type's input function. */
export function runWithoutWaiting<T>(task: Task<T>): T {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
    if (step.value instanceof Pause) continue;
    step.value.failure = new SqlError('feature_not_supported', 'tusklet does not support waiting in this context');
  }
}
