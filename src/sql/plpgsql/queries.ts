/** Runs the statements that consist of SQL: plain SQL, PERFORM, EXECUTE, CALL, COMMIT and ROLLBACK. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { RecordValue, Row, Value } from '../../types/value.ts';
import { Analysis } from '../analyzer/analysis.ts';
import { analyzeProcedureCall } from '../analyzer/function-calls.ts';
import { Scope } from '../analyzer/scope.ts';
import { isPlannable } from '../analyzer/statements.ts';
import { isOutput } from '../catalog/routines.ts';
import type { Outcome } from '../executor/compiled-statement.ts';
import { DISCARD_ROWS, RowCollector, type RowSink } from '../executor/row-sink.ts';
import { parseStatements } from '../parser/parse.ts';
import { typeOfField } from '../routines/call-types.ts';
import { copiesWithClient, firstRows, writesRows } from '../routines/inner-statements.ts';
import { extraCheckLevel } from '../session/plpgsql-settings.ts';
import { PreparedStatement } from '../statements/prepared-statement.ts';
import type { Expression } from '../tree/expression.ts';
import type { OutputColumn } from '../tree/query.ts';
import { assign, assignRow, reportExtraCheck } from './assignment.ts';
import { EmbeddedStatement, type SqlText } from './embedded-sql.ts';
import type { Frame, TypedValue } from './frame.ts';
import { printValue } from './messages.ts';
import { References } from './references.ts';
import { fieldPosition, fieldsOfVariable, shapeOfColumns } from './shapes.ts';
import type { DynamicQuery, Into, QuerySource, StatementOf, Target } from './tree.ts';

interface NamedValue extends TypedValue {
  readonly name: string;
}

/** A statement with the values of its parameters. */
export interface Query {
  readonly sql: SqlText;
  readonly statement: PreparedStatement;
  readonly parameters: Row;
  /** Lists the parameters for the detail that `print_strict_params` adds to an error. */
  namedParameters(): readonly NamedValue[];
}

function namedValueOf(frame: Frame, { variable, field }: Target): NamedValue {
  const value = frame.values[variable.slot] ?? null;
  if (field === undefined) return { name: variable.name, value, type: variable.type };

  const fields = fieldsOfVariable(frame.session.catalog, variable, frame.shapes[variable.slot]);
  const position = fieldPosition(fields, field);
  return {
    name: field,
    value: (value as RecordValue | null)?.values[position] ?? null,
    type: typeOfField(present(fields[position])),
  };
}

function staticQuery(frame: Frame, sql: EmbeddedStatement): Query {
  const { statement, references } = sql.planFor(frame);
  const namedParameters = (): NamedValue[] =>
    references.used.toSorted((a, b) => a.variable.slot - b.variable.slot).map((target) => namedValueOf(frame, target));
  return { sql, statement, parameters: frame.values, namedParameters };
}

/** Evaluates the text and the parameters of EXECUTE. The text can hold any number of statements. */
function* dynamicQueries(frame: Frame, source: DynamicQuery): Task<Query[]> {
  const text = (yield* source.text.evaluate(frame)) as string | null;
  if (text === null) throw new SqlError('null_value_not_allowed', 'query string argument of EXECUTE is null');

  const inputs: TypedValue[] = [];
  for (const expression of source.parameters) {
    const plan = expression.planFor(frame);
    inputs.push({ value: yield* expression.evaluate(frame, plan), type: plan.type });
  }

  const sql = { text, prefixBytes: 0, noun: 'SQL statement' };
  const options = {
    parameterTypes: inputs.map(({ type }) => type.type),
    variables: { suppliedTable: frame.suppliedTable },
  };
  return frame
    .preparing(sql, () => parseStatements(text))
    .map((parsed) => ({
      sql,
      statement: new PreparedStatement(parsed, options),
      parameters: inputs.map(({ value }) => value),
      namedParameters: () => inputs.map((input, i) => ({ ...input, name: `$${i + 1}` })),
    }));
}

/**
 * Prepares the query of a cursor or a loop. It gets a copy of the variables, since it goes on reading while they
 * change.
 */
