/**
 * The operators that change or lock rows. For each input row, the code calls the writer that `writers.ts` has made.
 *
 * A call gives a WrittenRow if it has written one. It gives a LockedRow if another transaction has changed the row
 * meanwhile: the code then loads that version into the slots, checks the statement's conditions again, and starts over.
 */

import type { Task } from '../../../runtime/task.ts';
import type { LockRows, TableRows } from '../../planner/plan.ts';
import type {
  ChangeAction,
  ChangeStep,
  InsertAction,
  MergeAction,
  MergeBranch,
  WritePlan,
} from '../../planner/writes-plan.ts';
import type { Expression } from '../../tree/expression.ts';
import type { Assignment } from '../../tree/query.ts';
import { findNode } from '../../tree/traversal.ts';
import type { CursorsPort } from '../ports.ts';
import type { CatalogWriter } from '../writes/catalog-writer.ts';
import { MergeProgress } from '../writes/merge-progress.ts';
import { bindTarget, TargetWriter } from '../writes/target-writer.ts';
import type { ViewWriter } from '../writes/view-writer.ts';
import { LockedRow, WrittenRow } from '../writes/written-row.ts';
import { conditionCode, firstOf } from './choices.ts';
import { type Code, EXECUTION } from './code.ts';
import { valueCode, valuesCode } from './expressions.ts';
import {
  array,
  booleanCode,
  field,
  type Js,
  js,
  lines,
  member,
  method,
  NOTHING,
  sequence,
  TRUE,
  typedAs,
  UNDEFINED,
  when,
} from './fragments.ts';
import { planCode } from './plans.ts';
import { guardedCode, type Inserter, writerCode } from './writers.ts';
import { loadLastVersion, loadNewVersion, loadOldVersion, loadRow, reloadRow } from './written-rows.ts';

/** Writing a row costs as much fuel as reading this many. */
const WRITE_FUEL = 8;

/** The result of an upsert that has met an existing row. */
type Conflict =
  ReturnType<TargetWriter['upsert']> extends Task<infer Result> ? Exclude<Result, WrittenRow | undefined> : never;

type CursorPlace = NonNullable<ReturnType<CursorsPort['cursorPosition']>>;

/** The variables that hold the writer and its last result. */
interface WriteVariables {
  readonly writer: Js<TargetWriter>;
  readonly result: Js;
}

export function writeCode(code: Code, plan: WritePlan, body: Js): Js {
  const { action } = plan;
  const variables: WriteVariables = { writer: code.variable('writer'), result: code.variable('result') };
  const returning = returningCode(code, plan, variables.result, body);

  let start = NOTHING;
  let step: Js;
  if (action.kind === 'merge') {
    const progress: Js<MergeProgress> = code.variable('progress');
    start = js`${progress} = ${code.create(MergeProgress)};`;
    step = mergeCode(code, action, variables, progress, returning);
  } else if (action.kind === 'insert') {
    step = lines([insertCode(code, action, variables), returning]);
  } else {
    step = lines([changeCode(code, action, variables), returning]);
  }

  const { open, close } = writerCode(code, plan, variables.writer);
  return js`
    ${open}
    ${start}
    ${planCode(code, plan.input, lines([code.spend(WRITE_FUEL), step]))}
    ${close}`;
}

/** Runs the body if a row was written, with the slots that RETURNING reads. */
function returningCode(code: Code, { written }: WritePlan, result: Js, body: Js): Js {
  const row = typedAs<WrittenRow>(result);
  return js`
    if (${result} instanceof ${code.constant(WrittenRow)}) {
      ${loadOldVersion(code, written.old, row)}
      ${loadNewVersion(code, written.new, row)}
      ${loadLastVersion(code, written.last, row)}
      ${code.set(written.operation.slot, () => field(row, 'operation'))}
      ${body}
    }`;
}

