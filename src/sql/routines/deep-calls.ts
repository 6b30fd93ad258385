/**
 * Deep recursion without a deep stack. Every `yield*` between the scheduler and the running code takes room on the
 * engine's stack, so from time to time a call is handed up to a driver, which runs it from its own level.
 */

import { lazy } from '../../runtime/lazy.ts';
import { stackDepthExceeded } from '../../runtime/runtime-limits.ts';
import { Pause, type Task, waitFor } from '../../runtime/task.ts';

export const LEVELS_PER_HANDOVER = 16;

/** It is a pause to whoever is not a driver, and the call is then made in place. */
class Handover<T> extends Pause {
  outcome: { readonly value: T } | { readonly error: unknown } | undefined = undefined;

  constructor(readonly task: Task<T>) {
    super();
  }
}

const stackFiller = lazy(() => new Array<number>(16_000).fill(0));

/** An overflow in the middle of changing an index would damage it, so the stack must run out here first. */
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

/** For a call at a depth that is a multiple of LEVELS_PER_HANDOVER. */
export function* runDeepCall<T>(task: Task<T>, depth: number): Task<T> {
  requireStackRoom();
  const call = new Handover(task);
  yield* depth === LEVELS_PER_HANDOVER ? drive(call) : waitFor(call);
  if (!call.outcome) return yield* task;
  if ('error' in call.outcome) throw call.outcome.error;
  return call.outcome.value;
}
