/** Whether, and by what means, one type converts to another. */
import { isVectorType } from '../../types/array/vector.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { CastContext } from '../catalog/routines.ts';
import { baseType, inheritsFrom, isPolymorphic, isRowType, relationOfType } from '../catalog/type-properties.ts';

/** PL/pgSQL assigns anything to anything, through text where there is no assignment cast. */
export type CoercionContext = CastContext | 'plpgsql';

export type CastPath =
  { readonly method: 'binary' | 'text' | 'array' } | { readonly method: 'function'; readonly routine: number };

/** A cast applies in its own context, and in every context with a greater reach. */
const REACH: Record<CoercionContext, number> = {
  implicit: 0,
  assignment: 1,
  plpgsql: 2,
  explicit: 3,
};

/**
 * Returns how one type converts to another in a context, if it does. A domain counts as its base type, on either side.
 */
export function findCastPath(
  catalog: Catalog,
  from: number,
  to: number,
  context: CoercionContext,
): CastPath | undefined {
  const source = catalog.type(baseType(catalog, from));
  const target = catalog.type(baseType(catalog, to));
  if (source === target) return { method: 'binary' };

  const cast = catalog.cast(source.oid, target.oid);
  if (cast && REACH[context] >= REACH[cast.context]) return cast;

  // Without a declared cast, arrays convert element by element, and any type converts to or from a string through its
  // text.
  if (!cast) {
    const areArrays = source.element !== 0 && target.element !== 0 && !isVectorType(target.oid);
    if (areArrays && findCastPath(catalog, source.element, target.element, context)) return { method: 'array' };
    if (target.category === 'S' && context !== 'implicit') return { method: 'text' };
    if (source.category === 'S' && context === 'explicit') return { method: 'text' };
  }
  return context === 'plpgsql' ? { method: 'text' } : undefined;
}

function isRowArray(catalog: Catalog, type: number): boolean {
  const { element } = catalog.type(type);
  return element !== 0 && isRowType(catalog, element);
}

/** Whether `from` is the row type of a table that inherits from the table of `to`. */
export function isDescendantRow(catalog: Catalog, from: number, to: number): boolean {
  const parent = catalog.type(to).relation;
  return parent !== undefined && inheritsFrom(catalog, relationOfType(catalog, from), parent);
}

/** A polymorphic target accepts anything here; `bindPolymorphicTypes` checks the arguments together. */
export function canCoerce(catalog: Catalog, from: number, to: number, context: CoercionContext): boolean {
  if (from === to || to === TypeOid.any || isPolymorphic(to) || from === TypeOid.unknown) return true;
  if (findCastPath(catalog, from, to, context)) return true;
  if (from === TypeOid.record || to === TypeOid.record) return isRowType(catalog, from) && isRowType(catalog, to);
  return to === TypeOid.recordArray ? isRowArray(catalog, from) : isDescendantRow(catalog, from, to);
}

/** Whether a value can be used as the other type just as it is, as an operator class needs. */
export function isBinaryCoercible(catalog: Catalog, from: number, to: number): boolean {
  if (from === to || to === TypeOid.any || to === TypeOid.anyelement || to === TypeOid.anycompatible) return true;
  const source = catalog.type(baseType(catalog, from));
  switch (to) {
    case source.oid:
      return true;
    case TypeOid.anyarray:
    case TypeOid.anycompatiblearray:
      return source.element !== 0;
    case TypeOid.anynonarray:
    case TypeOid.anycompatiblenonarray:
      return source.element === 0;
    case TypeOid.anyenum:
      return source.form === 'enum';
    case TypeOid.anyrange:
    case TypeOid.anycompatiblerange:
      return source.form === 'range';
    case TypeOid.anymultirange:
    case TypeOid.anycompatiblemultirange:
      return source.form === 'multirange';
    case TypeOid.record:
      return source.form === 'composite';
    case TypeOid.recordArray:
      return isRowArray(catalog, source.oid);
    default: {
      const cast = catalog.cast(source.oid, to);
      return cast?.method === 'binary' && cast.context === 'implicit';
    }
  }
}
