/** Chooses the one type that the branches of UNION, CASE and similar constructs are converted to. */
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { baseType } from '../catalog/type-properties.ts';
import { canCoerce } from './cast-paths.ts';

interface CommonType {
  readonly type: number;
  /** The position of the first input that is in another category than `type`, if there is one. */
  readonly mismatch?: number;
}

/** Follows the manual's "UNION, CASE, and Related Constructs". An input may still lack a cast to the result. */
export function chooseCommonType(catalog: Catalog, types: readonly number[]): CommonType {
  const [first = TypeOid.unknown] = types;
  if (first !== TypeOid.unknown && types.every((type) => type === first)) return { type: first };

  let chosen = catalog.type(baseType(catalog, first));
  for (const [position, input] of types.entries()) {
    const next = catalog.type(baseType(catalog, input));
    if (next.oid === TypeOid.unknown || next === chosen) continue;
    if (chosen.oid === TypeOid.unknown) {
      chosen = next;
      continue;
    }
    if (next.category !== chosen.category) return { type: chosen.oid, mismatch: position };

    // A wider type takes over, unless the choice so far is the preferred type of its category.
    if (chosen.preferred) continue;
    const isWider =
      canCoerce(catalog, chosen.oid, next.oid, 'implicit') && !canCoerce(catalog, next.oid, chosen.oid, 'implicit');
    if (isWider) chosen = next;
  }
  return { type: chosen.oid === TypeOid.unknown ? TypeOid.text : chosen.oid };
}

/** The common type, if there is one that every input converts to implicitly. */
export function findCommonType(catalog: Catalog, types: readonly number[]): number | undefined {
  const { type, mismatch } = chooseCommonType(catalog, types);
  if (mismatch !== undefined) return undefined;
  return types.every((input) => canCoerce(catalog, input, type, 'implicit')) ? type : undefined;
}
