/** The code of the operators that change or lock rows. */

import { SqlError } from '../../../runtime/sql-error.ts';
import type { Row } from '../../../types/value.ts';
import type { Relation } from '../../catalog/objects.ts';
import type { LockRows, TableRows } from '../../planner/plan.ts';
import {
  type ChangeAction,
  type ChangeStep,
  type InsertAction,
  type InsertStep,
  type MergeAction,
  type MergeBranch,
  type PolicyCheck,
  stepsOf,
  type WritePlan,
} from '../../planner/writes-plan.ts';
import type { Execution } from '../../session/execution.ts';
import type { Expression } from '../../tree/expression.ts';
import type { Assignment } from '../../tree/query.ts';
import { findNode } from '../../tree/traversal.ts';
import { describeFailingRow } from '../descriptions.ts';
import { cursors } from '../ports.ts';
import { CatalogWriter } from '../writes/catalog-writer.ts';
import { relationTriggers } from '../writes/relation-triggers.ts';
import { bindTarget, TargetWriter } from '../writes/target-writer.ts';
import { StatementTriggers } from '../writes/triggers/statement-triggers.ts';
import { ViewWriter } from '../writes/view-writer.ts';
import { LockedRow, WrittenRow } from '../writes/written-row.ts';
import { conditionCode, firstOf } from './choices.ts';
import { array, type Code, when } from './code.ts';
import { valueCode, valuesCode } from './expressions.ts';
import { planCode } from './plans.ts';
import { loadRow, loadVersion } from './written-rows.ts';

/** The variables that hold the writer and its last result. */
interface Names {
  readonly writer: string;
  readonly result: string;
}

export function writeCode(code: Code, plan: WritePlan, body: string): string {
  const { action, written } = plan;
  const names = { writer: code.variable('w'), result: code.variable() };
  const { result } = names;
  const last = {
    row: `(${result}.newRow??${result}.oldRow)`,
    rowId: `(${result}.newRow?${result}.newRowId:${result}.oldRowId)`,
    tableOid: `${result}.tableOid`,
  };
  const loads =
    loadVersion(code, written.old, result, 'old') +
    loadVersion(code, written.new, result, 'new') +
    loadRow(code, written.last, last) +
    code.set(written.operation.slot, () => `${result}.operation`);
  const returned = `if(${result} instanceof ${code.constant(WrittenRow)}){${loads}${body}}\n`;
  const step =
    action.kind === 'merge'
      ? mergeCode(code, action, names, returned)
      : (action.kind === 'insert' ? insertCode(code, action, names) : changeCode(code, action, names)) + returned;
  const { open, close } = writerCode(code, plan, names.writer);
  return open + planCode(code, plan.input, code.spend('8') + step) + close;
}

function writerCode(code: Code, plan: WritePlan, writer: string): { open: string; close: string } {
  const { table, action } = plan;
  if (table.kind === 'systemRelation')
    return { open: `${writer}=new ${code.constant(CatalogWriter)}(${code.constant(table)},x);`, close: '' };
  const steps = stepsOf(action);
  const assignments = steps.flatMap((step) => (step.kind === 'update' ? step.assignments : []));
  const assigned = assignments.map(({ position }) => position);
  const triggers = relationTriggers(code.session, table).concernStatement ? code.variable() : undefined;
  const check = checkCode(code, plan);
  const create =
    table.kind === 'view'
      ? `new ${code.constant(ViewWriter)}(${code.constant(table)},x,${check})`
      : `new ${code.constant(TargetWriter)}(${code.constant(bindTarget(code.session, table, action.kind, assigned))},x,${triggers},${check},${policyCode(code, plan)})`;
  const casts = assignments.flatMap(({ value }) => (isCastParameter(value) ? `${valueCode(code, value)};` : []));
  const open = `${casts.join('')}${writer}=${create};`;
  if (!triggers) return { open, close: '' };
  const operations = (['INSERT', 'UPDATE', 'DELETE'] as const).filter((operation) =>
    steps.some(({ kind }) => kind.toUpperCase() === operation),
  );
  const parts = [table, operations, assigned].map((part) => code.constant(part));
  return {
    open: `${triggers}=new ${code.constant(StatementTriggers)}(x,${parts});${open}${code.wait(`${triggers}.begin()`)};`,
    close: `${code.wait(`${triggers}.end()`)};`,
  };
}

