import { Key } from '../catalog/object-keys.ts';
import type { Sequence } from '../catalog/objects.ts';
import { relationHandler } from '../commands/schema/relation-kinds.ts';
import {
  bigint,
  field,
  flag,
  nullable,
  number,
  optional,
  record,
  variantWith,
} from '../durability/definitions/shapes.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { nameKey, persistence, RELATION_FIELDS, RELATION_NAMING } from './relation-parts.ts';

export const sequenceKind: ObjectDescriptor<Sequence> = {
  ...RELATION_NAMING,
  keys: (sequence) => [nameKey(sequence), Key.sequencesOf(sequence.ownedBy?.table ?? 0)],

  dependencies({ schema, ownedBy, forIdentity }, needs) {
    needs.object(schema);
    needs.object(ownedBy?.table, forIdentity ? 'internal' : 'automatic', ownedBy?.position);
  },

  stored: variantWith('sequence', {
    ...RELATION_FIELDS,
    store: field('store', number),
    type: field('type', number),
    start: field('start', bigint),
    increment: field('increment', bigint),
    minimum: field('minimum', bigint),
    maximum: field('maximum', bigint),
    cache: field('cache', bigint),
    cycle: field('cycle', flag),
    ownedBy: nullable(
      'ownedBy',
      record({
        table: field('table', number),
        position: field('position', number),
      }),
    ),
    forIdentity: optional('forIdentity', flag),
    persistence: field('persistence', persistence),
  }),

  handlers: () => ({ OBJECT_SEQUENCE: relationHandler('sequence') }),
};
