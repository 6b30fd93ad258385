/**
 * Compiles expressions that are evaluated outside a plan, such as checks, index keys, trigger conditions and the
 * expressions of routines.
 */

import type { Task } from '../../runtime/task.ts';
import type { Row, Value } from '../../types/value.ts';
import type { Relation } from '../catalog/objects.ts';
import type { CompiledScalar } from '../functions/ports.ts';
import { Bindings } from '../planner/bindings.ts';
import { lower, lowerCondition } from '../planner/lower-expressions.ts';
import { ownTableBindings, slotBinding } from '../planner/lower-tables.ts';
import type { ColumnSlots } from '../planner/plan.ts';
import { checkPrivileges, concludeChecks } from '../planner/security.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { Expression } from '../tree/expression.ts';
import { OWN_TABLE } from '../tree/expression.ts';
import { conditionCode } from './codegen/choices.ts';
import { Code, EXECUTION, PARAMETERS } from './codegen/code.ts';
import { valueCode, valuesCode } from './codegen/expressions.ts';
import { array, field, type Js, js, lines, TRUE } from './codegen/fragments.ts';
import { loadNewVersion, loadOldVersion } from './codegen/written-rows.ts';
import { SessionPlanning } from './session-planning.ts';
import type { WrittenRow } from './writes/written-row.ts';

export type RowFunction = (row: Row, execution: Execution) => Task<Value[]>;

const ROW = js<Row>`row`;
const WRITTEN = js<WrittenRow>`written`;

/** Compiles expressions whose OWN_TABLE is `table`. Without a table, the row's first value is a domain's VALUE. */
export function compileRowFunction(
  session: Session,
  expressions: readonly Expression[],
  table?: Relation,
): RowFunction {
  const planning = new SessionPlanning(session);
  const slots: ColumnSlots = new Map();
  const bindings = table
    ? ownTableBindings(planning, slotBinding(planning, table, table.name, slots))
    : new Bindings(planning);
  const lowered = expressions.map((expression) => lower(bindings, expression));

  const code = new Code(planning, { perStatement: false });
  code.placeholders.set('domainValue', js`${ROW}[0]`);
  const values = array(valuesCode(code, lowered));

  // `tableoid` is the only system column that a table's own expressions can use.
  const columnCode = (position: number): Js => (position >= 0 ? js`${ROW}[${position}]` : code.constant(table?.oid));
  const loads = [...slots].map(([position, { slot }]) => code.set(slot, () => columnCode(position)));

  const statements = js`
    const ${PARAMETERS} = ${field(EXECUTION, 'parameters')};
    ${lines(loads)}
    return ${values};`;
  return code.finish([ROW, EXECUTION], statements, true);
}

/** Compiles an expression without columns, aggregates or set-returning calls. It takes no locks for subqueries. */
export function compileScalar(session: Session, expression: Expression): CompiledScalar {
  const planning = new SessionPlanning(session);
  checkPrivileges(planning, expression);
  const lowered = lower(new Bindings(planning), expression);
  concludeChecks(planning);

  const code = new Code(planning, { perStatement: false });
  const run = code.finish([PARAMETERS, EXECUTION], js`return ${valueCode(code, lowered)};`, false);
  return { waits: code.waits, run } as CompiledScalar;
}

export function* evaluate(execution: Execution, expression: Expression): Task<Value> {
  if (expression.kind === 'constant') return expression.value;

  const compiled = compileScalar(execution.session, expression);
  return compiled.waits
    ? yield* compiled.run(execution.parameters, execution)
    : compiled.run(execution.parameters, execution);
}

export type TriggerCondition = (written: WrittenRow | undefined, execution: Execution) => Task<boolean>;

/** Compiles the WHEN condition of a trigger. The condition of a statement trigger reads no row, and is given none. */
export function compileTriggerCondition(session: Session, relation: Relation, condition: Expression): TriggerCondition {
  const planning = new SessionPlanning(session);
  const slots: Record<'old' | 'new', ColumnSlots> = { old: new Map(), new: new Map() };
  const bindings = new Bindings(planning);
  bindings.sources.set(OWN_TABLE, (column) => {
    const { version = 'new' } = column;
    return slotBinding(planning, relation, version, slots[version])(column);
  });
  const conditions = lowerCondition(bindings, condition);

  const code = new Code(planning, { perStatement: false });
  const holds = conditionCode(code, conditions) ?? TRUE;
  const statements = js`
    ${loadOldVersion(code, slots.old, WRITTEN)}
    ${loadNewVersion(code, slots.new, WRITTEN)}
    return ${holds};`;
  return code.finish([WRITTEN, EXECUTION], statements, true);
}