/** PostgreSQL converts such a value while it plans, so one that does not fit is an error even if no row matches. */
function isCastParameter({ arguments: [operand], ...node }: Expression): boolean {
  if (node.kind !== 'call' || node.form !== 'implicitCast' || !operand) return false;
  return operand.kind === 'parameter' || isCastParameter(operand);
}

function checkOptionViolation({ session }: Execution, view: Relation, table: Relation, row: Row): SqlError {
  return new SqlError('with_check_option_violation', `new row violates check option for view "${view.name}"`, {
    detail: describeFailingRow(session, table, row),
  });
}

/** Code for the writer's RowCheck, if it needs one. */
function checkCode(code: Code, { table, checks, written }: WritePlan): string | undefined {
  if (checks.length === 0) return undefined;
  const row = code.name('w');
  const task = code.iterator(() => {
    const tests = checks.map(({ conditions, view }) => {
      const error = `${code.constant(checkOptionViolation)}(x,${code.constant(view)},${code.constant(table)},${row}.newRow)`;
      return `if(!(${conditionCode(code, conditions)}))throw ${error};`;
    });
    return loadVersion(code, written.checked, row, 'new') + tests.join('');
  });
  return `(${row})=>${task}`;
}

function refuseRow(message: string): never {
  throw new SqlError('insufficient_privilege', message);
}

/** An expression whose value is that of `then`, if the row passes. */
function guardedCode(code: Code, checks: readonly PolicyCheck[] | undefined, then: string): string {
  const tests = (checks ?? []).map(
    ({ conditions, message }) =>
      `(${conditionCode(code, conditions)})||${code.constant(refuseRow)}(${code.constant(message)}),`,
  );
  return tests.length === 0 ? then : `(${tests.join('')}${then})`;
}

/** Code for the writer's RowPolicy, if it needs one. */
function policyCode(code: Code, { policies, written }: WritePlan): string | undefined {
  if (!policies) return undefined;
  const row = code.name('w');
  const isUpdate = code.name('w');
  const task = code.iterator(() => {
    const [update, insert] = [policies.update, policies.insert].map((checks) => guardedCode(code, checks, '0'));
    return `${loadVersion(code, written.checked, row, 'new')}${isUpdate}?${update}:${insert};`;
  });
  return `(${row},${isUpdate})=>${task}`;
}

/** The positions and the values of a SET list. A subquery that gives several of the values runs once. */
function assignmentsCode(code: Code, assignments: readonly Assignment[]): string {
  const rows = new Set(
    assignments.flatMap(({ value }) => findNode(value, (node) => node.kind === 'subplan' && node.form === 'row') ?? []),
  );
  const setup = [...rows].map((row) => {
    const value = valueCode(code, row);
    const name = code.variable();
    code.known.set(row, name);
    return `${name}=${value},`;
  });
  const positions = code.constant(assignments.map(({ position }) => position));
  return `${positions},(${setup.join('')}${array(assignments.map(({ value }) => valueCode(code, value)))})`;
}

/** A call of the writer. */
function stepCode(code: Code, step: InsertStep | ChangeStep, rows: ChangeAction['rows'], writer: string): string {
  if (step.kind === 'insert') return code.wait(`${writer}.insert(${array(valuesCode(code, step.values))})`);
  const place = 'values' in rows ? array(valuesCode(code, rows.values)) : valuesCode(code, [rows.tableOid, rows.rowId]);
  const changes = step.kind === 'update' ? `,${assignmentsCode(code, step.assignments)}` : '';
  return guardedCode(code, step.guards, code.wait(`${writer}.${step.kind}(${place}${changes})`));
}

/** Sets the slots of a table's row from a LockedRow. */
function reload(code: Code, rows: ChangeAction['rows'], locked: string): string {
  if ('values' in rows) return '';
  const tableOid = code.read(rows.tableOid.slot);
  return loadRow(code, rows.columns, { row: `${locked}.row`, rowId: `${locked}.rowId`, tableOid });
}

