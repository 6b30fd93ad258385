/** The properties of a routine beyond its signature. A built-in routine takes them from its fact. */
import { lazy } from '../../runtime/lazy.ts';
import { builtInRows, facts } from './facts.ts';
import type { Routine, RoutineDefinition } from './routines.ts';

const languageOids = lazy(() => new Map(builtInRows.pg_language.all().map(({ oid, lanname }) => [lanname, oid])));

export function languageOid(name: Routine['language']): number {
  return languageOids().get(name) ?? 0;
}

const PARALLEL_MODES = { s: 'safe', r: 'restricted', u: 'unsafe' } as const;

/** A scan of `pg_proc` asks for the definition of each routine several times, so those made from facts are kept. */
const builtInDefinitions = new Map<number, RoutineDefinition>();

export function definitionOf({ oid, name, definition }: Routine): RoutineDefinition {
  const known = definition ?? builtInDefinitions.get(oid);
  if (known) return known;

  // A routine with neither a definition nor a fact gets the defaults.
  const fact = facts.functions.get(oid);
  const made: RoutineDefinition = {
    source: name,
    settings: [],
    securityDefiner: false,
    leakproof: fact?.leakproof ?? false,
    parallel: PARALLEL_MODES[fact?.parallel ?? 'u'],
    cost: fact?.cost ?? 1,
    rows: fact?.rows ?? 0,
  };
  if (fact) builtInDefinitions.set(oid, made);
  return made;
}
