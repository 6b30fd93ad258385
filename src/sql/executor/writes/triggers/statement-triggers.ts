import type { Task } from '../../../../runtime/task.ts';
import type { Relation } from '../../../catalog/objects.ts';
import type { TriggerOperation } from '../../../catalog/triggers.ts';
import type { Execution } from '../../../session/execution.ts';
import { type RelationTriggers, relationTriggers } from '../relation-triggers.ts';
import type { WrittenRow } from '../written-row.ts';
import type { BoundTrigger } from './bound-trigger.ts';
import { EventQueue, type Transition } from './event-queue.ts';
import { isEnabled } from './reaction.ts';
import { isPending } from './trigger-call.ts';

/** The statement triggers and the transition tables of the relation that a statement names. */
export class StatementTriggers {
  private readonly triggers: RelationTriggers;
  private readonly queue: EventQueue;
  private readonly capturing = new Map<TriggerOperation, Transition>();

  /** `operations` are in the order in which their BEFORE triggers fire. */
  constructor(
    private readonly execution: Execution,
    private readonly relation: Relation,
    private readonly operations: readonly TriggerOperation[],
    private readonly assigned: readonly number[],
  ) {
    this.triggers = relationTriggers(execution.session, relation);
    this.queue = EventQueue.of(execution);
  }

  /** Fires the BEFORE STATEMENT triggers, unless another part of the statement already has. */
  *begin(): Task<void> {
    const { triggers, execution } = this;
    for (const operation of this.operations) {
      const transition = this.queue.transition(this.relation.oid, operation);
      if (triggers.hasTransitionTables(operation)) this.capturing.set(operation, transition);
      if (transition.hasBegun) continue;
      transition.hasBegun = true;

      for (const trigger of triggers.beforeStatement) {
        if (!(yield* this.applies(trigger, operation))) continue;
        const outcome = trigger.call(execution, operation, undefined);
        if (isPending(outcome)) yield* outcome;
      }
    }
  }

  /** The transition that gathers the rows of an operation, if a trigger wants them. */
  transitionOf(operation: TriggerOperation): Transition | undefined {
    return this.capturing.get(operation);
  }

  capture({ operation, oldRow, newRow }: WrittenRow): void {
    const transition = this.capturing.get(operation);
    if (oldRow) transition?.oldRows.push(oldRow);
    if (newRow) transition?.newRows.push(newRow);
  }

  /** Queues the AFTER STATEMENT triggers, and cancels any that an earlier part of the statement queued. */
  *end(): Task<void> {
    const { queue } = this;
    for (const operation of this.operations.toReversed()) {
      const transition = queue.transition(this.relation.oid, operation);
      for (const earlier of transition.endings.splice(0)) earlier.isCancelled = true;
      for (const trigger of this.triggers.afterStatement) {
        if (!(yield* this.applies(trigger, operation))) continue;
        transition.endings.push(queue.add(trigger, operation, undefined, transition));
      }
    }
  }

  private *applies(trigger: BoundTrigger, operation: TriggerOperation): Task<boolean> {
    const { execution } = this;
    const applies =
      isEnabled(trigger.state, execution.session) && trigger.applies(execution, operation, this.assigned, undefined);
    return typeof applies === 'boolean' ? applies : yield* applies;
  }
}
