/** Code that makes the writer of a statement, with its statement triggers, view checks and row-level policies. */

import { SqlError } from '../../../runtime/sql-error.ts';
import type { Row } from '../../../types/value.ts';
import type { Relation } from '../../catalog/objects.ts';
import { type PolicyCheck, stepsOf, type WritePlan } from '../../planner/writes-plan.ts';
import type { Execution } from '../../session/execution.ts';
import type { Expression } from '../../tree/expression.ts';
import { describeFailingRow } from '../descriptions.ts';
import { CatalogWriter } from '../writes/catalog-writer.ts';
import { relationTriggers } from '../writes/relation-triggers.ts';
import { bindTarget, TargetWriter } from '../writes/target-writer.ts';
import { StatementTriggers } from '../writes/triggers/statement-triggers.ts';
import { ViewWriter } from '../writes/view-writer.ts';
import type { WrittenRow } from '../writes/written-row.ts';
import { conditionCode } from './choices.ts';
import { type Code, EXECUTION } from './code.ts';
import { valuesCode } from './expressions.ts';
import { asStatements, field, type Js, js, lines, method, NOTHING, sequence, UNDEFINED } from './fragments.ts';
import { loadNewVersion } from './written-rows.ts';

/** The methods that are called in the same way on the writers of tables and of views. */
export type Inserter = Pick<TargetWriter, 'insert' | 'upsert'>;

/** The statements before and after the loop over the rows to write. */
interface WriterCode {
  readonly open: Js;
  readonly close: Js;
}

const OPERATIONS = ['INSERT', 'UPDATE', 'DELETE'] as const;

/** `writer` is the variable that gets the writer. */
export function writerCode(code: Code, plan: WritePlan, writer: Js): WriterCode {
  const { table, action } = plan;
  if (table.kind === 'systemRelation') {
    return { open: js`${writer} = ${code.create(CatalogWriter, code.constant(table), EXECUTION)};`, close: NOTHING };
  }

  const steps = stepsOf(action);
  const assignments = steps.flatMap((step) => (step.kind === 'update' ? step.assignments : []));
  const assigned = assignments.map(({ position }) => position);
  const hasTriggers = relationTriggers(code.session, table).concernStatement;
  const triggers: Js<StatementTriggers> | undefined = hasTriggers ? code.variable('triggers') : undefined;

  const check = checkCode(code, plan);
  let create: Js<Inserter>;
  if (table.kind === 'view') {
    create = code.create(ViewWriter, code.constant(table), EXECUTION, check);
  } else {
    const target = code.constant(bindTarget(code.session, table, action.kind, assigned));
    create = code.create(TargetWriter, target, EXECUTION, triggers ?? UNDEFINED, check, policyCode(code, plan));
  }

  const earlyCasts = assignments.map(({ value }) => value).filter(isCastParameter);
  const open = js`
    ${asStatements(valuesCode(code, earlyCasts))}
    ${writer} = ${create};`;
  if (!triggers) return { open, close: NOTHING };

  const operations = OPERATIONS.filter((operation) => steps.some(({ kind }) => kind.toUpperCase() === operation));
  const subject = [code.constant(table), code.constant(operations), code.constant(assigned)] as const;
  return {
    open: js`
      ${triggers} = ${code.create(StatementTriggers, EXECUTION, ...subject)};
      ${open}
      ${code.wait(method(triggers, 'begin'))};`,
    close: js`${code.wait(method(triggers, 'end'))};`,
  };
}

/** PostgreSQL converts such a value while it plans, so one that does not fit is an error even if no row matches. */
function isCastParameter(node: Expression): boolean {
  if (node.kind !== 'call' || node.form !== 'implicitCast') return false;

  const [operand] = node.arguments;
  return operand !== undefined && (operand.kind === 'parameter' || isCastParameter(operand));
}

function checkOptionViolation({ session }: Execution, view: Relation, table: Relation, row: Row): SqlError {
  return new SqlError('with_check_option_violation', `new row violates check option for view "${view.name}"`, {
    detail: describeFailingRow(session, table, row),
  });
}

/** An expression for the writer's RowCheck, whose value is undefined if it needs none. */
function checkCode(code: Code, { table, checks, written }: WritePlan): Js {
  if (checks.length === 0) return UNDEFINED;

  const checked: Js<WrittenRow> = code.name('written');
  return code.callback([checked], () => {
    const row = field(checked, 'newRow');
    const tests = checks.map(({ conditions, view }) => {
      const error = code.call(checkOptionViolation, EXECUTION, code.constant(view), code.constant(table), row);
      return js`if (!(${conditionCode(code, conditions) ?? UNDEFINED})) throw ${error};`;
    });
    return lines([loadNewVersion(code, written.checked, checked), ...tests]);
  });
}

function refuseRow(message: string): never {
  throw new SqlError('insufficient_privilege', message);
}

/** Expressions that each throw if the current row breaks one of the policies. */
function policyTests(code: Code, checks: readonly PolicyCheck[] = []): Js[] {
  return checks.map(({ conditions, message }) => {
    const passes = conditionCode(code, conditions) ?? UNDEFINED;
    return js`(${passes}) || ${code.call(refuseRow, code.constant(message))}`;
  });
}

/** An expression that gives `value` if the current row passes the policies, and otherwise throws. */
export function guardedCode(code: Code, checks: readonly PolicyCheck[] | undefined, value: Js): Js {
  const tests = policyTests(code, checks);
  return tests.length === 0 ? value : sequence(tests, value);
}

/** An expression for the writer's RowPolicy, whose value is undefined if it needs none. */
function policyCode(code: Code, { policies, written }: WritePlan): Js {
  if (!policies) return UNDEFINED;

  const proposed: Js<WrittenRow> = code.name('proposed');
  const isUpdate = code.name('isUpdate');
  return code.callback([proposed, isUpdate], () => {
    const updateTests = policyTests(code, policies.update);
    const insertTests = policyTests(code, policies.insert);
    return js`
      ${loadNewVersion(code, written.checked, proposed)}
      if (${isUpdate}) {
        ${asStatements(updateTests)}
      } else {
        ${asStatements(insertTests)}
      }`;
  });
}
