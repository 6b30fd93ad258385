/** The input and the result of a trigger function. */

import type { Task } from '../../../../runtime/task.ts';
import type { Row } from '../../../../types/value.ts';
import type { Relation } from '../../../catalog/objects.ts';

export interface TransitionTable {
  readonly name: string;
  /** Each row has a value for every column of the relation, including dropped ones. */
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
  /** The positions of the columns that the statement sets. Only a BEFORE ROW trigger of an UPDATE is given them. */
  readonly assignedColumns?: readonly number[] | undefined;
  readonly oldTable?: TransitionTable | undefined;
  readonly newTable?: TransitionTable | undefined;
}

/** The row that a trigger returns, or a task for it if the trigger may have to wait. */
export type TriggerOutcome = Row | null | Task<Row | null>;

export function isPending(outcome: TriggerOutcome): outcome is Task<Row | null> {
  return outcome !== null && !Array.isArray(outcome);
}
