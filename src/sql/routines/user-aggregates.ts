/** Runs an aggregate that CREATE AGGREGATE put together from functions. */

import { present } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Row, Value } from '../../types/value.ts';
import { dataType } from '../catalog/data-types.ts';
import type { Routine } from '../catalog/routines.ts';
import { typed } from '../catalog/type-properties.ts';
import type { WaitingAccumulator } from '../executor/ports.ts';
import { bindFunction, callSite, spreadArguments } from '../functions/binding.ts';
import type { CallSite } from '../functions/builtin.ts';
import type { CallContext } from '../functions/call-context.ts';
import type { Session } from '../session/session.ts';
import { NO_COLLATION, type Typed } from '../tree/expression.ts';
import { resolveSignature } from '../typing/polymorphism.ts';

type Step = (values: Row, context: CallContext) => Task<Value>;

/** Binds one function of an aggregate. The result is null, without a call, if the function cannot take a null input. */
function bindStep(
  session: Session,
  routine: Routine,
  inputs: readonly Typed[],
  result: Typed,
  collation: number,
): Step {
  const site = callSite(session.catalog, inputs, result, collation);
  const bound = bindFunction(session, routine, site);
  const { kind, implementation, nullable } = bound;
  const run = implementation as (...values: unknown[]) => unknown;

  return function* (given, context) {
    const values = spreadArguments(bound, given);
    if (values.some((value, position) => value === null && (routine.strict || !nullable[position]))) return null;
    const outcome = run(...values, context);
    return kind === 'waiting' ? yield* outcome as Task<Value> : (outcome as Value);
  };
}

export function bindUserAggregate(
  session: Session,
  routine: Routine,
  call: CallSite,
  given: readonly Typed[],
  moving = false,
): (context: CallContext) => WaitingAccumulator {
  const { catalog } = session;
  const { directCount, parts } = present(routine.aggregation);
  const steps = (moving ? parts?.moving : undefined) ?? present(parts).plain;

  const actual = given.map(({ type }) => type);
  const inputs = actual.map((type) => typed(catalog, type));
  const signature = resolveSignature(catalog, actual, routine.argumentTypes, steps.stateType);
  const stateType = typed(catalog, signature.resultType);
  const collation = call.collation?.oid ?? NO_COLLATION;

  const aggregated = inputs.slice(directCount);
  const transition = catalog.get('routine', steps.transition);
  const advance = bindStep(session, transition, [stateType, ...aggregated], stateType, collation);
  const inverse = steps.inverse ? catalog.get('routine', steps.inverse) : undefined;
  const retreat = inverse && bindStep(session, inverse, [stateType, ...aggregated], stateType, collation);

  const finalInputs = [stateType, ...(steps.finalExtra ? inputs : inputs.slice(0, directCount))];
  const resultType = typed(catalog, call.resultType.oid);
  const finish =
    steps.final && bindStep(session, catalog.get('routine', steps.final), finalInputs, resultType, collation);

  const { parse } = dataType(catalog, stateType.type).codec;
  return (context) => {
    let state = steps.initialValue === undefined ? null : parse(steps.initialValue, -1, context);
    // A strict function without an initial value starts from the first input.
    let awaitsFirst = transition.strict && state === null;
    let direct: Row = [];
    let count = 0;

    return {
      *add(...row) {
        const values = directCount === 0 ? row : row.slice(directCount);
        direct = row;
        if (transition.strict && values.includes(null)) return;
        state = awaitsFirst ? (values[0] ?? null) : yield* advance([state, ...values], context);
        awaitsFirst = false;
        count++;
      },

      *remove(...values) {
        if (inverse?.strict && values.includes(null)) return true;
        if (!retreat || --count === 0) return false;
        state = yield* retreat([state, ...values], context);
        return state !== null;
      },

      *result() {
        if (!finish) return state;
        // The final function gets the direct arguments, and with FINALFUNC_EXTRA a null for each aggregated one.
        const values = finalInputs
          .slice(1)
          .map((_, position) => (position < directCount ? (direct[position] ?? null) : null));
        return yield* finish([state, ...values], context);
      },
    };
  };
}
