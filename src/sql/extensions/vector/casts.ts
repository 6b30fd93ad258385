/** The casts between the vector types, and from and to arrays. Each applies the type modifier of its target. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { numericToFloat4 } from '../../../types/numeric/conversion.ts';
import type { Numeric } from '../../../types/numeric/numeric.ts';
import { type Datum, SqlArray } from '../../../types/value.ts';
import { type Builtin, scalar, type TypeName } from '../../functions/builtin.ts';
import type { CastDeclaration } from '../../functions/extension-code.ts';
import { denseOf } from './dense.ts';
import { badData, checkDimensions, type VectorType } from './elements.ts';
import { type SparseVector, sparseOf } from './sparse.ts';

const ARRAYS = ['int4[]', 'float4[]', 'float8[]', 'numeric[]'] as const;
/** The vector types. A cast to a type that comes later in this list is implicit. */
const VECTORS = ['vector', 'halfvec', 'sparsevec'] as const;

const CONVERSIONS = VECTORS.flatMap((target) => [
  ...ARRAYS.map((source) => [source, target, 'assignment', `array_to_${target}`] as const),
  ...VECTORS.map((source) => {
    const context = VECTORS.indexOf(source) <= VECTORS.indexOf(target) ? 'implicit' : 'assignment';
    return [source, target, context, source === target ? target : `${source}_to_${target}`] as const;
  }),
]);

export const CASTS: readonly CastDeclaration[] = [
  ...CONVERSIONS,
  ['vector', 'float4[]', 'implicit', 'vector_to_float4'],
  ['halfvec', 'float4[]', 'assignment', 'halfvec_to_float4'],
];

function numbersIn(
  { elements, dimensions }: SqlArray<number | Numeric>,
  target: VectorType,
  typmod: number,
): Float32Array {
  if (dimensions.length > 1) throw badData('array must be 1-D');
  if (elements.includes(null)) throw new SqlError('null_value_not_allowed', 'array must not contain nulls');
  checkDimensions(target, elements.length, typmod);
  return Float32Array.from(elements as (number | Numeric)[], (element) =>
    typeof element === 'number' ? element : numericToFloat4(element),
  );
}

function fromSparse({ dimensions, entries }: SparseVector, target: VectorType, typmod: number): Datum {
  checkDimensions(target, dimensions, typmod);
  if (target === 'sparsevec') return { dimensions, entries };
  const values = new Float32Array(dimensions);
  for (const [index, value] of entries) values[index] = value;
  return denseOf(target, values, typmod);
}

function convert(value: Datum, source: TypeName, target: VectorType, typmod: number): Datum {
  if (source === 'sparsevec') return fromSparse(value as SparseVector, target, typmod);
  const values = value instanceof Float32Array ? value : numbersIn(value as SqlArray<number | Numeric>, target, typmod);
  if (target === 'sparsevec') return sparseOf(values.length, [...values.entries()], typmod);
  if (source !== target) return denseOf(target, values, typmod);
  checkDimensions(target, values.length, typmod);
  return values;
}

export function castFunctions(): Builtin[] {
  return [
    ...CONVERSIONS.map(([source, target, , name]) =>
      scalar(name, [source as 'any', 'int4', 'bool'], target as 'any', (value, typmod) =>
        convert(value, source, target, typmod),
      ),
    ),
    ...(['vector', 'halfvec'] as const).map((type) =>
      scalar(`${type}_to_float4`, [type, 'int4', 'bool'], 'float4[]', (vector) => SqlArray.of([...vector])),
    ),
  ];
}
