import { Key } from '../catalog/object-keys.ts';
import type { CollationDefinition } from '../catalog/objects.ts';
import { collationHandler } from '../commands/schema/collations.ts';
import { COLLATION_FIELDS, MEMBER_FIELDS } from '../durability/definitions/common-fields.ts';
import { variantWith } from '../durability/definitions/shapes.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyMember, nameInMessages } from './naming.ts';

export const collationKind: ObjectDescriptor<CollationDefinition> = {
  listedIn: 'pg_collation',
  keys: ({ schema, name }) => [Key.collation(schema, name)],
  dependencies: ({ schema }, needs) => needs.object(schema),
  describe: (collation, catalog) => `collation ${nameInMessages(catalog, collation)}`,
  identify: (collation, catalog) => ({ ...identifyMember('collation', collation, catalog), name: undefined }),
  stored: variantWith('collation', { ...MEMBER_FIELDS, ...COLLATION_FIELDS }),
  handlers: () => ({ OBJECT_COLLATION: collationHandler }),
};
