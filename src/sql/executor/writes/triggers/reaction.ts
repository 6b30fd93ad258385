/** What happens after a row is written: an AFTER trigger, a foreign key's check or action, a key's second check. */
import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import type { Constraint } from '../../../catalog/objects.ts';
import type { TriggerState } from '../../../catalog/triggers.ts';
import type { Execution } from '../../../session/execution.ts';
import type { Session } from '../../../session/session.ts';
import type { WrittenRow } from '../written-row.ts';
import type { EventQueue, QueuedEvent } from './event-queue.ts';

export interface RowChange {
  /** With the columns of the table that it is stored in. */
  readonly written: WrittenRow;
  /** The positions that an update assigns. */
  readonly assigned: readonly number[];
  readonly doubtfulIndexes: readonly number[];
  /** Whether it is a part of an update that moves the row to another partition. */
  readonly moves: boolean;
}

export interface Deferral {
  /** The constraint and those that it stems from. SET CONSTRAINTS may name any of them. */
  readonly constraints: readonly number[];
  readonly initiallyDeferred: boolean;
}

export interface Reaction {
  /** Of the trigger or the constraint. */
  readonly oid: number;
  /** Reactions fire in the order of their names. Those of constraints are named as PostgreSQL's internal triggers are. */
  readonly name: string;
  readonly state: TriggerState;
  readonly deferral: Deferral | undefined;
  isDue(change: RowChange, execution: Execution): boolean | Task<boolean>;
  fire(event: QueuedEvent, queue: EventQueue): Task<void>;
}

export function isEnabled(state: TriggerState, session: Session): boolean {
  if (state === 'always' || state === 'disabled') return state === 'always';
  return (state === 'replica') === session.settings.isReplica;
}

export function deferralOf(catalog: Catalog, constraint: Constraint): Deferral | undefined {
  const lineage = ({ oid, parent }: Constraint): number[] =>
    parent === undefined ? [oid] : [oid, ...lineage(catalog.get('constraint', parent))];
  if (!constraint.deferrable) return undefined;
  return { constraints: lineage(constraint), initiallyDeferred: constraint.initiallyDeferred === true };
}
