/** PREPARE, EXECUTE and DEALLOCATE. */
import type { DeallocateStmt, ExecuteStmt, PrepareStmt } from '@pgsql/types';
import { present, SqlError } from '../../../types/sql-error.ts';
import type { Task } from '../../../types/task.ts';
import type { Row, Value } from '../../../types/value.ts';
import { Analysis } from '../../analyzer/analysis.ts';
import { tryCoerce } from '../../analyzer/coercion.ts';
import { analyzeExpression } from '../../analyzer/expressions.ts';
import { Scope } from '../../analyzer/scope.ts';
import { resolveTypeName } from '../../analyzer/type-names.ts';
import { formatType } from '../../catalog/object-names.ts';
import { evaluate } from '../../executor/row-functions.ts';
import { locationOf, unwrapAll } from '../../parser/nodes.ts';
import { NamedStatement } from '../../session/named-statement.ts';
import { PreparedStatement } from '../../session/prepared-statement.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext, Commands } from '../command.ts';

function findStatement({ preparedStatements }: Session, name = ''): NamedStatement {
  const named = preparedStatements.get(name);
  if (named) return named;
  throw new SqlError('invalid_sql_statement_name', `prepared statement "${name}" does not exist`);
}

function prepare({ session, parsed }: CommandContext, { name = '', argtypes, query }: PrepareStmt): void {
  const parameterTypes = unwrapAll(argtypes, 'TypeName').map((type) => resolveTypeName(session, type).type);
  const statement = new PreparedStatement(
    { ...parsed, node: present(query) },
    { parameterTypes, inferParameters: true },
  );
  const named = new NamedStatement(session, statement, parsed.source, true);
  if (session.preparedStatements.has(name)) {
    throw new SqlError('duplicate_prepared_statement', `prepared statement "${name}" already exists`);
  }
  session.preparedStatements.set(name, named);
}

/** The statement that EXECUTE names, and the values of its parameters. It is undefined if it is the empty one. */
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
    const [from, to] = [formatType(catalog, given.type), formatType(catalog, type)];
    throw new SqlError(
      'datatype_mismatch',
      `parameter $${i + 1} of type ${from} cannot be coerced to the expected type ${to}`,
      {
        hint: 'You will need to rewrite or cast the expression.',
        location: locationOf(params[i]),
      },
    );
  });
  const parameters: Value[] = [];
  for (const expression of expressions) parameters.push(yield* evaluate(execution, expression));
  return { statement: named.revalidate(session), parameters };
}

function* execute(context: CommandContext, node: ExecuteStmt): Task<string | undefined> {
  const { session, execution, sink, topLevel } = context;
  const { statement, parameters } = yield* bindExecute(context, node);
  return statement && (yield* statement.run(session, parameters, sink, { ...execution.options, topLevel })).tag;
}

/** The protocol's unnamed statement stays. */
export function deallocateAll({ preparedStatements }: Session): void {
  for (const name of preparedStatements.names()) if (name !== '') preparedStatements.delete(name);
}

function deallocate({ session }: CommandContext, { name }: DeallocateStmt): void {
  if (name === undefined) deallocateAll(session);
  else if (findStatement(session, name)) session.preparedStatements.delete(name);
}

export const preparedStatementCommands = (): Commands => ({
  PrepareStmt: { tag: 'PREPARE', readOnly: true, run: prepare },
  ExecuteStmt: {
    tag: 'EXECUTE',
    readOnly: true,
    columns: (session, { name = '' }) => session.preparedStatements.get(name)?.columns,
    run: execute,
  },
  DeallocateStmt: {
    tag: ({ name }) => (name === undefined ? 'DEALLOCATE ALL' : 'DEALLOCATE'),
    readOnly: true,
    run: deallocate,
  },
});
