/** EXECUTE, which can also stand inside EXPLAIN and CREATE TABLE AS. */
import type { ExecuteStmt } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Row, Value } from '../../types/value.ts';
import { Analysis } from '../analyzer/analysis.ts';
import { tryCoerce } from '../analyzer/coercion.ts';
import { analyzeExpression } from '../analyzer/expressions.ts';
import { Scope } from '../analyzer/scope.ts';
import { formatType } from '../catalog/object-names.ts';
import { evaluate } from '../executor/row-functions.ts';
import { locationOf } from '../parser/nodes.ts';
import type { Session } from '../session/session.ts';
import type { NamedStatement } from '../statements/named-statement.ts';
import type { CommandContext } from '../statements/ports.ts';
import type { PreparedStatement } from '../statements/prepared-statement.ts';
import { statementsOf } from '../statements/session-statements.ts';

export function findStatement(session: Session, name = ''): NamedStatement {
  const named = statementsOf(session).prepared.get(name);
  if (named) return named;
  throw new SqlError('invalid_sql_statement_name', `prepared statement "${name}" does not exist`);
}

/** Returns the statement that EXECUTE names and the values of its parameters. An empty statement is undefined. */
export function* bindExecute(
  { session, catalog, execution, analysisOptions }: CommandContext,
  { name, params = [] }: ExecuteStmt,
): Task<{ readonly statement: PreparedStatement | undefined; readonly parameters: Row }> {
  const named = findStatement(session, name);
  const types = named.parameterTypes;
  if (types.length > 0 && params.length !== types.length) {
    throw new SqlError('syntax_error', `wrong number of parameters for prepared statement "${name}"`, {
      detail: `Expected ${types.length} parameters but got ${params.length}.`,
    });
  }

  const scope = new Scope(new Analysis(session, analysisOptions), undefined, 'EXECUTE parameters');
  const expressions = types.map((type, i) => {
    const given = analyzeExpression(scope, params[i]);
    const coerced = tryCoerce(scope.analysis, given, { type, typmod: -1 }, 'assignment');
    if (coerced) return coerced;

    const from = formatType(catalog, given.type);
    const to = formatType(catalog, type);
    const message = `parameter $${i + 1} of type ${from} cannot be coerced to the expected type ${to}`;
    throw new SqlError('datatype_mismatch', message, {
      hint: 'You will need to rewrite or cast the expression.',
      location: locationOf(params[i]),
    });
  });

  const parameters: Value[] = [];
  for (const expression of expressions) parameters.push(yield* evaluate(execution, expression));
  named.runCount++;
  return { statement: named.revalidate(session), parameters };
}
