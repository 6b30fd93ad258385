/** The extension `vector`, after pgvector: embeddings and the distances between them. */
import { SqlError } from '../../../runtime/sql-error.ts';
import { aggregate, type Builtin, scalar } from '../../functions/builtin.ts';
import {
  comparisonFunctions,
  comparisonOperators,
  type ExtensionCode,
  type OperatorDeclaration,
} from '../../functions/extension-code.ts';
import { CASTS, castFunctions } from './casts.ts';
import { checkFinite, compareDense, type DenseType, denseCodec, denseOf, ROUNDING } from './dense.ts';
import {
  compareBits,
  cosineDistance,
  innerProduct,
  normOf,
  sphericalDistance,
  squaredDistance,
  taxicabDistance,
} from './distances.ts';
import { checkDimensions, checkSameDimensions, type VectorType } from './elements.ts';
import { INDEX_METHODS, SEARCH_CLASSES } from './index-methods.ts';
import { aligned, compareSparse, type SparseVector, sparseCodec, sparseOf } from './sparse.ts';

declare module '../../functions/builtin.ts' {
  interface ValueTypes {
    vector: Float32Array;
    halfvec: Float32Array;
    sparsevec: SparseVector;
  }
}

type Measure = (a: Float32Array, b: Float32Array) => number;

const DENSE_TYPES = ['vector', 'halfvec'] as const;
const TYPES = [...DENSE_TYPES, 'sparsevec'] as const;

function measuresOf(type: VectorType): [name: string, measure: Measure, operator?: string][] {
  return [
    ['l2_distance', (a, b) => Math.sqrt(squaredDistance(a, b)), '<->'],
    [`${type}_negative_inner_product`, (a, b) => -innerProduct(a, b), '<#>'],
    ['cosine_distance', cosineDistance, '<=>'],
    ['l1_distance', taxicabDistance, '<+>'],
    ['inner_product', innerProduct],
    [`${type}_l2_squared_distance`, squaredDistance],
  ];
}

const ARITHMETIC = {
  '+': (x: number, y: number): number => x + y,
  '-': (x: number, y: number): number => x - y,
  '*': (x: number, y: number): number => x * y,
};

function elementwise(type: DenseType, operator: '+' | '-' | '*'): (a: Float32Array, b: Float32Array) => Float32Array {
  const round = ROUNDING[type];
  const apply = ARITHMETIC[operator];
  const combine = (x: number, y: number): number => {
    const result = checkFinite(round(apply(x, y)));
    const underflows = operator === '*' && result === 0 && x !== 0 && y !== 0;
    if (underflows) throw new SqlError('numeric_value_out_of_range', 'value out of range: underflow');
    return result;
  };
  return (a, b) => {
    checkSameDimensions(type, a.length, b.length);
    return a.map((x, i) => combine(x, b[i] ?? 0));
  };
}

function denseAggregates(type: DenseType): Builtin[] {
  const add = elementwise(type, '+');
  return [
    aggregate('sum', [type], type, () => () => {
      let total: Float32Array | null = null;
      return {
        add(vector) {
          total = total ? add(total, vector) : vector;
        },
        result: () => total,
      };
    }),
    aggregate('avg', [type], type, () => () => {
      let totals: Float64Array | undefined;
      let count = 0;
      return {
        add(vector) {
          totals ??= new Float64Array(vector.length);
          checkDimensions(type, vector.length, totals.length);
          for (const [i, value] of vector.entries()) totals[i] = (totals[i] ?? 0) + value;
          count++;
        },
        result() {
          if (!totals) return null;
          const means = totals.map((total) => total / count);
          return denseOf(type, means, -1);
        },
      };
    }),
  ];
}

