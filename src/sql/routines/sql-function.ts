/** Runs functions and procedures that are written in SQL. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { RecordValue, type Row, type Value } from '../../types/value.ts';
import { Analysis } from '../analyzer/analysis.ts';
import { fieldsOf } from '../catalog/data-types.ts';
import type { Routine } from '../catalog/routines.ts';
import { compileScalar } from '../executor/row-functions.ts';
import { DISCARD_ROWS } from '../executor/row-sink.ts';
import { type ParsedStatement, parseStatements } from '../parser/parse.ts';
import type { Activation } from '../session/activations.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import { PreparedStatement } from '../statements/prepared-statement.ts';
import type { Expression } from '../tree/expression.ts';
import type { OutputColumn, Statement } from '../tree/query.ts';
import { changesEnvironment, pointInto, runActivation } from './call-stack.ts';
import type { CallTypes } from './call-types.ts';
import {
  copiesWithClient,
  firstRows,
  loneExpression,
  optionsFor,
  requireReadOnly,
  type Scalar,
  statementName,
} from './inner-statements.ts';
import { checkAgainstDefinitionList } from './returned-rows.ts';
import { preparedFor } from './session-cache.ts';
import { parameterVariables, refuseOutputArguments, resultExpression, rowAsParameters } from './sql-body.ts';

const NODE_PREFIXES: Readonly<Record<string, string>> = {
  insert: 'Insert',
  update: 'Update',
  delete: 'Delete',
  merge: 'Merge',
};

/** Makes an empty syntax node of the right kind, for a statement that was analyzed when its function was defined. */
function placeholderFor({ kind }: Statement): ParsedStatement {
  const node = { [`${NODE_PREFIXES[kind] ?? 'Select'}Stmt`]: {} } as ParsedStatement['node'];
  return { node, source: '', startByte: 0 };
}

function outputExpressions(tree: Statement): readonly Expression[] | undefined {
  if (tree.kind === 'select') return tree.targets;
  return 'returning' in tree ? tree.returning : undefined;
}

/** Makes the function's result from a row of its last statement. */
interface ResultConversion {
  readonly version: number;
  readonly columns: readonly OutputColumn[] | undefined;
  readonly scalar: Scalar;
}

export class SqlFunction {
  private readonly statements: readonly PreparedStatement[];
  private result: ResultConversion | undefined = undefined;

  constructor(
    private readonly routine: Routine,
    private readonly types: CallTypes,
  ) {
    const { source, body } = present(routine.definition);
    const options = { variables: parameterVariables(routine, types) };
    this.statements = body
      ? body.statements.map((tree) => new PreparedStatement(placeholderFor(tree), { analyze: () => tree }))
      : parseStatements(source).map((parsed) => new PreparedStatement(parsed, options));
  }

  /** Analyzes every statement, as CREATE FUNCTION does. */
  validate(session: Session): void {
    for (const statement of this.statements) {
      if (statement.isPlannable) statement.tree(session);
      else refuseOutputArguments(this.analysis(session), statement.parsed.node);
    }
    if (this.types.result.type !== TypeOid.void) this.resultOfRow(session);
  }

  /** The whole function as one expression over its arguments, if it is no more than that. */
  asExpression(session: Session): Expression | undefined {
    const { routine, types, statements } = this;
    const [only] = statements;
    if (!only?.isPlannable || statements.length > 1 || routine.returnsSet || changesEnvironment(routine)) {
      return undefined;
    }
    if (types.result.type === TypeOid.void || types.result.type === TypeOid.record) return undefined;

    const value = loneExpression(only.tree(session));
    if (!value || only.dependsOnContext) return undefined;
    return resultExpression(this.analysis(session), routine, types, [value], []);
  }