function insertCode(code: Code, { values, onConflict }: InsertAction, { writer, result }: Names): string {
  const row = array(valuesCode(code, values));
  if (!onConflict) return `${result}=${code.wait(`${writer}.insert(${row})`)};`;
  const { arbiters, update } = onConflict;
  const insert = `${result}=${code.wait(`${writer}.upsert(${row},${code.constant(arbiters)},${update !== undefined})`)};`;
  if (!update) return insert;
  const tableOid = `${result}.tableOid`;
  const rowId = `${result}.existing.rowId`;
  const call = code.wait(`${writer}.update(${tableOid},${rowId},${assignmentsCode(code, update.assignments)})`);
  const change = `${result}=${guardedCode(code, update.guards, call)};`;
  const checked = when(conditionCode(code, update.conditions), change);
  const loads =
    loadRow(code, update.existing, { row: `${result}.existing.row`, tableOid, rowId }) +
    loadRow(code, update.excluded, { row: `${result}.proposed`, tableOid, rowId });
  return `${insert}if(${result}?.existing){${loads}${checked}}`;
}

function changeCode(code: Code, action: ChangeAction, { writer, result }: Names): string {
  const { rows, recheck, cursor } = action;
  const attempt = stepCode(code, action, rows, writer);
  const stillMatches = conditionCode(code, recheck) ?? 'true';
  const change = `while((${result}=${attempt}) instanceof ${code.constant(LockedRow)}){${reload(code, rows, result)}if(!(${stillMatches}))break;}`;
  return cursor && 'columns' in rows
    ? atCursorCode(code, rows, cursor, { writer, result }, `if(!(${stillMatches}))${result}=undefined;else ${change}`)
    : change;
}

function atCursorCode(
  code: Code,
  rows: TableRows,
  cursor: Expression,
  { writer, result }: Names,
  change: string,
): string {
  const place = code.variable();
  const find = `${place}=${code.constant(cursors.get().cursorPosition)}(x.session,${valueCode(code, cursor)},${code.constant(rows.members)});`;
  const load = `${code.target(rows.tableOid.slot)}=${place}.tableOid;${reload(code, rows, result)}`;
  return `${find}if(${result}=${place}&&${writer}.currentVersion(${place}.tableOid,${place}.rowId)){${load}${change}}`;
}

/**
 * A joined row is work for its target row, for its source row alone, or for one and then the other: a target row that
 * another transaction has changed so that it no longer matches leaves both without a partner.
 */
function mergeCode(code: Code, action: MergeAction, { writer, result }: Names, returned: string): string {
  const { rows, recheck, targetMark, sourceMark, branches } = action;
  const hasTarget = code.variable();
  const isMatched = code.variable();
  const needsInsert = code.variable();
  const choose = (match: MergeBranch['match']): string => {
    const alternatives = branches
      .filter((branch) => branch.match === match)
      .map(({ conditions, step }) => ({
        condition: conditionCode(code, conditions) ?? 'true',
        value: step ? stepCode(code, step, rows, writer) : 'undefined',
      }));
    return firstOf(code, alternatives, 'undefined');
  };
  const change = `${isMatched}?${choose('matched')}:${choose('notMatchedBySource')}`;
  const insert = choose('notMatchedByTarget');
  const stillMatches = conditionCode(code, recheck) ?? 'true';
  return `${hasTarget}=${valueCode(code, targetMark)}!==null;${isMatched}=${valueCode(code, sourceMark)}!==null;
for(${needsInsert}=!${hasTarget};${hasTarget}||${needsInsert};){if(${hasTarget}){${result}=${change};
if(${hasTarget}=${result} instanceof ${code.constant(LockedRow)}){${reload(code, rows, result)}
if(${isMatched}&&!(${stillMatches})){${isMatched}=false;${needsInsert}=true;}}
else if(${result}==='deleted')${needsInsert}||=${isMatched};
}else{${needsInsert}=false;${result}=${insert};}${returned}}\n`;
}

export function lockRowsCode(code: Code, { input, locks, recheck }: LockRows, body: string): string {
  const locked = code.variable();
  const changed = code.variable();
  let opens = '';
  let step = when(`!${changed}||${conditionCode(code, recheck) ?? 'true'}`, body);
  for (const { rows, mode, policy } of locks.toReversed()) {
    const writer = code.variable('w');
    const rowId = code.read(rows.rowId.slot);
    const lock = code.wait(
      `${writer}.lock(${code.read(rows.tableOid.slot)},${rowId},${code.constant(mode)},${code.constant(policy)})`,
    );
    opens += `${writer}=new ${code.constant(TargetWriter)}(${code.constant(bindTarget(code.session, rows.table, 'lock'))},x);`;
    step = `if((${locked}=${lock})!==undefined){if(${locked}.rowId!==${rowId}){${changed}=true;${reload(code, rows, locked)}}${step}}`;
  }
  return opens + planCode(code, input, `${changed}=false;${step}`);
}
