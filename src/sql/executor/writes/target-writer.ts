/**
 * Writes to the table that a statement names, the target. A row may be stored in a descendant of the target, so each
 * table that is written to is a `Member`. Every new row takes these steps:
 *
 *     routing → BEFORE triggers → generated columns → policies → constraints → storing → queueing reactions
 *
 * For example, `INSERT INTO sale VALUES (…)` routes its row to the partition `sale_2024`, converts it to that table's
 * columns, stores it there, and converts it back for RETURNING.
 *
 * - Callers give and get rows with the target's columns. Triggers, rules and the heap see the member's columns.
 * - If another transaction has updated a row, the caller gets the newer version as a `LockedRow`, and starts over.
 */

import { present, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import type { RowLockMode, WaitPolicy } from '../../../storage/row-locks.ts';
import type { Row } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import type { Index, Table } from '../../catalog/objects.ts';
import { partitionAncestors } from '../../catalog/partitions.ts';
import type { Trigger } from '../../catalog/triggers.ts';
import type { Execution } from '../../session/execution.ts';
import type { Session } from '../../session/session.ts';
import type { Write } from '../../tree/query.ts';
import { ColumnMapping } from './column-mapping.ts';
import { KeyAction } from './foreign-keys/reactions.ts';
import { PartitionRouter } from './partition-routing.ts';
import { type IndexRule, type TableRules, tableRules } from './table-rules.ts';
import { TableWriter } from './table-writer.ts';
import { EventQueue } from './triggers/event-queue.ts';
import type { StatementTriggers } from './triggers/statement-triggers.ts';
import { LockedRow, type Miss, NOT_STORED, type RowCheck, type RowPolicy, WrittenRow } from './written-row.ts';

/** The target itself or one of its descendants. */
interface Member {
  readonly oid: number;
  readonly rules: TableRules;
  readonly writer: TableWriter;
  readonly mapping: ColumnMapping;
}

/** A row in the way of ON CONFLICT DO UPDATE. */
interface Conflict {
  readonly existing: LockedRow;
  readonly proposed: Row;
  readonly tableOid: number;
}

/** `deleted` means that another transaction has deleted the row. A row skipped for another reason gives undefined. */
type ChangeResult = WrittenRow | LockedRow | 'deleted' | undefined;

interface BoundTarget {
  readonly relation: Table;
  readonly rules: TableRules;
  readonly mapping: ColumnMapping;
  readonly command: Write['kind'] | 'lock';
  /** The positions that any of the statement's updates assigns. */
  readonly assigned: readonly number[];
}

export function bindTarget(
  session: Session,
  relation: Table,
  command: BoundTarget['command'],
  assigned: readonly number[] = [],
): BoundTarget {
  return {
    relation,
    rules: tableRules(session, relation),
    mapping: new ColumnMapping(relation, relation),
    command,
    assigned,
  };
}

/** Whether an index is one of `oids`, or a partition of one. */
function stemsFrom(catalog: Catalog, { oid, parent }: Index, oids: readonly number[]): boolean {
  return oids.includes(oid) || (parent !== undefined && stemsFrom(catalog, catalog.get('index', parent), oids));
}

export class TargetWriter {
  private readonly root: Member;
  private descendants: Map<number, Member> | undefined = undefined;
  private router: PartitionRouter | undefined = undefined;

  constructor(
    private readonly target: BoundTarget,
    private readonly execution: Execution,
    private readonly statementTriggers?: StatementTriggers,
    private readonly check?: RowCheck,
    private readonly policy?: RowPolicy,
  ) {
    this.root = this.open(target.rules, target.mapping);
  }

  *insert(given: Row): Task<WrittenRow | undefined> {
    const member = this.target.relation.form === 'partitioned' ? yield* this.route(given) : this.root;
    const { rules, mapping } = member;
    const isPlain = rules.isPlain && !this.policy;
    const row = isPlain ? mapping.toMember(given) : yield* this.prepareInsert(member, given);
    if (row === null) return undefined;
    if (isPlain) rules.checkRequired(row, this.execution.session, mapping);

    const stored = member.writer.insert(row);
    const written = new WrittenRow(
      member.oid,
      null,
      NOT_STORED,
      row,
      typeof stored === 'number' ? stored : yield* stored,
    );
    return this.endsWithStoring(member) ? written : yield* this.finish(member, written);
  }

  /** Inserts with ON CONFLICT. Without `arbiters`, every unique index and exclusion constraint is an arbiter. */
  *upsert(
    given: Row,
    arbiters: readonly number[] | undefined,
    updates: boolean,
  ): Task<WrittenRow | Conflict | undefined> {
    const { catalog } = this.execution.session;
    const member = this.target.relation.form === 'partitioned' ? yield* this.route(given) : this.root;
    const row = yield* this.prepareInsert(member, given);
    if (row === null) return undefined;

    const isArbiter = ({ bound, exclusion }: IndexRule): boolean =>
      arbiters ? stemsFrom(catalog, bound.index, arbiters) : bound.index.unique || exclusion !== undefined;
    const mode = updates ? this.updateLockMode(member) : undefined;
    const result = yield* member.writer.insertUnlessConflict(row, isArbiter, mode);

    if (typeof result === 'number') {
      return yield* this.finish(member, new WrittenRow(member.oid, null, NOT_STORED, row, result));
    }
    if (!updates) return undefined;
    return { existing: lockedInTarget(member, result), proposed: member.mapping.toTarget(row), tableOid: member.oid };
  }

  *update(tableOid: number, rowId: number, positions: readonly number[], values: Row): Task<ChangeResult> {
    const { execution } = this;
    const member = this.memberOf(tableOid);
    const { rules, writer, mapping } = member;
    const oldRow = present(writer.heap.row(rowId));

    const changed = oldRow.slice();
    const ownPositions = mapping.memberPositions(positions);
    for (let i = 0; i < ownPositions.length; i++) changed[ownPositions[i] as number] = values[i] ?? null;

    let row: Row | null = changed;
    if (rules.isPlain && !this.policy) {
      rules.checkRequired(row, execution.session, mapping);
    } else {
      if (rules.triggers.firesBeforeRow('UPDATE')) {
        const miss = yield* writer.reserve(rowId, this.updateLockMode(member));
        if (miss) return this.missed(member, miss, 'updated');
        const proposed = new WrittenRow(tableOid, oldRow, rowId, row, NOT_STORED);
        row = yield* rules.triggers.beforeWriting(execution, proposed, this.assignedIn(member));
        if (row === null) return undefined;
      }
      row = yield* rules.withGenerated(row, execution);
      if (!(yield* rules.isWithinBounds(row, execution))) return yield* this.move(member, rowId, row);
      if (this.policy) yield* this.policy(proposedRow(member, row), true);
      yield* rules.checkConstraints(row, execution, mapping);
    }

    const result = yield* writer.update(rowId, row);
    if (typeof result !== 'number') return this.missed(member, result, 'updated');
    const written = new WrittenRow(tableOid, oldRow, rowId, row, result);
    return this.endsWithStoring(member) ? written : yield* this.finish(member, written);
  }

  /** With `moves`, the deletion is the first half of an update, and its result keeps the columns of the partition. */
  *delete(tableOid: number, rowId: number, moves = false): Task<ChangeResult> {
    const member = this.memberOf(tableOid);
    const { rules, writer } = member;
    const written = new WrittenRow(tableOid, present(writer.heap.row(rowId)), rowId, null, NOT_STORED);

    if (rules.triggers.firesBeforeRow('DELETE')) {
      const miss = yield* writer.reserve(rowId, 'update');
      if (miss) return this.missed(member, miss, 'updated');
      if ((yield* rules.triggers.beforeWriting(this.execution, written, [])) === null) return undefined;
    }

    const miss = yield* writer.delete(rowId, moves);
    if (miss) return this.missed(member, miss, 'deleted');
    return moves || this.endsWithStoring(member) ? written : yield* this.finish(member, written);
  }

  *lock(tableOid: number, rowId: number, mode: RowLockMode, policy: WaitPolicy): Task<LockedRow | undefined> {
    const member = this.memberOf(tableOid);
    const locked = yield* member.writer.lock(rowId, mode, policy);
    return locked && lockedInTarget(member, locked);
  }

  /** The version of a row that the statement sees, which may have replaced the given one. */
  currentVersion(tableOid: number, givenRowId: number): LockedRow | undefined {
    const member = this.memberOf(tableOid);
    const { heap } = member.writer;
    for (let rowId = givenRowId; rowId >= 0; rowId = heap.deletionOf(rowId)?.successor ?? -1) {
      const row = heap.visibleRow(rowId, this.execution.snapshot);
      if (row) return lockedInTarget(member, new LockedRow(rowId, row));
    }
    return undefined;
  }

  private open(rules: TableRules, mapping: ColumnMapping): Member {
    return { oid: rules.table.oid, rules, writer: new TableWriter(rules, this.execution), mapping };
  }

  private memberOf(oid: number): Member {
    if (oid === this.root.oid) return this.root;
    this.descendants ??= new Map();
    const known = this.descendants.get(oid);
    if (known) return known;

    const { session } = this.execution;
    const table = session.catalog.get('table', oid);
    const member = this.open(tableRules(session, table), new ColumnMapping(this.target.relation, table));
    this.descendants.set(oid, member);
    return member;
  }

  private *route(row: Row): Task<Member> {
    const { execution } = this;
    const { rules, mapping } = this.root;
    if (!(yield* rules.isWithinBounds(row, execution))) throw rules.boundsViolation(execution.session, row, mapping);
    this.router ??= new PartitionRouter(execution, rules.table);
    return this.memberOf(yield* this.router.route(row));
  }

  private assignedIn({ mapping }: Member): readonly number[] {
    return mapping.memberPositions(this.target.assigned);
  }

  private updateLockMode(member: Member): RowLockMode {
    const { keyPositions } = member.rules;
    return this.assignedIn(member).some((position) => keyPositions.includes(position)) ? 'update' : 'noKeyUpdate';
  }

  /** Runs the steps before storing. Gives the row with the member's columns, or null if a trigger skips it. */
  private *prepareInsert(member: Member, given: Row, moves = false): Task<Row | null> {
    const { execution } = this;
    const { rules, mapping } = member;
    const hasTriggers = rules.triggers.firesBeforeRow('INSERT');
    let row: Row | null = mapping.toMember(given);
    if (hasTriggers) {
      const onChange =
        rules.table.partitionBound &&
        ((trigger: Trigger, changed: Row) => this.checkStaysInPartition(member, trigger, changed));
      row = yield* rules.triggers.beforeWriting(
        execution,
        new WrittenRow(member.oid, null, NOT_STORED, row, NOT_STORED),
        [],
        onChange,
      );
      if (row === null) return null;
    }

    if (!rules.hasExpressions && !this.policy) {
      rules.checkRequired(row, execution.session, mapping);
      return row;
    }

    row = yield* rules.withGenerated(row, execution);
    if (this.policy) yield* this.policy(proposedRow(member, row), moves);
    yield* rules.checkConstraints(row, execution, mapping);

    // Routing has already checked the bounds, unless a trigger may have changed the row since.
    const wasRouted = member !== this.root && !hasTriggers;
    if (wasRouted || (yield* rules.isWithinBounds(row, execution))) return row;
    throw rules.boundsViolation(execution.session, row, mapping);
  }

  /** Refuses an inherited BEFORE trigger that changes a row so that it no longer belongs in its partition. */
  private *checkStaysInPartition({ rules }: Member, trigger: Trigger, row: Row): Task<void> {
    if (trigger.parent === undefined || (yield* rules.isWithinBounds(row, this.execution))) return;
    const partition = `${this.execution.session.catalog.get('schema', rules.table.schema).name}.${rules.table.name}`;
    throw new SqlError(
      'feature_not_supported',
      'moving row to another partition during a BEFORE FOR EACH ROW trigger is not supported',
      { detail: `Before executing trigger "${trigger.name}", the row was to be in partition "${partition}".` },
    );
  }

  /** An update that takes a row out of its partition is a deletion and an insertion, also for row triggers. */
  private *move(from: Member, rowId: number, changed: Row): Task<ChangeResult> {
    const { execution, target } = this;
    if (target.command === 'insert') {
      throw new SqlError('feature_not_supported', 'invalid ON UPDATE specification', {
        detail: 'The result tuple would appear in a different partition than the original tuple.',
      });
    }
    if (from === this.root) throw from.rules.boundsViolation(execution.session, changed, from.mapping);

    const deleted = yield* this.delete(from.oid, rowId, true);
    if (!(deleted instanceof WrittenRow)) return deleted;
    yield* this.queueReactions(from, deleted, true);

    const given = from.mapping.toTarget(changed);
    const to = yield* this.route(given);
    const row = yield* this.prepareInsert(to, given, true);
    const oldRow = from.mapping.toTarget(present(deleted.oldRow));
    if (row === null) {
      this.statementTriggers?.transitionOf('UPDATE')?.oldRows.push(oldRow);
      return undefined;
    }

    const stored = to.writer.insert(row);
    const inserted = new WrittenRow(to.oid, null, NOT_STORED, row, typeof stored === 'number' ? stored : yield* stored);
    yield* this.queueReactions(to, inserted, true);

    const written = new WrittenRow(to.oid, oldRow, rowId, to.mapping.toTarget(row), inserted.newRowId, from.oid);
    yield* this.conclude(written);
    yield* this.queueKeyActions(from, written);
    return written;
  }

  /** Fails if a foreign key refers to a table that lies between the target and the partition which a row has left. */
  private checkNoReferencedAncestor(from: Member): void {
    const { catalog } = this.execution.session;
    const { oid, rules } = this.root;
    const ancestors = partitionAncestors(catalog, from.rules.table);
    const rootPosition = ancestors.findIndex((ancestor) => ancestor.oid === oid);
    const referenced = ancestors
      .slice(0, rootPosition)
      .find((table) => catalog.foreignKeysTo(table.oid).some(({ parent }) => parent === undefined));
    if (referenced) {
      throw new SqlError(
        'feature_not_supported',
        'cannot move tuple across partitions when a non-root ancestor of the source partition is directly referenced in a foreign key',
        {
          detail: `A foreign key points to ancestor "${referenced.name}" but not the root ancestor "${rules.table.name}".`,
          hint: `Consider defining the foreign key on table "${rules.table.name}".`,
        },
      );
    }
  }

  /** Queues the actions of the foreign keys that refer to the target. They treat a moved row as an updated one. */
  private *queueKeyActions(from: Member, moved: WrittenRow): Task<void> {
    this.checkNoReferencedAncestor(from);

    const { oid, rules } = this.root;
    const actions = rules.triggers.afterRow.filter((reaction) => reaction instanceof KeyAction);
    const written = new WrittenRow(oid, moved.oldRow, NOT_STORED, moved.newRow, NOT_STORED);
    const change = { written, assigned: [], doubtfulIndexes: [], moves: true };
    yield* EventQueue.of(this.execution).addRow(actions, change, undefined);
  }

  /** Whether `finish` has nothing to do for this member, so that its generator can be saved. */
  private endsWithStoring(member: Member): boolean {
    return (
      member === this.root && member.rules.triggers.afterRow.length === 0 && !this.statementTriggers && !this.check
    );
  }

  /** Runs the steps after storing. Gives the row with the target's columns. */
  private *finish(member: Member, stored: WrittenRow): Task<WrittenRow> {
    if (member.rules.triggers.afterRow.length > 0) yield* this.queueReactions(member, stored, false);
    const written = member === this.root ? stored : writtenInTarget(member, stored);
    if (this.statementTriggers || this.check) yield* this.conclude(written);
    return written;
  }

  private queueReactions(member: Member, written: WrittenRow, moves: boolean): Task<void> {
    const { doubtfulIndexes } = member.writer;
    const change = {
      written,
      assigned: this.assignedIn(member),
      doubtfulIndexes: written.newRow ? doubtfulIndexes : [],
      moves,
    };
    const transition = this.statementTriggers?.transitionOf(written.operation);
    return EventQueue.of(this.execution).addRow(member.rules.triggers.afterRow, change, transition);
  }

  /** Adds a row to the transition tables, and applies the CHECK OPTION of a view. */
  private *conclude(written: WrittenRow): Task<void> {
    this.statementTriggers?.capture(written);
    if (this.check && written.newRow) yield* this.check(written);
  }

  /** Turns the reason why a row was not changed into a result for the caller, or into an error. */
  private missed(member: Member, miss: Miss, verb: string): ChangeResult {
    const isMerge = this.target.command === 'merge';
    if (miss === 'changedByLaterCommand') {
      throw new SqlError(
        'triggered_data_change_violation',
        `tuple to be ${isMerge ? 'updated or deleted' : verb} was already modified by an operation triggered by the current command`,
        { hint: 'Consider using an AFTER trigger instead of a BEFORE trigger to propagate changes to other rows.' },
      );
    }
    if (miss === 'deleted') return miss;
    if (miss !== 'changedByThisCommand') return lockedInTarget(member, miss);

    if (!isMerge) return undefined;
    throw new SqlError('cardinality_violation', 'MERGE command cannot affect row a second time', {
      hint: 'Ensure that not more than one source row matches any one target row.',
    });
  }
}

function proposedRow({ oid, mapping }: Member, row: Row): WrittenRow {
  return new WrittenRow(oid, null, NOT_STORED, mapping.toTarget(row), NOT_STORED);
}

function writtenInTarget({ mapping }: Member, stored: WrittenRow): WrittenRow {
  const oldRow = stored.oldRow && mapping.toTarget(stored.oldRow);
  const newRow = stored.newRow && mapping.toTarget(stored.newRow);
  return new WrittenRow(stored.tableOid, oldRow, stored.oldRowId, newRow, stored.newRowId);
}

function lockedInTarget({ mapping }: Member, { rowId, row }: LockedRow): LockedRow {
  return new LockedRow(rowId, mapping.toTarget(row));
}
