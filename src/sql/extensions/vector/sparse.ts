/** The type `sparsevec`, which holds only the elements that are not zero. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { requireBytes, requireExactBytes } from '../../../types/binary-form.ts';
import type { Codec, Ordering } from '../../../types/data-type.ts';
import { formatFloat4 } from '../../../types/float.ts';
import { compareDense } from './dense.ts';
import {
  badData,
  checkDimensions,
  checkElement,
  checkUnused,
  dimensionsModifier,
  MAX_DIMENSIONS,
  VectorReader,
} from './elements.ts';

/** An element that is not zero. Its index counts from 0, but from 1 in the text form. */
type Entry = readonly [index: number, value: number];

export interface SparseVector {
  readonly dimensions: number;
  /** The entries, in order of index. */
  readonly entries: readonly Entry[];
}

const HEADER_BYTES = 12;

function checkCount(count: number): void {
  if (count <= MAX_DIMENSIONS) return;
  throw new SqlError('program_limit_exceeded', `sparsevec cannot have more than ${MAX_DIMENSIONS} non-zero elements`);
}

export function sparseOf(dimensions: number, given: readonly Entry[], typmod: number): SparseVector {
  checkDimensions('sparsevec', dimensions, typmod);
  const entries = given.filter(([, value]) => checkElement('sparsevec', value) !== 0);
  checkCount(entries.length);

  let previous = -1;
  for (const [index] of entries) {
    if (index < 0 || index >= dimensions) throw badData('sparsevec index out of bounds');
    if (index < previous) throw badData('sparsevec indices must be in ascending order');
    if (index === previous) throw badData('sparsevec indices must not contain duplicates');
    previous = index;
  }
  return { dimensions, entries };
}

/** The two vectors without the dimensions in which both are zero. */
export function aligned(a: SparseVector, b: SparseVector): [Float32Array, Float32Array] {
  const indexes = [...new Set([...a.entries, ...b.entries].map(([index]) => index))].sort((i, j) => i - j);
  const spread = (values: ReadonlyMap<number, number>): Float32Array =>
    Float32Array.from(indexes, (index) => values.get(index) ?? 0);
  return [spread(new Map(a.entries)), spread(new Map(b.entries))];
}

export function compareSparse(a: SparseVector, b: SparseVector): number {
  const shared = ({ entries }: SparseVector): SparseVector => ({
    dimensions: 0,
    entries: entries.filter(([index]) => index < a.dimensions && index < b.dimensions),
  });
  return compareDense(...aligned(shared(a), shared(b))) || Math.sign(a.dimensions - b.dimensions);
}

function parse(text: string, typmod: number): SparseVector {
  const reader = new VectorReader('sparsevec', text);
  const entries: Entry[] = [];

  reader.expect('{', 'Vector contents must start with "{".');
  if (!reader.accept('}')) {
    do {
      const index = reader.integer() - 1;
      reader.expect(':');
      checkCount(entries.push([index, checkElement('sparsevec', reader.element()[0])]));
    } while (reader.accept(','));
    reader.expect('}');
  }

  reader.expect('/', 'Unexpected end of input.');
  const dimensions = reader.integer();
  reader.expectEnd('Junk after closing.');
  entries.sort(([a], [b]) => a - b);
  return sparseOf(dimensions, entries, typmod);
}

function format({ dimensions, entries }: SparseVector): string {
  return `{${entries.map(([index, value]) => `${index + 1}:${formatFloat4(value)}`)}}/${dimensions}`;
}

/** The binary form is the number of dimensions and of entries, an unused word, the indexes, and then the values. */
function decode(bytes: Buffer, typmod: number): SparseVector {
  const dimensions = requireBytes(bytes, HEADER_BYTES).readInt32BE(0);
  const length = bytes.readInt32BE(4);
  checkDimensions('sparsevec', dimensions, typmod);
  if (length < 0) throw badData('sparsevec cannot have negative number of elements');
  checkCount(length);
  checkUnused(bytes.readInt32BE(8));
  requireExactBytes(bytes, HEADER_BYTES + 8 * length);

  const entries = Array.from(
    { length },
    (_, i): Entry => [bytes.readInt32BE(HEADER_BYTES + 4 * i), bytes.readFloatBE(HEADER_BYTES + 4 * (length + i))],
  );
  if (entries.some(([, value]) => value === 0))
    throw badData('binary representation of sparsevec cannot contain zero values');
  return sparseOf(dimensions, entries, typmod);
}

function encode({ dimensions, entries }: SparseVector): Uint8Array {
  const bytes = Buffer.alloc(HEADER_BYTES + 8 * entries.length);
  bytes.writeInt32BE(dimensions);
  bytes.writeInt32BE(entries.length, 4);
  for (const [i, [index, value]] of entries.entries()) {
    bytes.writeInt32BE(index, HEADER_BYTES + 4 * i);
    bytes.writeFloatBE(value, HEADER_BYTES + 4 * (entries.length + i));
  }
  return bytes;
}

const ordering: Ordering<SparseVector> = { compare: compareSparse, hashKey: format };

export const sparseCodec: Codec<SparseVector> = {
  ...dimensionsModifier('sparsevec'),
  parse,
  format,
  decode,
  encode,
  ordering: () => ordering,
};
