import { CHUNK_ROWS } from '../../storage/chunk.ts';
import { SqlError } from '../../types/sql-error.ts';

/** Decides by a hash of the row id, or for SYSTEM of its chunk, so that the same seed takes the same rows. */
export function tableSampler(
  byChunk: boolean,
  percent: number | null,
  seed: number | null = Math.random(),
): (rowId: number) => boolean {
  if (percent === null) throw new SqlError('invalid_tablesample_argument', 'TABLESAMPLE parameter cannot be null');
  if (seed === null)
    throw new SqlError('invalid_tablesample_repeat', 'TABLESAMPLE REPEATABLE parameter cannot be null');
  if (!(percent >= 0 && percent <= 100))
    throw new SqlError('invalid_tablesample_argument', 'sample percentage must be between 0 and 100');
  const [low = 0, high = 0] = new Uint32Array(Float64Array.of(seed).buffer);
  return (rowId) => {
    let hash =
      Math.imul((byChunk ? Math.floor(rowId / CHUNK_ROWS) : rowId) + 1, 0x9e3779b1) ^ low ^ Math.imul(high, 0x27d4eb2f);
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32 < percent / 100;
  };
}
