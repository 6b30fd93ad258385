/** How messages name an object: `column a of table t`. */

import type { Catalog } from './catalog.ts';
import type { Address } from './dependencies.ts';
import { type CatalogObject, isMaterializedView, isRelation, type Relation } from './objects.ts';

/** The kind of a relation as messages name it, such as `table` or `materialized view`. */
export function relationWord(relation: Relation): string {
  if (relation.kind === 'systemRelation') return relation.isView ? 'view' : 'table';
  if (relation.kind === 'composite') return 'composite type';
  return isMaterializedView(relation) ? 'materialized view' : relation.kind;
}

export function describeAddress(catalog: Catalog, { oid, position, isDefault }: Address): string {
  const object = catalog.object(oid) ?? catalog.relation(oid);
  const whole = describeObject(catalog, object);
  if (position === undefined || !isRelation(object)) return whole;
  return `${isDefault ? 'default value for ' : ''}column ${object.columns[position]?.name} of ${whole}`;
}

export function describeObject(catalog: Catalog, object: CatalogObject): string {
  return catalog.kinds.of(object.kind).describe(object, catalog);
}
