/** The calls from routines into later folders. `sql/engine.ts` connects them. */

import type { Task } from '../../runtime/task.ts';
import type { Row, Value } from '../../types/value.ts';
import type { Routine } from '../catalog/routines.ts';
import type { TriggerCall, TriggerOutcome } from '../executor/writes/triggers/trigger-call.ts';
import type { Execution } from '../session/execution.ts';
import type { CallTypes } from './call-types.ts';

export interface PlpgsqlPort {
  callPlpgsqlFunction(
    routine: Routine,
    types: CallTypes,
    inputs: Row,
    caller: Execution,
    ownsTransaction: boolean,
  ): Task<readonly Value[]>;
  callPlpgsqlTrigger(routine: Routine, event: TriggerCall, caller: Execution): TriggerOutcome;
}
