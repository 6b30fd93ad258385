/** The views of the information schema on domains, composite types, arrays and collations. */
import { present } from '../../../runtime/sql-error.ts';
import type { CollationDefinition, TypeDefinition } from '../../catalog/objects.ts';
import { isAccessible } from '../../session/access-lists.ts';
import type { Session } from '../../session/session.ts';
import type { Typed } from '../../tree/expression.ts';
import { defaultText } from '../deparse/routines.ts';
import { type Definition, define, type Finder, scanOf } from '../relations/definition.ts';
import { type Attribute, expand, members, only, types } from '../relations/finders.ts';
import {
  collationCells,
  databaseName,
  itself,
  measureCells,
  nameCells,
  type Place,
  specificName,
  typeCells,
} from './cells.ts';
import { shownParameters, shownRoutines } from './routines.ts';
import { declaredTypeOf, isNullable, liveAttributes, shownColumns } from './tables.ts';

export const shownDomains = only(types, (type, session) => type.form === 'domain' && isAccessible(type, session));

const composites = only(
  types,
  (type, session) => session.catalog.find('composite', type.relation ?? 0) !== undefined && isAccessible(type, session),
);
const shownAttributes = expand(composites, ({ relation }, { catalog }) =>
  liveAttributes(catalog.relation(present(relation))),
);

const baseOf = ({ base, collation }: TypeDefinition): Typed => ({ ...present(base), collation });

const domainCells = {
  ...nameCells('domain', itself<TypeDefinition>),
  ...typeCells('udt', (domain: TypeDefinition) => baseOf(domain).type),
};

const domains = (): Definition =>
  define(
    'information_schema.domains',
    { of: shownDomains, by: { domain_name: 'name' } },
    {
      ...domainCells,
      ...measureCells(baseOf),
      dtd_identifier: '1',
      ...collationCells(({ collation }: TypeDefinition) => collation),
      domain_default: (domain, session) => domain.default && defaultText(session, domain.default),
    },
  );

const attributes = (): Definition =>
  define(
    'information_schema.attributes',
    { of: shownAttributes, by: { udt_name: 'name' } },
    {
      ...nameCells('udt', ({ relation }: Attribute) => relation),
      ...typeCells('attribute_udt', ({ column }: Attribute) => column.type),
      ...collationCells(({ column }: Attribute) => column.collation),
      ...measureCells(declaredTypeOf),
      attribute_name: ({ column }) => column.name,
      ordinal_position: ({ position }) => position + 1,
      is_nullable: isNullable,
      dtd_identifier: ({ position }) => `${position + 1}`,
      is_derived_reference_attribute: 'NO',
    },
  );

/** A place where an object mentions a type. */
interface Descriptor {
  readonly object: Place;
  readonly objectType: string;
  readonly identifier: number;
  readonly type: number;
  readonly collation?: number;
}

function columnDescriptor({ relation, column, position }: Attribute, objectType: string): Descriptor {
  return { ...column, object: relation, objectType, identifier: position + 1 };
}

/** Gathers the descriptors of every kind of object. `find` decides which objects of each finder to take. */
function descriptorsIn(find: <T>(finder: Finder<T>) => readonly T[]): Descriptor[] {
  const fields = find(shownAttributes).map((attribute) => columnDescriptor(attribute, 'USER-DEFINED TYPE'));
  const columns = find(shownColumns).map((attribute) => columnDescriptor(attribute, 'TABLE'));
  const bases = find(shownDomains).map((object) => ({
    ...baseOf(object),
    object,
    objectType: 'DOMAIN',
    identifier: 1,
  }));

  const parameters = find(shownParameters).map(({ routine, position, type }) => ({
    object: specificName(routine),
    objectType: 'ROUTINE',
    identifier: position + 1,
    type,
  }));
  const functions = find(shownRoutines).filter(({ form }) => form !== 'procedure');
  const results = functions.map((routine) => ({
    object: specificName(routine),
    objectType: 'ROUTINE',
    identifier: 0,
    type: routine.resultType,
  }));

  return [...fields, ...columns, ...bases, ...parameters, ...results];
}

const descriptors: Finder<Descriptor> = {
  all: (session) => descriptorsIn((finder) => finder.all(session)),
  name(session, name) {
    // A routine is listed under its specific name, which ends in its OID.
    const routine = session.catalog.find('routine', Number(/\d*$/.exec(name)));
    const names = new Set([name, routine?.name ?? name]);
    return descriptorsIn((finder) => [...names].flatMap((each) => finder.name?.(session, each) ?? []));
  },
};

const descriptorCells = {
  ...nameCells('object', ({ object }: Descriptor) => object),
  object_type: ({ objectType }: Descriptor): string => objectType,
};

const elementOf = ({ type }: Descriptor, { catalog }: Session): number => catalog.type(type).element;

const elementTypes = (): Definition =>
  define(
    'information_schema.element_types',
    {
      of: only(descriptors, (descriptor, session) => elementOf(descriptor, session) !== 0),
      by: { object_name: 'name' },
      rowCount: 600,
    },
    {
      ...descriptorCells,
      ...typeCells('udt', elementOf),
      ...collationCells(({ collation }: Descriptor) => collation ?? 0),
      collection_type_identifier: ({ identifier }) => `${identifier}`,
      dtd_identifier: ({ identifier }) => `a${identifier}`,
    },
  );

const collations = { of: members('collation') };
const collationNames = nameCells('collation', itself<CollationDefinition>);

export const typeViews = [
  domains,
  attributes,
  elementTypes,
  (): Definition => define('information_schema.domain_udt_usage', { of: shownDomains }, domainCells),
  (): Definition =>
    define(
      'information_schema.data_type_privileges',
      { of: descriptors, by: { object_name: 'name' } },
      { ...descriptorCells, dtd_identifier: ({ identifier }) => `${identifier}` },
    ),
  (): Definition =>
    define(
      'information_schema.user_defined_types',
      { of: composites },
      {
        ...nameCells('user_defined_type', itself<TypeDefinition>),
        user_defined_type_category: 'STRUCTURED',
        is_instantiable: 'YES',
      },
    ),
  (): Definition => define('information_schema.collations', collations, { ...collationNames, pad_attribute: 'NO PAD' }),
  (): Definition =>
    define('information_schema.collation_character_set_applicability', collations, {
      ...collationNames,
      character_set_name: 'UTF8',
    }),
  (): Definition =>
    define(
      'information_schema.character_sets',
      scanOf(() => ['UTF8']),
      {
        character_set_name: itself,
        character_repertoire: 'UCS',
        form_of_use: itself,
        default_collate_catalog: databaseName,
      },
    ),
];
