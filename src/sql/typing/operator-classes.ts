import type { Catalog } from '../catalog/catalog.ts';
import type { OperatorClass } from '../catalog/objects.ts';
import { baseType } from '../catalog/type-properties.ts';
import { isBinaryCoercible } from './cast-paths.ts';

export function defaultOperatorClass(catalog: Catalog, type: number, method: string): OperatorClass | undefined {
  const base = baseType(catalog, type);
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
