/** Resolves a list of column names in a command. */

import { SqlError } from '../../runtime/sql-error.ts';
import { assignedPosition } from '../analyzer/assignments.ts';
import type { Relation } from '../catalog/objects.ts';

/** The positions of columns that must exist, and may be named only once. */
export function listedPositions(relation: Relation, names: readonly string[]): number[] {
  return names.map((name, i) => {
    const position = assignedPosition(relation, { name });
    if (names.indexOf(name) < i) throw new SqlError('duplicate_column', `column "${name}" specified more than once`);
    return position;
  });
}
