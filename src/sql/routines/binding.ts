/** Turns a routine in SQL or PL/pgSQL into a function that generated code can call. */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Task, Wait } from '../../runtime/task.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Row, Value } from '../../types/value.ts';
import type { Routine } from '../catalog/routines.ts';
import { compileScalar } from '../executor/row-functions.ts';
import type { CallSite } from '../functions/builtin.ts';
import type { BoundRoutine } from '../functions/ports.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { Expression } from '../tree/expression.ts';
import { findNode } from '../tree/traversal.ts';
import { type CallTypes, typesOfCallSite } from './call-types.ts';
import { bodyAsExpression } from './inlining.ts';
import type { Scalar } from './inner-statements.ts';
import { callSqlFunction } from './sql-function.ts';

/**
 * Calls a routine, and gives all rows of a set. Any other result is the list's first value, or null if the list is
 * empty.
 */
export function callRoutine(
  routine: Routine,
  types: CallTypes,
  inputs: Row,
  caller: Execution,
  ownsTransaction = false,
): Task<readonly Value[]> {
  if (routine.language === 'sql') return callSqlFunction(routine, types, inputs, caller);
  return caller.session.engine.ports.plpgsql.callPlpgsqlFunction(routine, types, inputs, caller, ownsTransaction);
}

export function bindRoutine(session: Session, routine: Routine, call: CallSite): BoundRoutine {
  const { catalog } = session;
  if (routine.resultType === TypeOid.trigger || routine.resultType === TypeOid.event_trigger) {
    const refuse = (): never => {
      throw new SqlError('feature_not_supported', 'trigger functions can only be called as triggers');
    };
    return { kind: 'scalar', implementation: refuse };
  }

  const types = typesOfCallSite(catalog, routine, call);
  const scalar = routine.language === 'sql' ? compileInline(session, routine, types) : undefined;
  // The caller's execution follows the arguments. No body reads beyond its arguments, so the list is passed on uncut.
  const callerIn = (values: Row): Execution => values[values.length - 1] as Execution;
  if (scalar && !scalar.waits) {
    return { kind: 'scalar', implementation: (...values: Value[]) => scalar.run(values, callerIn(values)) };
  }

  function* value(...values: Value[]): Task<Value> {
    return (yield* callRoutine(routine, types, values, callerIn(values)))[0] ?? null;
  }
  function* rows(...values: Value[]): Generator<Value | Wait, void, void> {
    yield* yield* callRoutine(routine, types, values, callerIn(values));
  }
  return routine.returnsSet ? { kind: 'set', implementation: rows } : { kind: 'waiting', implementation: value };
}

/**
 * Compiles an SQL function that is one expression of built-in functions along with its caller's plan, even where the
 * planner does not inline it. Returns undefined for any other function.
 */
function compileInline(session: Session, routine: Routine, types: CallTypes): Scalar | undefined {
  const callsRoutine = (node: Expression): boolean =>
    node.kind === 'domainCast' ||
    ('routine' in node && session.catalog.get('routine', node.routine).definition !== undefined);
  const expression = bodyAsExpression(session, routine, types);
  return expression && !findNode(expression, callsRoutine) ? compileScalar(session, expression) : undefined;
}
