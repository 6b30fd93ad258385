import { isDeepStrictEqual } from 'node:util';
import { notSupported, SqlError } from '../../types/sql-error.ts';
import type { Task } from '../../types/task.ts';
import type { Row } from '../../types/value.ts';
import type { Relation } from '../catalog/objects.ts';
import type { Execution } from '../executor/execution.ts';
import { updateVectorColumn } from '../functions/text-search/update-trigger.ts';
import { callPlpgsqlTrigger } from '../plpgsql/calls.ts';

export interface TransitionTable {
  readonly name: string;
  /** With a value for each of the relation's columns, dropped ones too. */
  readonly rows: readonly Row[];
}

/** One firing of a trigger. Rows have a value for each of the relation's columns, dropped ones too. */
export interface TriggerCall {
  readonly name: string;
  readonly timing: 'BEFORE' | 'AFTER' | 'INSTEAD OF';
  readonly level: 'ROW' | 'STATEMENT';
  readonly operation: 'INSERT' | 'UPDATE' | 'DELETE' | 'TRUNCATE';
  readonly relation: Relation;
  readonly arguments: readonly string[];
  readonly oldRow: Row | undefined;
  readonly newRow: Row | undefined;
  /** For a row before an UPDATE: the positions of the columns that the statement sets. */
  readonly assignedColumns?: readonly number[] | undefined;
  readonly oldTable?: TransitionTable | undefined;
  readonly newTable?: TransitionTable | undefined;
}

/** The row that a trigger returns, or a task for it if the trigger may have to wait. */
export type TriggerOutcome = Row | null | Task<Row | null>;

export function isPending(outcome: TriggerOutcome): outcome is Task<Row | null> {
  return outcome !== null && !Array.isArray(outcome);
}

/** The result has the relation's layout. It is `newRow` itself if the function returned that unchanged. */
export function callTriggerFunction(execution: Execution, routineOid: number, event: TriggerCall): TriggerOutcome {
  const { catalog } = execution.session;
  const routine = catalog.get('routine', routineOid);
  if (routine.language === 'plpgsql') return callPlpgsqlTrigger(routine, event, execution);
  return callBuiltInTrigger(catalog.get('routine', routine.definition?.aliasOf ?? routineOid).name, event, execution);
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