/** The positions and the values of a SET list. A subquery that gives several of the values runs once. */
function assignmentsCode(code: Code, assignments: readonly Assignment[]): [positions: Js, values: Js] {
  const isRowSubquery = (node: Expression): boolean => node.kind === 'subplan' && node.form === 'row';
  const subqueries = new Set(assignments.flatMap(({ value }) => findNode(value, isRowSubquery) ?? []));
  const setup = [...subqueries].map((subquery) => {
    const value = valueCode(code, subquery);
    const record = code.variable('record');
    code.known.set(subquery, record);
    return js`${record} = ${value}`;
  });

  const positions = code.constant(assignments.map(({ position }) => position));
  const values = array(assignments.map(({ value }) => valueCode(code, value)));
  return [positions, sequence(setup, values)];
}

function insertCall(code: Code, values: readonly Expression[], writer: Js<Inserter>): Js {
  return code.wait(method(writer, 'insert', array(valuesCode(code, values))));
}

/** Updates or deletes the current row. A table's row is given by its place, and any other by its values. */
function changeCall(code: Code, step: ChangeStep, rows: ChangeAction['rows'], writer: Js<TargetWriter>): Js {
  let task: Js<Task<unknown>>;
  if ('values' in rows) {
    const oldRow = array(valuesCode(code, rows.values));
    task =
      step.kind === 'update'
        ? method(
            typedAs<ViewWriter | CatalogWriter>(writer),
            'update',
            oldRow,
            ...assignmentsCode(code, step.assignments),
          )
        : method(typedAs<ViewWriter>(writer), 'delete', oldRow);
  } else {
    const tableOid = valueCode(code, rows.tableOid);
    const rowId = valueCode(code, rows.rowId);
    task =
      step.kind === 'update'
        ? method(writer, 'update', tableOid, rowId, ...assignmentsCode(code, step.assignments))
        : method(writer, 'delete', tableOid, rowId);
  }
  return guardedCode(code, step.guards, code.wait(task));
}

function insertCode(code: Code, { values, onConflict }: InsertAction, { writer, result }: WriteVariables): Js {
  if (!onConflict) return js`${result} = ${insertCall(code, values, writer)};`;

  const { arbiters, update } = onConflict;
  const row = array(valuesCode(code, values));
  const upsert = method(writer, 'upsert', row, code.constant(arbiters), booleanCode(update !== undefined));
  const insert = js`${result} = ${code.wait(upsert)};`;
  if (!update) return insert;

  const conflict = typedAs<Conflict>(result);
  const existing = field(conflict, 'existing');
  const tableOid = field(conflict, 'tableOid');
  const rowId = field(existing, 'rowId');
  const updating = code.wait(method(writer, 'update', tableOid, rowId, ...assignmentsCode(code, update.assignments)));
  const change = js`${result} = ${guardedCode(code, update.guards, updating)};`;
  const checkedChange = when(conditionCode(code, update.conditions), change);

  return js`
    ${insert}
    if (${result}?.${member<Conflict>('existing')}) {
      ${loadRow(code, update.existing, { row: field(existing, 'row'), tableOid, rowId })}
      ${loadRow(code, update.excluded, { row: field(conflict, 'proposed'), tableOid, rowId })}
      ${checkedChange}
    }`;
}

/** UPDATE and DELETE. */
function changeCode(code: Code, action: ChangeAction, variables: WriteVariables): Js {
  const { rows, recheck, cursor } = action;
  const { writer, result } = variables;
  const attempt = changeCall(code, action, rows, writer);
  const stillMatches = conditionCode(code, recheck) ?? TRUE;
  const change = js`
    while ((${result} = ${attempt}) instanceof ${code.constant(LockedRow)}) {
      ${reloadRow(code, rows, typedAs(result))}
      if (!(${stillMatches})) break;
    }`;
  if (!cursor || !('columns' in rows)) return change;

  const checkedChange = js`
    if (${stillMatches}) {
      ${change}
    } else {
      ${result} = undefined;
    }`;
  return atCursorCode(code, rows, cursor, variables, checkedChange);
}

