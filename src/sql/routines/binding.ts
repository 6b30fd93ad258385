/** From the definition of a routine that is not built in to what generated code calls. */
import { notSupported } from '../../types/sql-error.ts';
import type { Task } from '../../types/task.ts';
import type { Value } from '../../types/value.ts';
import type { Routine } from '../catalog/routines.ts';
import type { Callable, CallSite } from '../functions/builtin.ts';
import type { CallContext } from '../functions/call-context.ts';
import type { Session } from '../session/session.ts';

export interface BoundRoutine {
  readonly kind: 'scalar' | 'waiting' | 'set';
  readonly implementation: Callable;
}

/** It is given every row, nulls too. For an ordered-set aggregate the direct arguments come first in each. */
export interface WaitingAccumulator {
  add(...inputs: Value[]): Task<void>;
  result(): Task<Value>;
}

export function bindRoutine(_session: Session, routine: Routine, _call: CallSite): BoundRoutine {
  throw notSupported(`functions in the language ${routine.language}`);
}

export function bindUserAggregate(
  _session: Session,
  _routine: Routine,
  _call: CallSite,
): (context: CallContext) => WaitingAccumulator {
  throw notSupported('user-defined aggregates');
}
