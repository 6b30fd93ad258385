/**
 * Chooses among overloads as the manual's "Type Conversion" describes, for operators and functions alike. Each step
 * keeps the best of the candidates that are left:
 *
 * 1. The ones that all arguments convert to implicitly.
 * 2. The ones with the most exact matches, and then those with the most preferred types.
 * 3. For each unknown literal, the ones of one category. So `length('a')` takes `text`, and not `bytea`.
 * 4. The one that fits if the unknown literals have the type of all the other arguments.
 */
import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { baseType, isPolymorphic } from '../catalog/type-properties.ts';
import { canCoerce } from './cast-paths.ts';
import { bindPolymorphicTypes } from './polymorphism.ts';

export interface Overload {
  /** The declared type for each of the call's arguments. More may follow, for defaults. */
  readonly types: readonly number[];
}

function accepts(catalog: Catalog, inputs: readonly number[], { types }: Overload): boolean {
  if (!inputs.every((input, i) => canCoerce(catalog, input, present(types[i]), 'implicit'))) return false;
  const declared = types.slice(0, inputs.length);
  return !declared.some(isPolymorphic) || bindPolymorphicTypes(catalog, inputs, declared) !== undefined;
}

function keepBest<T>(candidates: readonly T[], score: (candidate: T) => number): T[] {
  const scores = candidates.map(score);
  const best = Math.max(...scores);
  return candidates.filter((_, i) => scores[i] === best);
}

/** Returns one overload if the choice is clear, none if none fits, and several if the choice is ambiguous. */
export function selectOverloads<T extends Overload>(
  catalog: Catalog,
  actual: readonly number[],
  overloads: readonly T[],
): T[] {
  let candidates = overloads.filter((overload) => accepts(catalog, actual, overload));
  if (candidates.length <= 1) return candidates;

  const inputs = actual.map((type) => baseType(catalog, type));
  const count = ({ types }: T, matches: (declared: number, input: number) => boolean): number =>
    inputs.filter((input, i) => input !== TypeOid.unknown && matches(present(types[i]), input)).length;
  const isPreferredFor = (declared: number, input: number): boolean =>
    catalog.type(declared).preferred && catalog.type(declared).category === catalog.type(input).category;

  candidates = keepBest(candidates, (candidate) => count(candidate, (declared, input) => declared === input));
  candidates = keepBest(candidates, (candidate) =>
    count(candidate, (declared, input) => declared === input || isPreferredFor(declared, input)),
  );
  if (candidates.length === 1 || !inputs.includes(TypeOid.unknown)) return candidates;

  candidates = narrowByUnknowns(catalog, inputs, candidates);
  if (candidates.length === 1) return candidates;

  const [known, ...others] = new Set(inputs.filter((input) => input !== TypeOid.unknown));
  if (known === undefined || others.length > 0) return candidates;
  const assumed = inputs.map(() => known);
  const fitting = candidates.filter((candidate) => accepts(catalog, assumed, candidate));
  return fitting.length === 1 ? fitting : candidates;
}

/**
 * Gives each unknown literal a category, which is string if any candidate takes one. Within it, a preferred type wins.
 */
function narrowByUnknowns<T extends Overload>(catalog: Catalog, inputs: readonly number[], candidates: T[]): T[] {
  let kept = candidates;
  for (const [position, input] of inputs.entries()) {
    if (input !== TypeOid.unknown) continue;

    const declaredBy = ({ types }: T): ReturnType<Catalog['type']> => catalog.type(present(types[position]));
    const categories = new Set(candidates.map((candidate) => declaredBy(candidate).category));
    if (!categories.has('S') && categories.size > 1) return candidates;
    const [category] = categories.has('S') ? ['S'] : categories;

    const hasPreferred = candidates.map(declaredBy).some((type) => type.category === category && type.preferred);
    kept = kept.filter((candidate) => {
      const type = declaredBy(candidate);
      return type.category === category && (type.preferred || !hasPreferred);
    });
  }
  return kept.length > 0 ? kept : candidates;
}
