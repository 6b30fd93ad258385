/**
 * The compiled rules that a table applies to each new row: generated columns, NOT NULL, checks, partition bounds,
 * indexes and triggers. A session keeps them until the catalog changes.
 */

import { SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Row } from '../../../types/value.ts';
import type { Index, Table } from '../../catalog/objects.ts';
import { partitionConstraint } from '../../catalog/partition-constraints.ts';
import type { Execution } from '../../session/execution.ts';
import type { Session } from '../../session/session.ts';
import { columnReference } from '../../tree/builders.ts';
import { OWN_TABLE } from '../../tree/expression.ts';
import { describeFailingRow, tableFields } from '../descriptions.ts';
import { type BoundIndex, bindIndex } from '../indexes.ts';
import { compileRowFunction, type RowFunction } from '../row-functions.ts';
import type { ColumnMapping } from './column-mapping.ts';
import { Exclusion } from './exclusions.ts';
import { type RelationTriggers, relationTriggers } from './relation-triggers.ts';

/** An index that a new row must pass through, because it stores entries or because computing its key can fail. */
export interface IndexRule {
  readonly bound: BoundIndex;
  readonly exclusion: Exclusion | undefined;
  readonly deferrable: boolean;
}

interface ComputedColumn {
  readonly position: number;
  readonly compute: RowFunction;
}

interface Check {
  readonly name: string;
  readonly evaluate: RowFunction;
}

function concernsWrites(session: Session, index: Index): boolean {
  if (index.structure || index.constraint || index.awaitsReindex) return true;
  return !index.invalid && !bindIndex(session, index).isPlain;
}

function indexRule(session: Session, index: Index): IndexRule {
  const constraint = index.constraint === undefined ? undefined : session.catalog.get('constraint', index.constraint);
  const excludes = constraint && 'operators' in constraint && constraint.operators;
  return {
    bound: bindIndex(session, index),
    exclusion: excludes ? new Exclusion(session, constraint) : undefined,
    deferrable: constraint?.deferrable === true,
  };
}

/** The columns of an index, if a foreign key could refer to it. */
function referablePositions({ unique, predicate, keys }: Index): number[] {
  if (!unique || predicate) return [];
  const positions = keys.flatMap(({ expression }) => (expression.kind === 'column' ? expression.position : []));
  return positions.length === keys.length ? positions : [];
}

/** Checks run in the order of their names. */
function compileChecks(session: Session, table: Table): Check[] {
  const constraints = session.catalog.constraintsOf(table.oid).sort((a, b) => (a.name < b.name ? -1 : 1));
  return constraints.flatMap((constraint) => {
    if (constraint.form !== 'check' || constraint.notEnforced) return [];
    return { name: constraint.name, evaluate: compileRowFunction(session, [constraint.condition], table) };
  });
}

/** The checking methods take a `mapping`, because errors show a row with the columns of the statement's target. */
export class TableRules {
  readonly indexes: readonly IndexRule[];
  /** The columns that a foreign key could refer to. A change to one needs the stronger row lock. */
  readonly keyPositions: readonly number[];
  readonly triggers: RelationTriggers;
  /** Whether `checkRequired` is all that must happen to a row before it is stored. */
  readonly isPlain: boolean;
  /** Whether a row needs more than `checkRequired` after the triggers. */
  readonly hasExpressions: boolean;
  /** The positions of the stored columns that are NOT NULL. */
  private readonly required: readonly number[];
  private readonly generated: readonly ComputedColumn[];
  private readonly requiredVirtual: readonly ComputedColumn[];
  private readonly checks: readonly Check[];
  private readonly bounds: RowFunction | undefined;

  constructor(
    session: Session,
    readonly table: Table,
  ) {
    const { catalog } = session;
    const indexes = catalog.indexesOf(table.oid);
    this.indexes = indexes.filter((index) => concernsWrites(session, index)).map((index) => indexRule(session, index));
    this.keyPositions = indexes.flatMap(referablePositions);

    const columns = table.columns
      .map((column, position) => ({ ...column, position }))
      .filter(({ dropped }) => !dropped);
    this.required = columns
      .filter(({ notNull, generated }) => notNull && generated !== 'virtual')
      .map(({ position }) => position);
    this.generated = columns.flatMap(({ generated, default: value, position }) =>
      generated === 'stored' && value ? { position, compute: compileRowFunction(session, [value], table) } : [],
    );
    this.requiredVirtual = columns
      .filter(({ notNull, generated }) => notNull && generated === 'virtual')
      .map((column) => ({
        position: column.position,
        compute: compileRowFunction(session, [columnReference(column, OWN_TABLE, column.position)], table),
      }));

    this.checks = compileChecks(session, table);
    const bounds = partitionConstraint(catalog, table);
    this.bounds = bounds && compileRowFunction(session, [bounds], table);
    this.triggers = relationTriggers(session, table);

    this.hasExpressions =
      this.generated.length + this.requiredVirtual.length + this.checks.length > 0 || bounds !== undefined;
    this.isPlain = !this.hasExpressions && !this.triggers.hasBeforeRow;
  }

  *withGenerated(given: Row, execution: Execution): Task<Row> {
    let row = given;
    for (const { position, compute } of this.generated) {
      row = row.with(position, (yield* compute(row, execution))[0] ?? null);
    }
    return row;
  }

  *checkConstraints(row: Row, execution: Execution, mapping: ColumnMapping): Task<void> {
    const { session } = execution;
    this.checkRequired(row, session, mapping);
    for (const { position, compute } of this.requiredVirtual) {
      if ((yield* compute(row, execution))[0] === null) throw this.nullViolation(session, row, mapping, position);
    }

    for (const { name, evaluate } of this.checks) {
      if ((yield* evaluate(row, execution))[0] !== false) continue;
      const message = `new row for relation "${this.table.name}" violates check constraint "${name}"`;
      throw new SqlError('check_violation', message, { ...this.fieldsFor(session, row, mapping), constraint: name });
    }
  }

  checkRequired(row: Row, session: Session, mapping: ColumnMapping): void {
    for (const position of this.required) {
      if (row[position] === null) throw this.nullViolation(session, row, mapping, position);
    }
  }

  /** Whether the row satisfies the table's partition bounds. A table that is not a partition takes every row. */
  *isWithinBounds(row: Row, execution: Execution): Task<boolean> {
    return !this.bounds || (yield* this.bounds(row, execution))[0] !== false;
  }

  boundsViolation(session: Session, row: Row, mapping: ColumnMapping): SqlError {
    const message = `new row for relation "${this.table.name}" violates partition constraint`;
    return new SqlError('check_violation', message, this.fieldsFor(session, row, mapping));
  }

  private nullViolation(session: Session, row: Row, mapping: ColumnMapping, position: number): SqlError {
    const { table } = this;
    const column = table.columns[position]?.name;
    const message = `null value in column "${column}" of relation "${table.name}" violates not-null constraint`;
    return new SqlError('not_null_violation', message, { ...this.fieldsFor(session, row, mapping), column });
  }

  private fieldsFor(session: Session, row: Row, mapping: ColumnMapping): SqlError['fields'] {
    const detail = describeFailingRow(session, mapping.target, mapping.toTarget(row));
    return { ...tableFields(session, this.table), detail };
  }
}

function compileRules(session: Session, table: Table): TableRules {
  return new TableRules(session, table);
}

export function tableRules(session: Session, table: Table): TableRules {
  return session.derived.tableRules.get(table, compileRules);
}
