import type { View } from '../catalog/objects.ts';
import { relationHandler } from '../commands/schema/relation-kinds.ts';
import { field, number, texts, variantWith } from '../durability/definitions/shapes.ts';
import { query } from '../durability/definitions/statements.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { nameKey, noteColumns, persistence, RELATION_FIELDS, RELATION_NAMING } from './relation-parts.ts';

export const viewKind: ObjectDescriptor<View> = {
  ...RELATION_NAMING,
  keys: (view) => [nameKey(view)],

  dependencies(view, needs) {
    needs.object(view.schema);
    noteColumns(view, needs);
    needs.statement(view.query);
  },

  expressions: (view, part, position) => (part === 'default' ? [view.columns[position]?.default] : []),

  stored: variantWith('view', {
    ...RELATION_FIELDS,
    rowType: field('rowType', number),
    query: field('query', query),
    options: field('options', texts),
    persistence: field('persistence', persistence),
  }),

  handlers: () => ({ OBJECT_VIEW: relationHandler('view') }),
};
