/** The stored shape of every kind of object in a database. A new kind is one more variant. */
import type { EnumLabel } from '../../../types/data-type.ts';
import type { CatalogObject, TypeDefinition } from '../../catalog/objects.ts';
import type { DictionaryOption, TokenMapping } from '../../catalog/text-search.ts';
import {
  accessList,
  COLLATION_FIELDS,
  GRANTED_FIELDS,
  MEMBER_FIELDS,
  NAMED_FIELDS,
  OWNED_FIELDS,
} from './common-fields.ts';
import { composite, constraint, index, policy, sequence, statistics, table, trigger, view } from './relations.ts';
import { cast, operator, routine } from './routines.ts';
import {
  field,
  flag,
  list,
  neverStored,
  number,
  numbers,
  optional,
  record,
  text,
  variant,
  variants,
  variantWith,
  type WithoutKind,
  words,
} from './shapes.ts';
import { expression } from './statements.ts';

const enumLabel = record<EnumLabel>({
  oid: field('oid', number),
  label: field('label', text),
  sortOrder: field('sortOrder', number),
  uncommitted: optional('uncommitted', flag),
});

const type = record<WithoutKind<TypeDefinition>>({
  ...MEMBER_FIELDS,
  form: field('form', words('base', 'pseudo', 'composite', 'domain', 'enum', 'range', 'multirange')),
  category: field('category', text),
  preferred: field('preferred', flag),
  length: field('length', number),
  delimiter: field('delimiter', text),
  collation: field('collation', number),
  array: field('array', number),
  element: field('element', number),
  implementation: optional(
    'implementation',
    record({
      library: field('library', text),
      name: field('name', text),
    }),
  ),
  relation: optional('relation', number),
  standalone: optional('standalone', flag),
  base: optional(
    'base',
    record({
      type: field('type', number),
      typmod: field('typmod', number),
      dimensions: optional('dimensions', number),
    }),
  ),
  default: optional('default', expression),
  labels: optional('labels', list(enumLabel)),
  range: optional(
    'range',
    record({
      subtype: field('subtype', number),
      collation: field('collation', number),
      multirange: field('multirange', number),
      operatorClass: optional('operatorClass', number),
      difference: optional('difference', number),
    }),
  ),
  rangeType: optional('rangeType', number),
});

const dictionaryOption = record<DictionaryOption>({
  name: field('name', text),
  value: field('value', text),
  isNumber: optional('isNumber', flag),
});

const tokenMapping = record<TokenMapping>({
  token: field('token', number),
  dictionaries: field('dictionaries', numbers),
});

export const catalogObject = variants<CatalogObject, 'kind'>('kind', 'kind', {
  schema: variantWith('schema', OWNED_FIELDS),

  table: variant('table', table),
  view: variant('view', view),
  index: variant('index', index),
  sequence: variant('sequence', sequence),
  composite: variant('composite', composite),
  systemRelation: variant('systemRelation', neverStored()),
  constraint: variant('constraint', constraint),
  trigger: variant('trigger', trigger),
  policy: variant('policy', policy),
  statistics: variant('statistics', statistics),

  type: variant('type', type),
  routine: variant('routine', routine),
  operator: variant('operator', operator),
  cast: variant('cast', cast),
  collation: variantWith('collation', { ...MEMBER_FIELDS, ...COLLATION_FIELDS }),
  operatorClass: variantWith('operatorClass', {
    ...MEMBER_FIELDS,
    method: field('method', text),
    family: field('family', number),
    inputType: field('inputType', number),
    isDefault: field('isDefault', flag),
  }),

  extension: variantWith('extension', {
    ...MEMBER_FIELDS,
    version: field('version', text),
    revision: optional('revision', number),
    relocatable: field('relocatable', flag),
    requires: field('requires', numbers),
  }),
  accessMethod: variantWith('accessMethod', { ...NAMED_FIELDS, library: field('library', text) }),

  textSearchParser: variantWith('textSearchParser', MEMBER_FIELDS),
  textSearchTemplate: variantWith('textSearchTemplate', { ...MEMBER_FIELDS, library: optional('library', text) }),
  textSearchDictionary: variantWith('textSearchDictionary', {
    ...MEMBER_FIELDS,
    template: field('template', number),
    options: field('options', list(dictionaryOption)),
  }),
  textSearchConfiguration: variantWith('textSearchConfiguration', {
    ...MEMBER_FIELDS,
    mappings: field('mappings', list(tokenMapping)),
  }),

  largeObject: variantWith('largeObject', {
    ...OWNED_FIELDS,
    number: field('number', number),
    store: field('store', number),
  }),

  defaultPrivileges: variantWith('defaultPrivileges', {
    ...OWNED_FIELDS,
    of: field('of', words('c', 'r', 's', 'd', 'f', 'l', 'L', 'n', 'p', 't', 'F', 'S', 'T')),
    inSchema: field('inSchema', number),
    access: field('access', accessList),
  }),
  builtInPrivileges: variantWith('builtInPrivileges', {
    ...NAMED_FIELDS,
    ...GRANTED_FIELDS,
    subject: field('subject', number),
    description: field('description', text),
  }),
});
