/** Collects the triggers and constraint reactions of a table or a view, and runs its BEFORE ROW triggers. */

import { present } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Row } from '../../../types/value.ts';
import type { Constraint, Relation, Table } from '../../catalog/objects.ts';
import { type Trigger, type TriggerOperation, type TriggerState, triggersOf } from '../../catalog/triggers.ts';
import type { Execution } from '../../session/execution.ts';
import type { Session } from '../../session/session.ts';
import { KeyAction, KeyCheck } from './foreign-keys/reactions.ts';
import { tableRules } from './table-rules.ts';
import { TableWriter } from './table-writer.ts';
import { BoundTrigger } from './triggers/bound-trigger.ts';
import { deferralOf, isEnabled, type Reaction } from './triggers/reaction.ts';
import { isPending } from './triggers/trigger-call.ts';
import { NOT_STORED, WrittenRow } from './written-row.ts';

/** Makes the reaction that checks a deferrable key again, for a row that met a conflict when it was stored. */
function recheckOf({ catalog }: Session, constraint: Constraint & { index: number }, state: TriggerState): Reaction {
  const { oid, form, index, subject } = constraint;
  return {
    oid,
    name: `${form === 'primaryKey' ? 'PK' : 'Unique'}_ConstraintTrigger_${oid}`,
    state,
    deferral: deferralOf(catalog, constraint),
    isDue: ({ doubtfulIndexes }) => doubtfulIndexes.includes(index),
    fire({ written }, { execution }): Task<void> {
      const { session } = execution;
      const rules = tableRules(session, session.catalog.get('table', subject));
      return new TableWriter(rules, execution).recheck(index, present(written).newRowId);
    },
  };
}

/** The reactions for which PostgreSQL has internal triggers: deferrable keys, and both sides of foreign keys. */
function constraintReactions(session: Session, table: Table): Reaction[] {
  const { catalog } = session;
  const state = table.constraintTriggersDisabled ? 'disabled' : 'origin';

  const own = catalog.constraintsOf(table.oid).flatMap((constraint): Reaction[] => {
    if (constraint.notEnforced || !('index' in constraint)) return [];
    if (constraint.form === 'foreignKey') {
      return constraint.partitionSide === 'referenced' ? [] : [new KeyCheck(catalog, constraint, state)];
    }
    return constraint.deferrable ? [recheckOf(session, constraint, state)] : [];
  });

  const actions = catalog
    .foreignKeysTo(table.oid)
    .filter(({ notEnforced, partitionSide }) => !notEnforced && partitionSide !== 'referencing')
    .flatMap((key) => (['DELETE', 'UPDATE'] as const).map((on) => new KeyAction(catalog, key, on, state)));
  return [...own, ...actions];
}

function withNulls(row: Row, positions: readonly number[]): Row {
  return positions.length === 0 ? row : positions.reduce((cleared, position) => cleared.with(position, null), row);
}

export class RelationTriggers {
  /** The BEFORE ROW triggers of a table, or the INSTEAD OF triggers of a view. */
  readonly beforeRow: readonly BoundTrigger[];
  readonly afterRow: readonly Reaction[];
  readonly beforeStatement: readonly BoundTrigger[];
  readonly afterStatement: readonly BoundTrigger[];
  private readonly definitions: readonly Trigger[];
  /**
   * The generated columns, which are computed after the triggers and so are null for them. Only in an INSERT does a
   * value that one trigger puts into a stored generated column reach the next trigger.
   */
  private readonly generated: readonly number[];
  private readonly virtual: readonly number[];

  constructor(session: Session, relation: Relation) {
    this.definitions = triggersOf(session.catalog, relation.oid);
    const bound = this.definitions.map((trigger) => new BoundTrigger(session, relation, trigger));
    const select = (level: Trigger['level'], isAfter: boolean): BoundTrigger[] =>
      bound.filter(({ trigger }) => trigger.level === level && (trigger.timing === 'AFTER') === isAfter);
    const internal = relation.kind === 'table' ? constraintReactions(session, relation) : [];

    this.beforeRow = select('ROW', false);
    this.afterRow = [...select('ROW', true), ...internal].sort((a, b) => (a.name < b.name ? -1 : 1));
    this.beforeStatement = select('STATEMENT', false);
    this.afterStatement = select('STATEMENT', true);

    this.generated = relation.columns.flatMap(({ generated }, position) => (generated ? position : []));
    this.virtual = this.generated.filter((position) => relation.columns[position]?.generated === 'virtual');
  }

  get hasBeforeRow(): boolean {
    return this.beforeRow.length > 0;
  }

  /** Whether there are statement triggers or transition tables, so that a statement needs `StatementTriggers`. */
  get concernStatement(): boolean {
    return this.definitions.some(({ level, oldTable, newTable }) => level === 'STATEMENT' || oldTable || newTable);
  }

  firesBeforeRow(operation: TriggerOperation): boolean {
    return this.beforeRow.some(({ trigger }) => trigger.operations.includes(operation));
  }

  hasTransitionTables(operation: TriggerOperation): boolean {
    return this.definitions.some(
      ({ operations, oldTable, newTable }) => operations.includes(operation) && (oldTable ?? newTable) !== undefined,
    );
  }

  /**
   * Runs the BEFORE or INSTEAD OF triggers of a row. Returns the row to write, the old row for a deletion, or null to
   * skip the row. `onChange` is called after each trigger that returns a different row from the one it was given.
   */
  *beforeWriting(
    execution: Execution,
    proposed: WrittenRow,
    assigned: readonly number[],
    onChange?: (trigger: Trigger, row: Row) => Task<void>,
  ): Task<Row | null> {
    const { operation, tableOid, oldRow, oldRowId } = proposed;
    let row = proposed.newRow && withNulls(proposed.newRow, this.generated);
    for (let i = 0; i < this.beforeRow.length; i++) {
      const bound = this.beforeRow[i] as BoundTrigger;

      const written = new WrittenRow(tableOid, oldRow, oldRowId, row, NOT_STORED);
      const applies =
        isEnabled(bound.state, execution.session) && bound.applies(execution, operation, assigned, written);
      if (!(typeof applies === 'boolean' ? applies : yield* applies)) continue;

      const outcome = bound.call(execution, operation, written, undefined, assigned);
      const result = isPending(outcome) ? yield* outcome : outcome;
      if (result === null) return null;

      if (row === null || result === row) continue;
      row = withNulls(result, operation === 'INSERT' ? this.virtual : this.generated);
      if (onChange) yield* onChange(bound.trigger, row);
    }
    return row ?? oldRow;
  }
}

function bindTriggers(session: Session, relation: Relation): RelationTriggers {
  return new RelationTriggers(session, relation);
}

export function relationTriggers(session: Session, relation: Relation): RelationTriggers {
  return session.derived.triggers.get(relation, bindTriggers);
}
