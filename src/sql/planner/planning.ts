/** The state that all parts of the planner share while they plan one statement. */
import type { LockMode } from '../../storage/locks.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Relation, Table } from '../catalog/objects.ts';
import type { Actor } from '../session/actor.ts';
import { NO_ARGUMENTS, plainType } from '../tree/builders.ts';
import type { Expression, Slot, Typed } from '../tree/expression.ts';
import type { PlannerContext } from './context.ts';
import { NO_CHILD_LISTS } from './families.ts';
import type { SubplanDefinition } from './plan.ts';

/** Says where a slot's value comes from, for estimates and for EXPLAIN. */
interface SlotOrigin {
  readonly alias?: string | undefined;
  readonly name?: string | undefined;
  readonly column?: { readonly table: Table; readonly position: number } | undefined;
  readonly expression?: Expression | undefined;
}

export interface RelationLock {
  readonly relation: number;
  readonly mode: LockMode;
}

export class Planning {
  readonly actor: Actor;
  readonly catalog: Catalog;
  readonly subplans: SubplanDefinition[] = [];
  readonly locks: RelationLock[] = [];
  /** The row count that each heap was planned with, by store. */
  readonly sizes = new Map<number, number>();
  /** The `ChildLists` of the inheritance trees that the statement reads. */
  readonly childLists = new Map<number, readonly number[]>();
  /** The origin of each slot, by its number. */
  readonly origins: SlotOrigin[] = [];
  /** The estimated number of different values in each slot, as far as it was needed. */
  readonly distinctCounts = new Map<number, number>();
  /** The views that are being expanded, outermost first. */
  readonly openViews: number[] = [];
  firstViewName: string | undefined = undefined;
  /** The columns that the statement gives values to, by relation. */
  readonly givenColumns = new Map<number, readonly number[]>();
  /** The checks of privileges on relations, which run when lowering ends. */
  readonly pendingChecks: (() => void)[] = [];
  /** The tables whose policies are being expanded. */
  readonly openPolicies: number[] = [];
  /** The role whose privileges and policies count. Beneath a view it may be the view's owner. */
  role: number;
  /** Set if the plan holds only under these `accessCircumstances`. */
  circumstances: string | undefined = undefined;
  /** The command to name if a read-only transaction must refuse the statement. */
  writeCommand: string | undefined = undefined;
  private readonly handles = new Set<number>();

  /** `fixedChildLists` are the children that an earlier attempt listed, before it had to wait for a lock. */
  constructor(
    readonly context: PlannerContext,
    readonly fixedChildLists = NO_CHILD_LISTS,
  ) {
    this.actor = context.actor;
    this.catalog = context.actor.catalog;
    this.role = context.actor.currentUser;
  }

  newSlot({ type, typmod, collation }: Typed, origin: SlotOrigin = {}): Slot {
    const slot = this.origins.length;
    this.origins.push(origin);
    return { kind: 'slot', type, typmod, collation, arguments: NO_ARGUMENTS, slot };
  }

  /** A slot for the rows of a common table. It changes only when those rows do. */
  newHandle(): Slot {
    const handle = this.newSlot(plainType(TypeOid.internal));
    this.handles.add(handle.slot);
    return handle;
  }

  /**
   * Whether all these outer slots are handles. A result that reads only handles can be kept from one row to the next.
   */
  areHandles(slots: Iterable<number>): boolean {
    return [...slots].every((slot) => this.handles.has(slot));
  }

  lock(relation: number, mode: LockMode): void {
    const isListed = this.locks.some((lock) => lock.relation === relation && lock.mode === mode);
    if (!isListed) this.locks.push({ relation, mode });
  }

  /** Records a write that a read-only transaction must refuse. Writes to temporary tables are allowed there. */
  noteWrite(table: Relation, command: string): void {
    const isTemporary = 'persistence' in table && table.persistence === 'temporary';
    if (!isTemporary) this.writeCommand ??= command;
  }

  rowCount(table: Table): number {
    const count = this.sizes.get(table.store) ?? this.context.heapOf(table).rowCount;
    this.sizes.set(table.store, count);
    return count;
  }
}
