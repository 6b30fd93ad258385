/**
 * The events that wait for COMMIT or SET CONSTRAINTS. Rolling back to a savepoint restores both the events and the
 * choices of SET CONSTRAINTS.
 */

import { present } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { refuseIfRestricted } from '../../../session/borrowed-roles.ts';
import { Execution } from '../../../session/execution.ts';
import type { Session } from '../../../session/session.ts';
import { EventQueue, type QueuedEvent } from './event-queue.ts';
import type { Deferral } from './reaction.ts';

interface Choice {
  /** The OIDs of the constraints that were named, or undefined for ALL. */
  readonly constraints: readonly number[] | undefined;
  readonly deferred: boolean;
}

interface State {
  events: QueuedEvent[];
  /** The SET CONSTRAINTS commands so far, with the latest last. */
  choices: readonly Choice[];
  firesAtCommit: boolean;
}

export class DeferredEvents {
  private state: State = { events: [], choices: [], firesAtCommit: false };

  isDeferred({ constraints, initiallyDeferred }: Deferral): boolean {
    const concerns = (choice: Choice): boolean => choice.constraints?.some((oid) => constraints.includes(oid)) ?? true;
    return this.state.choices.findLast(concerns)?.deferred ?? initiallyDeferred;
  }

  /** Whether any waiting event is for a row of this relation. */
  concern(relation: number): boolean {
    return this.state.events.some(({ written }) => written?.tableOid === relation);
  }

  add(session: Session, events: readonly QueuedEvent[]): void {
    refuseIfRestricted(session, 'fire deferred trigger');
    if (!this.state.firesAtCommit) session.block.beforeCommit(() => this.fireAtCommit(session));
    this.change(session, { firesAtCommit: true });
    for (const event of events) this.state.events.push(event);
  }

  /** Runs SET CONSTRAINTS, and fires the events that it makes immediate. */
  *choose(session: Session, choice: Choice): Task<void> {
    this.change(session, { choices: choice.constraints ? [...this.state.choices, choice] : [choice] });
    if (!choice.deferred) yield* this.fire(session, ({ reaction }) => !this.isDeferred(present(reaction.deferral)));
  }

  private *fireAtCommit(session: Session): Task<void> {
    yield* this.fire(session, () => true);
    this.change(session, { firesAtCommit: false });
  }

  private *fire(session: Session, isDue: (event: QueuedEvent) => boolean): Task<void> {
    // Firing can queue further events, so this repeats until none is due.
    for (let due = this.state.events.filter(isDue); due.length > 0; due = this.state.events.filter(isDue)) {
      this.change(session, { events: this.state.events.filter((event) => !isDue(event)) });
      const execution = new Execution(session, []);
      try {
        const queue = EventQueue.of(execution);
        execution.begin();
        for (const event of due) {
          // The trigger or the constraint may have been dropped since.
          if (session.catalog.object(event.reaction.oid)) yield* queue.fire(event);
        }
        yield* execution.finish();
      } finally {
        execution.close();
      }
    }
  }

  /**
   * Replaces the state, and arranges for a rollback to restore it. The old state may share its growing `events` array.
   */
  private change(session: Session, changes: Partial<State>): void {
    const before = this.state;
    const { length } = before.events;
    this.state = { ...before, ...changes };
    session.transaction?.addEffect({
      rollback: () => {
        before.events.length = length;
        this.state = before;
      },
    });
  }
}

export function deferredEvents({ block: { local } }: Session): DeferredEvents {
  local.deferredEvents ??= new DeferredEvents();
  return local.deferredEvents;
}
