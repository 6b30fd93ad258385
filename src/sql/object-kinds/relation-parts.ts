/** The parts of a descriptor that all kinds of relation share. */

import type { Needs } from '../catalog/dependencies.ts';
import { relationWord } from '../catalog/descriptions.ts';
import { Key } from '../catalog/object-keys.ts';
import type { CatalogDescriptor } from '../catalog/object-kinds.ts';
import { formatRelation } from '../catalog/object-names.ts';
import type { Column, Relation } from '../catalog/objects.ts';
import { MEMBER_FIELDS, TYPED_FIELDS } from '../durability/definitions/common-fields.ts';
import {
  converted,
  field,
  flag,
  list,
  number,
  optional,
  record,
  text,
  texts,
  words,
} from '../durability/definitions/shapes.ts';
import { expression } from '../durability/definitions/statements.ts';
import { isComputed } from '../system/stored-trees.ts';
import type { Expression } from '../tree/expression.ts';
import { identifyMember } from './naming.ts';

export const persistence = words('permanent', 'unlogged', 'temporary');

const column = converted<Column, Column>(
  record({
    ...TYPED_FIELDS,
    name: field('name', text),
    notNull: field('notNull', flag),
    default: optional('default', expression),
    generated: optional('generated', words('stored', 'virtual')),
    identity: optional(
      'identity',
      record({
        always: field('always', flag),
        sequence: field('sequence', number),
      }),
    ),
    dropped: optional('dropped', flag),
    comment: optional('comment', text),
    onlyInherited: optional('onlyInherited', flag),
    dimensions: optional('dimensions', number),
    storage: optional('storage', words('plain', 'external', 'extended', 'main')),
    compression: optional('compression', words('pglz', 'lz4')),
    statisticsTarget: optional('statisticsTarget', number),
    options: optional('options', texts),
  }),
  // The default of a dropped column is never used, and may name objects that are gone.
  (each) => (each.dropped ? { ...each, default: undefined } : each),
  (stored) => stored,
);

export const RELATION_FIELDS = {
  ...MEMBER_FIELDS,
  columns: field('columns', list(column)),
};

export const RELATION_NAMING: Pick<CatalogDescriptor<Relation>, 'listedIn' | 'describe' | 'identify'> = {
  listedIn: 'pg_class',
  describe: (relation, catalog) => `${relationWord(relation)} ${formatRelation(catalog, relation)}`,
  identify: (relation, catalog) => identifyMember(relationWord(relation), relation, catalog),
};

export function nameKey({ schema, name }: Relation): string {
  return Key.relation(schema, name);
}

export function noteColumns(relation: Relation, needs: Needs): void {
  for (const [position, column] of relation.columns.entries()) {
    if (column.dropped) continue;

    const ofColumn = needs.part(position);
    ofColumn.object(column.type);
    ofColumn.object(column.collation);
    if (column.generated) ofColumn.expression(column.default, relation.oid);
    else if (column.default) needs.part(position, true).expression(column.default);
  }
}

/** Returns the keys of an index or a partitioned table that are not plain columns. */
export function computedKeys(keys: readonly { readonly expression: Expression }[]): Expression[] {
  return keys.map(({ expression }) => expression).filter(isComputed);
}
