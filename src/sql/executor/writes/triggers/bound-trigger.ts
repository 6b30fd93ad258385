/** A trigger from the catalog, ready to fire. */

import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import type { Relation } from '../../../catalog/objects.ts';
import type { Trigger, TriggerOperation, TriggerState } from '../../../catalog/triggers.ts';
import type { Execution } from '../../../session/execution.ts';
import type { Session } from '../../../session/session.ts';
import { findNode } from '../../../tree/traversal.ts';
import { compileTriggerCondition, type TriggerCondition } from '../../row-functions.ts';
import type { WrittenRow } from '../written-row.ts';
import type { EventQueue, QueuedEvent, Transition } from './event-queue.ts';
import type { Deferral, Reaction, RowChange } from './reaction.ts';
import { isPending, type TriggerOutcome } from './trigger-call.ts';

/** Runs a task with the relation listed as one whose trigger is running. */
function* whileTriggering<T>(running: number[], relation: number, task: Task<T>): Task<T> {
  running.push(relation);
  try {
    return yield* task;
  } finally {
    running.pop();
  }
}

/** The OIDs of a constraint trigger's constraint, and of the constraints on the tables that it was inherited from. */
function constraintLineage(catalog: Catalog, { constraint, parent }: Trigger): number[] {
  const inherited = parent === undefined ? [] : constraintLineage(catalog, catalog.get('trigger', parent));
  return constraint ? [constraint.oid, ...inherited] : [];
}

/** The columns of UPDATE OF. For a generated column among them, the columns that it is computed from count too. */
function watchedPositions({ columns }: Relation, listed: readonly number[]): number[] {
  const feeds = (position: number, { generated, default: value }: Relation['columns'][number]): boolean =>
    generated !== undefined &&
    value !== undefined &&
    findNode(value, (node) => node.kind === 'column' && node.position === position) !== undefined;

  const watched = columns.filter((_, position) => listed.includes(position));
  return [...columns.keys()].filter(
    (position) => listed.includes(position) || watched.some((column) => feeds(position, column)),
  );
}

export class BoundTrigger implements Reaction {
  readonly oid: number;
  readonly name: string;
  readonly state: TriggerState;
  readonly deferral: Deferral | undefined;
  private readonly watched: readonly number[];
  private readonly condition: TriggerCondition | undefined;

  constructor(
    session: Session,
    private readonly relation: Relation,
    readonly trigger: Trigger,
  ) {
    const { constraint, condition } = trigger;
    this.oid = trigger.oid;
    this.name = trigger.name;
    this.state = trigger.state;
    this.deferral = constraint?.deferrable
      ? { constraints: constraintLineage(session.catalog, trigger), initiallyDeferred: constraint.initiallyDeferred }
      : undefined;
    this.watched = watchedPositions(relation, trigger.columns);
    this.condition = condition && compileTriggerCondition(session, relation, condition);
  }

  /**
   * Tests the trigger's operations, its UPDATE OF list and its WHEN. `written` is undefined for a statement trigger.
   */
  applies(
    execution: Execution,
    operation: TriggerOperation,
    assigned: readonly number[],
    written: WrittenRow | undefined,
  ): boolean | Task<boolean> {
    const { watched } = this;
    if (!this.trigger.operations.includes(operation)) return false;
    const isWatched =
      operation !== 'UPDATE' || watched.length === 0 || assigned.some((position) => watched.includes(position));
    return isWatched && (this.condition?.(written, execution) ?? true);
  }

  isDue({ written, assigned }: RowChange, execution: Execution): boolean | Task<boolean> {
    return this.applies(execution, written.operation, assigned, written);
  }

  *fire({ operation, written, transition }: QueuedEvent, { execution }: EventQueue): Task<void> {
    const outcome = this.call(execution, operation, written, transition);
    if (isPending(outcome)) yield* outcome;
  }

  call(
    execution: Execution,
    operation: TriggerOperation,
    written: WrittenRow | undefined,
    transition?: Transition,
    assigned?: readonly number[],
  ): TriggerOutcome {
    const { relation, trigger } = this;
    const { name, timing, level, oldTable, newTable } = trigger;
    const running = execution.session.state.triggeringRelations;
    if (transition && (oldTable ?? newTable) !== undefined) transition.isClosed = true;

    running.push(relation.oid);
    try {
      const outcome = execution.session.engine.ports.routineCalls.callTriggerFunction(execution, trigger.routine, {
        name,
        timing,
        level,
        operation,
        relation,
        arguments: trigger.arguments,
        assignedColumns: operation === 'UPDATE' ? assigned : undefined,
        oldRow: written?.oldRow ?? undefined,
        newRow: written?.newRow ?? undefined,
        oldTable: oldTable === undefined ? undefined : { name: oldTable, rows: transition?.oldRows ?? [] },
        newTable: newTable === undefined ? undefined : { name: newTable, rows: transition?.newRows ?? [] },
      });
      return isPending(outcome) ? whileTriggering(running, relation.oid, outcome) : outcome;
    } finally {
      running.pop();
    }
  }
}
