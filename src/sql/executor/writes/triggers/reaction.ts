/**
 * A reaction runs after a row is written. It is an AFTER trigger, a foreign key's check or action, or the second check
 * of a deferrable key.
 */

import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import type { Constraint } from '../../../catalog/objects.ts';
import type { TriggerState } from '../../../catalog/triggers.ts';
import type { Execution } from '../../../session/execution.ts';
import type { Session } from '../../../session/session.ts';
import type { WrittenRow } from '../written-row.ts';
import type { EventQueue, QueuedEvent } from './event-queue.ts';

export interface RowChange {
  /** The changed row, with the columns of the table that stores it. */
  readonly written: WrittenRow;
  /** The positions that an update assigns. */
  readonly assigned: readonly number[];
  /** The deferrable indexes in which the new version met a conflict. */
  readonly doubtfulIndexes: readonly number[];
  /** Whether the change is part of an update that moves the row to another partition. */
  readonly moves: boolean;
}

export interface Deferral {
  /** The OIDs of the constraint and of its ancestors. SET CONSTRAINTS may name any of them. */
  readonly constraints: readonly number[];
  readonly initiallyDeferred: boolean;
}

export interface Reaction {
  /** The OID of the trigger or the constraint. */
  readonly oid: number;
  /**
   * Reactions fire in the order of their names. A constraint's reaction is named like PostgreSQL's internal trigger.
   */
  readonly name: string;
  readonly state: TriggerState;
  readonly deferral: Deferral | undefined;
  isDue(change: RowChange, execution: Execution): boolean | Task<boolean>;
  fire(event: QueuedEvent, queue: EventQueue): Task<void>;
}

export function isEnabled(state: TriggerState, session: Session): boolean {
  if (state === 'always') return true;
  if (state === 'disabled') return false;
  return (state === 'replica') === session.settings.isReplica;
}

export function deferralOf(catalog: Catalog, constraint: Constraint): Deferral | undefined {
  const lineage = ({ oid, parent }: Constraint): number[] =>
    parent === undefined ? [oid] : [oid, ...lineage(catalog.get('constraint', parent))];
  if (!constraint.deferrable) return undefined;
  return { constraints: lineage(constraint), initiallyDeferred: constraint.initiallyDeferred === true };
}
