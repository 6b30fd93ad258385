import { Key } from '../catalog/object-keys.ts';
import type { Schema } from '../catalog/objects.ts';
import { schemaHandler } from '../commands/schema/schemas.ts';
import { OWNED_FIELDS } from '../durability/definitions/common-fields.ts';
import { variantWith } from '../durability/definitions/shapes.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyByName } from './naming.ts';

export const schemaKind: ObjectDescriptor<Schema> = {
  listedIn: 'pg_namespace',
  keys: ({ name }) => [Key.schema(name)],
  dependencies: () => undefined,
  describe: ({ name }) => `schema ${name}`,
  identify: (schema) => identifyByName('schema', schema),
  stored: variantWith('schema', OWNED_FIELDS),
  handlers: () => ({ OBJECT_SCHEMA: schemaHandler }),
};
