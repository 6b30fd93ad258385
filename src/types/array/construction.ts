/** Building an array out of arrays, which adds a dimension. */
import { SqlError } from '../../runtime/sql-error.ts';
import { SqlArray, type Value } from '../value.ts';
import { checkDimensionCount, checkedElementCount, EMPTY_ARRAY, sameDimensions, subscriptError } from './dimensions.ts';

/** Joins arrays, which must all have the same dimensions, into one with a further dimension. */
function join(parts: readonly SqlArray[]): SqlArray {
  const [first] = parts;
  if (first === undefined) return EMPTY_ARRAY;
  const dimensions = [{ lowerBound: 1, length: parts.length }, ...first.dimensions];
  checkDimensionCount(dimensions.length);
  checkedElementCount(dimensions);
  const elements: Value[] = [];
  for (const part of parts) {
    for (const value of part.elements) elements.push(value);
  }
  return new SqlArray(elements, dimensions);
}

/** `ARRAY[a, b]` of arrays. Null and empty parts are allowed only if all are. */
export function stackArrays(parts: readonly (SqlArray | null)[]): SqlArray {
  const filled = parts.filter((part): part is SqlArray => part !== null && part.dimensions.length > 0);
  const [first] = filled;
  if (first === undefined) return EMPTY_ARRAY;
  if (filled.length < parts.length || !filled.every((part) => sameDimensions(part.dimensions, first.dimensions))) {
    throw subscriptError('multidimensional arrays must have array expressions with matching dimensions');
  }
  return join(filled);
}

/** `ARRAY(subquery)` and `array_agg` of arrays. */
export function accumulateArrays(parts: readonly (SqlArray | null)[]): SqlArray {
  const shape = parts[0]?.dimensions ?? [];
  return join(
    parts.map((part) => {
      if (part === null) throw new SqlError('null_value_not_allowed', 'cannot accumulate null arrays');
      if (shape.length === 0) throw subscriptError('cannot accumulate empty arrays');
      if (sameDimensions(part.dimensions, shape)) return part;
      throw subscriptError('cannot accumulate arrays of different dimensionality');
    }),
  );
}
