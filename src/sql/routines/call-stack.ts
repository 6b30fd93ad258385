/**
 * The stack of routines that a session is inside. Entering a routine applies its SECURITY DEFINER and SET clauses, and
 * an error that leaves a routine gets a line of context.
 */

import { CALL_FUEL, isPauseDue, meter } from '../../runtime/metering.ts';
import { asSqlError, stackDepthExceeded } from '../../runtime/runtime-limits.ts';
import { SqlError } from '../../runtime/sql-error.ts';
import { pause, type Task } from '../../runtime/task.ts';
import type { Routine } from '../catalog/routines.ts';
import type { Activation } from '../session/activations.ts';
import type { Session } from '../session/session.ts';
import { LEVELS_PER_HANDOVER, runDeepCall } from './deep-calls.ts';

/** The deepest recursion allowed, which is about what PostgreSQL reaches with its default `max_stack_depth`. */
const MAX_DEPTH = 1000;

export function stackContext(activations: readonly Activation[]): string[] {
  return activations.toReversed().flatMap((activation) => activation.contextLines());
}

/** Whether a CALL or DO that starts now may commit and roll back. */
export function ownsTransaction(session: Session, topLevel: boolean): boolean {
  return topLevel ? !session.block.isBlock : session.state.callStack.at(-1)?.lendsTransaction === true;
}

export function changesEnvironment({ definition }: Routine): boolean {
  return definition !== undefined && (definition.securityDefiner || definition.settings.length > 0);
}

/** Applies SECURITY DEFINER and the SET clauses. Returns the function that undoes them. */
export function enterEnvironment(session: Session, { definition, owner }: Routine): () => void {
  const caller = session.currentUser;
  if (definition?.securityDefiner) session.currentUser = owner;
  const undo: (() => void)[] = [];
  const leave = (): void => {
    for (const restore of undo) restore();
    if (definition?.securityDefiner) session.currentUser = caller;
  };

  try {
    for (const { name, value } of definition?.settings ?? []) undo.unshift(session.settings.override(name, value));
  } catch (error) {
    leave();
    throw error;
  }
  return leave;
}

/** Makes the position of an error point into a routine's own text, and not into the client's statement. */
export function pointInto(error: unknown, text: string, prefixBytes = 0): unknown {
  if (!(error instanceof SqlError)) return error;
  const { fields } = error;
  if (fields.internalQuery !== undefined || fields.location === undefined || fields.location < 0) return error;
  fields.internalQuery = text;
  fields.location = Math.max(fields.location - prefixBytes, 0);
  return error;
}

function withContext(thrown: unknown, activation: Activation): unknown {
  const error = asSqlError(thrown);
  if (error) for (const line of activation.contextLines()) error.addContext(line);
  return error ?? thrown;
}

/**
 * Runs the start of a call without a generator, for as long as `start` needs no wait. Returns undefined if the call
 * cannot begin that way. Unless it has thrown, the caller closes the activation or goes on with `runActivation`.
 */
export function startActivation<A extends Activation, T>(
  session: Session,
  activation: A,
  start: (activation: A) => T,
): T | undefined {
  const stack = session.state.callStack;
  const { routine } = activation;
  if (stack.length >= LEVELS_PER_HANDOVER || (routine && changesEnvironment(routine))) return undefined;

  stack.push(activation);
  try {
    return start(activation);
  } catch (thrown) {
    activation.close?.();
    throw withContext(thrown, activation);
  } finally {
    stack.pop();
  }
}

/** Runs the body of a call with its activation on the stack, and closes the activation afterwards. */
export function* runActivation<T>(session: Session, activation: Activation, body: Task<T>): Task<T> {
  const stack = session.state.callStack;
  const depth = stack.length;
  if (depth >= MAX_DEPTH) throw stackDepthExceeded();

  // Recursion has no loop that would let other sessions run.
  meter.fuel -= CALL_FUEL;
  if (meter.fuel < 0 && isPauseDue()) yield* pause();

  const { routine } = activation;
  const leave = routine && changesEnvironment(routine) ? enterEnvironment(session, routine) : undefined;
  if (leave) activation.refresh?.();
  stack.push(activation);
  try {
    const handsOver = depth > 0 && depth % LEVELS_PER_HANDOVER === 0;
    return yield* handsOver ? runDeepCall(body, depth) : body;
  } catch (thrown) {
    throw withContext(thrown, activation);
  } finally {
    stack.pop();
    activation.close?.();
    leave?.();
  }
}