/** For WHERE CURRENT OF: loads the current version of the cursor's row, if it has one, and runs `change`. */
function atCursorCode(code: Code, rows: TableRows, cursor: Expression, variables: WriteVariables, change: Js): Js {
  const { writer, result } = variables;
  const place: Js<CursorPlace> = code.variable('place');
  const tableOid = field(place, 'tableOid');
  const session = field(EXECUTION, 'session');
  const name = valueCode(code, cursor);

  return js`
    ${place} = ${code.call(code.session.engine.ports.cursors.cursorPosition, session, name, code.constant(rows.members))};
    ${result} = ${place} && ${method(writer, 'currentVersion', tableOid, field(place, 'rowId'))};
    if (${result}) {
      ${code.target(rows.tableOid.slot)} = ${tableOid};
      ${reloadRow(code, rows, typedAs(result))}
      ${change}
    }`;
}

/** An expression that runs the first WHEN clause of one kind whose condition holds. */
function branchesCode(code: Code, action: MergeAction, match: MergeBranch['match'], writer: Js<TargetWriter>): Js {
  const stepCode = (step: MergeBranch['step']): Js => {
    if (!step) return UNDEFINED;
    return step.kind === 'insert' ? insertCall(code, step.values, writer) : changeCall(code, step, action.rows, writer);
  };

  const alternatives = action.branches
    .filter((branch) => branch.match === match)
    .map(({ conditions, step }) => ({ condition: conditionCode(code, conditions) ?? TRUE, value: stepCode(step) }));
  return firstOf(code, alternatives, UNDEFINED);
}

/** MergeProgress decides which kind of WHEN clause is tried next for a joined row. */
function mergeCode(
  code: Code,
  action: MergeAction,
  { writer, result }: WriteVariables,
  progress: Js<MergeProgress>,
  returning: Js,
): Js {
  const whenMatched = branchesCode(code, action, 'matched', writer);
  const whenNoSource = branchesCode(code, action, 'notMatchedBySource', writer);
  const whenNoTarget = branchesCode(code, action, 'notMatchedByTarget', writer);
  const stillMatches = conditionCode(code, action.recheck) ?? TRUE;
  const hasTarget = js`${valueCode(code, action.targetMark)} !== null`;
  const hasSource = js`${valueCode(code, action.sourceMark)} !== null`;
  const isMatched = field(progress, 'isMatched');

  return js`
    ${method(progress, 'start', hasTarget, hasSource)};
    while (${field(progress, 'hasWork')}) {
      if (${field(progress, 'hasTarget')}) {
        ${result} = ${isMatched} ? ${whenMatched} : ${whenNoSource};
        if (${method(progress, 'mustRetry', result)}) {
          ${reloadRow(code, action.rows, typedAs(result))}
          if (${isMatched} && !(${stillMatches})) ${method(progress, 'loseMatch')};
        }
      } else {
        ${method(progress, 'finishSource')};
        ${result} = ${whenNoTarget};
      }
      ${returning}
    }`;
}

/** FOR UPDATE and its like. If a lock was taken on a newer version, the row must pass the conditions again. */
export function lockRowsCode(code: Code, { input, locks, recheck }: LockRows, body: Js): Js {
  const locked: Js<LockedRow> = code.variable('locked');
  const hasChanged = code.variable('hasChanged');
  const opens: Js[] = [];
  let step = when(js`!${hasChanged} || ${conditionCode(code, recheck) ?? TRUE}`, body);

  // Each lock wraps the code of those that are taken after it.
  for (const { rows, mode, policy } of locks.toReversed()) {
    const writer: Js<TargetWriter> = code.variable('writer');
    const target = code.constant(bindTarget(code.session, rows.table, 'lock'));
    opens.push(js`${writer} = ${code.create(TargetWriter, target, EXECUTION)};`);

    const tableOid = code.read(rows.tableOid.slot);
    const rowId = code.read(rows.rowId.slot);
    step = js`
      ${locked} = ${code.wait(method(writer, 'lock', tableOid, rowId, code.constant(mode), code.constant(policy)))};
      if (${locked} !== undefined) {
        if (${field(locked, 'rowId')} !== ${rowId}) {
          ${hasChanged} = true;
          ${reloadRow(code, rows, locked)}
        }
        ${step}
      }`;
  }

  return js`
    ${lines(opens)}
    ${planCode(code, input, lines([js`${hasChanged} = false;`, step]))}`;
}
