/**
 * Works out which types `anyelement` and the other polymorphic types stand for in one call, as the manual's
 * "Polymorphic Types" says.
 *
 * There are two families, which are bound independently. The *simple* one (`anyelement`, `anyarray`) needs exactly the
 * same element type everywhere. The *compatible* one takes a common type: `array_append(int[], numeric)` binds
 * `anycompatible` to numeric, and so `anycompatiblearray` to `numeric[]`.
 */
import { SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { formatType } from '../catalog/object-names.ts';
import { isOutput, type Routine } from '../catalog/routines.ts';
import { baseType, isCollatable, polymorphicFamily, typed } from '../catalog/type-properties.ts';
import type { CallBase } from '../tree/expression.ts';
import type { OutputColumn } from '../tree/query.ts';
import { findCommonType } from './common-type.ts';

type Shape = 'element' | 'array' | 'range' | 'multirange';
type FamilyBinding = Partial<Record<Shape, number>>;
type PolymorphicBinding = Record<'simple' | 'compatible', FamilyBinding>;

function shapeOf(declared: number): Shape {
  if (declared === TypeOid.anyarray || declared === TypeOid.anycompatiblearray) return 'array';
  if (declared === TypeOid.anyrange || declared === TypeOid.anycompatiblerange) return 'range';
  return declared === TypeOid.anymultirange || declared === TypeOid.anycompatiblemultirange ? 'multirange' : 'element';
}

/** Binds a shape to a type. Returns false if there is no type, or if the shape is bound to another one already. */
function agree(binding: FamilyBinding, shape: Shape, type: number | undefined): boolean {
  if (!type) return false;
  binding[shape] ??= type;
  return binding[shape] === type;
}

/** Returns undefined if the arguments do not fit together. Unknown literals bind nothing. */
export function bindPolymorphicTypes(
  catalog: Catalog,
  actual: readonly number[],
  declared: readonly number[],
): PolymorphicBinding | undefined {
  const binding: PolymorphicBinding = { simple: {}, compatible: {} };
  const compatibleInputs: number[] = [];

  for (const [position, wanted] of declared.entries()) {
    const family = polymorphicFamily(wanted);
    const given = actual[position] ?? TypeOid.unknown;
    if (!family || given === TypeOid.unknown) continue;

    const shape = shapeOf(wanted);
    const type = shape === 'element' ? given : baseType(catalog, given);
    if (family === 'compatible' && (shape === 'element' || shape === 'array')) {
      compatibleInputs.push(shape === 'array' ? catalog.type(type).element : type);
    } else if (!agree(binding[family], shape, type)) {
      return undefined;
    }
  }

  // A multirange, a range or an array also determines the element type.
  const { simple, compatible } = binding;
  if (!followRanges(catalog, simple) || !followRanges(catalog, compatible)) return undefined;
  if (simple.array && simple.array !== TypeOid.anyarray) {
    if (!agree(simple, 'element', catalog.type(simple.array).element)) return undefined;
  }

  if (compatibleInputs.length > 0) {
    if (compatibleInputs.includes(0)) return undefined;
    const inputs = compatible.element ? [compatible.element, ...compatibleInputs] : compatibleInputs;
    if (!agree(compatible, 'element', findCommonType(catalog, inputs))) return undefined;
  }
  return declared.every((wanted) => meetsRestriction(catalog, wanted, binding)) ? binding : undefined;
}

function followRanges(catalog: Catalog, binding: FamilyBinding): boolean {
  if (binding.multirange && !agree(binding, 'range', catalog.type(binding.multirange).rangeType)) return false;
  return !binding.range || agree(binding, 'element', catalog.type(binding.range).range?.subtype);
}

/** Checks the element type against `anyenum`, `anynonarray` or `anycompatiblenonarray`. */
function meetsRestriction(catalog: Catalog, declared: number, binding: PolymorphicBinding): boolean {
  const { element } = binding[polymorphicFamily(declared) ?? 'simple'];
  if (declared === TypeOid.anyenum) return element !== undefined && catalog.type(element).form === 'enum';
  if (declared !== TypeOid.anynonarray && declared !== TypeOid.anycompatiblenonarray) return true;
  return element === undefined || catalog.type(baseType(catalog, element)).element === 0;
}

export function arrayTypeOf(catalog: Catalog, element: number, location?: number): number {
  const { array } = catalog.type(element);
  if (array !== 0) return array;
  const message = `could not find array type for data type ${formatType(catalog, element)}`;
  throw new SqlError('undefined_object', message, { location });
}

/** Returns the type that a declared type stands for. A type that is not polymorphic stands for itself. */
export function resolvePolymorphicType(catalog: Catalog, declared: number, binding: PolymorphicBinding): number {
  const family = polymorphicFamily(declared);
  if (!family) return declared;
  const shape = shapeOf(declared);
  const bound = binding[family];
  if (bound[shape]) return bound[shape];

  const element = bound.element ?? (family === 'compatible' ? TypeOid.text : undefined);
  if (element === undefined) {
    throw new SqlError('datatype_mismatch', 'could not determine polymorphic type because input has type unknown');
  }

  if (shape === 'element') return element;
  if (shape === 'array') return arrayTypeOf(catalog, element);
  const multirange = shape === 'multirange' && bound.range && catalog.type(bound.range).range?.multirange;
  if (multirange) return multirange;
  const message = `could not determine polymorphic type ${formatType(catalog, declared)} because input has type unknown`;
  throw new SqlError('datatype_mismatch', message);
}

/** The types that a call's arguments are converted to, and the type of its result. */
export function resolveSignature(
  catalog: Catalog,
  actual: readonly number[],
  declared: readonly number[],
  result: number,
): { readonly argumentTypes: readonly number[]; readonly resultType: number } {
  if (!declared.some(polymorphicFamily)) return { argumentTypes: declared, resultType: result };
  const binding = bindPolymorphicTypes(catalog, actual, declared);
  if (!binding) throw new SqlError('datatype_mismatch', 'arguments declared polymorphic are not all alike');

  // An unknown range is reported before its multirange.
  if ([...declared, result].includes(TypeOid.anycompatiblerange)) {
    resolvePolymorphicType(catalog, TypeOid.anycompatiblerange, binding);
  }

  const resultType = resolvePolymorphicType(catalog, result, binding);
  if (!meetsRestriction(catalog, result, binding)) {
    const problem =
      result === TypeOid.anyenum ? 'anyenum is not an enum' : `${formatType(catalog, result)} is an array`;
    throw new SqlError('datatype_mismatch', `type matched to ${problem} type: ${formatType(catalog, resultType)}`);
  }
  return { argumentTypes: declared.map((type) => resolvePolymorphicType(catalog, type, binding)), resultType };
}

/** The columns that a call's OUT parameters make, if it returns them as a record. */
export function outputColumnsOf(catalog: Catalog, routine: Routine, call: CallBase): OutputColumn[] | undefined {
  const outputs = routine.parameters.filter(isOutput);
  if (routine.resultType !== TypeOid.record || outputs.length < (routine.form === 'procedure' ? 1 : 2)) {
    return undefined;
  }

  const actual = call.arguments.map(({ type }) => type);
  const binding = bindPolymorphicTypes(catalog, actual, routine.argumentTypes) ?? { simple: {}, compatible: {} };
  return outputs.map(({ name, type: declared }, position) => {
    const type = resolvePolymorphicType(catalog, declared, binding);
    const inherits = type !== declared && call.inputCollation > 0 && isCollatable(catalog, type);
    const column = { name: name || `column${position + 1}`, ...typed(catalog, type) };
    return inherits ? { ...column, collation: call.inputCollation } : column;
  });
}
