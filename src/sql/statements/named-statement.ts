import { SqlError } from '../../runtime/sql-error.ts';
import type { Int8, Row } from '../../types/value.ts';
import type { Session } from '../session/session.ts';
import type { OutputColumn } from '../tree/query.ts';
import { PreparedStatement } from './prepared-statement.ts';

/** A statement that a session keeps, by PREPARE or the protocol's Parse. The types that it reported stay fixed. */
export class NamedStatement {
  readonly parameterTypes: readonly number[];
  private readonly ownParameterTypes: readonly number[];
  readonly columns: readonly OutputColumn[] | undefined;
  readonly preparedAt: Int8;
  runCount = 0;

  /**
   * `statement` is undefined for the empty statement. With `literals`, its parameters stand for literals of `text` and
   * have those values, and the client sees no parameters.
   */
  constructor(
    session: Session,
    private statement: PreparedStatement | undefined,
    readonly text: string,
    readonly fromSql: boolean,
    readonly literals?: Row,
  ) {
    this.ownParameterTypes = statement?.parameterTypes(session) ?? [];
    this.parameterTypes = literals ? [] : this.ownParameterTypes;
    if (statement && !statement.isPlannable && this.parameterTypes.length > 0) {
      this.statement = new PreparedStatement(statement.parsed, { parameterTypes: this.parameterTypes });
    }
    this.columns = statement?.columns(session);
    this.preparedAt = session.statementTimestamp;
  }

  /** The statement as it was prepared, for a look at its syntax. */
  get original(): PreparedStatement | undefined {
    return this.statement;
  }

  /** Returns the statement to run now. Fails if a change to the catalog has changed the columns of its result. */
  revalidate(session: Session): PreparedStatement | undefined {
    const { statement, ownParameterTypes: parameterTypes } = this;
    if (!statement?.isPlannable) return statement;

    const inferred = statement.parameterTypes(session);
    if (inferred !== parameterTypes && inferred.some((type, i) => type !== parameterTypes[i])) {
      this.statement = new PreparedStatement(statement.parsed, { parameterTypes });
    }

    if (sameColumns(this.columns, this.statement?.columns(session))) return this.statement;
    throw new SqlError('feature_not_supported', 'cached plan must not change result type', {
      routine: 'RevalidateCachedQuery',
    });
  }
}

function sameColumns(
  promised: readonly OutputColumn[] | undefined,
  actual: readonly OutputColumn[] | undefined,
): boolean {
  const isSame = (a: OutputColumn, b: OutputColumn | undefined): boolean =>
    a.name === b?.name && a.type === b.type && a.typmod === b.typmod;
  if (promised === actual) return true;
  if (!promised || !actual || promised.length !== actual.length) return false;
  return promised.every((column, i) => isSame(column, actual[i]));
}
