/** The calls from built-in functions into later folders. `sql/engine.ts` connects them. */

import type { Task } from '../../runtime/task.ts';
import type { Row, Value } from '../../types/value.ts';
import type { Routine } from '../catalog/routines.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { Expression } from '../tree/expression.ts';
import type { Callable, CallSite } from './builtin.ts';

export interface BoundRoutine {
  readonly kind: 'scalar' | 'waiting' | 'set';
  readonly implementation: Callable;
}

export type CompiledScalar =
  | { readonly waits: false; run(parameters: Row, execution: Execution): Value }
  | { readonly waits: true; run(parameters: Row, execution: Execution): Task<Value> };

export interface UserRoutinesPort {
  bindRoutine(session: Session, routine: Routine, call: CallSite): BoundRoutine;
  compileScalar(session: Session, expression: Expression): CompiledScalar;
}
