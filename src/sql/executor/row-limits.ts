/** The values of LIMIT and OFFSET as numbers of rows. A null is the same as leaving the clause out. */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Int8 } from '../../types/value.ts';

export function rowsToSkip(offset: Int8 | null): number {
  if (offset === null) return 0;
  if (offset < 0) throw new SqlError('invalid_row_count_in_result_offset_clause', 'OFFSET must not be negative');
  return Number(offset);
}

export function rowsToKeep(limit: Int8 | null): number {
  if (limit === null) return Number.POSITIVE_INFINITY;
  if (limit < 0) throw new SqlError('invalid_row_count_in_limit_clause', 'LIMIT must not be negative');
  return Number(limit);
}
