/** Questions about types that look through domains, arrays and rows. */
import { TypeOid } from '../../types/type-oids.ts';
import { NO_COLLATION, type Typed } from '../tree/expression.ts';
import type { Catalog } from './catalog.ts';
import type { Relation } from './objects.ts';

/** The type beneath all domains, with the modifier that the innermost gives it. */
export function baseTypeAndTypmod(catalog: Catalog, type: number, typmod: number): { type: number; typmod: number } {
  const { base } = catalog.type(type);
  return base ? baseTypeAndTypmod(catalog, base.type, base.typmod) : { type, typmod };
}

export function baseType(catalog: Catalog, type: number): number {
  const { base } = catalog.type(type);
  return base ? baseType(catalog, base.type) : type;
}

/** The element type of an array or of a domain over one; otherwise 0. */
export function elementType(catalog: Catalog, type: number): number {
  return catalog.type(baseType(catalog, type)).element;
}

/** The relation that describes a composite type or a domain over one. */
export function relationOfType(catalog: Catalog, type: number): Relation | undefined {
  const { relation } = catalog.type(baseType(catalog, type));
  return relation === undefined ? undefined : catalog.relation(relation);
}

export function isRowType(catalog: Catalog, type: number): boolean {
  return type === TypeOid.record || catalog.type(baseType(catalog, type)).form === 'composite';
}

export function isCollatable(catalog: Catalog, type: number): boolean {
  return catalog.type(type).collation !== NO_COLLATION;
}

/** A type with its default collation. */
export function typed(catalog: Catalog, type: number, typmod = -1): Typed {
  return { type, typmod, collation: catalog.type(type).collation };
}

const SIMPLE_POLYMORPHIC: readonly number[] = [
  TypeOid.anyelement,
  TypeOid.anyarray,
  TypeOid.anynonarray,
  TypeOid.anyenum,
  TypeOid.anyrange,
  TypeOid.anymultirange,
];

const COMPATIBLE_POLYMORPHIC: readonly number[] = [
  TypeOid.anycompatible,
  TypeOid.anycompatiblearray,
  TypeOid.anycompatiblenonarray,
  TypeOid.anycompatiblerange,
  TypeOid.anycompatiblemultirange,
];

export function polymorphicFamily(type: number): 'simple' | 'compatible' | undefined {
  if (SIMPLE_POLYMORPHIC.includes(type)) return 'simple';
  return COMPATIBLE_POLYMORPHIC.includes(type) ? 'compatible' : undefined;
}

export function isPolymorphic(type: number): boolean {
  return polymorphicFamily(type) !== undefined;
}

export function inheritsFrom(catalog: Catalog, relation: Relation | undefined, ancestor: number): boolean {
  if (relation?.kind !== 'table') return false;
  return relation.parents.some(
    (parent) => parent === ancestor || inheritsFrom(catalog, catalog.relation(parent), ancestor),
  );
}