export function* prepareQuery(frame: Frame, source: QuerySource): Task<Query> {
  if (source instanceof EmbeddedStatement) return { ...staticQuery(frame, source), parameters: [...frame.values] };
  const [query, ...others] = yield* dynamicQueries(frame, source);
  if (query && others.length === 0) return query;
  throw new SqlError('invalid_cursor_definition', 'cannot open multi-query plan as cursor');
}

export function columnsOf(frame: Frame, { sql, statement }: Query): readonly OutputColumn[] | undefined {
  return frame.preparing(sql, () => statement.columns(frame.session));
}

export function runQuery(frame: Frame, { sql, statement, parameters }: Query, sink: RowSink): Task<Outcome> {
  const { node } = statement.parsed;
  if (!statement.isPlannable) {
    if (copiesWithClient(node)) throw new SqlError('feature_not_supported', 'cannot COPY to/from client in PL/pgSQL');
    if ('TransactionStmt' in node) {
      const message =
        sql instanceof EmbeddedStatement
          ? 'unsupported transaction command in PL/pgSQL'
          : 'EXECUTE of transaction commands is not implemented';
      throw new SqlError('feature_not_supported', message);
    }
  }
  return frame.running(sql, statement, statement.run(frame.session, parameters, sink, frame.options));
}

function parameterDetail(frame: Frame, query: Query): string | undefined {
  if (!frame.program.printStrictParameters) return undefined;
  const parts = query.namedParameters().map(({ name, ...input }) => {
    const text = printValue(frame, input);
    if (text === undefined) return `${name} = NULL`;
    return `${name} = '${text.replaceAll("'", "''")}'`;
  });
  return parts.length > 0 ? `parameters: ${parts.join(', ')}` : undefined;
}

function tooManyRows(frame: Frame, query: Query): SqlError {
  const hint =
    query.sql instanceof EmbeddedStatement ? 'Make sure the query returns a single row, or use LIMIT 1.' : undefined;
  return new SqlError('too_many_rows', 'query returned more than one row', {
    detail: parameterDetail(frame, query),
    hint,
  });
}

function* assignInto(
  frame: Frame,
  query: Query,
  { targets, strict }: Into,
  rows: readonly Row[],
  columns: readonly OutputColumn[] | undefined,
): Task<void> {
  if (!columns) throw new SqlError('syntax_error', 'INTO used with a command that cannot return data');
  if (strict && rows.length === 0) {
    throw new SqlError('no_data_found', 'query returned no rows', { detail: parameterDetail(frame, query) });
  }
  if (strict && rows.length > 1) throw tooManyRows(frame, query);
  yield* assignRow(frame, targets, rows[0], shapeOfColumns(frame.session.catalog, columns));
}

export function* runSql(frame: Frame, { query: sql, into }: StatementOf<'sql'>): Task<void> {
  const { session } = frame;
  const query = staticQuery(frame, sql);
  const { statement } = query;
  const columns = columnsOf(frame, query);
  const isSelect = 'SelectStmt' in statement.parsed.node;

  if (!into || !columns) {
    const { rowCount } = yield* runQuery(frame, query, DISCARD_ROWS);
    frame.rowCount = rowCount;
    if (statement.isPlannable) frame.found = rowCount > 0;
    if (into) yield* assignInto(frame, query, into, [], columns);
    if (!columns) return;
    const hint = isSelect ? 'If you want to discard the results of a SELECT, use PERFORM instead.' : undefined;
    throw new SqlError('syntax_error', 'query has no destination for result data', { hint });
  }

  // A second row is read only to find out that there are too many.
  const limit = into.strict || extraCheckLevel(session, 'too_many_rows') ? 2 : 1;
  const all = yield* frame.running(sql, statement, firstRows(session, statement, frame.values, frame.options, limit));
  const rows = isSelect && statement.isPlannable && writesRows(statement.tree(session)) ? all.slice(0, limit) : all;
  frame.rowCount = rows.length;
  if (statement.isPlannable) frame.found = rows.length > 0;

  if (rows.length > 1 && statement.isPlannable && !isSelect) throw tooManyRows(frame, query);
  if (rows.length > 1 && !into.strict) reportExtraCheck(frame, 'too_many_rows', () => tooManyRows(frame, query));
  yield* assignInto(frame, query, into, rows, columns);
}

