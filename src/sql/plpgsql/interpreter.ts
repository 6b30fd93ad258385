/**
 * Runs the statements of a body. Each function here returns a `Step`: a `Flow` if the statement is already done, or a
 * task that will give the flow.
 *
 *     total := total + 1;    returns NEXT
 *     EXIT outer;            returns exitOf(outer)
 *     UPDATE item SET …;     returns a task
 *
 * So arithmetic and IF cost no generator, and a loop costs one for all its turns.
 *
 * - The caller must run a task before any other statement: `typeof step === 'number' ? step : yield* step`.
 * - Labels are above 0, so their flows never equal NEXT or RETURNED.
 * - `frame.place` is set before a statement runs, and still names that statement when it throws.
 */

import { asSqlError } from '../../runtime/runtime-limits.ts';
import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import { stackContext } from '../routines/call-stack.ts';
import { assign, convert, NO_TYPE, store } from './assignment.ts';
import { runClose, runFetch, runOpen } from './cursors.ts';
import { EmbeddedExpression, type ExpressionPlan } from './embedded-sql.ts';
import type { Frame } from './frame.ts';
import { runForCursor, runForEach, runForQuery, runForRange, runLoop } from './loops.ts';
import { runAssert, runDiagnostics, runRaise } from './messages.ts';
import { runCall, runEndTransaction, runExecute, runPerform, runSql } from './queries.ts';
import { runReturnNext, runReturnQuery, valueOfVariable } from './results.ts';
import type { Body, Branch, Handler, Statement, StatementOf, Variable } from './tree.ts';

/** A flow says where control goes next. It is NEXT, RETURNED, or the `exitOf` or `continuationOf` a label. */
export type Flow = number;
export type Step = Flow | Task<Flow>;

export const NEXT = 0;
const RETURNED = 1;
export const exitOf = (label: number): Flow => 2 * label;
export const continuationOf = (label: number): Flow => 2 * label + 1;

export function runBody(frame: Frame, body: Body): Step {
  for (let i = 0; i < body.length; i++) {
    const step = runStatement(frame, body[i] as Statement);
    if (step !== NEXT) return resumeBody(frame, body, i + 1, step);
  }
  return NEXT;
}

/** Continues after a step other than NEXT. A jump skips the rest of the body, and a task runs before the rest. */
export function resumeBody(frame: Frame, body: Body, from: number, step: Step): Step {
  return typeof step === 'number' || from === body.length ? step : finishBody(frame, body, from, step);
}

function* finishBody(frame: Frame, body: Body, from: number, pending: Task<Flow>): Task<Flow> {
  let flow = yield* pending;
  for (let i = from; flow === NEXT && i < body.length; i++) {
    const step = runStatement(frame, body[i] as Statement);
    flow = typeof step === 'number' ? step : yield* step;
  }
  return flow;
}

function* complete(step: Step): Task<Flow> {
  return typeof step === 'number' ? step : yield* step;
}

function* thenNext(task: Task<void>): Task<Flow> {
  yield* task;
  return NEXT;
}

export function runStatement(frame: Frame, statement: Statement): Step {
  frame.place = statement.place;
  switch (statement.kind) {
    case 'assignment':
      return runAssignment(frame, statement);
    case 'if':
      return runBranches(frame, statement.branches, 0, statement.otherwise);
    case 'exit':
      return runExit(frame, statement);
    case 'return':
      return runReturn(frame, statement);
    default:
      return runLongStatement(frame, statement);
  }
}

