/**
 * The AFTER triggers and constraint checks that a statement queues, and fires in that order when it ends.
 *
 * The actions of foreign keys are statements too, but they add to the queue of the statement that caused them:
 *
 *     DELETE FROM person    queues the cascade to `item`
 *     that cascade          deletes from `item`, and queues the cascade to `part` behind itself
 *
 * So a long cascade is a loop and not a recursion. An event that is deferred moves on to `DeferredEvents`.
 */

import type { Task } from '../../../../runtime/task.ts';
import type { Row } from '../../../../types/value.ts';
import type { TriggerOperation } from '../../../catalog/triggers.ts';
import { runAs } from '../../../session/borrowed-roles.ts';
import type { Execution } from '../../../session/execution.ts';
import type { WrittenRow } from '../written-row.ts';
import { type DeferredEvents, deferredEvents } from './deferred-events.ts';
import { isEnabled, type Reaction, type RowChange } from './reaction.ts';

/**
 * The changes that a statement makes to one relation by one operation. Statement triggers fire once for all of them.
 */
export class Transition {
  readonly oldRows: Row[] = [];
  readonly newRows: Row[] = [];
  /** Set once a trigger has seen the rows. Further changes then start a new transition. */
  isClosed = false;
  /** Whether the BEFORE STATEMENT triggers have fired. */
  hasBegun = false;
  /** The AFTER STATEMENT triggers that are queued. They move to the end if more changes follow. */
  endings: QueuedEvent[] = [];
}

export interface QueuedEvent {
  readonly reaction: Reaction;
  readonly operation: TriggerOperation;
  /** The changed row, or undefined for a statement trigger. */
  readonly written: WrittenRow | undefined;
  readonly transition: Transition | undefined;
  /** The role that was current when the event was queued. The event fires as that role. */
  readonly user: number;
  isCancelled: boolean;
}

/** The cost of firing an event, in the units of `Execution.fuel`. */
const EVENT_FUEL = 16;

const queues = new WeakMap<Execution, EventQueue>();

export class EventQueue {
  private readonly events: QueuedEvent[] = [];
  private transitions: Map<string, Transition> | undefined = undefined;

  private constructor(readonly execution: Execution) {}

  /** The statement's queue. It is fired when the execution finishes. */
  static of(execution: Execution): EventQueue {
    const known = queues.get(execution);
    if (known) return known;

    const queue = new EventQueue(execution);
    queues.set(execution, queue);
    execution.atEnd(() => queue.fireAll());
    return queue;
  }

  /** Makes another execution add its events to this queue. */
  adopt(execution: Execution): void {
    queues.set(execution, this);
  }

  transition(relation: number, operation: TriggerOperation): Transition {
    const key = `${operation} ${relation}`;
    this.transitions ??= new Map();
    const known = this.transitions.get(key);
    if (known && !known.isClosed) return known;

    const transition = new Transition();
    this.transitions.set(key, transition);
    return transition;
  }

  add(
    reaction: Reaction,
    operation: TriggerOperation,
    written: WrittenRow | undefined,
    transition: Transition | undefined,
  ): QueuedEvent {
    const user = this.execution.session.currentUser;
    const event = { reaction, operation, written, transition, user, isCancelled: false };
    this.events.push(event);
    return event;
  }

  /** Queues each of a table's reactions that is due for the change of a row. */
  *addRow(reactions: readonly Reaction[], change: RowChange, transition: Transition | undefined): Task<void> {
    const { execution } = this;
    for (const reaction of reactions) {
      const isDue = isEnabled(reaction.state, execution.session) && reaction.isDue(change, execution);
      if (typeof isDue === 'boolean' ? isDue : yield* isDue) {
        this.add(reaction, change.written.operation, change.written, transition);
      }
    }
  }

  *fire(event: QueuedEvent): Task<void> {
    const { execution } = this;
    const { session } = execution;
    execution.fuel -= EVENT_FUEL;
    if (execution.fuel < 0) yield* execution.pause();

    const firing = event.reaction.fire(event, this);
    yield* event.user === session.currentUser ? firing : runAs(session, event.user, firing);
  }

  private *fireAll(): Task<void> {
    let deferred: DeferredEvents | undefined;
    const postponed: QueuedEvent[] = [];
    // The loop also reaches the events that firing adds.
    for (const event of this.events) {
      const { deferral } = event.reaction;
      if (deferral) deferred ??= deferredEvents(this.execution.session);
      if (deferral && deferred?.isDeferred(deferral)) postponed.push(event);
      else if (!event.isCancelled) yield* this.fire(event);
    }

    if (postponed.length > 0) deferred?.add(this.execution.session, postponed);
    queues.delete(this.execution);
  }
}
