/** The ways in which the routines of a name can take a call's arguments: by position, name, default and variadic. */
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
      position === last ? routine.variadicType : (parameters[position]?.type ?? 0),
    );
    return { routine, types, positions, spreadCount: names.length - last };
  }
  if (names.length > parameters.length) return undefined;
  const given = names.map((name, i) => (name === undefined ? i : parameters.findIndex((each) => each.name === name)));
  if (given.includes(-1) || new Set(given).size < given.length) return undefined;
  if (variadicArray && hasNames && given.at(-1) !== given.length - 1) return undefined;
  const omitted = [...parameters.keys()].filter((position) => !given.includes(position));
  if (omitted.some((position) => position < parameters.length - routine.defaults.length)) return undefined;
  const positions = [...given, ...omitted];
  return { routine, types: positions.map((position) => parameters[position]?.type ?? 0), positions, spreadCount: 0 };
}

export function routineCandidates(catalog: Catalog, name: QualifiedName, shape: CallShape): RoutineCandidate[] {
  const byTypes = new Map<string, RoutineCandidate>();
  for (const routine of catalog.names.routines(name)) {
    const candidate = candidateFor(routine, shape);
    if (!candidate) continue;
    const key = candidate.types.slice(0, shape.names.length).join();
    const earlier = byTypes.get(key);
    if (!earlier) byTypes.set(key, candidate);
    else if (earlier.routine.schema !== routine.schema) continue;
    else if (earlier.spreadCount > 0 === candidate.spreadCount > 0) earlier.ambiguous = true;
    else if (earlier.spreadCount > 0) byTypes.set(key, candidate);
  }
  return [...byTypes.values()];
}
