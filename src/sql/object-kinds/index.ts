/** Every kind of object that a database can hold. The type checker demands a descriptor for each. */

import { lazy } from '../../runtime/lazy.ts';
import type { Kind } from '../catalog/object-kinds.ts';
import { CatalogKinds } from '../catalog/object-kinds.ts';
import type { CatalogObject, ObjectOfKind } from '../catalog/objects.ts';
import { absentHandlers } from '../commands/schema/absent-kinds.ts';
import type { ObjectHandlers } from '../commands/schema/objects/object-handler.ts';
import { databaseHandler } from '../commands/security/databases.ts';
import { roleHandler } from '../commands/security/roles.ts';
import type { Shape } from '../durability/definitions/shapes.ts';
import { variants } from '../durability/definitions/shapes.ts';
import { castKind } from './cast.ts';
import { collationKind } from './collation.ts';
import { constraintKind } from './constraint.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { accessMethodKind, extensionKind } from './extension.ts';
import { largeObjectKind } from './large-object.ts';
import { operatorClassKind, operatorKind } from './operator.ts';
import { policyKind } from './policy.ts';
import { builtInPrivilegesKind, defaultPrivilegesKind } from './privileges.ts';
import { routineKind } from './routine.ts';
import { schemaKind } from './schema.ts';
import { sequenceKind } from './sequence.ts';
import { statisticsKind } from './statistics.ts';
import { systemRelationKind } from './system-relation.ts';
import { tableKind } from './table.ts';
import { indexKind } from './table-index.ts';
import { configurationKind, dictionaryKind, parserKind, templateKind } from './text-search.ts';
import { triggerKind } from './trigger.ts';
import { compositeKind, typeKind } from './type.ts';
import { viewKind } from './view.ts';

const DESCRIPTORS: { readonly [K in Kind]: ObjectDescriptor<ObjectOfKind<K>> } = {
  schema: schemaKind,
  table: tableKind,
  view: viewKind,
  index: indexKind,
  sequence: sequenceKind,
  composite: compositeKind,
  systemRelation: systemRelationKind,
  type: typeKind,
  constraint: constraintKind,
  trigger: triggerKind,
  policy: policyKind,
  defaultPrivileges: defaultPrivilegesKind,
  builtInPrivileges: builtInPrivilegesKind,
  collation: collationKind,
  statistics: statisticsKind,
  operatorClass: operatorClassKind,
  routine: routineKind,
  operator: operatorKind,
  largeObject: largeObjectKind,
  cast: castKind,
  extension: extensionKind,
  accessMethod: accessMethodKind,
  textSearchParser: parserKind,
  textSearchTemplate: templateKind,
  textSearchDictionary: dictionaryKind,
  textSearchConfiguration: configurationKind,
};

export class ObjectKinds extends CatalogKinds {
  /** The stored shape of any object. */
  readonly storedShape = lazy((): Shape<CatalogObject> => {
    const entries = this.all.map((kind) => [kind, DESCRIPTORS[kind].stored]);
    return variants<CatalogObject, 'kind'>('kind', 'kind', Object.fromEntries(entries));
  });

  /** Roles and databases belong to no database, and so have handlers but no descriptors. */
  readonly handlers = lazy((): ObjectHandlers => {
    const others = { ...absentHandlers(), OBJECT_ROLE: roleHandler, OBJECT_DATABASE: databaseHandler };
    return Object.assign(others, ...this.all.map((kind) => DESCRIPTORS[kind].handlers()));
  });

  constructor() {
    super(DESCRIPTORS);
  }
}
