/**
 * Deep recursion without a deep stack. Every `yield*` between the scheduler and the running code takes room on
 * JavaScript's stack, so at every 16th level a call is handed over to a driver, which runs it from its own level:
 *
 *     depth 16    starts `drive`, which runs the call
 *     depth 32    yields a `Handover`; the driver runs it, and resumes depth 32 once it has an outcome
 *     depth 48    does the same, so the stack never holds more than about 32 levels
 *
 * Real waits pass through the driver unchanged. If the driver is abandoned, it ends its calls, innermost first.
 */

import { lazy } from '../../runtime/lazy.ts';
import { stackDepthExceeded } from '../../runtime/runtime-limits.ts';
import { Pause, type Task, waitFor } from '../../runtime/task.ts';

export const LEVELS_PER_HANDOVER = 16;

/**
 * A request for the driver to run a call. Any other receiver takes it for a pause, and the call is then made in place.
 */
class Handover<T> extends Pause {
  outcome: { readonly value: T } | { readonly error: unknown } | undefined = undefined;

  constructor(readonly task: Task<T>) {
    super();
  }
}

const stackFiller = lazy(() => new Array<number>(16_000).fill(0));

/**
 * Fails unless the stack has room for a long argument list. An overflow in the middle of changing an index would damage
 * the index, so the stack must run out here first.
 */
function requireStackRoom(): void {
  try {
    Reflect.apply(Number, undefined, stackFiller());
  } catch {
    throw stackDepthExceeded();
  }
}

function* drive(first: Handover<unknown>): Task<void> {
  const calls = [first];
  try {
    for (let call = calls.at(-1); call; call = calls.at(-1)) {
      let step: ReturnType<typeof call.task.next> | undefined;
      try {
        step = call.task.next();
        if (step.done) call.outcome = { value: step.value };
      } catch (error) {
        call.outcome = { error };
      }

      if (!step || step.done) calls.pop();
      else if (step.value instanceof Handover) calls.push(step.value);
      else yield step.value;
    }
  } finally {
    for (const { task } of calls.toReversed()) task.return(undefined);
  }
}

/** Runs a call whose depth is a multiple of LEVELS_PER_HANDOVER. */
export function* runDeepCall<T>(task: Task<T>, depth: number): Task<T> {
  requireStackRoom();
  const call = new Handover(task);
  yield* depth === LEVELS_PER_HANDOVER ? drive(call) : waitFor(call);

  if (!call.outcome) return yield* task;
  if ('error' in call.outcome) throw call.outcome.error;
  return call.outcome.value;
}
