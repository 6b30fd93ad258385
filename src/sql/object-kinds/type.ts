/** Types, and the relations that hold the attributes of composite types. */

import type { EnumLabel } from '../../types/data-type.ts';
import { Key } from '../catalog/object-keys.ts';
import { formatType } from '../catalog/object-names.ts';
import type { CompositeRelation, TypeDefinition } from '../catalog/objects.ts';
import { columnHandler } from '../commands/schema/alter/renaming.ts';
import { domainHandler, typeHandler } from '../commands/schema/types/type-kinds.ts';
import { MEMBER_FIELDS } from '../durability/definitions/common-fields.ts';
import {
  field,
  flag,
  list,
  number,
  optional,
  record,
  text,
  variantWith,
  words,
} from '../durability/definitions/shapes.ts';
import { expression } from '../durability/definitions/statements.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyMember, typeIdentity } from './naming.ts';
import { nameKey, noteColumns, RELATION_FIELDS, RELATION_NAMING } from './relation-parts.ts';

const enumLabel = record<EnumLabel>({
  oid: field('oid', number),
  label: field('label', text),
  sortOrder: field('sortOrder', number),
  uncommitted: optional('uncommitted', flag),
});

export const typeKind: ObjectDescriptor<TypeDefinition> = {
  listedIn: 'pg_type',
  keys: ({ schema, name }) => [Key.type(schema, name)],

  dependencies(type, needs) {
    // An array, a row type or a multirange is a part of the object that it was made for.
    const whole = type.element || (type.standalone ? undefined : (type.relation ?? type.rangeType));
    needs.object(whole, 'internal');
    if (whole === undefined) needs.object(type.schema);

    needs.object(type.base?.type);
    needs.object(type.range?.subtype);
    needs.object(type.range?.collation);
    needs.object(type.range?.difference);
    if (type.base) needs.object(type.collation);
    needs.expression(type.default);
  },

  describe: (type, catalog) => `type ${formatType(catalog, type.oid)}`,

  identify(type, catalog) {
    const identity = typeIdentity(catalog, type.oid);
    return { ...identifyMember('type', type, catalog), identity, names: [identity] };
  },

  expressions: (type) => [type.default],

  stored: variantWith('type', {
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
  }),

  handlers: () => ({ OBJECT_TYPE: typeHandler, OBJECT_DOMAIN: domainHandler }),
};

export const compositeKind: ObjectDescriptor<CompositeRelation> = {
  ...RELATION_NAMING,
  keys: (relation) => [nameKey(relation)],

  dependencies(relation, needs) {
    needs.object(relation.rowType, 'internal');
    noteColumns(relation, needs);
  },

  stored: variantWith('composite', {
    ...RELATION_FIELDS,
    rowType: field('rowType', number),
  }),

  handlers: () => ({ OBJECT_ATTRIBUTE: columnHandler }),
};
