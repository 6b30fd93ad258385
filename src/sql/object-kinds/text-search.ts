/** The parsers, templates, dictionaries and configurations of text search. */

import { Key } from '../catalog/object-keys.ts';
import type { CatalogDescriptor } from '../catalog/object-kinds.ts';
import type { ObjectOfKind } from '../catalog/objects.ts';
import { kindWords } from '../catalog/objects.ts';
import type { DictionaryOption, TextSearchObject, TokenMapping } from '../catalog/text-search.ts';
import { createConfiguration, createDictionary, textSearchHandler } from '../commands/schema/text-search.ts';
import { MEMBER_FIELDS } from '../durability/definitions/common-fields.ts';
import {
  field,
  flag,
  list,
  number,
  numbers,
  optional,
  record,
  text,
  variantWith,
} from '../durability/definitions/shapes.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyMember, nameInMessages } from './naming.ts';

const dictionaryOption = record<DictionaryOption>({
  name: field('name', text),
  value: field('value', text),
  isNumber: optional('isNumber', flag),
});

const tokenMapping = record<TokenMapping>({
  token: field('token', number),
  dictionaries: field('dictionaries', numbers),
});

const NAMING: Pick<CatalogDescriptor<TextSearchObject>, 'keys' | 'describe' | 'identify'> = {
  keys: ({ kind, schema, name }) => [Key.textSearchObject(kind, schema, name)],
  describe: (object, catalog) => `${kindWords(object.kind)} ${nameInMessages(catalog, object)}`,
  identify: (object, catalog) => identifyMember(kindWords(object.kind), object, catalog),
};

export const parserKind: ObjectDescriptor<ObjectOfKind<'textSearchParser'>> = {
  ...NAMING,
  listedIn: 'pg_ts_parser',
  dependencies: ({ schema }, needs) => needs.object(schema),
  stored: variantWith('textSearchParser', MEMBER_FIELDS),
  handlers: () => ({ OBJECT_TSPARSER: textSearchHandler('textSearchParser') }),
};

export const templateKind: ObjectDescriptor<ObjectOfKind<'textSearchTemplate'>> = {
  ...NAMING,
  listedIn: 'pg_ts_template',
  dependencies: ({ schema }, needs) => needs.object(schema),
  stored: variantWith('textSearchTemplate', { ...MEMBER_FIELDS, library: optional('library', text) }),
  handlers: () => ({ OBJECT_TSTEMPLATE: textSearchHandler('textSearchTemplate') }),
};

export const dictionaryKind: ObjectDescriptor<ObjectOfKind<'textSearchDictionary'>> = {
  ...NAMING,
  listedIn: 'pg_ts_dict',

  dependencies({ schema, template }, needs) {
    needs.object(schema);
    needs.object(template);
  },

  stored: variantWith('textSearchDictionary', {
    ...MEMBER_FIELDS,
    template: field('template', number),
    options: field('options', list(dictionaryOption)),
  }),

  handlers: () => ({ OBJECT_TSDICTIONARY: { ...textSearchHandler('textSearchDictionary'), define: createDictionary } }),
};

export const configurationKind: ObjectDescriptor<ObjectOfKind<'textSearchConfiguration'>> = {
  ...NAMING,
  listedIn: 'pg_ts_config',

  dependencies({ schema, mappings }, needs) {
    needs.object(schema);
    for (const oid of mappings.flatMap(({ dictionaries }) => dictionaries)) needs.object(oid);
  },

  stored: variantWith('textSearchConfiguration', {
    ...MEMBER_FIELDS,
    mappings: field('mappings', list(tokenMapping)),
  }),

  handlers: () => ({
    OBJECT_TSCONFIGURATION: { ...textSearchHandler('textSearchConfiguration'), define: createConfiguration },
  }),
};
