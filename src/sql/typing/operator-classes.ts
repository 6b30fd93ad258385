/** Finds the operator class that an index uses for a type when none is named. */
import type { Catalog } from '../catalog/catalog.ts';
import { Key } from '../catalog/object-keys.ts';
import { FIRST_USER_OID, type OperatorClass } from '../catalog/objects.ts';
import { baseType } from '../catalog/type-properties.ts';
import { isBinaryCoercible } from './cast-paths.ts';

/** Choices that involved only built-in objects, and so hold in every database. */
const builtInChoices = new Map<string, OperatorClass | undefined>();

export function defaultOperatorClass(catalog: Catalog, type: number, method: string): OperatorClass | undefined {
  const base = baseType(catalog, type);
  const hasOwn = (kind: 'operatorClass' | 'cast'): boolean => catalog.withKey(Key.ofKind(kind)).length > 0;
  if (base >= FIRST_USER_OID || hasOwn('operatorClass') || hasOwn('cast')) return chooseDefault(catalog, base, method);

  const key = `${base} ${method}`;
  if (!builtInChoices.has(key)) builtInChoices.set(key, chooseDefault(catalog, base, method));
  return builtInChoices.get(key);
}

/**
 * Prefers a class for exactly this type, then one for its category's preferred type. Undefined if the choice is
 * ambiguous.
 */
function chooseDefault(catalog: Catalog, base: number, method: string): OperatorClass | undefined {
  const candidates = catalog
    .all('operatorClass')
    .filter((candidate) => candidate.isDefault && candidate.method === method);
  const exact = candidates.find(({ inputType }) => inputType === base);
  if (exact) return exact;

  const fitting = candidates.filter(({ inputType }) => isBinaryCoercible(catalog, base, inputType));
  const { category } = catalog.type(base);
  const preferred = fitting.filter(
    ({ inputType }) => catalog.type(inputType).preferred && catalog.type(inputType).category === category,
  );
  const best = preferred.length > 0 ? preferred : fitting;
  return best.length === 1 ? best[0] : undefined;
}
