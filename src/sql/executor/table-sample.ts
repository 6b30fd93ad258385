/** TABLESAMPLE. */

import { SqlError } from '../../runtime/sql-error.ts';
import { CHUNK_ROWS } from '../../storage/chunk.ts';
import { hashBytes, hashFloatExtended, lowWord } from '../../types/hash.ts';

/**
 * Makes the test of whether a row is in the sample. As in PostgreSQL, it hashes the page, the row's offset and the
 * seed. A chunk takes the place of a page. SYSTEM samples `byChunk`, and leaves out the offset.
 */
export function tableSampler(
  byChunk: boolean,
  percent: number | null,
  seed: number | null = Math.random(),
): (rowId: number) => boolean {
  if (percent === null) throw new SqlError('invalid_tablesample_argument', 'TABLESAMPLE parameter cannot be null');
  if (seed === null) {
    throw new SqlError('invalid_tablesample_repeat', 'TABLESAMPLE REPEATABLE parameter cannot be null');
  }
  if (!(percent >= 0 && percent <= 100)) {
    throw new SqlError('invalid_tablesample_argument', 'sample percentage must be between 0 and 100');
  }

  const cutoff = Math.round((2 ** 32 * percent) / 100);
  // The seed is the last word. The words before it are overwritten for each row.
  const words = new Uint32Array(byChunk ? 2 : 3).fill(lowWord(hashFloatExtended(seed, 0)));
  const bytes = new Uint8Array(words.buffer);

  return (rowId) => {
    words[0] = Math.floor(rowId / CHUNK_ROWS);
    if (!byChunk) words[1] = (rowId % CHUNK_ROWS) + 1;
    return hashBytes(bytes) >>> 0 < cutoff;
  };
}
