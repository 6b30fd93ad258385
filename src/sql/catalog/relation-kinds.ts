/** The differences between the kinds of relation. */
import { SqlError } from '../../runtime/sql-error.ts';
import type { Catalog } from './catalog.ts';
import { relationWord } from './descriptions.ts';
import { isPartitionedTable, type Relation } from './objects.ts';

export function isPartitioned(catalog: Catalog, relation: Relation): boolean {
  if (relation.kind === 'index') return isPartitioned(catalog, catalog.relation(relation.table));
  return isPartitionedTable(relation);
}

export function wrongKind(catalog: Catalog, relation: Relation, message: string): SqlError {
  const plural = relation.kind === 'index' ? 'indexes' : `${relationWord(relation)}s`;
  const detail = `This operation is not supported for ${isPartitioned(catalog, relation) ? 'partitioned ' : ''}${plural}.`;
  return new SqlError('wrong_object_type', message, { detail });
}