  /** Gives all rows of a set, and otherwise one value. */
  *run(activation: SqlActivation, inputs: Row, caller: Execution): Task<Value[]> {
    const { session } = caller;
    const { routine, statements } = this;
    const options = optionsFor(routine, caller);
    const hasResult = this.types.result.type !== TypeOid.void;
    const results: Value[] = [];
    // An empty body cannot give a result, and this raises the error for that.
    if (hasResult && statements.length === 0) this.resultOfRow(session);

    try {
      for (const statement of statements) {
        activation.statementNumber++;
        this.checkAllowed(session, statement);
        if (!hasResult || statement !== statements.at(-1)) {
          yield* statement.run(session, inputs, DISCARD_ROWS, options);
          continue;
        }

        const scalar = this.resultScalar(session, statement);
        const limit = routine.returnsSet ? Number.POSITIVE_INFINITY : 1;
        for (const row of yield* firstRows(session, statement, inputs, options, limit)) {
          results.push(scalar.waits ? yield* scalar.run(row, caller) : scalar.run(row, caller));
          if (!routine.returnsSet) break;
        }
      }
    } catch (error) {
      throw pointInto(error, present(routine.definition).source);
    }
    return results;
  }

  private analysis(session: Session): Analysis {
    return new Analysis(session, { variables: parameterVariables(this.routine, this.types) });
  }

  private checkAllowed(session: Session, statement: PreparedStatement): void {
    const { node } = statement.parsed;
    if (!statement.isPlannable) {
      if (copiesWithClient(node)) {
        throw new SqlError('feature_not_supported', 'cannot COPY to/from client in an SQL function');
      }
      if ('TransactionStmt' in node) {
        throw new SqlError(
          'feature_not_supported',
          `${statementName(session, node)} is not allowed in an SQL function`,
        );
      }
      refuseOutputArguments(this.analysis(session), node);
    }
    if (this.routine.volatility !== 'volatile') requireReadOnly(session, statement);
  }

  /** Builds the expression that makes the function's result from a row of its last statement. */
  private resultOfRow(session: Session): Expression {
    const last = this.statements.at(-1);
    const columns = last?.isPlannable ? last.columns(session) : undefined;
    const tree = columns && last?.tree(session);
    const targets = tree && outputExpressions(tree);
    const names = columns?.map(({ name }) => name) ?? [];
    const values = columns && rowAsParameters(columns, targets);
    return resultExpression(this.analysis(session), this.routine, this.types, values, names);
  }

  private resultScalar(session: Session, last: PreparedStatement): Scalar {
    const columns = last.columns(session);
    const { version } = session.catalog;
    if (this.result?.version !== version || this.result.columns !== columns) {
      this.result = { version, columns, scalar: compileScalar(session, this.resultOfRow(session)) };
    }
    return this.result.scalar;
  }
}

class SqlActivation implements Activation {
  statementNumber = 0;

  constructor(readonly routine: Routine) {}

  contextLines(): string[] {
    const place = this.statementNumber === 0 ? 'during startup' : `statement ${this.statementNumber}`;
    return [`SQL function "${this.routine.name}" ${place}`];
  }
}

function* prepareAndRun(activation: SqlActivation, types: CallTypes, inputs: Row, caller: Execution): Task<Value[]> {
  const { routine } = activation;
  const prepared = preparedFor(caller.session, routine, types.key, () => new SqlFunction(routine, types));
  return yield* prepared.run(activation, inputs, caller);
}

export function* callSqlFunction(routine: Routine, types: CallTypes, inputs: Row, caller: Execution): Task<Value[]> {
  const { session } = caller;
  const activation = new SqlActivation(routine);
  const results = yield* runActivation(session, activation, prepareAndRun(activation, types, inputs, caller));

  if (types.result.type === TypeOid.record && types.columns) {
    const expected = fieldsOf(session.catalog, types.columns);
    let checkedFields: unknown;
    for (const row of results) {
      if (!(row instanceof RecordValue) || row.fields === checkedFields) continue;
      checkAgainstDefinitionList(session.catalog, row.fields, expected);
      checkedFields = row.fields;
    }
  }
  return results;
}
