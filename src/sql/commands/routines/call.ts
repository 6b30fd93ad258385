/** CALL and DO. */

import type { CallStmt, DoStmt } from '@pgsql/types';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { RecordValue, type Value } from '../../../types/value.ts';
import { Analysis, type AnalysisOptions } from '../../analyzer/analysis.ts';
import { analyzeProcedureCall } from '../../analyzer/function-calls.ts';
import { Scope } from '../../analyzer/scope.ts';
import { isInput, type Routine } from '../../catalog/routines.ts';
import { evaluate } from '../../executor/row-functions.ts';
import { sendRows } from '../../executor/row-sink.ts';
import { optionsByName, optionText } from '../../parser/nodes.ts';
import { parseInlineBlock, runInlineBlock } from '../../plpgsql/calls.ts';
import type { Program } from '../../plpgsql/tree.ts';
import { callRoutine } from '../../routines/binding.ts';
import { ownsTransaction } from '../../routines/call-stack.ts';
import { type CallTypes, resolveCallTypes } from '../../routines/call-types.ts';
import { checkLanguageUsage, checkPrivilege } from '../../session/privilege-checks.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext } from '../../statements/ports.ts';
import type { Expression } from '../../tree/expression.ts';
import type { OutputColumn } from '../../tree/query.ts';
import { pointIntoStatement, readLanguage } from './create-routine.ts';

interface ProcedureCall {
  readonly routine: Routine;
  readonly inputs: readonly Expression[];
  readonly types: CallTypes;
}

function analyzeCall(session: Session, { funccall }: CallStmt, options: AnalysisOptions): ProcedureCall {
  const { catalog } = session;
  const call = analyzeProcedureCall(new Scope(new Analysis(session, options)), present(funccall));
  const routine = catalog.get('routine', call.routine);
  const inputs = call.arguments.filter((_, position) => isInput(present(routine.parameters[position])));
  const inputTypes = inputs.map(({ type }) => type);
  return { routine, inputs, types: resolveCallTypes(catalog, routine, inputTypes, call.inputCollation) };
}

export function callColumns(
  session: Session,
  statement: CallStmt,
  options: AnalysisOptions,
): readonly OutputColumn[] | undefined {
  return analyzeCall(session, statement, options).types.columns;
}

export function* call(context: CommandContext, statement: CallStmt): Task<void> {
  const { session, execution } = context;
  const { routine, inputs, types } = analyzeCall(session, statement, context.analysisOptions);
  checkPrivilege(session, routine, 'X');
  const owns = ownsTransaction(session, context.topLevel);

  const values: Value[] = [];
  for (const input of inputs) values.push(yield* evaluate(execution, input));

  // The procedure may commit, so the arguments' snapshot must not stay open.
  execution.close();
  const [result] = yield* callRoutine(routine, types, values, execution, owns);

  if (!types.columns) return;
  if (!(result instanceof RecordValue)) throw new SqlError('internal_error', 'procedure returned null record');
  yield* sendRows(context.sink, [result.values]);
}

export function* doBlock(context: CommandContext, { args }: DoStmt): Task<void> {
  const { session } = context;
  const options = optionsByName(args);
  const sourceOption = options.get('as');
  const languageOption = options.get('language');
  const source = sourceOption && optionText(sourceOption);
  const name = (languageOption && optionText(languageOption)) ?? 'plpgsql';

  if (source === undefined) throw new SqlError('syntax_error', 'no inline code specified');
  if (readLanguage(name) !== 'plpgsql') {
    throw new SqlError('feature_not_supported', `language "${name}" does not support inline code execution`);
  }
  checkLanguageUsage(session, name);

  let program: Program;
  try {
    program = parseInlineBlock(session, source);
  } catch (error) {
    throw pointIntoStatement(context, error, source);
  }
  yield* runInlineBlock(session, program, ownsTransaction(session, context.topLevel));
}
