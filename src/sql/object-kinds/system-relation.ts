/** The relations of `pg_catalog` and `information_schema`, which are built in and are named as tables or views. */

import type { SystemRelation } from '../catalog/objects.ts';
import { neverStored, variant } from '../durability/definitions/shapes.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { nameKey, RELATION_NAMING } from './relation-parts.ts';

export const systemRelationKind: ObjectDescriptor<SystemRelation> = {
  ...RELATION_NAMING,
  keys: (relation) => [nameKey(relation)],
  dependencies: (relation, needs) => needs.object(relation.schema),
  stored: variant('systemRelation', neverStored()),
  handlers: () => ({}),
};
