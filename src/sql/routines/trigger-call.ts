import { notSupported } from '../../types/sql-error.ts';
import type { Task } from '../../types/task.ts';
import type { Row } from '../../types/value.ts';
import type { Relation } from '../catalog/objects.ts';
import type { Execution } from '../executor/execution.ts';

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
  readonly oldTable?: TransitionTable | undefined;
  readonly newTable?: TransitionTable | undefined;
}

/** The result has the relation's layout. It is `newRow` itself if the function returned that unchanged. */
// biome-ignore lint/correctness/useYield: it has no language to run yet
export function* callTriggerFunction(
  _execution: Execution,
  _routineOid: number,
  _event: TriggerCall,
): Task<Row | null> {
  throw notSupported('trigger functions');
}
