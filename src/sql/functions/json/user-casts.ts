/** A user's type that has a cast function to `json` becomes JSON through that function. */

import { runWithoutWaiting } from '../../../runtime/task.ts';
import type { ValueContext } from '../../../types/data-type.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Datum } from '../../../types/value.ts';
import { typed } from '../../catalog/type-properties.ts';
import { Execution } from '../../session/execution.ts';
import type { Session } from '../../session/session.ts';
import { NO_ARGUMENTS, plainType } from '../../tree/builders.ts';
import { NO_COLLATION, type Parameter } from '../../tree/expression.ts';
import type { CompiledScalar } from '../ports.ts';

function compileCast(session: Session, type: number): CompiledScalar | undefined {
  const routine = session.catalog.cast(type, TypeOid.json)?.routine;
  if (!routine) return undefined;
  const value: Parameter = { kind: 'parameter', ...typed(session.catalog, type), arguments: NO_ARGUMENTS, index: 0 };
  return session.engine.ports.userRoutines.compileScalar(session, {
    kind: 'call',
    ...plainType(TypeOid.json),
    arguments: [value],
    routine,
    inputCollation: NO_COLLATION,
    form: 'function',
  });
}

export function hasCastToJson(type: number, context: ValueContext): boolean {
  return context instanceof Execution && context.session.derived.castsToJson.get(type, compileCast) !== undefined;
}

/** Runs the type's cast to json. Returns undefined if the type has no such cast. */
export function castToJson(type: number, value: Datum, context: ValueContext): string | undefined {
  if (!(context instanceof Execution)) return undefined;
  const cast = context.session.derived.castsToJson.get(type, compileCast);
  if (!cast) return undefined;
  const json = cast.waits ? runWithoutWaiting(cast.run([value], context)) : cast.run([value], context);
  return (json as string | null) ?? 'null';
}
