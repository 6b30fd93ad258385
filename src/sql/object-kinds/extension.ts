/** Extensions, and the index methods that they bring. */

import type { AccessMethod, Extension } from '../catalog/extensions.ts';
import { Key } from '../catalog/object-keys.ts';
import { quoteIdentifier } from '../catalog/quoting.ts';
import { schemaName } from '../catalog/visible-names.ts';
import { extensionHandler } from '../commands/extensions/index.ts';
import { MEMBER_FIELDS, NAMED_FIELDS } from '../durability/definitions/common-fields.ts';
import { field, flag, number, numbers, optional, text, variantWith } from '../durability/definitions/shapes.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyByName } from './naming.ts';

export const extensionKind: ObjectDescriptor<Extension> = {
  listedIn: 'pg_extension',
  keys: ({ name }) => [Key.extension(name)],

  dependencies({ schema, requires }, needs) {
    for (const oid of [schema, ...requires]) needs.object(oid);
  },

  describe: ({ name }) => `extension ${name}`,

  identify(extension, catalog) {
    return { ...identifyByName('extension', extension), schema: quoteIdentifier(schemaName(catalog, extension)) };
  },

  stored: variantWith('extension', {
    ...MEMBER_FIELDS,
    version: field('version', text),
    revision: optional('revision', number),
    relocatable: field('relocatable', flag),
    requires: field('requires', numbers),
  }),

  handlers: () => ({ OBJECT_EXTENSION: extensionHandler }),
};

/** `absentHandlers` answers the statements that name an access method. */
export const accessMethodKind: ObjectDescriptor<AccessMethod> = {
  listedIn: 'pg_am',
  keys: ({ name }) => [Key.accessMethod(name)],
  dependencies: () => undefined,
  describe: ({ name }) => `access method ${name}`,
  identify: (method) => identifyByName('access method', method),
  stored: variantWith('accessMethod', { ...NAMED_FIELDS, library: field('library', text) }),
  handlers: () => ({}),
};
