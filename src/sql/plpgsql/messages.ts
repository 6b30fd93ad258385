/** Runs RAISE, ASSERT and GET DIAGNOSTICS. */

import { present, type ReportFields, SqlError } from '../../runtime/sql-error.ts';
import { SQLSTATES } from '../../runtime/sqlstates.ts';
import type { Task } from '../../runtime/task.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { dataType } from '../catalog/data-types.ts';
import { stackContext } from '../routines/call-stack.ts';
import { plainType } from '../tree/builders.ts';
import { assign } from './assignment.ts';
import type { EmbeddedExpression } from './embedded-sql.ts';
import type { Caught, Frame, TypedValue } from './frame.ts';
import { codesOfCondition, isSqlstate } from './parser.ts';
import type { DiagnosticsItem, StatementOf } from './tree.ts';

/** The SQLSTATE of a message that was raised without a condition. */
const NO_CONDITION = '00000';

export function printValue({ session, execution }: Frame, { value, type }: TypedValue): string | undefined {
  return value === null ? undefined : dataType(session.catalog, type.type).codec.format(value, execution);
}

function* evaluateAsText(frame: Frame, expression: EmbeddedExpression): Task<string | undefined> {
  const plan = expression.planFor(frame);
  return printValue(frame, { value: yield* expression.evaluate(frame, plan), type: plan.type });
}

const codeOf = (condition: string): string =>
  isSqlstate(condition) ? condition : present(codesOfCondition(condition)[0]);

function currentContext({ session }: Frame): string {
  return stackContext(session.state.callStack).join('\n');
}

function raiseAgain(frame: Frame): never {
  if (!frame.caught) {
    const message = 'RAISE without parameters cannot be used outside an exception handler';
    throw new SqlError('stacked_diagnostics_accessed_without_active_handler', message);
  }
  frame.place = frame.caught.place;
  frame.sql = frame.caught.sql;
  throw frame.caught.error;
}

export function* runRaise(frame: Frame, statement: StatementOf<'raise'>): Task<void> {
  const { severity, format, condition } = statement;
  if (format === undefined && condition === undefined && statement.options.length === 0) raiseAgain(frame);

  const texts: string[] = [];
  for (const value of statement.values) texts.push((yield* evaluateAsText(frame, value)) ?? '<NULL>');
  const given: Record<string, string | undefined> = {
    errcode: condition,
    message: format?.replace(/%%?/g, (mark) => (mark === '%%' ? '%' : present(texts.shift()))),
  };
  for (const { name, value } of statement.options) {
    const text = yield* evaluateAsText(frame, value);
    if (text === undefined) throw new SqlError('null_value_not_allowed', 'RAISE statement option cannot be null');
    if (given[name] !== undefined) {
      throw new SqlError('syntax_error', `RAISE option already specified: ${name.toUpperCase()}`);
    }
    given[name] = text;
  }

  const { errcode, detail, hint, column, constraint, datatype: dataType, table, schema } = given;
  const chosen = errcode === undefined ? NO_CONDITION : codeOf(errcode);
  const code = chosen === NO_CONDITION && severity === 'ERROR' ? SQLSTATES.raise_exception : chosen;
  const message = given.message ?? errcode ?? code;
  const fields: ReportFields = {
    detail,
    hint,
    column,
    constraint,
    dataType,
    table,
    schema,
    routine: 'exec_stmt_raise',
  };

  if (severity === 'ERROR') throw new SqlError({ sqlstate: code }, message, fields);
  frame.session.notice({
    severity,
    message,
    code: code === NO_CONDITION ? undefined : code,
    ...fields,
    context: currentContext(frame),
  });
}

export function* runAssert(frame: Frame, { condition, message }: StatementOf<'assert'>): Task<void> {
  if (!frame.session.settings.isOn('plpgsql.check_asserts')) return;
  if (yield* condition.evaluate(frame)) return;

  const text = message && (yield* evaluateAsText(frame, message));
  throw new SqlError('assert_failure', text ?? 'assertion failed');
}

const ERROR_FIELDS = {
  pg_exception_detail: 'detail',
  pg_exception_hint: 'hint',
  column_name: 'column',
  constraint_name: 'constraint',
  pg_datatype_name: 'dataType',
  table_name: 'table',
  schema_name: 'schema',
} as const;

function diagnostic(frame: Frame, item: DiagnosticsItem): TypedValue {
  const text = (value: string | undefined): TypedValue => ({ value: value ?? '', type: plainType(TypeOid.text) });
  const caught = (): Caught => present(frame.caught);
  switch (item) {
    case 'row_count':
      return { value: frame.rowCount, type: plainType(TypeOid.int8) };
    case 'pg_routine_oid':
      return { value: frame.routine?.oid ?? 0, type: plainType(TypeOid.oid) };
    case 'pg_context':
      return text(currentContext(frame));
    case 'returned_sqlstate':
      return text(caught().error.code);
    case 'message_text':
      return text(caught().error.message);
    case 'pg_exception_context':
      return text(caught().context);
    default:
      return text(caught().error.fields[ERROR_FIELDS[item]]);
  }
}

export function* runDiagnostics(frame: Frame, { stacked, items }: StatementOf<'diagnostics'>): Task<void> {
  if (stacked && !frame.caught) {
    const message = 'GET STACKED DIAGNOSTICS cannot be used outside an exception handler';
    throw new SqlError('stacked_diagnostics_accessed_without_active_handler', message);
  }
  for (const { target, item } of items) {
    const { value, type } = diagnostic(frame, item);
    yield* assign(frame, target, value, type);
  }
}