export function* runPerform(frame: Frame, { query }: StatementOf<'perform'>): Task<void> {
  frame.rowCount = (yield* runQuery(frame, staticQuery(frame, query), DISCARD_ROWS)).rowCount;
  frame.found = frame.rowCount > 0;
}

export function* runExecute(frame: Frame, { query: source, into }: StatementOf<'execute'>): Task<void> {
  const queries = yield* dynamicQueries(frame, source);
  frame.rowCount = 0;
  for (const query of queries) {
    const { node } = query.statement.parsed;
    const isLast = query === queries.at(-1);
    if (isLast && 'SelectStmt' in node && !isPlannable(node)) {
      throw new SqlError('feature_not_supported', 'EXECUTE of SELECT ... INTO is not implemented', {
        hint: 'You might want to use EXECUTE ... INTO or EXECUTE CREATE TABLE ... AS instead.',
      });
    }

    const collector = into && isLast ? new RowCollector() : undefined;
    const columns = collector && columnsOf(frame, query);
    frame.rowCount = (yield* runQuery(frame, query, collector ?? DISCARD_ROWS)).rowCount;
    if (into && collector) yield* assignInto(frame, query, into, collector.rows, columns);
  }
  if (into && queries.length === 0) {
    throw new SqlError('syntax_error', 'INTO used with a command that cannot return data');
  }
}

/** The variables that a CALL passes to the procedure's output parameters. */
function outputTargets(frame: Frame, sql: EmbeddedStatement): Target[] {
  const { session } = frame;
  const { node } = sql.parsed();
  if (!('CallStmt' in node)) return [];

  const references = new References(frame, sql.names);
  const scope = new Scope(new Analysis(session, { variables: references }));
  const call = frame.preparing(sql, () => analyzeProcedureCall(scope, present(node.CallStmt.funccall)));

  const isPassed = (target: Target, argument: Expression | undefined): boolean => {
    const own = references.valueOf(target, undefined);
    const passedWhole = argument?.kind === 'field' ? argument.arguments[0] : argument;
    const passedPosition = argument?.kind === 'field' ? argument.position : undefined;
    const ownPosition = own.kind === 'field' ? own.position : undefined;
    return (
      passedWhole?.kind === 'parameter' && passedWhole.index === target.variable.slot && passedPosition === ownPosition
    );
  };

  return session.catalog.get('routine', call.routine).parameters.flatMap((parameter, position) => {
    if (!isOutput(parameter)) return [];
    const target = references.used.find((each) => isPassed(each, call.arguments[position]));
    if (target?.variable.constant) {
      throw new SqlError('error_in_assignment', `variable "${target.variable.name}" is declared CONSTANT`);
    }
    if (target) return target;

    const name = parameter.name ? `"${parameter.name}"` : position + 1;
    throw new SqlError(
      'syntax_error',
      `procedure parameter ${name} is an output parameter but corresponding argument is not writable`,
    );
  });
}

export function* runCall(frame: Frame, { query: sql }: StatementOf<'call'>): Task<void> {
  const targets = outputTargets(frame, sql);
  const query = staticQuery(frame, sql);
  const columns = targets.length > 0 ? columnsOf(frame, query) : undefined;
  const collector = new RowCollector();

  frame.lendsTransaction = frame.ownsTransaction;
  try {
    yield* runQuery(frame, query, collector);
  } finally {
    frame.lendsTransaction = false;
  }

  const values: readonly Value[] = collector.rows[0] ?? [];
  for (const [i, target] of targets.entries()) yield* assign(frame, target, values[i] ?? null, present(columns?.[i]));
}

export function* runEndTransaction(frame: Frame, { commit, chain }: StatementOf<'endTransaction'>): Task<void> {
  const { session } = frame;
  if (!frame.ownsTransaction) throw new SqlError('invalid_transaction_termination', 'invalid transaction termination');

  for (const activation of session.state.callStack.toReversed()) {
    if (activation.beforeTransactionEnd) yield* activation.beforeTransactionEnd(commit);
  }
  try {
    yield* session.block.restart(commit, chain);
  } finally {
    frame.refresh();
  }
}
