/** The function of a whole statement, which runs its plan and sends the rows. */
import type { Task } from '../../../runtime/task.ts';
import type { Row } from '../../../types/value.ts';
import type { Plan } from '../../planner/plan.ts';
import type { Execution } from '../../session/execution.ts';
import type { Expression } from '../../tree/expression.ts';
import type { RowSink } from '../row-sink.ts';
import { type Code, EXECUTION, PARAMETERS } from './code.ts';
import { valuesCode } from './expressions.ts';
import { array, type Js, js, method, NOTHING } from './fragments.ts';
import { planCode } from './plans.ts';

/** Returns the number of rows. */
export type StatementFunction = (execution: Execution, sink: RowSink, parameters: Row) => Task<number>;

const SINK = js<RowSink>`sink`;

function sendCode(code: Code, outputs: readonly Expression[]): Js {
  const row = array(valuesCode(code, outputs));
  return js`if (${method(SINK, 'push', row)}) ${code.wait(method(SINK, 'flush'))};`;
}

/** Without `outputs`, the function only counts the rows. */
export function statementFunction(
  code: Code,
  plan: Plan,
  outputs: readonly Expression[] | undefined,
): StatementFunction {
  const useRow = js`
    rowCount++;
    ${outputs ? sendCode(code, outputs) : NOTHING}`;
  const statements = js`
    var rowCount = 0;
    ${planCode(code, plan, useRow)}
    return rowCount;`;
  return code.finish([EXECUTION, SINK, PARAMETERS], statements, true);
}