function runLongStatement(
  frame: Frame,
  statement: Exclude<Statement, { kind: 'assignment' | 'if' | 'exit' | 'return' }>,
): Step {
  switch (statement.kind) {
    case 'block':
      return runBlock(frame, statement);
    case 'case':
      return runCase(frame, statement);
    case 'loop':
      return runLoop(frame, statement);
    case 'forRange':
      return runForRange(frame, statement);
    case 'forQuery':
      return runForQuery(frame, statement);
    case 'forCursor':
      return runForCursor(frame, statement);
    case 'forEach':
      return runForEach(frame, statement);
    case 'returnNext':
      return thenNext(runReturnNext(frame, statement));
    case 'returnQuery':
      return thenNext(runReturnQuery(frame, statement));
    case 'raise':
      return thenNext(runRaise(frame, statement));
    case 'assert':
      return thenNext(runAssert(frame, statement));
    case 'diagnostics':
      return thenNext(runDiagnostics(frame, statement));
    case 'sql':
      return thenNext(runSql(frame, statement));
    case 'execute':
      return thenNext(runExecute(frame, statement));
    case 'perform':
      return thenNext(runPerform(frame, statement));
    case 'call':
      return thenNext(runCall(frame, statement));
    case 'open':
      return thenNext(runOpen(frame, statement));
    case 'fetch':
      return thenNext(runFetch(frame, statement));
    case 'close':
      return thenNext(runClose(frame, statement));
    case 'endTransaction':
      return thenNext(runEndTransaction(frame, statement));
  }
}

function runAssignment(frame: Frame, statement: StatementOf<'assignment'>): Step {
  const plan = statement.value.planFor(frame);
  const { variable } = statement.target;
  const { immediate, update, setField } = plan;

  if (update) update.run(frame);
  else if (immediate && variable.form === 'scalar') store(frame, variable, immediate(frame.values, frame.execution));
  else if (immediate && setField) setField(frame, immediate(frame.values, frame.execution));
  else return finishAssignment(frame, statement, plan);
  return NEXT;
}

function* finishAssignment(
  frame: Frame,
  { target, value }: StatementOf<'assignment'>,
  plan: ExpressionPlan,
): Task<Flow> {
  yield* assign(frame, target, yield* value.evaluate(frame, plan), plan.type);
  return NEXT;
}

/** Runs the first branch, starting at `from`, whose condition holds. Only a CASE can lack `otherwise`. */
function runBranches(frame: Frame, branches: readonly Branch[], from: number, otherwise: Body | undefined): Step {
  for (let i = from; i < branches.length; i++) {
    const { condition, body } = branches[i] as Branch;
    const { immediate } = condition.planFor(frame);
    if (!immediate) return awaitBranch(frame, branches, i, otherwise);
    if (immediate(frame.values, frame.execution)) return runBody(frame, body);
  }
  if (otherwise) return runBody(frame, otherwise);
  throw new SqlError('case_not_found', 'case not found', { hint: 'CASE statement is missing ELSE part.' });
}

/** Continues `runBranches` at a condition that may wait. */
function* awaitBranch(frame: Frame, branches: readonly Branch[], at: number, otherwise: Body | undefined): Task<Flow> {
  const { condition, body } = present(branches[at]);
  const holds = yield* condition.evaluate(frame);
  const step = holds ? runBody(frame, body) : runBranches(frame, branches, at + 1, otherwise);
  return typeof step === 'number' ? step : yield* step;
}

function* runCase(frame: Frame, { operand, branches, otherwise }: StatementOf<'case'>): Task<Flow> {
  if (operand) {
    const { slot } = operand.variable;
    const plan = operand.value.planFor(frame);
    frame.values[slot] = yield* operand.value.evaluate(frame, plan);
    if (frame.shapes[slot]?.type !== plan.type) frame.shapes[slot] = { type: plan.type, fields: [] };
  }
  return yield* complete(runBranches(frame, branches, 0, otherwise));
}

export function flowOfExit({ label, continues }: StatementOf<'exit'>): Flow {
  return continues ? continuationOf(label) : exitOf(label);
}

function runExit(frame: Frame, statement: StatementOf<'exit'>): Step {
  const { condition } = statement;
  const flow = flowOfExit(statement);
  if (!condition) return flow;
  const { immediate } = condition.planFor(frame);
  if (immediate) return immediate(frame.values, frame.execution) ? flow : NEXT;
  return flowIf(condition.evaluate(frame), flow);
}

function* flowIf(condition: Task<unknown>, flow: Flow): Task<Flow> {
  return (yield* condition) ? flow : NEXT;
}

