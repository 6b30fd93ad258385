import type { LargeObject } from '../catalog/large-objects.ts';
import { Key } from '../catalog/object-keys.ts';
import { OWNED_FIELDS } from '../durability/definitions/common-fields.ts';
import { field, number, variantWith } from '../durability/definitions/shapes.ts';
import { largeObjectNamed } from '../large-objects/objects.ts';
import type { ObjectDescriptor } from './descriptor.ts';

export const largeObjectKind: ObjectDescriptor<LargeObject> = {
  listedIn: 'pg_largeobject',
  keys: (object) => [Key.largeObject(object.number)],
  dependencies: () => undefined,
  describe: ({ name }) => `large object ${name}`,
  identify: ({ name }) => ({ type: 'large object', identity: name, names: [name] }),

  stored: variantWith('largeObject', {
    ...OWNED_FIELDS,
    number: field('number', number),
    store: field('store', number),
  }),

  handlers: () => ({ OBJECT_LARGEOBJECT: { find: largeObjectNamed } }),
};
