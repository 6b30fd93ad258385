import { Key } from '../catalog/object-keys.ts';
import type { Index, IndexKey } from '../catalog/objects.ts';
import { relationHandler } from '../commands/schema/relation-kinds.ts';
import {
  field,
  flag,
  list,
  nullable,
  number,
  numbers,
  optional,
  record,
  text,
  texts,
  variantWith,
  words,
} from '../durability/definitions/shapes.ts';
import { expression } from '../durability/definitions/statements.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { computedKeys, nameKey, RELATION_FIELDS, RELATION_NAMING } from './relation-parts.ts';

const indexKey = record<IndexKey>({
  expression: field('expression', expression),
  operatorClass: field('operatorClass', number),
  collation: field('collation', number),
  descending: field('descending', flag),
  nullsFirst: field('nullsFirst', flag),
  options: optional('options', texts),
});

export const indexKind: ObjectDescriptor<Index> = {
  ...RELATION_NAMING,
  keys: (index) => [nameKey(index), Key.indexesOf(index.table)],
  holder: (index) => index.table,

  dependencies(index, needs) {
    needs.object(index.constraint, 'internal');
    needs.columns(index.table, index.included, 'automatic');
    for (const { expression, collation, operatorClass } of index.keys) {
      needs.expression(expression, index.table, 'automatic');
      needs.object(collation);
      needs.object(operatorClass);
    }
    needs.expression(index.predicate, index.table, 'automatic');

    if (index.parent === undefined) return;
    needs.object(index.parent, 'partition');
    needs.object(index.table, 'partition');
  },

  expressions: (index, part) => (part === 'condition' ? [index.predicate] : computedKeys(index.keys)),

  stored: variantWith('index', {
    ...RELATION_FIELDS,
    table: field('table', number),
    method: field('method', text),
    structure: nullable('structure', words('btree', 'inverted')),
    store: field('store', number),
    keys: field('keys', list(indexKey)),
    included: field('included', numbers),
    predicate: nullable('predicate', expression),
    unique: field('unique', flag),
    nullsDistinct: field('nullsDistinct', flag),
    constraint: nullable('constraint', number),
    options: field('options', texts),
    parent: optional('parent', number),
    invalid: optional('invalid', flag),
    awaitsReindex: optional('awaitsReindex', flag),
    clustered: optional('clustered', flag),
    isReplicaIdentity: optional('isReplicaIdentity', flag),
  }),

  handlers: () => ({ OBJECT_INDEX: relationHandler('index') }),
};
