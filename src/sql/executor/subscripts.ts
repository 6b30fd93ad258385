/** Reads and assigns `container[subscript]`, for arrays, jsonb, points, names, and extension types with text keys. */

import { assignJsonbElement, jsonbElement } from '../../jsonb/subscripts.ts';
import { notSupported, present, SqlError } from '../../runtime/sql-error.ts';
import { arrayElement, arraySlice, assignElement, assignSlice } from '../../types/array/subscripts.ts';
import { charOfByte } from '../../types/character.ts';
import type { Point } from '../../types/geometry/shapes.ts';
import { MAX_NAME_BYTES } from '../../types/text.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { type Row, SqlArray, type Value } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { baseType } from '../catalog/type-properties.ts';
import { keyedAccess } from '../functions/loaded-extensions.ts';
import type { Subscript } from '../tree/expression.ts';

/** Reads a part of a container, or returns the container with `value` assigned to that part. */
type Access = (container: Value, subscripts: Row, value: Value) => Value;

type KeyedAccess = NonNullable<ReturnType<typeof keyedAccess>>;

/** Makes the function that evaluates a node. It takes the container, the subscripts, and last any assigned value. */
export function subscriptFunction(catalog: Catalog, node: Subscript): (values: Row) => Value {
  const type = baseType(catalog, present(node.arguments[0]).type);
  const keyed = keyedAccess(catalog.type(type));
  const access = keyed ? accessByKey(keyed, node) : builtInAccess(type, node);

  return (values) => {
    const container = values[0] ?? null;
    const subscripts = values.slice(1, node.assigns ? -1 : undefined);
    if (!node.assigns) {
      return container === null || subscripts.includes(null) ? null : access(container, subscripts, null);
    }
    if (!subscripts.includes(null)) return access(container, subscripts, values.at(-1) ?? null);

    const typeName = keyed || type === TypeOid.jsonb ? catalog.type(type).name : 'array';
    throw new SqlError('null_value_not_allowed', `${typeName} subscript in assignment must not be null`);
  };
}

function builtInAccess(type: number, node: Subscript): Access {
  switch (type) {
    case TypeOid.jsonb:
      return jsonbAccess(node);
    case TypeOid.point:
      return pointAccess(node);
    case TypeOid.name:
      return nameAccess(node);
    default:
      return arrayAccess(node);
  }
}

function accessByKey(keyed: KeyedAccess, { assigns }: Subscript): Access {
  if (!assigns) return (container, [key]) => keyed.get(present(container), key as string);
  return (container, [key], value) => keyed.with(container, key as string, value as string | null);
}

function jsonbAccess({ assigns }: Subscript): Access {
  if (!assigns) return (document, path) => jsonbElement(document as Uint8Array, path.map(String));
  return (document, path, value) =>
    assignJsonbElement(document as Uint8Array | null, path as (string | number)[], value as Uint8Array | null);
}

function pointAccess({ assigns }: Subscript): Access {
  return (container, subscripts, value) => {
    const point = container as Point | null;
    const axis = subscripts.length === 1 ? (['x', 'y'] as const)[subscripts[0] as number] : undefined;
    if (!assigns) return axis && point ? point[axis] : null;
    if (point === null || value === null) return point;
    if (!axis) throw new SqlError('array_subscript_error', 'array subscript out of range');
    return { ...point, [axis]: value };
  };
}

/** A name can be read as an array of its bytes, padded with zeros. */
function nameAccess({ assigns }: Subscript): Access {
  if (assigns) throw notSupported('assigning to a part of a name');
  return (name, [index, other]) => {
    const isInside = other === undefined && Number(index) >= 0 && Number(index) <= MAX_NAME_BYTES;
    return isInside ? charOfByte(Buffer.from(name as string)[Number(index)] ?? 0) : null;
  };
}

function arrayAccess({ assigns, slice, bounds }: Subscript): Access {
  const orEmpty = (container: Value): SqlArray => (container as SqlArray | null) ?? SqlArray.of([]);
  if (!slice) {
    if (assigns) {
      return (container, subscripts, value) => assignElement(orEmpty(container), subscripts as number[], value);
    }
    return (container, subscripts) => arrayElement(container as SqlArray, subscripts as number[]);
  }

  return (container, subscripts, value) => {
    // The subscripts hold only the bounds that were written, in their order.
    const given = [...subscripts] as number[];
    const pairs = bounds.map(({ lower, upper }) => [
      lower ? given.shift() : undefined,
      upper ? given.shift() : undefined,
    ]);
    const lower = pairs.map((pair) => pair[0]);
    const upper = pairs.map((pair) => pair[1]);

    if (!assigns) return arraySlice(container as SqlArray, lower, upper);
    return value === null ? orEmpty(container) : assignSlice(orEmpty(container), lower, upper, value as SqlArray);
  };
}
