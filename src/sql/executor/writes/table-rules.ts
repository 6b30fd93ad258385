/** What a table demands of each new row, compiled. */
import { SqlError } from '../../../types/sql-error.ts';
import type { Task } from '../../../types/task.ts';
import type { Row } from '../../../types/value.ts';
import type { Table } from '../../catalog/objects.ts';
import type { Session } from '../../session/session.ts';
import { columnReference } from '../../tree/builders.ts';
import { OWN_TABLE } from '../../tree/expression.ts';
import { describeFailingRow, tableFields } from '../descriptions.ts';
import type { Execution } from '../execution.ts';
import { type BoundIndex, bindIndex } from '../indexes.ts';
import { compileRowFunction, type RowFunction } from '../row-functions.ts';

export class TableRules {
  readonly indexes: readonly BoundIndex[];
  /** The columns that a foreign key could refer to. A change to one needs the stronger row lock. */
  readonly keyPositions: readonly number[];
  private readonly required: readonly number[];
  private readonly generated: readonly { readonly position: number; readonly compute: RowFunction }[];
  private readonly requiredVirtual: readonly { readonly position: number; readonly compute: RowFunction }[];
  private readonly checks: readonly { readonly name: string; readonly evaluate: RowFunction }[];

  constructor(
    session: Session,
    readonly table: Table,
  ) {
    const { catalog } = session;
    const indexes = catalog.indexesOf(table.oid);
    const columns = table.columns
      .map((column, position) => ({ ...column, position }))
      .filter(({ dropped }) => !dropped);
    this.indexes = indexes.filter(({ structure }) => structure).map((index) => session.derived(bindIndex, index));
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
  }

  /** If not, `checkRequired` does all that `complete` does, without a generator. */
  get hasExpressions(): boolean {
    return this.generated.length + this.requiredVirtual.length + this.checks.length > 0;
  }

  /** Computes the generated columns and checks the constraints. */
  *complete(given: Row, execution: Execution): Task<Row> {
    const { session } = execution;
    let row = given;
    for (const { position, compute } of this.generated)
      row = row.with(position, (yield* compute(row, execution))[0] ?? null);
    this.checkRequired(row, session);
    for (const { position, compute } of this.requiredVirtual) {
      if ((yield* compute(row, execution))[0] === null) throw this.nullViolation(session, row, position);
    }
    for (const { name, evaluate } of this.checks) {
      if ((yield* evaluate(row, execution))[0] !== false) continue;
      throw new SqlError(
        'check_violation',
        `new row for relation "${this.table.name}" violates check constraint "${name}"`,
        {
          ...tableFields(session, this.table),
          constraint: name,
          detail: describeFailingRow(session, this.table, row),
        },
      );
    }
    return row;
  }

  checkRequired(row: Row, session: Session): Row {
    for (const position of this.required) if (row[position] === null) throw this.nullViolation(session, row, position);
    return row;
  }

  private nullViolation(session: Session, row: Row, position: number): SqlError {
    const { table } = this;
    const column = table.columns[position]?.name;
    return new SqlError(
      'not_null_violation',
      `null value in column "${column}" of relation "${table.name}" violates not-null constraint`,
      {
        ...tableFields(session, table),
        column,
        detail: describeFailingRow(session, table, row),
      },
    );
  }
}

function compileRules(session: Session, table: Table): TableRules {
  return new TableRules(session, table);
}

export function tableRules(session: Session, table: Table): TableRules {
  return session.derived(compileRules, table);
}
