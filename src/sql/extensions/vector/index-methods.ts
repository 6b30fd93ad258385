/** The index methods `hnsw` and `ivfflat`. An index is checked as pgvector checks it, and holds nothing. */
import { SqlError } from '../../../runtime/sql-error.ts';
import { optionValue } from '../../catalog/objects.ts';
import type { TypeName } from '../../functions/builtin.ts';
import type { IndexMethodDeclaration, OperatorClassDeclaration } from '../../functions/extension-code.ts';
import type { SparseVector } from './sparse.ts';

const MAX_INDEXED_DIMENSIONS: Readonly<Record<string, number>> = { vector: 2000, halfvec: 4000, bit: 64000 };
const MAX_INDEXED_ENTRIES = 1000;
const DEFAULT_CONNECTIONS = 16;
const DEFAULT_CANDIDATES = 64;

function checkKey(method: string, typeName: string, dimensions: number): void {
  if (typeName === 'varbit') throw new SqlError('feature_not_supported', `type not supported for ${method} index`);
  if (dimensions < 0) throw new SqlError('invalid_parameter_value', 'column does not have dimensions');
  const limit = MAX_INDEXED_DIMENSIONS[typeName] ?? dimensions;
  if (dimensions <= limit) return;
  throw new SqlError('program_limit_exceeded', `column cannot have more than ${limit} dimensions for ${method} index`);
}

function checkEntries({ entries }: SparseVector): void {
  if (entries.length <= MAX_INDEXED_ENTRIES) return;
  const message = `sparsevec cannot have more than ${MAX_INDEXED_ENTRIES} non-zero elements for hnsw index`;
  throw new SqlError('program_limit_exceeded', message);
}

export const INDEX_METHODS: readonly IndexMethodDeclaration[] = [
  { name: 'ivfflat', check: (typeName, typmod) => checkKey('ivfflat', typeName, typmod) },
  {
    name: 'hnsw',
    valueChecks: { sparsevec: (value) => checkEntries(value as SparseVector) },
    check(typeName, typmod, options) {
      checkKey('hnsw', typeName, typmod);
      const connections = Number(optionValue(options, 'm') ?? DEFAULT_CONNECTIONS);
      if (Number(optionValue(options, 'ef_construction') ?? DEFAULT_CANDIDATES) >= 2 * connections) return;
      throw new SqlError('invalid_parameter_value', 'ef_construction must be greater than or equal to 2 * m');
    },
  },
];

function classes(method: string, types: readonly TypeName[], measures: readonly string[]): OperatorClassDeclaration[] {
  return types.flatMap((type) =>
    measures.map((measure) => {
      const name = `${type}_${measure}_ops`;
      return { name, method, type, isDefault: method === 'ivfflat' && name === 'vector_l2_ops' };
    }),
  );
}

export const SEARCH_CLASSES: readonly OperatorClassDeclaration[] = [
  ...classes('ivfflat', ['vector', 'halfvec'], ['l2', 'ip', 'cosine']),
  ...classes('ivfflat', ['bit'], ['hamming']),
  ...classes('hnsw', ['vector', 'halfvec', 'sparsevec'], ['l2', 'ip', 'cosine', 'l1']),
  ...classes('hnsw', ['bit'], ['hamming', 'jaccard']),
];
