/** Resolves the definition of a type to its codec and its parts. */

import { notSupported, SqlError } from '../../runtime/sql-error.ts';
import { arrayCodec } from '../../types/array/codec.ts';
import { isVectorType } from '../../types/array/vector.ts';
import type { Codec, DataType, Field, Ordering, ValueContext } from '../../types/data-type.ts';
import { enumCodec } from '../../types/enum.ts';
import { multirangeCodec, rangeCodec } from '../../types/range/codec.ts';
import { recordCodec } from '../../types/record.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Datum } from '../../types/value.ts';
import type { Typed } from '../tree/expression.ts';
import type { Catalog } from './catalog.ts';
import { formatType } from './object-names.ts';
import type { TypeDefinition } from './objects.ts';

type NamedColumn = Typed & { readonly name: string; readonly dropped?: boolean | undefined };
type Parts = Omit<DataType, 'oid' | 'name' | 'displayName' | 'category' | 'delimiter'>;

export function dataType(catalog: Catalog, oid: number): DataType {
  return catalog.derived.dataTypes.get(oid, resolveDataType);
}

export function fieldsOf(catalog: Catalog, columns: readonly NamedColumn[]): Field[] {
  return columns.map(({ name, type, typmod, collation, dropped }) => ({
    name,
    type: dataType(catalog, dropped ? TypeOid.unknown : type),
    typmod,
    collation: dropped ? undefined : catalog.collation(collation),
    dropped,
  }));
}

/** Returns the type `record` with known columns. */
export function recordType(catalog: Catalog, columns: readonly NamedColumn[]): DataType {
  const fields = fieldsOf(catalog, columns);
  return { ...dataType(catalog, TypeOid.record), fields, codec: recordCodec(fields) };
}

export function hasEquality(type: DataType): boolean {
  if (type.element) return hasEquality(type.element);
  if (type.fields) return type.fields.every((field) => field.dropped || hasEquality(field.type));
  return type.codec.ordering !== undefined;
}

/** PostgreSQL can only sort some types and only hash others. tusklet could do both, but must refuse the same work. */
const SORT_ONLY: readonly number[] = [TypeOid.bit, TypeOid.varbit, TypeOid.money, TypeOid.tsvector, TypeOid.tsquery];
const HASH_ONLY: readonly number[] = [TypeOid.xid, TypeOid.cid, TypeOid.aclitem];

/** Whether a type is none of these types, and has none of them as an element or a field. */
function avoids(type: DataType, oids: readonly number[]): boolean {
  const parts = type.element ? [type.element] : type.fields?.map((field) => field.type);
  if (parts) return parts.every((part) => avoids(part, oids));
  return !oids.includes((type.base ?? type).oid);
}

export function isSortable(type: DataType): boolean {
  return hasEquality(type) && avoids(type, HASH_ONLY);
}

export function isHashable(type: DataType): boolean {
  return hasEquality(type) && avoids(type, SORT_ONLY);
}

/** The order of an expression's values. The analyzer has checked that there is one. */
export function orderingOf(catalog: Catalog, { type, collation }: Omit<Typed, 'typmod'>): Ordering {
  const { codec, displayName } = dataType(catalog, type);
  if (codec.ordering) return codec.ordering(catalog.collation(collation));
  throw new SqlError('undefined_function', `could not identify a comparison function for type ${displayName}`);
}

function resolveDataType(catalog: Catalog, oid: number): DataType {
  const definition = catalog.type(oid);
  const { name, category, delimiter } = definition;
  const displayName = formatType(catalog, oid);
  return { ...partsOf(catalog, definition, displayName), oid, name, displayName, category, delimiter };
}

function partsOf(catalog: Catalog, type: TypeDefinition, displayName: string): Parts {
  if (type.base) {
    const inner = dataType(catalog, type.base.type);
    return { ...inner, base: inner.base ?? inner, codec: domainCodec(type.oid, inner.codec, type.base.typmod) };
  }

  if (type.element !== 0) {
    const element = dataType(catalog, type.element);
    const isVector = isVectorType(type.oid);
    return { element, codec: (isVector ? catalog.engine.codecOfBaseType(type) : undefined) ?? arrayCodec(element) };
  }

  if (type.relation !== undefined) {
    const fields = fieldsOf(catalog, catalog.relation(type.relation).columns);
    return { fields, codec: recordCodec(fields) };
  }

  if (type.labels) return { labels: type.labels, codec: enumCodec(displayName, type.labels) };
  if (type.range) {
    const subtype = dataType(catalog, type.range.subtype);
    const subtypeCollation = catalog.collation(type.range.collation);
    return { subtype, subtypeCollation, codec: rangeCodec(type.oid, subtype, subtypeCollation) };
  }

  if (type.rangeType !== undefined) {
    const range = dataType(catalog, type.rangeType);
    return { range, codec: multirangeCodec(range) };
  }

  if (type.oid === TypeOid.record) return { codec: recordCodec(undefined) };
  return { codec: catalog.engine.codecOfBaseType(type) ?? refusingCodec(type, displayName) };
}

function domainCodec(oid: number, base: Codec, baseTypmod: number): Codec {
  const checked =
    <Input>(read: (input: Input, typmod: number, context: ValueContext) => Datum) =>
    (input: Input, _typmod: number, context: ValueContext): Datum => {
      const value = read(input, baseTypmod, context);
      context.checkDomain(oid, value);
      return value;
    };

  const { parseTypmod: _, ...inherited } = base;
  return { ...inherited, parse: checked(base.parse), decode: checked(base.decode) };
}

function refusingCodec(type: TypeDefinition, displayName: string): Codec {
  const refuse = (verb: string) => (): never => {
    if (type.form !== 'pseudo') throw notSupported(`the type ${displayName}`);
    throw new SqlError('feature_not_supported', `cannot ${verb} a value of type ${type.name}`);
  };
  return { parse: refuse('accept'), decode: refuse('accept'), format: refuse('display'), encode: refuse('display') };
}
