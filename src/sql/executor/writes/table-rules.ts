/** What a table demands of each new row, compiled. */
import { SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Row } from '../../../types/value.ts';
import type { Table } from '../../catalog/objects.ts';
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

/** An index that holds entries, or one that holds none and whose key can fail to compute. */
export interface IndexRule {
  readonly bound: BoundIndex;
  readonly exclusion: Exclusion | undefined;
  readonly deferrable: boolean;
}

/** Errors show a row with the columns of the table that the statement names, and so take a `mapping`. */
export class TableRules {
  readonly indexes: readonly IndexRule[];
  /** The columns that a foreign key could refer to. A change to one needs the stronger row lock. */
  readonly keyPositions: readonly number[];
  readonly triggers: RelationTriggers;
  /** If so, `checkRequired` is all that must happen to a row before it is stored. */
  readonly isPlain: boolean;
  /** If not, `checkRequired` is all that a row must pass after the triggers. */
  readonly hasExpressions: boolean;
  private readonly required: readonly number[];
  private readonly generated: readonly { readonly position: number; readonly compute: RowFunction }[];
  private readonly requiredVirtual: readonly { readonly position: number; readonly compute: RowFunction }[];
  private readonly checks: readonly { readonly name: string; readonly evaluate: RowFunction }[];
  private readonly bounds: RowFunction | undefined;

  constructor(
    session: Session,
    readonly table: Table,
  ) {
    const { catalog } = session;
    const indexes = catalog.indexesOf(table.oid);
    const columns = table.columns
      .map((column, position) => ({ ...column, position }))
      .filter(({ dropped }) => !dropped);
    this.indexes = indexes
      .filter(
        (index) =>
          index.structure ||
          index.constraint ||
          index.awaitsReindex ||
          !(index.invalid || bindIndex(session, index).isPlain),
      )
      .map((index) => {
        const constraint = index.constraint === undefined ? undefined : catalog.get('constraint', index.constraint);
        const excludes = constraint && 'operators' in constraint && constraint.operators;
        return {
          bound: bindIndex(session, index),
          exclusion: excludes ? new Exclusion(session, constraint) : undefined,
          deferrable: constraint?.deferrable === true,
        };
      });
    this.keyPositions = indexes
      .filter(
        ({ unique, predicate, keys }) =>
          unique && !predicate && keys.every(({ expression }) => expression.kind === 'column'),
      )
      .flatMap(({ keys }) =>
        keys.flatMap(({ expression }) => (expression.kind === 'column' ? expression.position : [])),
      );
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
    this.checks = catalog
      .constraintsOf(table.oid)
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap((each) =>
        each.form === 'check' && !each.notEnforced
          ? { name: each.name, evaluate: compileRowFunction(session, [each.condition], table) }
          : [],
      );
    const bounds = partitionConstraint(catalog, table);
    this.bounds = bounds && compileRowFunction(session, [bounds], table);
    this.triggers = relationTriggers(session, table);
    this.hasExpressions =
      this.generated.length + this.requiredVirtual.length + this.checks.length > 0 || bounds !== undefined;
    this.isPlain = !this.hasExpressions && !this.triggers.hasBeforeRow;
  }

  *withGenerated(given: Row, execution: Execution): Task<Row> {
    let row = given;
    for (const { position, compute } of this.generated)
      row = row.with(position, (yield* compute(row, execution))[0] ?? null);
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

  /** Whether the row belongs in the table, which only a partition can deny. */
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