function runReturn(frame: Frame, { value }: StatementOf<'return'>): Step {
  if (!(value instanceof EmbeddedExpression)) {
    frame.returned = value && valueOfVariable(frame, value);
    return RETURNED;
  }
  const plan = value.planFor(frame);
  if (!plan.immediate) return finishReturn(frame, value, plan);
  frame.returned = { value: plan.immediate(frame.values, frame.execution), type: plan.type };
  return RETURNED;
}

function* finishReturn(frame: Frame, expression: EmbeddedExpression, plan: ExpressionPlan): Task<Flow> {
  frame.returned = { value: yield* expression.evaluate(frame, plan), type: plan.type };
  return RETURNED;
}

/** Resets a block's variables and runs it. The resulting flow may be an exit from this very block. */
export function enterBlock(frame: Frame, block: StatementOf<'block'>): Step {
  let initializes = false;
  for (const variable of block.variables) {
    frame.values[variable.slot] = null;
    if (variable.form === 'record') frame.shapes[variable.slot] = undefined;
    initializes ||= variable.initial !== undefined || variable.isDomain;
  }
  return initializes ? initializeAndRun(frame, block) : runBlockBody(frame, block);
}

function runBlockBody(frame: Frame, { body, exception }: StatementOf<'block'>): Step {
  return exception ? runGuarded(frame, body, exception) : runBody(frame, body);
}

function* initializeAndRun(frame: Frame, block: StatementOf<'block'>): Task<Flow> {
  for (const variable of block.variables) if (variable.initial || variable.isDomain) yield* initialize(frame, variable);
  const step = runBlockBody(frame, block);
  return typeof step === 'number' ? step : yield* step;
}

function* runBlock(frame: Frame, block: StatementOf<'block'>): Task<Flow> {
  const step = enterBlock(frame, block);
  const flow = typeof step === 'number' ? step : yield* step;
  return flow === exitOf(block.label) ? NEXT : flow;
}

function* initialize(frame: Frame, variable: Variable): Task<void> {
  const { initial, line } = variable;
  frame.place = { line, activity: 'during statement block local variable initialization' };
  if (!initial) {
    // The conversion checks that the variable's domain allows null.
    yield* convert(frame, null, NO_TYPE, variable.type);
    return;
  }

  const plan = initial.planFor(frame);
  yield* assign(frame, { variable }, yield* initial.evaluate(frame, plan), plan.type);
}

function catches({ conditions }: Handler, error: SqlError): boolean {
  return conditions.some((condition) => {
    if (condition === 'others') return !error.is('query_canceled') && !error.is('assert_failure');
    return condition === error.code || condition === `${error.code.slice(0, 2)}000`;
  });
}

/** Runs a body that has exception handlers. It is a subtransaction, which is rolled back before a handler runs. */
function* runGuarded(frame: Frame, body: Body, exception: NonNullable<StatementOf<'block'>['exception']>): Task<Flow> {
  const { session } = frame;
  const transaction = present(session.transaction, 'transaction');
  const start = transaction.savepoint();
  const { readOnly } = session.block;

  let error: SqlError | undefined;
  frame.subtransactions++;
  try {
    return yield* complete(runBody(frame, body));
  } catch (thrown) {
    error = asSqlError(thrown);
    if (!error) throw thrown;
  } finally {
    frame.subtransactions--;
    session.block.readOnly = readOnly;
  }

  const handler = exception.handlers.find((each) => error && catches(each, error));
  if (!handler) throw error;
  if (error.is('query_canceled')) session.scheduler.forgetPassedDeadline();
  transaction.rollbackTo(start);

  const { caught: outer, place, sql } = frame;
  const context = [error.fields.context ?? [], stackContext(session.state.callStack)].flat().join('\n');
  frame.caught = { error, context, place, sql };
  frame.sql = undefined;
  frame.refresh();
  frame.values[exception.sqlstate.slot] = error.code;
  frame.values[exception.message.slot] = error.message;

  try {
    return yield* complete(runBody(frame, handler.body));
  } finally {
    frame.caught = outer;
  }
}
