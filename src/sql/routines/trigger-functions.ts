/** Calls the function of a trigger, which is written in PL/pgSQL or built in. */

import { isDeepStrictEqual } from 'node:util';
import { notSupported, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Row } from '../../types/value.ts';
import type { TriggerCall, TriggerOutcome } from '../executor/writes/triggers/trigger-call.ts';
import type { Execution } from '../session/execution.ts';
import { updateVectorColumn } from './text-search-trigger.ts';

/** The returned row has the relation's columns. It is `newRow` itself if the function returned that unchanged. */
export function callTriggerFunction(execution: Execution, routineOid: number, event: TriggerCall): TriggerOutcome {
  const { catalog } = execution.session;
  const routine = catalog.get('routine', routineOid);
  if (routine.language === 'plpgsql') {
    return execution.session.engine.ports.plpgsql.callPlpgsqlTrigger(routine, event, execution);
  }

  const { name } = catalog.get('routine', routine.definition?.aliasOf ?? routineOid);
  return callBuiltInTrigger(name, event, execution);
}

function* callBuiltInTrigger(name: string, event: TriggerCall, execution: Execution): Task<Row | null> {
  if (name === 'suppress_redundant_updates_trigger') return suppressRedundantUpdate(event);
  if (name.startsWith('tsvector_update_trigger')) return updateVectorColumn(execution, event, name.endsWith('_column'));
  throw notSupported(`the trigger function ${name}`);
}

function suppressRedundantUpdate({ operation, timing, oldRow, newRow }: TriggerCall): Row | null {
  const misuse = (when: string): SqlError =>
    new SqlError('trigger_protocol_violated', `suppress_redundant_updates_trigger: must be called ${when}`);
  if (operation !== 'UPDATE') throw misuse('on update');
  if (timing !== 'BEFORE') throw misuse('before update');
  if (!oldRow || !newRow) throw misuse('for each row');
  return isDeepStrictEqual(oldRow, newRow) ? null : newRow;
}