function denseFunctions(type: DenseType): Builtin[] {
  const pair = [type, type] as const;
  return [
    ...[...measuresOf(type), [`${type}_spherical_distance`, sphericalDistance] as const].map(([name, measure]) =>
      scalar(name, pair, 'float8', (a, b) => {
        checkSameDimensions(type, a.length, b.length);
        return measure(a, b);
      }),
    ),

    ...comparisonFunctions(`${type}_`, type, compareDense),
    scalar(`${type}_add`, pair, type, elementwise(type, '+')),
    scalar(`${type}_sub`, pair, type, elementwise(type, '-')),
    scalar(`${type}_mul`, pair, type, elementwise(type, '*')),
    scalar(`${type}_concat`, pair, type, (a, b) => denseOf(type, [...a, ...b], -1)),

    scalar('vector_dims', [type], 'int4', (vector) => vector.length),
    scalar(type === 'vector' ? 'vector_norm' : 'l2_norm', [type], 'float8', normOf),
    scalar('l2_normalize', [type], type, (vector) => {
      const norm = normOf(vector);
      return vector.map((value) => (norm > 0 ? ROUNDING[type](value / norm) : 0));
    }),
    scalar('binary_quantize', [type], 'bit', (vector) => Array.from(vector, (value) => (value > 0 ? 1 : 0)).join('')),
    scalar('subvector', [type, 'int4', 'int4'], type, (vector, start, count) =>
      denseOf(type, vector.subarray(Math.max(start - 1, 0), Math.max(start - 1 + count, 0)), -1),
    ),
    ...denseAggregates(type),
  ];
}

function sparseFunctions(): Builtin[] {
  const sparseNorm = ({ entries }: SparseVector): number => normOf(entries.map(([, value]) => value));
  return [
    ...measuresOf('sparsevec').map(([name, measure]) =>
      scalar(name, ['sparsevec', 'sparsevec'], 'float8', (a, b) => {
        checkSameDimensions('sparsevec', a.dimensions, b.dimensions);
        return measure(...aligned(a, b));
      }),
    ),
    ...comparisonFunctions('sparsevec_', 'sparsevec', compareSparse),
    scalar('l2_norm', ['sparsevec'], 'float8', sparseNorm),
    scalar('l2_normalize', ['sparsevec'], 'sparsevec', (vector) => {
      const norm = sparseNorm(vector);
      return sparseOf(
        vector.dimensions,
        vector.entries.map(([index, value]) => [index, Math.fround(value / norm)]),
        -1,
      );
    }),
  ];
}

function functions(): Builtin[] {
  return [
    ...DENSE_TYPES.flatMap(denseFunctions),
    ...sparseFunctions(),
    ...castFunctions(),
    scalar('hamming_distance', ['bit', 'bit'], 'float8', (a, b) => compareBits(a, b).different),
    scalar('jaccard_distance', ['bit', 'bit'], 'float8', (a, b) => {
      const { different, shared } = compareBits(a, b);
      return shared === 0 ? 1 : 1 - shared / (shared + different);
    }),
  ];
}

function binary(name: string, routine: string, type: VectorType | 'bit', commutes: boolean): OperatorDeclaration {
  return { name, calls: [routine, type, type], commutator: commutes ? name : undefined };
}

export const extension: ExtensionCode = {
  family: {
    codecs: { vector: denseCodec('vector'), halfvec: denseCodec('halfvec'), sparsevec: sparseCodec },
    functions,
  },
  types: { vector: { storage: 'e' }, halfvec: { storage: 'e' }, sparsevec: { storage: 'e' } },
  operators: [
    ...TYPES.flatMap((type) => [
      ...comparisonOperators(`${type}_`, type),
      ...measuresOf(type).flatMap(([routine, , name]) => (name ? binary(name, routine, type, true) : [])),
    ]),
    ...DENSE_TYPES.flatMap((type) => [
      binary('+', `${type}_add`, type, true),
      binary('-', `${type}_sub`, type, false),
      binary('*', `${type}_mul`, type, true),
      binary('||', `${type}_concat`, type, false),
    ]),
    binary('<~>', 'hamming_distance', 'bit', true),
    binary('<%>', 'jaccard_distance', 'bit', true),
  ],
  casts: CASTS,
  indexMethods: INDEX_METHODS,
  operatorClasses: [
    ...TYPES.map((type) => ({ name: `${type}_ops`, method: 'btree', type, isDefault: true })),
    ...SEARCH_CLASSES,
  ],
};
