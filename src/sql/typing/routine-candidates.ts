/**
 * Lists the ways in which the routines of a name can take a call's arguments: by position, by name, with defaults, and
 * as variadic arguments. For `f(a int, b text DEFAULT '')`, the call `f(b => 'x', a => 1)` has the candidate with the
 * types (text, int) and the positions (1, 0).
 */
import { present } from '../../runtime/sql-error.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { QualifiedName } from '../catalog/name-resolver.ts';
import { isInput, type Routine, type RoutineParameter } from '../catalog/routines.ts';
import type { Overload } from './overloads.ts';

interface CallShape {
  /** For each argument, the name that it is passed by. */
  readonly names: readonly (string | undefined)[];
  /** Whether the last argument is marked VARIADIC. */
  readonly variadicArray: boolean;
  /** CALL passes a procedure's OUT parameters too. */
  readonly withOutputs: boolean;
}

export interface RoutineCandidate extends Overload {
  readonly routine: Routine;
  /** For each of `types`, the position of its parameter. */
  readonly positions: readonly number[];
  /** How many of the last arguments go to the variadic parameter. */
  readonly spreadCount: number;
  /** Set if another routine takes the call's arguments just as well. */
  ambiguous?: boolean;
}

export function passedParameters(routine: Routine, withOutputs: boolean): readonly RoutineParameter[] {
  return withOutputs && routine.form === 'procedure' ? routine.parameters : routine.parameters.filter(isInput);
}

function candidateFor(
  routine: Routine,
  { names, variadicArray, withOutputs }: CallShape,
): RoutineCandidate | undefined {
  const parameters = passedParameters(routine, withOutputs);
  const last = parameters.length - 1;
  const spreads = routine.variadicType !== 0 && !variadicArray;
  const hasNames = names.some((name) => name !== undefined);
  if (spreads && hasNames) return undefined;

  if (spreads && names.length > last) {
    const positions = names.map((_, i) => Math.min(i, last));
    const types = positions.map((position) =>
      position === last ? routine.variadicType : present(parameters[position]).type,
    );
    return { routine, types, positions, spreadCount: names.length - last };
  }

  // Each argument must find a parameter of its own.
  if (names.length > parameters.length) return undefined;
  const given = names.map((name, i) => (name === undefined ? i : parameters.findIndex((each) => each.name === name)));
  if (given.includes(-1) || new Set(given).size < given.length) return undefined;
  if (variadicArray && hasNames && given.at(-1) !== given.length - 1) return undefined;

  // The other parameters must have defaults, which only the last ones can.
  const omitted = [...parameters.keys()].filter((position) => !given.includes(position));
  if (omitted.some((position) => position < parameters.length - routine.defaults.length)) return undefined;

  const positions = [...given, ...omitted];
  const types = positions.map((position) => present(parameters[position]).type);
  return { routine, types, positions, spreadCount: 0 };
}

/**
 * Returns one candidate for each list of argument types. An earlier schema wins, and then a routine that is not
 * variadic.
 */
export function routineCandidates(catalog: Catalog, name: QualifiedName, shape: CallShape): RoutineCandidate[] {
  const byTypes = new Map<string, RoutineCandidate>();
  for (const routine of catalog.names.routines(name)) {
    const candidate = candidateFor(routine, shape);
    if (!candidate) continue;

    const key = candidate.types.slice(0, shape.names.length).join();
    const earlier = byTypes.get(key);
    if (!earlier) {
      byTypes.set(key, candidate);
    } else if (earlier.routine.schema === routine.schema) {
      const earlierSpreads = earlier.spreadCount > 0;
      const spreads = candidate.spreadCount > 0;
      if (earlierSpreads === spreads) earlier.ambiguous = true;
      else if (earlierSpreads) byTypes.set(key, candidate);
    }
  }
  return [...byTypes.values()];
}
