/** The properties of a routine that the catalogs show beyond its signature. A built-in one has them in its fact. */
import { lazy } from '../../runtime/lazy.ts';
import { facts } from './facts.ts';
import { pg_language } from './generated/details.ts';
import type { Routine, RoutineDefinition } from './routines.ts';

const factsByOid = lazy(() => new Map(facts.functions().map((fact) => [fact[0], fact])));
const languageOids = lazy(() => new Map(pg_language().map(([oid, name]) => [name, oid as number])));

export function languageOid(name: Routine['language']): number {
  return languageOids().get(name) ?? 0;
}

export function definitionOf({ oid, name, definition }: Routine): RoutineDefinition {
  if (definition) return definition;
  const [parallel, leakproof, , cost = 1, rows = 0] = (factsByOid().get(oid)?.slice(7, 12) ?? []) as [
    string?,
    number?,
    number?,
    number?,
    number?,
  ];
  return {
    source: name,
    settings: [],
    securityDefiner: false,
    leakproof: leakproof === 1,
    parallel: parallel === 's' ? 'safe' : parallel === 'r' ? 'restricted' : 'unsafe',
    cost,
    rows,
  };
}
